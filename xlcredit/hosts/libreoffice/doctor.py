"""Whether the user's LibreOffice can price a formula."""

import io
import math
import shutil
import sys
from pathlib import Path

import xlsxwriter

from xlcredit.hosts.libreoffice.extension import SERVICE
from xlcredit.hosts.libreoffice.office import Office
from xlcredit.hosts.python import Finding
from xlcredit.hosts.xlsx.book import Book
from xlcredit.hosts.xlsx.package import Package
from xlcredit.sheet import registry

_REINSTALL = "Close LibreOffice and run `xlcredit install`."


def _unknown_to(office: Office) -> list[str] | None:
    """The functions that Calc lacks, or None if it does not price the first one right."""
    names, probe = registry.names(), registry.find("MERTON_SPREAD")
    formulas = [f"{SERVICE}.{probe.name}{probe.example}"]
    formulas += [f"IFERROR(ERROR.TYPE({SERVICE}.{name}(1)),0)" for name in names]
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as workbook:
        worksheet = workbook.add_worksheet("probe")
        for row, formula in enumerate(formulas):
            worksheet.write_formula(row, 0, formula.upper(), None, "")
    if not (content := office.convert(buffer.getvalue(), "xlsx")):
        return None
    sheet = Book(Package.from_bytes(content, "LibreOffice's answer")).sheets["probe"]
    answer = sheet.value((1, 1))
    if not (isinstance(answer, float) and math.isclose(answer, probe.for_python()(*probe.example))):
        return None
    name_error = 5
    return [name for row, name in enumerate(names, 2) if sheet.value((row, 1)) == name_error]


def examine(office: Office) -> list[Finding]:
    if not office.has_extension():
        return [Finding(False, f"The extension is not installed. {_REINSTALL}")]
    unknown = _unknown_to(office)
    if unknown is None:
        text = "The extension does not price a formula, as when its Python has been moved."
        return [Finding(False, f"{text} {_REINSTALL}")]
    if unknown:
        return [Finding(False, f"The extension is old, and lacks {unknown[0]}. {_REINSTALL}")]
    findings = [Finding(True, "The extension is installed, and Calc prices a formula.")]
    first = shutil.which("python3")
    if sys.platform == "linux" and first and str(Path(first).parent) not in ("/usr/bin", "/bin"):
        findings.append(
            Finding(
                True,
                "Start LibreOffice from the desktop, or with `PATH=/usr/bin:$PATH soffice`. From "
                f"this terminal it may take {first} for its own Python, and fail to open the file.",
            )
        )
    return findings
