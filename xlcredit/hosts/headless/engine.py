"""Evaluating a workbook with formualizer, with our functions registered in it."""

import math
from functools import partial
from typing import Any

import formualizer

from xlcredit.hosts.errors import HostError
from xlcredit.hosts.headless import arrays
from xlcredit.hosts.headless.prepare import FAIL, failing, fitted, prepare
from xlcredit.hosts.xlsx.addresses import Area, Position, a1, on_sheet, parse_reference
from xlcredit.hosts.xlsx.book import Book, Calculation, SheetResults
from xlcredit.hosts.xlsx.formulas import calls_ours
from xlcredit.sheet import registry
from xlcredit.sheet.errors import NUM, VALUE, CellError
from xlcredit.sheet.results import Value

_CODES = {"Null": "#NULL!", "Div": "#DIV/0!", "Value": VALUE, "Ref": "#REF!", "Name": "#NAME?"}
_CODES |= {"Num": NUM, "Na": "#N/A", "Spill": "#SPILL!", "Calc": "#CALC!", "Circ": "#CIRC!"}
_CODES |= {"NImpl": "#N/IMPL!", "Error": "#ERROR!"}
_KINDS = {code: kind for kind, code in _CODES.items()}
_SEVERAL_VALUES = (
    "It gives several values but is not an array formula, and the built-in engine cannot pick "
    "one as a spreadsheet would. Enter it as an array formula, or try --host libreoffice."
)


def _from_engine(value: Any) -> Any:
    if type(value) is float or value is None:
        return value
    if isinstance(value, list):
        return [
            [cell if type(cell) is float else _from_engine(cell) for cell in row] for row in value
        ]
    if isinstance(value, dict):
        return CellError(_CODES.get(value.get("kind", ""), VALUE))
    return float(value) if type(value) is int else value


class _Engine:
    """One loaded workbook. `reasons` collects the errors that our functions return."""

    def __init__(self, book: Book, content: bytes) -> None:
        settings = formualizer.EvaluationConfig()
        settings.enable_parallel = False  # threads would only queue for Python's lock
        settings.cycle_detection = "runtime"
        settings.date_system = book.date_system
        config = formualizer.WorkbookConfig(eval_config=settings)
        self.workbook = formualizer.Workbook.from_bytes(content, config=config)
        self.workbook.set_temporal_egress("serial")
        self.reasons: list[list[list[Value]]] | None = None
        for name in registry.names():
            self.workbook.register_function(name, partial(self._call, name))
        helpers = {arrays.FIT: arrays.fit, arrays.EACH: partial(arrays.each, config)}
        for name, helper in (helpers | arrays.MATRIX_FUNCTIONS).items():
            self.workbook.register_function(name, helper)
        self.workbook.register_function(FAIL, lambda *why: self._returned([[CellError(*why)]]))
        for table in book.tables:
            self.workbook.add_table(
                table.name,
                table.sheet,
                table.area,
                table.columns,
                header_row=table.has_header,
                totals_row=table.has_totals,
            )

    def _call(self, name: str, *given: Any) -> Any:
        return self._returned(registry.find(name).for_sheet([_from_engine(each) for each in given]))

    def _returned(self, grid: list[list[Value]]) -> Any:
        if self.reasons is not None:
            self.reasons.append(grid)
        cells = [
            [
                {"type": "Error", "kind": _KINDS[c.code]} if isinstance(c, CellError) else c
                for c in row
            ]
            for row in grid
        ]
        return cells[0][0] if len(cells) == len(cells[0]) == 1 else cells

    def value(self, sheet: str, place: Position) -> Value:
        value = _from_engine(self.workbook.get_value(sheet, *place))
        if isinstance(value, float) and not math.isfinite(value):
            return CellError(NUM)
        return 0.0 if value is None else value  # a formula that reads a blank shows 0

    def formula(self, sheet: str, place: Position) -> str:
        return (self.workbook.get_formula(sheet, *place) or "").removeprefix("=")

    def spill(self, sheet: str, place: Position) -> Area | None:
        address = on_sheet(sheet, a1(place))
        role = self.workbook.inspect_cell(address, include_values=False).cell.spill
        found = parse_reference(role.extent) if role and role.extent else None
        return found[1] if found and found[1].shape != (1, 1) else None

    def replay(self, sheet: str, place: Position) -> list[list[list[Value]]]:
        """What our functions return when one formula is evaluated again."""
        self.reasons = []
        self.workbook.set_formula(sheet, *place, f"={self.formula(sheet, place)}")
        self.workbook.evaluate_cell(sheet, *place)
        return self.reasons


