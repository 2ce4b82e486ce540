"""Recalculating a workbook in LibreOffice, and taking only the values back."""

import contextlib

from xlcredit.hosts.errors import HostError
from xlcredit.hosts.headless import engine
from xlcredit.hosts.libreoffice.extension import SERVICE
from xlcredit.hosts.libreoffice.office import Office, private_office
from xlcredit.hosts.xlsx.addresses import ONE_CELL, Area
from xlcredit.hosts.xlsx.book import Book, Calculation, SheetResults
from xlcredit.hosts.xlsx.formulas import calls_ours, rewrite
from xlcredit.hosts.xlsx.package import Package
from xlcredit.sheet.errors import CellError

_NO_VALUE = "LibreOffice stored no value for this cell."


def _for_calc(book: Book, guide: Calculation) -> bytes:
    """A copy with no stored results, in the formulas that every version of Calc reads alike."""
    working = Book(book.package)

    def argument(text: str) -> str:
        """Calc passes one blank cell as 0, so a blank goes as "" and a true zero as "0"."""
        if ONE_CELL.fullmatch(text) or text.upper() in book.single_cell_names:
            return f'IF(ISBLANK({text}),"",IF({text}=0,"0",{text}))'
        return {"": '""', "0": '"0"'}.get(text, text)

    def translate(text: str) -> str:
        return rewrite(text, f"{SERVICE.upper()}.", argument) if calls_ours(text) else text

    for element in working.name_elements:
        element.text = translate(element.text or "")
    for sheet_name, sheet in working.sheets.items():
        sheet.clear_results()
        for place, formula in sheet.formulas.items():
            if formula.element.text:
                formula.element.text = translate(formula.text)
            # Calc's arrays have a fixed size, so it has to be told how far each one spills.
            if (area := guide.sheets[sheet_name].areas.get(place, formula.area)) != formula.area:
                sheet.set_area(place, area)
    return working.to_bytes(with_names=True)


def calculate_in(office: Office, book: Book) -> Calculation:
    """Every value is Calc's. The built-in engine supplies the sizes of spills, and reasons."""
    guide = Calculation({name: SheetResults() for name in book.sheets})
    with contextlib.suppress(HostError):
        guide = engine.calculate(book)
    if not (content := office.convert(_for_calc(book, guide), "xlsx")):
        raise HostError(f"LibreOffice cannot open {book.package.name}. Try `xlcredit doctor`.")
    calculated = Book(Package.from_bytes(content, "LibreOffice's copy of the workbook"))

    calculation = Calculation({name: SheetResults() for name in book.sheets}, guide.notes)
    for name, results in calculation.sheets.items():
        if name not in calculated.sheets:
            raise HostError(f"LibreOffice did not keep the sheet {name}. Try --host builtin.")
        hints = guide.sheets[name]
        for place, formula in book.sheets[name].formulas.items():
            if area := hints.areas.get(place, formula.area):
                results.areas[place] = area
            for member in (area or Area(*place, *place)).cells():
                value, hint = calculated.sheets[name].value(member), hints.values.get(member)
                if isinstance(hint, CellError) and (
                    hint.code == "#SPILL!"
                    or (isinstance(value, CellError) and hint.code == value.code)
                ):
                    value = hint
                results.values[member] = CellError("#N/A", _NO_VALUE) if value is None else value
    return calculation


def calculate(book: Book) -> Calculation:
    with private_office() as office:
        return calculate_in(office, book)
