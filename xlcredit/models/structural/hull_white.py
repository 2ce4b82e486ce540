"""Hull and White's default barrier for a Brownian credit index that is watched at given times."""

import math
from typing import Annotated, NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from xlcredit.numerics.arrays import Array
from xlcredit.numerics.quadrature import panel_rule
from xlcredit.numerics.roots import find_root
from xlcredit.sheet.arguments import Times
from xlcredit.sheet.errors import OutOfRangeError
from xlcredit.sheet.function import worksheet_function
from xlcredit.sheet.kinds import Number, below
from xlcredit.sheet.lists import ListOf

_CUMULATIVE = Number(0, below(1), "at least 0 and below 1", "a probability such as 0.02 or 2%")
_OUT_OF_REACH = 8.0  # standard deviations: the barrier that stands for minus infinity
_ORDER = 10
_MAX_NODES = 200_000
_MAX_WORK = 4e8  # evaluations of the normal density: a few seconds
_BLOCK = 64


class Survivors(NamedTuple):
    """The credit index of the firms that have not defaulted, as point masses in rising order."""

    level: Array
    mass: Array


def _barrier(survivors: Survivors, step: float, pd: float, left: float) -> float:
    """Solve eq. 4 on a log scale, for the smaller of the masses that default and that are left."""
    sign = 1.0 if pd <= left else -1.0
    target = min(pd, left)

    def equation(barrier: Array) -> tuple[Array, Array]:
        z = (barrier - survivors.level) / step
        share = survivors.mass @ ndtr(sign * z)
        density = survivors.mass @ np.exp(-z * z / 2) / (step * math.sqrt(2 * math.pi))
        return sign * np.log(share / target), density / share

    # All the mass at either end of the survivors brackets the root.
    offset = sign * step * float(ndtri(target / (pd + left)))
    low, high = survivors.level[0] + offset, survivors.level[-1] + offset
    return float(find_root(equation, low - step, high + step, low))


def _diffuse(survivors: Survivors, step: float, edges: Array, reach: float) -> Survivors:
    """The survivors one period later, on the panels between `edges`."""
    index, weights = panel_rule(edges, _ORDER)
    density = np.empty_like(index)
    for start in range(0, len(index), _BLOCK):
        block = index[start : start + _BLOCK]
        near = slice(
            *np.searchsorted(survivors.level, block[[0, -1]] + [-reach * step, reach * step])
        )
        z = (block[:, None] - survivors.level[near]) / step
        density[start : start + _BLOCK] = np.exp(-z * z / 2) @ survivors.mass[near]
    return Survivors(index, density * weights / (step * math.sqrt(2 * math.pi)))


def _refuse_falling(times: Array, cumulative_pd: Array) -> None:
    if len(falls := np.flatnonzero(np.diff(cumulative_pd) < 0)):
        i = falls[0]
        raise OutOfRangeError(
            f"cumulative_pd falls from {cumulative_pd[i]:.10g} at time {times[i]:g} to "
            f"{cumulative_pd[i + 1]:.10g} at time {times[i + 1]:g}, which implies a negative "
            "hazard. Give the probability of default by each time, not in each period."
        )


@worksheet_function(example=([1, 2, 3], [0.0018, 0.0044, 0.0072]), beside="times")
def hw_barrier(times: Times, cumulative_pd: Annotated[Array, ListOf(_CUMULATIVE)]) -> Array:
    """Hull-White default barrier that reproduces cumulative default probabilities.

    A credit index starts at 0 and moves as a standard Brownian motion. The firm defaults at the
    first of the given times at which the index is below the barrier (Luciano, Credit Risk,
    eq. 3-4, where q is the unconditional probability of default in the period).

    A period with no defaults has its barrier at minus infinity. It is shown as -8 times the root
    of the time, which the index is below with a probability under 1e-15.

    Parameters
    ----------
    times
        Times in years, in a row or a column.
    cumulative_pd
        The probability of default by each time, such as 0.0018 or 0.18%.

    Returns
    -------
    The barrier at each time, in the order given.
    """
    _refuse_falling(times, cumulative_pd)
    steps, pds = np.sqrt(np.diff(times, prepend=0.0)), np.diff(cumulative_pd, prepend=0.0)
    rarest = min(pds[pds > 0].min(initial=1.0), 1 - cumulative_pd[-1], 0.5)
    # Standard deviations beyond which the mass is negligible even beside the rarest event.
    reach = math.hypot(float(ndtri(rarest)), 7.5)
    scales = np.minimum(steps[:-1], steps[1:])
    nodes = _ORDER * reach * np.sqrt(times[:-1]) / scales
    band = _ORDER * reach * steps[1:-1] / scales[:-1] + _BLOCK
    if nodes.max(initial=0) > _MAX_NODES or nodes[1:] @ band > _MAX_WORK:
        raise OutOfRangeError(
            f"times has {len(times):,} entries, some only {steps.min() ** 2:.2g} years apart, "
            "which is too fine to solve. Use fewer times, further apart."
        )

    barriers = -_OUT_OF_REACH * np.sqrt(times)
    survivors = Survivors(np.zeros(1), np.ones(1))
    for i, (step, pd) in enumerate(zip(steps, pds, strict=True)):
        high = reach * math.sqrt(times[i])
        low = -high
        if pd > 0:
            barriers[i] = _barrier(survivors, step, pd, 1 - cumulative_pd[i])
            low = max(low, barriers[i])
        if i == len(scales) or math.isnan(barriers[i]):
            break
        edges = np.linspace(low, high, math.ceil((high - low) / (2 * scales[i])) + 1)
        # A rare default in the next period comes from just above this barrier.
        edges = np.insert(edges, 1, low + (edges[1] - low) * np.array([0.05, 0.2, 0.5]))
        survivors = _diffuse(survivors, step, edges, reach)
    return barriers
