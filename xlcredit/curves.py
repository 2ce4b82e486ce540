"""Discounting and survival: curves with a piecewise-constant rate, and how cells become one."""

import re
from dataclasses import dataclass
from typing import Annotated, Any, TypeAlias

import numpy as np

from xlcredit.numerics.arrays import Array
from xlcredit.sheet.arguments import RATE, TIME, YEARS
from xlcredit.sheet.cells import Cells
from xlcredit.sheet.errors import InputError, OutOfRangeError
from xlcredit.sheet.kinds import REQUIRED, Kind, Number, Reading
from xlcredit.sheet.lists import time_order
from xlcredit.sheet.tables import Table, names_time, read_table
from xlcredit.sheet.text import Form

HAZARD = Number(0, 1000, "from 0 to 1,000", "a default intensity such as 0.02 or 200bp")
_IN_HUNDREDTHS = re.compile(r"(^|[ (])(%|bps?)\)?$")
_NO_KNOTS = np.empty(0)
# A first column that ends before this is more likely rates than times.
_SHORTEST_CURVE = 0.25


class Curve:
    """A forward rate or a default intensity, flat between knots and beyond the last.

    `levels` has one more entry than `knots` along its last axis, and a leading axis if this is a
    batch of curves with the same knots. A curve with no knots has no last axis.
    """

    __slots__ = ("knots", "levels")

    def __init__(self, levels: Any, knots: Array = _NO_KNOTS) -> None:
        self.levels, self.knots = levels, knots

    @classmethod
    def through(cls, times: Array, integrals: Array) -> "Curve":
        """The curve whose integral from 0 takes these values at these times."""
        levels = np.diff(integrals, prepend=0.0) / np.diff(times, prepend=0.0)
        return cls.stepping(times, levels)

    @classmethod
    def stepping(cls, ends: Array, levels: Array) -> "Curve":
        """The curve that has each level up to its end."""
        return cls(levels, ends[:-1]) if len(ends) > 1 else cls(levels[..., 0])

    @property
    def count(self) -> int:
        """How many curves the batch holds."""
        return int(np.size(self.levels)) // (len(self.knots) + 1)

    def __getitem__(self, rows: Any) -> "Curve":
        return Curve(self.levels[rows], self.knots)

    def integral(self, time: Any) -> Any:
        """The integral from 0 to `time`, where `time` runs along the batch."""
        if not len(self.knots):
            return self.levels * time
        starts = np.concatenate([[0.0], self.knots])
        spent = np.clip(np.asarray(time)[..., None] - starts, 0, np.diff(starts, append=np.inf))
        return (spent * self.levels).sum(axis=-1)

    def on(self, grid: Array) -> tuple[Array, Array]:
        """The integral up to each time of `grid`, and the level just after, as (batch, time)."""
        starts = np.concatenate([[0.0], self.knots])
        levels = np.reshape(self.levels, (-1, len(starts)))
        before = np.zeros_like(levels, dtype=float)
        np.cumsum(levels[:, :-1] * np.diff(starts), axis=1, out=before[:, 1:])
        piece = np.searchsorted(self.knots, grid, side="right")
        level = levels[:, piece]
        return before[:, piece] + level * (grid - starts[piece]), level


def _rises(cells: Cells) -> bool:
    return bool((np.diff(cells.values.ravel()) > 0).all())


def _downwards(table: Table, name: str) -> Cells:
    """The body with times in its first column."""
    body = table.body
    if any(map(names_time, table.headings[1:] + table.labels[1:])):
        raise InputError(f"{name} has its times after its values. Put the times first.")
    height, width = body.shape
    if height != 2:
        return body
    tenors = body.forms == Form.TENOR
    if names_time(table.labels[0]) or (tenors[0].all() and not tenors[1].any()):
        return body.flipped()
    if width == 2 or names_time(table.headings[0]) or _rises(body.part(columns=slice(1))):
        return body
    if _rises(body.part(slice(1))) or not body.numeric.all():
        return body.flipped()
    raise InputError(
        f"{name} could be read across or downwards. Lay it out with rising times in the first "
        "column, and the values beside them."
    )


def _pillars(body: Cells, name: str, time: Number, level: Number) -> tuple[Array, Array]:
    """The sorted times of a table, and a row of values for each of its other columns."""
    times, values = body.part(columns=slice(1)), body.part(columns=slice(1, None))
    time.check(times, name)
    level.check(values, name)
    order = time_order(times, name)
    return times.values[order, 0], values.values[order].T


def _refuse_short(body: Cells, name: str) -> None:
    first = body.part(columns=slice(1))
    if (first.forms == Form.PERCENT).all() or (
        (first.forms == Form.NUMBER).all() and first.values.max() < _SHORTEST_CURVE
    ):
        raise InputError(
            f"{name} could be a curve that ends at {first.values.max():g} years, or several flat "
            "values. Put flat values in one column. For a curve, put times in the first column "
            "and end it at 0.25 years or later."
        )


def _refuse_unscaled(table: Table, name: str) -> None:
    """Under the heading "Hazard (%)", a plain 2 is far more likely to mean 2% than 200%."""
    for texts, body in (table.headings, table.body), (table.labels, table.body.flipped()):
        scaled = np.array([bool(_IN_HUNDREDTHS.search(text)) for text in texts])
        if len(found := np.argwhere(scaled & (body.forms == Form.NUMBER) & (body.values >= 1))):
            i, j = found[0]
            unit = "%" if "%" in texts[j] else "bp"
            raise OutOfRangeError(
                f'{body.place(name, i, j)} is {body.shown(i, j)} beside the text "{texts[j]}", but '
                f'plain numbers are fractions. Type "{body.shown(i, j)}{unit}", or its fraction.'
            )


