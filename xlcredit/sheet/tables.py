"""Finding the numbers in a table that was selected with its title, headings and labels."""

import re
from dataclasses import dataclass

import numpy as np

from xlcredit.numerics.arrays import Mask
from xlcredit.sheet.cells import Cells
from xlcredit.sheet.errors import InputError
from xlcredit.sheet.text import Form, tidy

_FOOTNOTE = re.compile(r"(sources?|notes?)\b")
_TIME_HEADING = re.compile(
    r"(years?|times?|tenors?|terms?|maturity|maturities|pillars?|t)( ?\(.*\)| in years)?"
)


@dataclass(slots=True)
class Table:
    """The body of a table, and the text beside it. Absent headings and labels are empty."""

    body: Cells
    headings: list[str]
    labels: list[str]
    unmatched: str  # a heading over a blank column, or a label alone above a labelled body

    def compact(self) -> "Table":
        """Without the rows and columns that hold nothing, not even a label."""
        blank = self.body.blank
        rows = ~blank.all(axis=1) | np.array([bool(label) for label in self.labels])
        columns = np.asarray(~blank.all(axis=0))
        return Table(
            self.body.part(rows, columns),
            [text for text, kept in zip(self.headings, columns, strict=True) if kept],
            [text for text, kept in zip(self.labels, rows, strict=True) if kept],
            self.unmatched,
        )


def names_time(text: str) -> bool:
    """Whether a heading or label says that its numbers are times."""
    return bool(_TIME_HEADING.fullmatch(text))


def _text(cells: Cells, i: int, j: int) -> str:
    return tidy(cells.raw[i, j]) if cells.forms[i, j] == Form.LABEL else ""


def _span(used: Mask) -> tuple[int, int]:
    places = np.flatnonzero(used)
    return int(places[0]), int(places[-1]) + 1


def read_table(cells: Cells, name: str) -> Table:
    """Cut away the margins, which hold only text and blanks.

    Text among or below the numbers stays in the body, where it is reported as a mistake.
    """
    if not cells.forms.any():
        return Table(cells, [""] * cells.shape[1], [""] * cells.shape[0], "")
    labels = cells.forms == Form.LABEL
    content = ~(labels | cells.blank)
    # A line of units may have "-" for "none", so dashes alone do not start the body.
    content[: np.argmax((content & (cells.forms != Form.DASH)).any(axis=1))] = False
    if not content.any():
        found = "holds text but no numbers" if labels.any() else "is blank"
        raise InputError(f"{name} {found}. Type its numbers, or select the cells that hold them.")
    (top, bottom), (left, right) = _span(content.any(axis=1)), _span(content.any(axis=0))
    for row, column in np.argwhere(labels[bottom:, :right]) + np.array([bottom, 0]):
        if _FOOTNOTE.match(_text(cells, row, column)):
            break
        bottom = int(row) + 1
    beside = np.flatnonzero(labels[top:bottom, :left].any(axis=0))
    above = np.flatnonzero(labels[:top, left:right].any(axis=1))
    lone = len(beside) and top and not labels[top - 1, left:right].any()
    unmatched = [_text(cells, top - 1, beside[-1])] if lone else []
    if len(above) and labels[above[-1], left:right].sum() >= content.any(axis=0).sum():
        empty = labels[above[-1]] & cells.blank[top:bottom].all(axis=0)
        unmatched += [_text(cells, above[-1], int(j)) for j in np.flatnonzero(empty)]
    return Table(
        cells.part(slice(top, bottom), slice(left, right)),
        [_text(cells, above[-1], j) if len(above) else "" for j in range(left, right)],
        [_text(cells, i, beside[-1]) if len(beside) else "" for i in range(top, bottom)],
        unmatched[0] if unmatched else "",
    )
