"""Reading a transition matrix or a generator, as agencies print it."""

import re
from typing import Annotated, Any, NamedTuple, TypeAlias

import numpy as np

from xlcredit.numerics.arrays import Array
from xlcredit.sheet.cells import Cells
from xlcredit.sheet.errors import InputError, OutOfRangeError
from xlcredit.sheet.kinds import Kind, Number, Reading
from xlcredit.sheet.tables import Table, read_table
from xlcredit.sheet.text import Form

MAX_STATES = 200
_ENTRY = Number(-1e6, 1e6, "a probability or an intensity", 'a number such as 0.05, or 0 or "-"')
_NOT_RATED = re.compile(r"n\.?r\.?|w\.?r\.?|not rated|withdrawn")
_DROP_NOT_RATED = (
    "Default must be the last column. Take out the not-rated column, and divide each row by its "
    "new sum."
)


class Chain(NamedTuple):
    """A square matrix whose last state is default, with rows that add up exactly."""

    matrix: Array
    is_generator: bool


def _without_numbered_margins(table: Table) -> Table:
    """Ratings called 1, 2, 3 have numbers for headings and labels, and nothing in the corner."""
    body = table.body
    top, side = body.values[0, 1:], body.values[1:, 0]
    numbered = np.array_equal(top[:-1], np.arange(1, len(top))) and (side == top[: len(side)]).all()
    if min(body.shape) < 2 or body.numeric[0, 0] or not numbered:
        return table
    inner = body.part(slice(1, None), slice(1, None))
    return Table(inner, table.headings[1:], table.labels[1:], "")


def _check_layout(table: Table, name: str) -> None:
    height, width = table.body.shape
    if any(map(_NOT_RATED.fullmatch, table.headings)):
        raise InputError(f"{name} has a column for withdrawn ratings. {_DROP_NOT_RATED}")
    if not 2 <= width <= MAX_STATES or width - height not in (0, 1):
        raise InputError(
            f"{name} has {height} by {width} numbers. Give a row for each rating, and a column for "
            f"each rating and then default (at most {MAX_STATES}). The default row is optional."
        )
    labels, headings = table.labels, table.headings[:height]
    if all(labels) and labels != headings and sorted(labels) == sorted(headings):
        raise InputError(f"{name} lists its rows and its columns in different orders. Match them.")


def _rounding(values: Array) -> float:
    """How far a row's sum can be off if its entries were rounded to the digits that they show."""
    digits = next((d for d in range(2, 7) if np.abs(values - values.round(d)).max() < 1e-12), 7)
    return float(np.clip(values.shape[1] * 0.5 * 10.0**-digits, 0.0011, 0.005)) + 1e-12


class _ChainKind(Kind):
    def read(self, cells: Cells, name: str, default: Any) -> Reading:
        table = read_table(cells, name).compact()
        if table.body.shape[0] <= table.body.shape[1]:
            table = _without_numbered_margins(table)
        _check_layout(table, name)
        body = table.body.filled(table.body.forms == Form.DASH, 0.0)
        _ENTRY.check(body, name)

        height, width = body.shape
        values, stay = body.values.copy(), np.eye(height, width, dtype=bool)
        is_generator = bool((values[stay] <= 0).all() and np.median(values.sum(axis=1)) < 0.5)
        if (negative := (values < 0) & ~(stay & is_generator)).any():
            i, j = np.argwhere(negative)[0]
            raise OutOfRangeError(
                f"{body.place(name, i, j)} is {body.shown(i, j)}. Only the diagonal of a generator "
                "can be negative. Type a probability or an intensity of 0 or more."
            )
        scale = 100 if not is_generator and values.sum(axis=1).max() > 10 else 1
        if height == width and not is_generator and values[-1].sum() == values[-1, -1] == 1:
            values[-1] *= scale  # the default row is often typed as 0, ..., 0, 1 under percentages
        values /= scale

        total = 0 if is_generator else 1
        if len(off := np.flatnonzero(np.abs(values.sum(axis=1) - total) > _rounding(values))):
            i = off[0]
            label = f", {table.labels[i].upper()}" if table.labels[i] else ""
            by_columns = height == width and np.abs(values.sum(axis=0) - total).max() < 0.005
            fix = "Its columns do: transpose it." if by_columns else "Check for a missing column."
            raise OutOfRangeError(
                f"{name} (row {body.rows[i] + 1}{label}) adds up to {values[i].sum() * scale:.6g}, "
                f"but every row must add up to {total * scale}. {fix}"
            )
        moves = np.where(stay, 0, values)
        if height == width and moves[-1].any():
            raise OutOfRangeError(
                f"{name} has a last row that moves to other ratings. Put default last, in a row "
                "that stays there, or leave the default row out."
            )
        if height < width and not moves[-1].any() and moves[:, -2:].any(axis=0).all():
            raise InputError(f"{name} has a column after its default column. {_DROP_NOT_RATED}")

        square = np.eye(width) * total
        if is_generator:
            square[:height] = moves - stay * moves.sum(axis=1, keepdims=True)
        else:
            square[:height] = values / values.sum(axis=1, keepdims=True)
        return Reading(Chain(square, is_generator), body, names=table.row_names)


Transitions: TypeAlias = Annotated[Chain, _ChainKind()]
