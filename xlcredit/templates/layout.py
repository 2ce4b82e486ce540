"""The parts that templates are made of: headers, inputs, working, results, checks and charts."""

import datetime
import io
import math
import textwrap
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import xlsxwriter

from xlcredit.hosts.report import FAIL, PASS, SKIP
from xlcredit.hosts.xlsx.addresses import Area, column_letters, on_sheet
from xlcredit.hosts.xlsx.book import Calculation
from xlcredit.hosts.xlsx.formulas import calls_ours
from xlcredit.sheet.errors import CellError
from xlcredit.sheet.kinds import Number
from xlcredit.templates import style
from xlcredit.templates.style import Axis, Series

_MARGIN, _LABEL_WIDTH, _WIDTH = 2, 34, 13  # in characters
_ROW_POINTS = 16.5
_LEGEND = (
    "Yellow cells are inputs, blue cells call xlcredit, grey italics are published figures, and "
    "the rest is plain formulas."
)


class Template(NamedTuple):
    summary: str
    draw: Callable[["Draft"], None]


def absolute(cells: str) -> str:
    top, left, bottom, right = Area.parse(cells)
    first, last = f"${column_letters(left)}${top}", f"${column_letters(right)}${bottom}"
    return first if first == last else f"{first}:{last}"


def close(first: str, second: str, tolerance: float) -> str:
    """The condition of a check."""
    return f"ABS({first}-{second})<={tolerance:G}"


class Draft:
    """A workbook being written. `stored` has the values of its formulas, once they are known."""

    def __init__(self, workbook: Any, stored: Calculation | None, excel: bool) -> None:
        self.workbook, self.stored, self.excel = workbook, stored, excel
        self.checks: list[str] = []
        self._formats: dict[tuple[str, str], Any] = {}

    def format(self, name: str, number_format: str = "General") -> Any:
        if (key := (name, number_format)) not in self._formats:
            base = {"font_name": style.FONT, "font_color": style.INK, "valign": "vcenter"}
            properties = base | style.STYLES[name] | {"num_format": number_format}
            self._formats[key] = self.workbook.add_format(properties)
        return self._formats[key]


