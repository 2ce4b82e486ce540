"""Making and reading small workbooks."""

import functools
import io
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from click.testing import CliRunner

from xlcredit.cli import main
from xlcredit.hosts.headless.engine import calculate
from xlcredit.hosts.headless.macros import named_areas
from xlcredit.hosts.xlsx.addresses import a1
from xlcredit.hosts.xlsx.book import Book
from xlcredit.hosts.xlsx.package import Package

TOP = Path(__file__).parents[2]
SPREAD = "MERTON_SPREAD(100,70,0.05,0.25,5)"
SPREAD_VALUE = 0.01071023080596579  # in 80-digit arithmetic


def roughly(values, **tolerance):
    """Numbers to a tolerance, and everything else exactly."""
    if isinstance(values, dict):
        return dict(zip(values, roughly(list(values.values()), **tolerance), strict=True))
    return [
        pytest.approx(each, **tolerance) if isinstance(each, float) else each for each in values
    ]


@functools.cache
def committed(file):
    return (TOP / "workbooks" / file).read_bytes()


def named(book, name):
    """The values that a file stores in a named range."""
    sheet, area = named_areas(book)[name.lower()]
    columns = range(area.left, area.right + 1)
    return [
        [book.sheets[sheet].value((r, c)) for c in columns]
        for r in range(area.top, area.bottom + 1)
    ]


def saved(workbook):
    buffer = io.BytesIO()
    workbook.save(buffer)
    return buffer.getvalue()


def written(cells, names=None):
    """The bytes of a workbook as openpyxl writes it, with one sheet called Sheet."""
    workbook = openpyxl.Workbook()
    for address, value in cells.items():
        workbook.active[address] = value
    for name, formula in (names or {}).items():
        workbook.defined_names[name] = openpyxl.workbook.defined_name.DefinedName(
            name, attr_text=formula
        )
    return saved(workbook)


def opened(content):
    return Book(Package.from_bytes(content, "book.xlsx"))


def values_of(content, host=calculate):
    """The formula results of the first sheet, by address."""
    results = next(iter(host(opened(content)).sheets.values()))
    return {a1(place): value for place, value in results.values.items()}


def with_inputs(content, **inputs):
    """A template with new values at the start of some of its named ranges."""
    book = opened(content)
    places = named_areas(book)
    for name, values in inputs.items():
        sheet, area = places[name]
        for place, value in zip(
            area.cells(), values if isinstance(values, list) else [values], strict=False
        ):
            book.sheets[sheet].enter(place, value)
    return book.to_bytes()


def run(*arguments):
    return CliRunner().invoke(main, [str(each) for each in arguments], catch_exceptions=False)


def run_released(release, *arguments, python=sys.executable, **options):
    """A release's own command line. What it installs starts this Python, and so today's package."""
    code = "import xlcredit.cli as c; assert c.__file__.startswith(sys.argv.pop(1)); c.main()"
    code = f"import sys; sys.path.insert(0, sys.argv[1]); {code}"
    command = [python, "-c", code, release, *arguments]
    done = subprocess.run(command, capture_output=True, check=False, **options)
    assert done.returncode == 0, done
