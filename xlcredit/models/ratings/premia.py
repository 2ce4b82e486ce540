"""Risk premia by rating and year, fitted to the default probabilities that prices imply."""

from dataclasses import replace
from typing import Annotated, Any, NamedTuple

import numpy as np

from xlcredit.models.ratings import jlt
from xlcredit.models.ratings.jlt import PREMIUM, Method, premium_terms, risk_neutral_step
from xlcredit.models.ratings.matrix import Transitions
from xlcredit.numerics.arrays import Array
from xlcredit.sheet.arguments import FRACTION, PROBABILITY, YEARS
from xlcredit.sheet.cells import Cells
from xlcredit.sheet.errors import ConvergenceError, InputError, OutOfRangeError
from xlcredit.sheet.function import worksheet_function
from xlcredit.sheet.kinds import Kind, Reading
from xlcredit.sheet.lists import Axis
from xlcredit.sheet.tables import read_table

_WHOLE_YEARS = replace(YEARS, low=1, rule="a whole number of years from 1 to 1,000", whole=True)
EXACT = 1e-8  # an error in a probability that counts as none
_TIE_BREAK = 1e-10  # the pull towards last year's premia, felt only where prices say nothing


class Targets(NamedTuple):
    values: Array  # NaN where there is no price
    headings: Array | None


class _TargetsKind(Kind):
    def read(self, cells: Cells, name: str, default: Any) -> Reading:
        table = read_table(cells, name)
        body, names, headings = table.body, table.labels, None
        if body.shape[0] > 1 and body.values[0].min() >= 1 and body.values[0].max() > 1:
            body, names, headings = body.part(slice(1, None)), names[1:], body.values[0]
        PROBABILITY.check(body.filled(body.blank, 0.0), name)
        return Reading(Targets(body.values, headings), body, names=names)


def _checked(targets: Targets, years: Array, ratings: int) -> Array:
    values = targets.values
    if values.shape == (len(years), ratings) and 1 in values.shape:
        values = values.T
    if values.shape != (ratings, len(years)):
        raise InputError(
            f"cumulative_pd has {values.shape[0]} by {values.shape[1]} numbers. Give a row for "
            f"each of the {ratings} ratings, and a column for each of the {len(years)} years."
        )
    if targets.headings is not None and not np.array_equal(targets.headings, years):
        raise InputError(
            "cumulative_pd has a first row that is neither probabilities nor the same as years. "
            "Type fractions such as 0.02 or 2%."
        )
    if len(np.unique(years)) < len(years):
        raise OutOfRangeError("years has the same year twice. Keep one column for each year.")
    return values


def _every_year(years: Array, pds: Array) -> Array:
    """One rating's targets, with a flat hazard across the gaps, and NaN after the last."""
    known = np.flatnonzero(~np.isnan(pds))
    known = known[np.argsort(years[known])]
    logs = np.log1p(-np.minimum(pds[known], 1 - 1e-16))
    wanted = np.arange(1, years.max() + 1)
    filled = np.interp(wanted, np.append(0, years[known]), np.append(0, logs), right=np.nan)
    return np.asarray(-np.expm1(filled))


def fit_premia(matrix: Transitions, years: Array, pds: Array, method: str) -> tuple[Array, Array]:
    """Premia by rating and year, and the model's probabilities less the targets."""
    from scipy.optimize import lsq_linear

    base, slope, most = premium_terms(matrix.matrix, method)
    # The unknowns are the ratings' one-year default probabilities, which are linear in the premia.
    base, slope, most = base[:, -1], slope[:, -1], np.minimum(most, PREMIUM.high)
    free = slope * most + base != base
    low, high = np.sort([base[free], (base + most * slope)[free]], axis=0)
    premia, reached = np.ones(len(base)), np.eye(len(matrix.matrix))[:-1]
    found, model = [], []
    for year, target in enumerate(np.array([_every_year(years, row) for row in pds]).T, 1):
        priced, last = ~np.isnan(target), base + premia * slope
        alive = reached[priced, :-1]
        due = (target - reached[:, -1])[priced] - alive[:, ~free] @ last[~free]
        if free.any():
            system = np.vstack([alive[:, free], _TIE_BREAK * np.eye(free.sum())])
            wanted = np.append(due, _TIE_BREAK * last[free])
            solved = lsq_linear(system, wanted, (low, high), "bvls", 1e-15, max_iter=50 * len(base))
            if solved.status <= 0:
                raise ConvergenceError(f"The premia of year {year} could not be solved for.")
            premia = premia.copy()
            premia[free] = np.clip((solved.x - base[free]) / slope[free], 0, most[free]) + 0.0
        reached = reached @ risk_neutral_step(matrix, premia, year, method)
        found.append(premia)
        model.append(reached[:, -1])
    return np.transpose(found), np.transpose(model)[:, years.astype(int) - 1] - pds


@worksheet_function(
    example=(jlt.EXAMPLE, [1, 2], [[0.03, 0.07], [0.13, 0.23]]),
    shared=jlt.HELP,
    table=("matrix", ""),
)
def jlt_premia(
    matrix: Transitions,
    years: Annotated[Array, Axis(_WHOLE_YEARS)],
    cumulative_pd: Annotated[Targets, _TargetsKind()],
    method: Method = "jlt",
    tolerance: Annotated[float, FRACTION] = EXACT,
) -> Array:
    """Risk premia by rating and year that give the default probabilities implied by prices.

    Each year's premia come from one linear system across ratings, given the years before. They
    are kept in the range where every step is a probability matrix, by bounded least squares. Years
    between the given ones aim at a flat hazard. JLT_QT and JLT_PD take the result.

    Real prices often admit no valid premia. The function then refuses, and says by how much the
    nearest ones miss. Raise tolerance to get them, and subtract cumulative_pd from JLT_PD to see
    the error that remains. The fit is the best for each year in turn, not for all years at once.

    No "jlt" premium can give defaults to a rating that has none in the matrix, as AAA often has
    not, so its premium stays at 1. A "kk" premium can.

    Parameters
    ----------
    matrix
        One-year transition probabilities, in percent or fractions. Default is the last column.
    years
        Whole years, in a row or a column.
    cumulative_pd
        Risk-neutral default probabilities, as JT_PD gives them, with a row for each rating and a
        column for each of years. A blank is a missing price.
    method
    tolerance
        The largest error in a default probability to accept. 1e-8 if left out. 1 accepts any.

    Returns
    -------
    A row for each rating, and a column for every year from 1 to the last.
    """
    if matrix.is_generator:
        raise InputError("matrix is a generator. Give the one-year matrix, from JLT_QT(matrix, 1).")
    pds = _checked(cumulative_pd, years, len(matrix.matrix) - 1)
    premia, errors = fit_premia(matrix, years, pds, method)
    misses = np.nan_to_num(np.abs(errors))
    if misses.max() > max(tolerance, 1e-12):
        rating, column = np.unravel_index(misses.argmax(), misses.shape)
        other = "kk" if method == "jlt" else "jlt"
        raise OutOfRangeError(
            f"cumulative_pd admits no valid premia: the nearest miss it by {misses.max():.3g} for "
            f"rating {rating + 1} at year {years[column]:g}. To get them all the same, type 1 for "
            f'tolerance. The method "{other}" may fit better.'
        )
    return premia
