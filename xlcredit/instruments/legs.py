"""The two legs of a default swap on any hazard curve: a single name's, or a basket's."""

import math
from typing import Annotated, NamedTuple, TypeAlias

import numpy as np

from xlcredit import curves
from xlcredit.curves import Curve
from xlcredit.numerics.arrays import Array, Mask
from xlcredit.numerics.quadrature import exponential_moments
from xlcredit.sheet.kinds import Choice

CONVENTIONS = ("standard", "midpoint", "advance", "continuous")
Convention: TypeAlias = Annotated[str, Choice(CONVENTIONS)]
_CHUNK = 250_000  # curves times segments

HELP = curves.HELP | {
    "frequency": "Premium payments in a year, counted back from maturity. 4 if left out.",
    "convention": '"standard" (if left out), "midpoint", "advance" or "continuous".',
}


class Legs(NamedTuple):
    """Values today, with one entry for each curve of the batch."""

    annuity: Array  # of a premium of 1 a year
    protection: Array  # of 1 paid on default
    accrual: Array  # of the years since the last payment date, paid with the protection

    def par_spread(self, recovery: Array | float, coupon: Array | float = 0.0) -> Array:
        return ((1 - recovery) * self.protection - recovery * coupon * self.accrual) / self.annuity


def schedule(maturity: float, frequency: float) -> Array:
    """0 and then the payment times. They roll back from maturity, so a short period comes first."""
    periods = max(1, math.ceil(maturity * frequency - 1e-9))
    return np.append(0.0, maturity - np.arange(periods - 1, -1, -1) / frequency)


def _some(curve: Curve, rows: slice | Mask) -> Curve:
    return curve[rows] if curve.count > 1 else curve


def legs(hazard: Curve, rate: Curve, dates: Array, convention: str) -> Legs:
    """Exact on curves that are flat between knots. Either curve may be a batch."""
    grid = dates
    if convention != "midpoint" and len(knots := np.append(hazard.knots, rate.knots)):
        grid = np.union1d(dates, knots[knots < dates[-1]])
    count, most = max(hazard.count, rate.count), max(1, _CHUNK // len(grid))
    if count <= most:
        return _legs(hazard, rate, dates, grid, convention)
    chunks = (slice(start, start + most) for start in range(0, count, most))
    parts = [
        _legs(_some(hazard, rows), _some(rate, rows), dates, grid, convention) for rows in chunks
    ]
    return Legs(*np.concatenate(parts, axis=1))


def paid_at_default(hazard: Curve, rate: Curve, maturity: Array | float) -> Array:
    """The value of 1 paid at default before maturity, which may also run along the batch."""
    count = max(hazard.count, rate.count, np.size(maturity))
    maturities, values = np.broadcast_to(maturity, count), np.empty(count)
    for each in np.unique(maturities):
        rows = maturities == each
        dates = np.array([0.0, each])
        values[rows] = legs(_some(hazard, rows), _some(rate, rows), dates, "continuous").protection
    return values


def _legs(hazard: Curve, rate: Curve, dates: Array, grid: Array, convention: str) -> Legs:
    cumulative, intensity = hazard.on(grid)
    discounting, forward = rate.on(grid)
    risky = np.exp(-cumulative - discounting)
    periods, paid = np.diff(dates), np.searchsorted(grid, dates)
    if convention == "midpoint":
        defaults = np.exp(-cumulative[:, :-1]) * -np.expm1(-np.diff(cumulative))
        protection = defaults * np.exp(-rate.on(dates[1:] - periods / 2)[0])
        accrual = protection @ (periods / 2)
        return Legs(risky[:, 1:] @ periods + accrual, protection.sum(axis=1), accrual)

    steps, intensity = np.diff(grid), intensity[:, :-1]
    accrued = grid[:-1] - dates[np.searchsorted(dates, grid[:-1], side="right") - 1]
    if convention == "advance":
        weight, decay = np.exp(-cumulative[:, :-1] - discounting[:, -1:]), intensity
    else:
        weight, decay = risky[:, :-1], intensity + forward[:, :-1]
    plain, ramp = exponential_moments(decay * steps)
    alive = weight * plain * steps
    protection = (intensity * alive).sum(axis=1)
    accrual = (intensity * (alive * accrued + weight * ramp * steps**2)).sum(axis=1)
    if convention == "advance":
        return Legs(risky[:, paid[:-1]] @ periods, protection, accrual)
    if convention == "continuous":
        return Legs(alive.sum(axis=1), protection, accrual)
    return Legs(risky[:, paid[1:]] @ periods + accrual, protection, accrual)
