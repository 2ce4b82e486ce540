"""A workbook that counts its dates from 1904 gets the same prices, and the same days back."""

import datetime
import functools
from types import SimpleNamespace

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900
from support.books import TOP, saved, values_of
from support.vba import on_windows

import xlcredit as xc
from xlcredit import udfs
from xlcredit.hosts.excel.safe_xlwings import xlwings
from xlcredit.hosts.libreoffice.calculate import calculate_in

TRADE, END, HOLIDAY = (datetime.date(*day) for day in ((2024, 5, 15), (2029, 6, 20), (2024, 5, 17)))
DISCOUNT = [[TRADE, 1], [datetime.date(2026, 1, 1), 0.9], [datetime.date(2030, 1, 1), 0.85]]
HISTORY = [["x", datetime.date(2020, 2, 29), "A"], ["x", datetime.date(2021, 2, 28), "B"]]
HISTORY += [["y", datetime.date(2020, 2, 29), "B"], ["y", datetime.date(2022, 2, 28), "D"]]
UPFRONT = xc.isda_upfront(TRADE, END, 0.025, 0.01, 0.4, DISCOUNT, [HOLIDAY])
EPOCHS = {
    CALENDAR_MAC_1904: datetime.date(1904, 1, 1),
    CALENDAR_WINDOWS_1900: datetime.date(1899, 12, 30),
}


def workbook(epoch):
    book = openpyxl.Workbook()
    book.epoch, sheet = epoch, book.active
    for row in [[TRADE, END, HOLIDAY], *DISCOUNT, *HISTORY, ["A", "B", "D"]]:
        sheet.append(row)
    formulas = [
        "ISDA_UPFRONT(A1,B1,0.025,0.01,0.4,A2:B4,C1)",
        'ISDA_UPFRONT("2024-05-15",ISDA_MATURITY(A1,"5Y"),0.025,0.01,0.4,A2:B4,C1)',
        'ISDA_MATURITY("2024-05-15",5)',
        'INDEX(ISDA_HAZARD(A1,"5Y",0.01,0.4,0.04),1,1)',
        "INDEX(ISDA_SETTLEMENT(A1,B1,0.02,0.01,1,C1),1,1)",
        'XLCREDIT_WHY("ISDA_ACCRUED",B1,A1,0.01)',
        'INDEX(RATING_COHORT(A5:C8,A9:C9,"estimate","2020-02-29"),2,3)',
    ]
    for row, formula in enumerate(formulas, 1):
        sheet[f"E{row}"] = f"={formula}"
    return saved(book)


def check(values, epoch):
    end, settled = ((day - EPOCHS[epoch]).days for day in (END, datetime.date(2024, 5, 21)))
    assert [values["E1"], values["E2"]] == pytest.approx([UPFRONT] * 2, rel=1e-13)
    assert [values["E3"], values["E4"], values["E5"]] == [end, end, settled]
    assert "2024-05-15, so by the trade_date 2029-06-20" in values["E6"]
    assert values["E7"] == pytest.approx(1 / 3)


@pytest.mark.parametrize("epoch", EPOCHS)
def test_headless(epoch):
    check(values_of(workbook(epoch)), epoch)
    assert xc.isda_maturity(45427, "5Y") == END


@pytest.mark.parametrize("epoch", EPOCHS)
def test_libreoffice(office, epoch):
    check(values_of(workbook(epoch), functools.partial(calculate_in, office)), epoch)


def test_the_vba_bridge_asks_the_workbook():
    modules = {
        "xlcredit_udfs": (TOP / "udfs.bas").read_text("utf-8"),
        "xlwings": None,
        "mine": 'Function In1904()\nWorksheets(1).Name = "1904"\nIn1904 = 1\nEnd Function',
    }
    calls = ['ISDA_MATURITY(Range("K1"), "5Y")', "In1904()", 'ISDA_MATURITY(Range("K1"), "5Y")']
    modules["mine"] += '\nFunction Typed()\nRange("K1").Value = 43965\nTyped = 1\nEnd Function'
    modules["mine"] += '\nFunction Called()\nNames.Add "calling_cell", "=$K$9"\nEnd Function'
    calls += [from_text := 'ISDA_MATURITY("2024-05-15", "5Y")', "Called()", from_text]
    found = on_windows("run_vba", modules, [], ["Typed()", *calls])
    _, before, _, after, in_a_macro, _, in_a_cell = found
    assert in_a_macro == [[(END - EPOCHS[CALENDAR_WINDOWS_1900]).days]] and in_a_cell == after
    assert before == [[(datetime.date(2025, 6, 20) - EPOCHS[CALENDAR_WINDOWS_1900]).days]]
    assert after == [[(END - EPOCHS[CALENDAR_MAC_1904]).days]]


@pytest.mark.parametrize("epoch", EPOCHS)
def test_import_functions_asks_the_calling_workbook(epoch, monkeypatch):
    book = SimpleNamespace(api=SimpleNamespace(Date1904=epoch == CALENDAR_MAC_1904))
    monkeypatch.setattr(xlwings.Book, "caller", lambda: book)
    assert udfs.ISDA_MATURITY("2024-05-15", "5Y") == [[(END - EPOCHS[epoch]).days]]
