"""Jarrow, Lando and Turnbull (1997): ratings as a Markov chain, made risk-neutral by premia."""

import math
from typing import Annotated, Any, TypeAlias

import numpy as np

from xlcredit.models.ratings.generator import generator_of, transitions
from xlcredit.models.ratings.matrix import Chain, Transitions
from xlcredit.numerics.arrays import Array
from xlcredit.sheet.arguments import Horizon
from xlcredit.sheet.cells import Cells
from xlcredit.sheet.errors import InputError, OutOfRangeError
from xlcredit.sheet.function import worksheet_function
from xlcredit.sheet.kinds import Kind, Number, Reading
from xlcredit.sheet.tables import read_table

_PREMIUM = Number(0, 1e6, "from 0 to 1,000,000", "a multiplier such as 1.5, where 1 is no premium")


class _PremiaKind(Kind):
    def read(self, cells: Cells, name: str, default: Any) -> Reading:
        table = read_table(cells, name).compact()
        body, names = table.body, table.headings if table.body.shape[0] == 1 else table.labels
        # Years as headings are numbers, so it takes an empty corner or tenors to tell them.
        years = np.arange(1, body.shape[1] + 1)
        if body.shape[0] > 1 and body.forms[0].any() and np.array_equal(body.values[0], years):
            body, names = body.part(slice(1, None)), names[1:]
        _PREMIUM.check(body, name)
        return Reading(body.values, body, names=names)


Premia: TypeAlias = Annotated[Array | None, _PremiaKind()]


def premia_by_year(premia: Array | None, ratings: int) -> Array:
    """A row for each rating and a column for each year, from any layout that has one meaning."""
    if premia is None or premia.size == 1:
        return np.full((ratings, 1), 1.0 if premia is None else premia[0, 0])
    if len(premia) == 1 < ratings:
        premia = premia.T
    if len(premia) == ratings + 1:
        if premia.shape[1] > 1 and np.array_equal(premia[0], np.arange(1, premia.shape[1] + 1)):
            return premia[1:]  # the years, as headings
        if np.isin(premia[-1], (0, 1)).all():
            return premia[:-1]  # the default state, which no premium moves
    if len(premia) != ratings:
        raise InputError(
            f"premia has {len(premia)} rows, but matrix has {ratings} ratings besides default. "
            "Give one number, one for each rating, or a row for each rating and a column for "
            "each year."
        )
    return premia


def risk_neutral_step(chain: Chain, premia: Array, year: int) -> Array:
    """The generator diag(premia) G, or the one-year matrix I + diag(premia) (P - I)."""
    scale = np.append(premia, 1.0)[:, None]
    if chain.is_generator:
        return np.asarray(scale * chain.matrix)
    identity = np.eye(len(scale))
    step = identity + scale * (chain.matrix - identity)
    if len(over := np.flatnonzero(step.diagonal() < -1e-12)):
        i = over[0]
        raise OutOfRangeError(
            f"premia for rating {i + 1} in year {year} is {premia[i]:.6g}, which makes the chance "
            f"of keeping that rating negative. Type at most {1 / (1 - chain.matrix[i, i]):.6g}."
        )
    return np.asarray(np.clip(step, 0, None))


def _advance(chain: Chain, step: Array, years: float, name: str) -> Array:
    if chain.is_generator:
        return transitions(step, years)
    whole = math.floor(years + 1e-9)
    matrix: Array = np.linalg.matrix_power(step, whole)
    if years - whole > 1e-9:
        return matrix @ transitions(generator_of(step, name), years - whole)
    return matrix


@worksheet_function(example=([[0.9, 0.08, 0.02], [0.1, 0.8, 0.1]], 2, 1.5), beside="matrix")
def jlt_qt(matrix: Transitions, horizon: Horizon, premia: Premia = None) -> Array:
    """Rating transition matrix to any horizon, risk-neutral if premia are given.

    From a one-year matrix P, each year takes the step I + diag(premia) (P - I) of Jarrow, Lando
    and Turnbull (1997). From a generator G, the result is exp(horizon diag(premia) G).

    A fraction of a year goes through the valid generator nearest to the logarithm of that year's
    step, so no entry is ever negative. An agency matrix seldom has an exact generator, so two
    half years differ from one year by the repair, which is refused above 0.025 in any entry. So
    a default probability just short of a whole year can exceed that year's, where that is near 0.
    For probabilities that never fall, give a generator.

    Parameters
    ----------
    matrix
        One-year transition probabilities, in percent or fractions, or a generator. Default is the
        last column, and its row is optional.
    horizon
        Years ahead, such as 5, 0.25 or "18M".
    premia
        Multipliers of the chance to move: one number, one per rating, or rating by year, where
        the last year's carry on. 1 if left out.

    Returns
    -------
    The square matrix of transition probabilities, as fractions, with the default row.
    """
    yearly = premia_by_year(premia, len(matrix.matrix) - 1)
    name = "matrix" if premia is None else "matrix, with these premia,"
    result = np.eye(len(matrix.matrix))
    for year, column in enumerate(yearly.T[: math.ceil(horizon - 1e-9)]):
        span = horizon - year if year == yearly.shape[1] - 1 else min(horizon - year, 1)
        result = result @ _advance(matrix, risk_neutral_step(matrix, column, year + 1), span, name)
    return np.minimum(result, 1)
