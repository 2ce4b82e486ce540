"""Evaluating a workbook with formualizer, with our functions registered in it."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import formualizer

from xlcredit.hosts.errors import HostError
from xlcredit.hosts.headless import arrays
from xlcredit.hosts.headless.builtins import SUPPLIED
from xlcredit.hosts.headless.prepare import FAIL, WATCH, failing, fitted, prepare
from xlcredit.hosts.xlsx.addresses import Area, Position, a1, on_sheet, parse_reference
from xlcredit.hosts.xlsx.book import Book, Calculation, SheetResults
from xlcredit.hosts.xlsx.formulas import calls_ours
from xlcredit.sheet import registry
from xlcredit.sheet.errors import NUM, VALUE, CellError
from xlcredit.sheet.results import Grid, Value

_CODES = {"Null": "#NULL!", "Div": "#DIV/0!", "Value": VALUE, "Ref": "#REF!", "Name": "#NAME?"}
_CODES |= {"Num": NUM, "Na": "#N/A", "Spill": "#SPILL!", "Calc": "#CALC!", "Circ": "#CIRC!"}
_CODES |= {"NImpl": "#N/IMPL!", "Error": "#ERROR!"}
_KINDS = {code: kind for kind, code in _CODES.items()}
_SEVERAL_VALUES = (
    "It gives several values but is not an array formula, and the built-in engine cannot pick "
    "one as a spreadsheet would. Enter it as an array formula, or try --host libreoffice."
)
_CAUGHT = (
    "It catches an error that only means the built-in engine cannot evaluate part of it, or a cell "
    "that it uses. Try --host libreoffice."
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


def _equipped(workbook: formualizer.Workbook) -> formualizer.Workbook:
    workbook.set_temporal_egress("serial")
    for name, function in SUPPLIED.items():
        workbook.register_function(name, function, allow_override_builtin=True)
    return workbook


class _Engine:
    """One loaded workbook."""

    def __init__(self, book: Book, content: bytes) -> None:
        settings = formualizer.EvaluationConfig()
        settings.enable_parallel = False  # threads would only queue for Python's lock
        settings.cycle_detection = "runtime"
        settings.date_system = book.date_system
        config = formualizer.WorkbookConfig(eval_config=settings)
        self.workbook = _equipped(formualizer.Workbook.from_bytes(content, config=config))
        self._replayed: list[Grid] | None = None  # what our functions return during a replay
        self.sizes: dict[str, tuple[int, int]] = {}  # of results, before they are fitted to cells
        self.gave_up = False  # on an expression whose error a formula goes on to catch
        for name in registry.names():
            self.workbook.register_function(name, partial(self._call, name))
        scratch = partial(arrays.each, lambda: _equipped(formualizer.Workbook(config=config)))
        self.workbook.register_function(arrays.EACH, scratch)
        self.workbook.register_function(arrays.FIT, partial(arrays.fit, self.sizes))
        self.workbook.register_function(WATCH, self._watch)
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

    def _watch(self, value: Any = None) -> Any:
        cells = (cell for row in arrays.as_grid(value) for cell in row if isinstance(cell, dict))
        self.gave_up |= any(cell.get("kind") in ("NImpl", "Error") for cell in cells)
        return value

    def _call(self, name: str, *given: Any) -> Any:
        return self._returned(registry.find(name).for_sheet([_from_engine(each) for each in given]))

    def _returned(self, grid: Grid) -> Any:
        if self._replayed is not None:
            self._replayed.append(grid)
        cells = [
            [
                {"type": "Error", "kind": _KINDS[c.code]} if isinstance(c, CellError) else c
                for c in row
            ]
            for row in grid
        ]
        return arrays.unpacked(cells)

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

    def replay(self, sheet: str, place: Position) -> list[Grid]:
        """What our functions return when one formula is evaluated again."""
        self._replayed = []
        self.workbook.set_formula(sheet, *place, f"={self.formula(sheet, place)}")
        self.workbook.evaluate_cell(sheet, *place)
        return self._replayed


def _never_calculated(stored: Value) -> bool:
    """Libraries that write formulas store nothing or 0, and a missing add-in leaves an error."""
    return not stored or isinstance(stored, CellError)


def _settle_spills(book: Book, engine: _Engine) -> dict[tuple[str, Position], str]:
    """New formulas for cells that the engine spills where a spreadsheet would not."""
    changes = {}
    for name, sheet in book.sheets.items():
        for place, formula in sheet.formulas.items():
            if formula.area and not formula.dynamic:
                continue
            spill = engine.spill(name, place)
            if not (spill or engine.value(name, place) == CellError("#SPILL!")):
                continue
            plain, ours = not formula.area, calls_ours(formula.text)
            shared = formula.element.get("t") == "shared"
            if plain and ours and (shared or not _never_calculated(sheet.value(place))):
                changes[name, place] = fitted(engine.formula(name, place), (1, 1), name, place)
            elif plain and spill and not ours:
                changes[name, place] = failing(VALUE, _SEVERAL_VALUES)
            elif spill and any(map(spill.overlaps, sheet.merged)):
                changes[name, place] = failing("#SPILL!", "Its result would cover merged cells.")
    return changes


def _expose_caught_failures(book: Book, engine: _Engine) -> dict[tuple[str, Position], str]:
    """IFERROR is there for the user's errors, and must not pass off the engine's as a result."""
    changes = {}
    for name, sheet in book.sheets.items() if engine.gave_up else ():
        for place in sheet.formulas:
            if WATCH in engine.formula(name, place).upper():
                engine.gave_up = False
                engine.replay(name, place)
                if engine.gave_up:
                    changes[name, place] = failing("#N/A", _CAUGHT)
    return changes


def _notes(book: Book, engine: _Engine) -> Iterator[str]:
    if engine.workbook.cached_external_link_indices:
        yield "Links to other workbooks use the values stored in this one."
    for address, (rows, columns) in engine.sizes.items():
        sheet, cell = parse_reference(address) or ("", Area(0, 0, 0, 0))
        formula = book.sheets[sheet].formulas[cell[:2]]
        height, width = (formula.area or cell).shape
        if (rows > height or columns > width) and calls_ours(formula.text):
            yield (
                f"{address} shows {height} by {width} of a result of {rows} by {columns}. Enter "
                "it as an array formula of that size to see it all."
            )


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
    if changes := _settle_spills(book, engine) | _expose_caught_failures(book, engine):
        engine = _Engine(book, content)
        for (name, place), text in changes.items():
            engine.workbook.set_formula(name, *place, f"={text}")
        engine.workbook.evaluate_all()

    calculation = Calculation(
        {name: SheetResults() for name in book.sheets}, [*_notes(book, engine)]
    )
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