def _refuse_half_a_table(table: Table, cells: Cells, name: str) -> None:
    """One line of numbers cut from a wider range is times without values, unless it is labelled."""
    height, width = table.body.shape
    lost_column = width == 1 < cells.shape[1] and not all(table.labels) and cells.shape[0] > 1
    lost_row = height == 1 and width > 2 and cells.shape[0] == 2 and not any(table.headings)
    lost_cell = cells.shape == (1, 2) and cells.blank.any()
    lone_times = width == 1 and names_time(table.headings[0])
    if (
        lost_column
        or lost_row
        or lost_cell
        or lone_times
        or (height == 1 and names_time(table.labels[0]))
    ):
        raise InputError(
            f"{name} has only one line of numbers, and the line beside it is blank. Fill in both "
            "the times and the values, or select only the flat values."
        )


@dataclass(frozen=True)
class _CurveKind(Kind):
    """Flat values, which broadcast, or a table with a time for each value."""

    number: Number
    wrap = Curve

    def __post_init__(self) -> None:
        object.__setattr__(self, "low", self.number.low)
        object.__setattr__(self, "high", self.number.high)

    def flat(self, cells: Cells, name: str) -> Reading:
        reading = self.number.read(cells, name, REQUIRED)
        reading.value = Curve(reading.value)
        return reading

    def read(self, cells: Cells, name: str, default: Any) -> Reading:
        if 1 in cells.shape and cells.shape != (1, 2):
            return self.flat(cells, name)
        table = read_table(cells, name)
        compact = table.compact()
        _refuse_unscaled(compact, name)
        height, width = compact.body.shape
        if width == 1 or (height == 1 and width > 2):
            _refuse_half_a_table(compact, cells, name)
            if width > 1 and names_time(compact.headings[0]):
                return self.curve(compact, name)
            return self.flat(table.body, name)
        if height == 1 and not names_time(compact.headings[0]):
            _refuse_short(compact.body, name)
        return self.curve(compact, name)

    def curve(self, table: Table, name: str) -> Reading:
        raise NotImplementedError


class _ZeroCurve(_CurveKind):
    def curve(self, table: Table, name: str) -> Reading:
        body = table.body
        across = (
            body.shape[0] == 2
            and _rises(body.part(slice(1)))
            and not _rises(body.part(columns=slice(1)))
        )
        if body.shape[1] > 2 and not across and self.number.accepts(body).all():
            return self.flat(body, name)
        body = _downwards(table, name)
        if body.shape[1] > 2:
            raise InputError(
                f"{name} has {body.shape[1]} columns of numbers. Select two: times and zero rates."
            )
        if body.transposed:
            _refuse_short(body, name)
        times, (zeros,) = _pillars(body, name, TIME, self.number)
        if times[-1] == 0:
            raise InputError(f"{name} has its only pillar at time 0. Give a later time.")
        # With flat forwards, a zero rate at time 0 has no effect.
        return Reading(Curve.through(times[times > 0], (times * zeros)[times > 0]), body)


class _HazardCurve(_CurveKind):
    def curve(self, table: Table, name: str) -> Reading:
        body = _downwards(table, name)
        if body.shape[1] > 2 or body.transposed:
            _refuse_short(body, name)
        curves = Curve.stepping(*_pillars(body, name, YEARS, self.number))
        if curves.count == 1:
            return Reading(curves[0], body)
        names, shape = body.part(slice(1), slice(1, None)), (1, curves.count)
        return Reading(curves, names, shape, shape, per_cell=True)


class _Basket(Kind):
    """A batch of hazard curves, one for each name."""

    def read(self, cells: Cells, name: str, default: Any) -> Reading:
        table = read_table(cells, name).compact()
        body = table.body
        # Such a name would drop out of the basket unseen. Above a curve, a lone label is a title.
        if table.unmatched and (1 in body.shape or any(table.headings)):
            raise InputError(
                f'{name} has no intensity for "{table.unmatched}". Type one, or leave that out '
                "of the range."
            )
        _refuse_unscaled(table, name)
        if 1 not in body.shape:
            body = _downwards(table, name)
            _refuse_short(body, name)
            return Reading(Curve.stepping(*_pillars(body, name, YEARS, HAZARD)), body)
        if 1 not in cells.shape:
            _refuse_half_a_table(table, cells, name)
        if names_time(table.headings[0]):
            raise InputError(
                f"{name} has a column of times but one row, and a single row is always flat "
                "intensities. Leave the time out, or add a second row."
            )
        HAZARD.check(body, name)
        return Reading(Curve(body.values.ravel()), body)


Rate: TypeAlias = Annotated[Curve, _ZeroCurve(RATE)]
Hazard: TypeAlias = Annotated[Curve, _HazardCurve(HAZARD)]
Hazards: TypeAlias = Annotated[Curve, _Basket()]

HELP = {
    "rate": "Riskless rate, continuously compounded: a number, or a table of (time, zero rate).",
    "hazard": "Default intensity: a number, or a table of (end of segment, intensity).",
    "hazards": "A row or column of flat intensities, or a time column and one column per name.",
    "recovery": "The part of face value recovered at default, such as 0.4.",
    "maturity": 'Years to maturity, such as 5 or "5Y".',
}
