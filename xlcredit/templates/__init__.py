"""The template workbooks. Each is built by code, and stored with the values of its formulas."""

from xlcredit.hosts.excel.addin import with_wrappers
from xlcredit.hosts.headless.engine import calculate
from xlcredit.hosts.xlsx.book import Book
from xlcredit.hosts.xlsx.package import Package
from xlcredit.templates import kkm, tour
from xlcredit.templates.layout import Template, write

TEMPLATES: dict[str, Template] = {"kkm": kkm.TEMPLATE, "tour": tour.TEMPLATE}


def build(name: str, excel: bool = False) -> bytes:
    """An .xlsx, or with `excel` an .xlsm that also carries wrappers for the add-in."""
    template = TEMPLATES[name]
    draft = write(template, None, excel)
    # The second pass writes the values into the cells and into the charts.
    content = write(template, calculate(Book(Package.from_bytes(draft, name))), excel)
    return with_wrappers(content, ()) if excel else content