class Page:
    """A sheet with a margin in column A, labels in B, and numbers from C to `last`."""

    def __init__(
        self, draft: Draft, name: str, last: str, title: str, about: str, source: str
    ) -> None:
        self.draft, self.name, self.last = draft, name, last
        self.checks: list[str] = []
        self._sheet = sheet = draft.workbook.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_default_row(_ROW_POINTS)
        sheet.set_column("A:A", _MARGIN)
        sheet.set_column("B:B", _LABEL_WIDTH)
        sheet.set_column(f"C:{last}", _WIDTH)
        sheet.set_paper(9)
        sheet.set_margins(0.5, 0.5, 0.5, 0.5)
        sheet.fit_to_pages(1, 0)
        sheet.set_row(0, 30)
        self.text("B1", title, "title")
        self.note(2, about)
        self.note(3, f"Source: {source}")

    def text(self, cell: str, text: str, look: str = "text") -> None:
        self._sheet.write_string(cell, text, self.draft.format(look))

    def note(self, row: int, text: str) -> None:
        """A paragraph across the page. Merged cells do not grow, so its height is set here."""
        room = _LABEL_WIDTH + _WIDTH * (Area.parse(f"{self.last}1").left - 2)
        self._sheet.merge_range(f"B{row}:{self.last}{row}", "", self.draft.format("note"))
        self.text(f"B{row}", text, "note")
        self._sheet.set_row(row - 1, 15 * math.ceil(len(text) / (1.1 * room)) + 4)

    def legend(self, row: int) -> None:
        self.note(row, _LEGEND)

    def section(self, row: int, title: str, first: str = "B", last: str = "") -> None:
        for place in Area.parse(f"{first}{row}:{last or self.last}{row}").cells():
            self._sheet.write_blank(place[0] - 1, place[1] - 1, None, self.draft.format("section"))
        self.text(f"{first}{row}", title, "section")

    def headings(self, cell: str, titles: Sequence[str]) -> None:
        row, left = Area.parse(cell)[:2]
        height = 1
        for column, title in enumerate(titles, left):
            lines = textwrap.wrap(title, _WIDTH if column > 2 else _LABEL_WIDTH)
            look = "heading" if column > 2 else "row heading"
            self.text(f"{column_letters(column)}{row}", "\n".join(lines), look)
            height = max(height, len(lines))
        if height > 1:
            self._sheet.set_row(row - 1, 15 * height + 3)

    def define(self, name: str, cells: str) -> None:
        self.draft.workbook.define_name(name, f"={on_sheet(self.name, absolute(cells))}")

    def _fill(self, cells: str, values: Sequence[float | str], cell_format: Any) -> None:
        """Along the rows. Cells past the end of `values` are formatted and left blank."""
        for i, (row, column) in enumerate(Area.parse(cells).cells()):
            if i >= len(values):
                self._sheet.write_blank(row - 1, column - 1, None, cell_format)
            elif isinstance(values[i], str):
                self._sheet.write_string(row - 1, column - 1, values[i], cell_format)
            else:
                self._sheet.write_number(row - 1, column - 1, values[i], cell_format)

    def published(self, cells: str, values: Sequence[float], number_format: str) -> None:
        self._fill(cells, values, self.draft.format("published", number_format))

    def inputs(
        self,
        cells: str,
        name: str,
        values: Sequence[float | str],
        number_format: str,
        allowed: Number | Sequence[str],
    ) -> None:
        """Coloured, named, and validated by the rule that the function itself applies."""
        self._fill(cells, values, self.draft.format("input", number_format))
        self.define(name, cells)
        rule: dict[str, Any]
        if isinstance(allowed, Number):
            # An open bound is one float inside its limit, which a spreadsheet cannot type.
            low, high = (
                float(f"{bound:.12g}") for bound in (allowed.low, min(allowed.high, 1e300))
            )
            low += 1e-9 * (0 < allowed.low < 1e-300 or low != allowed.low)
            high -= 1e-9 * (high != allowed.high)
            rule = {"validate": "integer" if allowed.whole else "decimal", "criteria": "between"}
            rule |= {"minimum": round(low, 12), "maximum": high}
            message = f"This must be {allowed.rule}."
        else:
            rule, message = {"validate": "list", "source": list(allowed)}, "Choose from the list."
        self._sheet.data_validation(
            cells, rule | {"error_title": name[:32], "error_message": message}
        )

    def input(
        self,
        row: int,
        label: str,
        name: str,
        value: float | str | None,
        number_format: str,
        allowed: Number | Sequence[str],
        unit: str,
    ) -> None:
        self.text(f"B{row}", label)
        self.inputs(f"C{row}", name, [] if value is None else [value], number_format, allowed)
        self.text(f"D{row}", unit, "unit")

    def _stored(self, row: int, column: int) -> Any:
        value = self.draft.stored.sheets[self.name].values[row, column] if self.draft.stored else 0
        return value.code if isinstance(value, CellError) else value

    def formula(
        self, cells: str, formula: str, number_format: str = "General", look: str = ""
    ) -> None:
        """One formula. Over several cells, it is an array formula."""
        area, ours = Area.parse(cells), calls_ours(formula)
        cell_format = self.draft.format(look or ("function" if ours else "working"), number_format)
        arguments = f"={formula}", cell_format, self._stored(area.top, area.left)
        if area.shape != (1, 1):
            self._sheet.write_array_formula(cells, *arguments)
            for row, column in list(area.cells())[1:]:
                self._sheet.write(row - 1, column - 1, self._stored(row, column), cell_format)
        elif ours and self.draft.excel:  # or Excel would show the call with an @ before it
            self._sheet.write_dynamic_array_formula(f"{cells}:{cells}", *arguments)
        else:
            self._sheet.write_formula(cells, *arguments)

    def down(self, cells: str, formula: str, number_format: str, look: str = "") -> None:
        """A formula in each row, where {r} is its row, {above} the one before and {n} its count."""
        area = Area.parse(cells)
        for n, row in enumerate(range(area.top, area.bottom + 1), 1):
            text = formula.format(r=row, above=row - 1, n=n)
            self.formula(f"{column_letters(area.left)}{row}", text, number_format, look)

    def result(
        self, row: int, label: str, name: str, formula: str, number_format: str, unit: str = ""
    ) -> None:
        """A figure that `xlcredit calc` prints."""
        self.text(f"B{row}", label)
        self.formula(f"C{row}", formula, number_format)
        self.define(f"Result_{name}", f"C{row}")
        self.text(f"D{row}", unit, "unit")

    def _colour(self, cells: str, good: str, bad: str) -> None:
        for condition, colours in (good, style.GOOD), (bad, style.BAD):
            look = self.draft.workbook.add_format(colours)
            self._sheet.conditional_format(
                cells, {"type": "formula", "criteria": f"={condition}", "format": look}
            )

    def verdict(self, cell: str, name: str, condition: str, only_if: str = "") -> None:
        """A check cell. An error in the condition is a failure."""
        test = f'IF({condition},"{PASS}","{FAIL}")'
        test = f'IF({only_if},{test},"{SKIP}")' if only_if else test
        self.formula(cell, f'IFERROR({test},"{FAIL}")', look="verdict")
        self.define(f"Check_{name}", cell)
        self._colour(cell, f'{cell}="{PASS}"', f'{cell}="{FAIL}"')
        self.checks.append(f"Check_{name}")
        self.draft.checks.append(f"Check_{name}")

    def check(self, row: int, label: str, name: str, condition: str, only_if: str = "") -> None:
        self.text(f"B{row}", label)
        self.verdict(f"{self.last}{row}", name, condition, only_if)

    def status(self, row: int, checks: Sequence[str]) -> None:
        """The line at the top that says whether these checks pass."""
        failed = "+".join(f'({name}="{FAIL}")' for name in checks)
        passed = "+".join(f'({name}="{PASS}")' for name in checks)
        self._sheet.merge_range(f"B{row}:{self.last}{row}", "", self.draft.format("status"))
        verdict = (
            f'IF({failed}>0,"Checks that fail: "&({failed}),"All checks pass ("&({passed})&")")'
        )
        self.formula(f"B{row}", verdict, look="status")
        self._colour(f"B{row}", f'LEFT(B{row},3)="All"', f'LEFT(B{row},3)<>"All"')
        self._sheet.set_row(row - 1, 22)

    def chart(
        self, cells: str, title: str, x: Axis, y: Axis, series: list[Series], bars: bool = False
    ) -> None:
        """A chart over `cells`, which lie right of the labels and in rows of the usual height."""
        area = Area.parse(cells)
        series = [each._replace(x=absolute(each.x), y=absolute(each.y)) for each in series]
        chart = style.styled_chart(self.draft.workbook, self.name, title, x, y, series, bars)
        width, height = area.shape[1] * (7 * _WIDTH + 5), area.shape[0] * _ROW_POINTS * 4 / 3
        chart.set_size({"width": width - 10, "height": height - 6})
        self._sheet.insert_chart(
            area.top - 1, area.left - 1, chart, {"x_offset": 8, "y_offset": 2, "description": title}
        )


def write(template: Template, stored: Calculation | None, excel: bool) -> bytes:
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as workbook:
        # A fixed date, so that the same code gives the same file.
        created = datetime.datetime(2026, 1, 1)
        workbook.set_properties(
            {"title": template.summary, "author": "xlcredit", "created": created}
        )
        if not excel:
            # With no add-in, recalculating on load would replace the stored values by #NAME?.
            workbook.set_calc_mode("auto", calc_id=999_999)
            workbook.calc_on_load = False
        template.draw(Draft(workbook, stored, excel))
    return buffer.getvalue()
