"""Spreading a typed formula over as many cells as its result has, as Excel does.

Left to itself, Calc shows the first value, and other formulas take that for the whole result.
This runs in LibreOffice's own Python, so it uses only the standard library.
"""

from __future__ import annotations

import re
from typing import Any, NamedTuple

_CONTENTS = 1 | 2 | 4 | 16  # numbers, dates, text and formulas
_ROW = 100_000  # more than a sheet has columns, so one number holds both sizes
# What Calc puts before our functions, and the quotes inside which that is only text.
_PREFIX = re.compile(r"""("[^"]*"|'[^']*')|\borg\.xlcredit\.Functions\.""", re.IGNORECASE)


class _Result(NamedTuple):
    """Of a formula, when it is entered as an array formula."""

    rows: int
    columns: int
    differs: bool  # its first value, as when a plain formula takes one row of B1:B3/10000


def _tried_as_array(book: Any, cell: Any) -> _Result:
    """The cell is left as it was, with nothing to undo."""
    formula, plain = cell.getFormula(), cell.getDataArray()
    book.UndoManager.lock()
    try:
        cell.setArrayFormula(f"=ROWS({formula[1:]})*{_ROW}+COLUMNS({formula[1:]})")
        size = cell.getValue() if cell.getArrayFormula() and not cell.getError() else _ROW + 1
        cell.setArrayFormula(formula)
        differs = not cell.getError() and cell.getDataArray() != plain
    finally:
        cell.setFormula(formula)
        book.UndoManager.unlock()
    return _Result(*divmod(int(size), _ROW), differs)


def _address(cells: Any) -> str:
    return str(cells.AbsoluteName.rpartition(".")[2].replace("$", ""))


def _obstacle(area: Any) -> str:
    filled = area.queryContentCells(_CONTENTS)
    if filled.Count > 1 or filled[0].Rows.Count * filled[0].Columns.Count > 1:
        return f"{_address(area)} is not empty"
    with_merged = area.Spreadsheet.createCursorByRange(area)
    with_merged.collapseToMergedArea()
    if area.getIsMerged() or with_merged.AbsoluteName != area.AbsoluteName:
        return f"{_address(area)} has merged cells"
    return ""


def _enter_as_array(book: Any, cell: Any, result: _Result) -> str:
    """Returns what was in the way, if anything was."""
    sheet, place = cell.Spreadsheet, cell.CellAddress
    right, bottom = place.Column + result.columns - 1, place.Row + result.rows - 1
    if right >= sheet.Columns.Count or bottom >= sheet.Rows.Count:
        return "the sheet ends before they do"
    area = sheet.getCellRangeByPosition(place.Column, place.Row, right, bottom)
    if obstacle := _obstacle(area):
        return obstacle
    undo = book.UndoManager
    if undo.getAllUndoActionTitles():
        undo.enterHiddenUndoContext()  # so that one Undo takes back the typing too
    else:
        undo.enterUndoContext("xlcredit")
    try:
        # Redo reads this text as if it were typed, and would not know the prefix.
        area.setArrayFormula(_PREFIX.sub(r"\1", cell.getFormula()))
    finally:
        undo.leaveUndoContext()
    return "" if area.getArrayFormula() else f"{_address(area)} is protected"


def _spread(book: Any, cell: Any) -> str:
    """Makes the cell an array formula if it needs to be one. Returns what to tell the user."""
    result = _tried_as_array(book, cell)
    if result == (1, 1, False) or not (obstacle := _enter_as_array(book, cell, result)):
        return ""
    return (
        f"The formula in {_address(cell)} needs an array of {result.rows:,} by {result.columns:,} "
        f"cells, but {obstacle}. No other cell was changed.\n\n{_address(cell)} does not show the "
        "whole result, so do not refer to it. Type the formula where it has room, or put INDEX "
        "around it to pick one value."
    )


def _is_plain_call(cell: Any) -> bool:
    formula = cell.getFormula() if hasattr(cell, "getFormula") else ""
    return formula.startswith("=") and not all(_PREFIX.findall(formula))


class Edits:
    """The user's edits in one workbook. Formulas that came with the file are never touched."""

    def __init__(self) -> None:
        self._failed: list[Any] = []  # an error is one cell, but the mended result may be more

    def after(self, book: Any, changes: Any) -> list[str]:
        """What to tell the user, after the changes of one edit."""
        if book.UndoManager.isRedoPossible():  # the edit was an Undo
            return []
        entered = [each.ReplacedElement for each in changes if each.Accessor == "cell-change"]
        cells = {cell.AbsoluteName: cell for cell in self._failed + entered}
        self._failed, messages = [], []
        for cell in filter(_is_plain_call, cells.values()):
            if message := _spread(book, cell):
                messages.append(message)
            elif cell.getError():
                self._failed.append(cell)
        return messages
