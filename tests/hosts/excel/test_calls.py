"""The generated VBA, executed. None of this is Excel: see support/windows.py."""

import pickle
import re
import subprocess
import sys

import pytest
from pyopenvba import ExcelFile
from support.books import SPREAD, SPREAD_VALUE, TOP, committed, named, opened
from support.calls import CALLS, as_rows, assert_same, expected

import xlcredit as xc
from xlcredit.hosts.xlsx.package import Package
from xlcredit.sheet.errors import CellError

IN_CELLS = [(name, [as_rows(each) for each in arguments]) for name, arguments in CALLS]
XLWINGS_ADDIN = "Function XLPy()\nSet XLPy = TheServer\nEnd Function"


def on_windows(job, *arguments):
    command, request = [sys.executable, "-m", "support.windows"], pickle.dumps((job, arguments))
    done = subprocess.run(
        command, input=request, capture_output=True, cwd=TOP / "tests", check=False
    )
    assert done.returncode == 0, done.stderr.decode()
    return pickle.loads(done.stdout)


def modules_of(path, prefix=""):
    with ExcelFile(path) as file:
        return {
            prefix + name: text for name, text in file.vba_modules().items() if "xlcredit" in name
        }


@pytest.mark.parametrize("route", ["add-in", "udfs.bas", "template"])
def test_every_call_gives_what_python_gives(route, addin):
    modules = {
        "add-in": modules_of(addin),
        "udfs.bas": {"xlcredit_udfs": (TOP / "udfs.bas").read_text(), "xlwings": XLWINGS_ADDIN},
        "template": modules_of(TOP / "workbooks/tour.xlsm") | modules_of(addin, "addin_"),
    }[route]
    grids = on_windows("run_vba", modules, IN_CELLS, [])
    for grid, call in zip(grids, CALLS, strict=True):
        assert_same(grid, expected(*call))


def test_arguments_as_vba_and_excel_pass_them(addin, runtime):
    two = xc.merton_spread([100, 120], 70, 0.05, 0.25, 5).tolist()
    cases = {
        SPREAD: [[SPREAD_VALUE]],
        "MERTON_SPREAD(Array(100, 120), 70, 0.05, 0.25, 5)": [two],
        'MERTON_SPREAD(Range("A:A"), 70, 0.05, 0.25, 5)': [[two[0]], [two[1]]],
        'MERTON_SPREAD(Range("A1,A2"), 70, 0.05, 0.25, 5)': [[CellError("#VALUE!")]],
        "MERTON_SPREAD(Array(100, CVErr(2042)), 70, 0.05, 0.25, 5)": [
            [two[0], CellError("#VALUE!")]
        ],
        "MERTON_SPREAD(100, 70, 0.05, 0.25, 5, CVErr(2045))": [[CellError("#VALUE!")]],
        'CDS_PAR_SPREAD(0.02, 0.05, 0.4, 5, , "continuous")': [[0.012]],
        'XLCREDIT_WHY("MERTON_SPREAD", CVErr(2007))': [
            ["assets is the error #DIV/0!. Mend the cell that it comes from."]
        ],
        'XlcreditCall("FROM_A_LATER_VERSION", Array(1))': [[CellError("#VALUE!")]],
    }
    *grids, started, loaded = on_windows(
        "run_vba", modules_of(addin), [], [*cases, "Started", "Loaded"]
    )
    for grid, wanted in zip(grids, cases.values(), strict=True):
        assert_same(grid, wanted)

    def joined(grid):  # VBA's strings are UTF-16
        return grid[0][0].encode("utf-16", "surrogatepass").decode("utf-16")

    serve = "import xlwings; xlwings.serve('$(CLSID)')"
    assert joined(started) == f'"{runtime.interpreter[0]}" -I -B -c "{serve}"'
    assert joined(loaded) == f"{runtime.dll_folder}\\xlwings64-0.37.8.dll"


def test_without_python_cells_are_errors_and_why_names_the_cause(addin):
    value, why = on_windows("run_vba", modules_of(addin), [], [SPREAD, 'XLCREDIT_WHY("X")'], True)
    assert value == [[CellError("#VALUE!")]]
    assert "no python" in why[0][0] and "xlcredit doctor" in why[0][0]