def _never_calculated(stored: Value) -> bool:
    """Libraries that write formulas store nothing or 0, and a missing add-in leaves an error."""
    return not stored or isinstance(stored, CellError)


def _settle_plain_arrays(book: Book, engine: _Engine) -> dict[tuple[str, Position], str]:
    """New formulas for plain cells that gave several values, which only the engine spills."""
    changes = {}
    for name, sheet in book.sheets.items():
        for place, formula in sheet.formulas.items():
            if formula.area:
                continue
            blocked = engine.value(name, place) == CellError("#SPILL!")
            if not (blocked or engine.spill(name, place)):
                continue
            ours, shared = calls_ours(formula.text), formula.element.get("t") == "shared"
            if ours and (shared or not _never_calculated(sheet.value(place))):
                changes[name, place] = fitted(engine.formula(name, place), (1, 1))
            elif not (ours or blocked):
                changes[name, place] = failing(VALUE, _SEVERAL_VALUES)
    return changes


def _explain(engine: _Engine, name: str, area: Area, results: SheetResults) -> None:
    """Give the error cells of one formula the messages that our functions had for them."""
    grids = engine.replay(name, (area.top, area.left))
    errors = [cell for grid in grids for row in grid for cell in row if isinstance(cell, CellError)]
    for row, column in area.cells():
        if not isinstance(value := results.values[row, column], CellError):
            continue
        i, j = row - area.top, column - area.left
        own = [g[i][j] for g in grids if area.shape != (1, 1) and i < len(g) and j < len(g[0])]
        matching = (e for e in (*own, *errors) if isinstance(e, CellError) and e.code == value.code)
        results.values[row, column] = next(matching, value)


def _evaluate(book: Book) -> Calculation:
    working = Book(book.package)
    prepare(working)
    content = working.to_bytes()
    engine = _Engine(book, content)
    engine.workbook.evaluate_all()
    if changes := _settle_plain_arrays(book, engine):
        engine = _Engine(book, content)
        for (name, place), text in changes.items():
            engine.workbook.set_formula(name, *place, f"={text}")
        engine.workbook.evaluate_all()

    calculation = Calculation({name: SheetResults() for name in book.sheets})
    failed: list[tuple[str, Area]] = []
    for name, results in calculation.sheets.items():
        for place, formula in book.sheets[name].formulas.items():
            cell = Area(*place, *place)
            area = formula.area
            if formula.dynamic or not area:
                area = engine.spill(name, place) or (cell if formula.dynamic else None)
            if area:
                results.areas[place] = area
            values = {member: engine.value(name, member) for member in (area or cell).cells()}
            results.values |= values
            if any(isinstance(value, CellError) for value in values.values()):
                failed.append((name, area or cell))
    for name, area in failed:
        if "XLCREDIT." in (text := engine.formula(name, area[:2]).upper()) or calls_ours(text):
            _explain(engine, name, area, calculation.sheets[name])
    if engine.workbook.cached_external_link_indices:
        calculation.notes.append("Links to other workbooks use the values stored in this one.")
    return calculation


def calculate(book: Book) -> Calculation:
    """The value of every formula. `book` is left as it is."""
    try:
        return _evaluate(book)
    except (HostError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # a panic in the engine's Rust is not an Exception
        detail = " ".join(str(error).split())[:200]
        raise HostError(
            f"The built-in engine cannot calculate {book.package.name} ({detail}). Check that "
            "it opens in a spreadsheet program, or try --host libreoffice."
        ) from error
