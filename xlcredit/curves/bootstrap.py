"""The bootstrap loop: one intensity for each quote, from the shortest to the longest."""

from collections.abc import Callable
from functools import partial

import numpy as np

from xlcredit.curves.arguments import HAZARD
from xlcredit.curves.curve import Curve
from xlcredit.curves.layout import SHORTEST_CURVE
from xlcredit.numerics.arrays import Array
from xlcredit.numerics.roots import find_root
from xlcredit.sheet.errors import OutOfRangeError
from xlcredit.sheet.refusals import at_least, at_most

HAZARD_TABLE = ("", ("years", "intensity"))
_TRIALS = np.append(0.0, np.geomspace(1e-4, HAZARD.high, 49))
_ROUNDING = 1e-14
_ZOOMS = 4


def hazard_table(ends: Array, levels: Array) -> Array:
    """One short pillar would read as two flat intensities, so it is given as two rows."""
    if len(ends) == 1 and ends[0] < SHORTEST_CURVE:
        ends, levels = np.array([ends[0] / 2, ends[0]]), np.repeat(levels, 2)
    return np.column_stack([ends, levels])


def _lowest_level(value: Callable[[Array], Array], quote: float) -> tuple[float, float]:
    """The lowest intensity that gives the quote, or NaN; and the nearest value that was met.

    A value need not move one way: a bond that recovers its face gains from an early default.
    """
    trials, values = _TRIALS, value(_TRIALS)
    if abs(values[0] - quote) <= _ROUNDING * abs(quote):
        return 0.0, quote
    sign = np.sign(quote - values[0])
    for _ in range(_ZOOMS):
        if (past := sign * (values - quote) >= 0).any():
            break
        best = int(np.argmax(sign * values))
        trials = np.linspace(trials[max(best - 1, 0)], trials[min(best + 1, len(trials) - 1)], 33)
        values = value(trials)
    else:
        return np.nan, float(values[np.argmax(sign * values)])

    def equation(level: Array) -> tuple[Array, Array]:
        step = 1e-6 * (level + 0.01)
        here, above = sign * (value(level + np.array([0.0, step])) - quote)
        return here, (above - here) / step

    low, high = trials[np.argmax(past) + np.array([-1, 0])]
    return float(find_root(equation, low, high, (low + high) / 2)), quote


def bootstrap(
    name: str, ends: Array, quotes: Array, value: Callable[[Curve, float], Array], rising: bool
) -> Array:
    """The hazard table on which `value(batch of curves, end)` gives each quote.

    `rising` says whether a higher quote means more risk, as a spread's does and a price's does not.
    """
    levels: list[float] = []

    def with_last(end: float, trials: Array) -> Array:
        batch = np.column_stack([np.tile(levels, (len(trials), 1)), trials])
        return value(Curve.stepping(ends[: len(levels) + 1], batch), end)

    for end, quote in zip(ends, quotes, strict=True):
        level, nearest = _lowest_level(partial(with_last, end), quote)
        if np.isnan(level):
            above, riskless = quote > nearest, with_last(end, np.zeros(1))[0]
            negative = above != rising and abs(nearest - riskless) <= _ROUNDING * abs(riskless)
            fault = "implies a negative hazard" if negative else "no hazard up to 100 gives"
            bound = f"at most {at_most(nearest)}" if above else f"at least {at_least(nearest)}"
            raise OutOfRangeError(
                f"{name} is {quote:.10g} at the pillar {end:g}, which {fault}. Type {bound}, or "
                "check the shorter quotes, the rate and the recovery."
            )
        levels.append(level)
    return hazard_table(ends, np.array(levels))