def test_without_the_addin_a_template_shows_name_errors():
    modules = modules_of(TOP / "workbooks/kkm.xlsm")
    value, why = on_windows("run_vba", modules, [], [SPREAD, 'XLCREDIT_WHY("X")'])
    assert value == [[CellError("#NAME?")]] and "xlcredit install" in why[0][0]


def test_xlwings_own_import_functions():
    text, grids = on_windows("import_functions", IN_CELLS)
    assert "Function MERTON_SPREAD(assets, debt, rate, vol, maturity, Optional payout)" in text
    assert text.count("End Function") == len({name for name, _ in CALLS})
    for grid, call in zip(grids, CALLS, strict=True):
        rows = expected(*call)
        assert_same(
            grid, [[" ".join(c) if isinstance(c, CellError) else c for c in row] for row in rows]
        )


def pressed(addin, book, before, names, broken=False):
    """Presses the button that the template's own sheet has."""
    path = TOP / f"workbooks/{book}.xlsm"
    (drawing,) = (part for name, part in Package.open(path).parts.items() if name.endswith(".vml"))
    (procedure,) = re.findall(r"<x:FmlaMacro>\[0\]!(\w+)<", drawing.decode())
    modules = modules_of(path) | (modules_of(addin, "addin_") if addin else {})
    (message,), grids = on_windows("press_button", modules, path, before, procedure, names, broken)
    return message, grids


def test_the_calibrate_button(addin):
    before = 'Range("recovery").Value = 0.25'
    message, grids = pressed(addin, "cox_process", before, ["maturities", "prices", "cir_fitted"])
    wanted = xc.cir_fit(grids["maturities"], grids["prices"], 0.05, 0.25, "market")
    assert message.startswith("Fitted both models")
    assert_same(grids["cir_fitted"], wanted.reshape(-1, 1).tolist())


def test_the_calculate_button_writes_tables_and_text_as_text(addin):
    before = 'Range("method").Value = "kk"\nRange("settings").Value = "\'=1+1"'
    names = ["matrix", "years", "cumulative_pd", "calculated_premia", "calculated_settings"]
    message, grids = pressed(addin, "jlt", before, names)
    wanted = xc.jlt_premia(*(grids[name] for name in names[:3]), "kk", 1)
    assert "do not match the prices" in message and grids["calculated_settings"] == [["=1+1"]]
    assert_same(grids["calculated_premia"], wanted.T.tolist())


_LOCK_THE_SECOND = 'Range("cir_fitted").Locked = False\nSheets("Affine").Protect'


@pytest.mark.parametrize(
    ("before", "state", "why"),
    [
        ('Range("recovery").Value = 40', "", "recovery, on the sheet Affine"),
        ('Range("recovery").ClearContents', "", "must be a number at least 0"),
        ('ThisWorkbook.Names("rate").Delete', "", "no range named rate"),
        ('Sheets("Affine").Range("D15").Formula = "=1"', "", "holds a formula"),
        (f'Range("recovery").Value = 0.1\n{_LOCK_THE_SECOND}', "", "write to affine_fitted"),
        ('Sheets("Affine").Range("C25:D35").AutoFilter 1, ">2"', "", "rows are filtered out"),
        ("", "no python", "xlcredit doctor"),
        ("", "no add-in", "xlcredit install"),
    ],
)
def test_a_button_that_fails_says_why_and_leaves_the_sheet_as_it_was(addin, before, state, why):
    installed = state != "no add-in" and addin
    message, grids = pressed(installed, "cox_process", before, ["cir_fitted"], state == "no python")
    assert why in message
    assert grids["cir_fitted"] == named(opened(committed("cox_process.xlsm")), "cir_fitted")


@pytest.mark.parametrize("last_price", [0.73, 0.9])
def test_the_manuals_vba_example(addin, last_price):
    example = re.findall(r"```vb\n(.*?)```", (TOP / "docs/macros.md").read_text(), re.DOTALL)[0]
    bonds = [[1, 0.945], [3, 0.835], [5, last_price]]
    messages, spread = on_windows(
        "run_sub", modules_of(addin) | {"Mine": example}, bonds, "PriceFromBonds", "G1"
    )
    if last_price == 0.9:
        assert "pillar 5, which implies a negative hazard" in messages[0] and not spread
    else:
        curve = xc.hazard_from_zeros(*zip(*bonds, strict=True), 0.05, 0.4)
        assert not messages and spread == xc.cds_par_spread(curve, 0.05, 0.4, 5)
