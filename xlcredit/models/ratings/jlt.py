"""Jarrow, Lando and Turnbull (1997): ratings as a Markov chain, made risk-neutral by premia."""

import math
from typing import Annotated, TypeAlias

import numpy as np

from xlcredit.models.ratings.generator import generator_of, transitions
from xlcredit.models.ratings.matrix import Chain, Transitions
from xlcredit.models.ratings.yearly import Premia, premia_by_year
from xlcredit.numerics.arrays import Array
from xlcredit.sheet.arguments import TIME, Horizon
from xlcredit.sheet.errors import InputError, OutOfRangeError
from xlcredit.sheet.function import worksheet_function
from xlcredit.sheet.kinds import Choice
from xlcredit.sheet.lists import Axis
from xlcredit.sheet.refusals import at_most

METHODS = ("jlt", "kk")
Method: TypeAlias = Annotated[str, Choice(METHODS)]
EXAMPLE = [[0.9, 0.08, 0.02], [0.1, 0.8, 0.1]]
HELP = {
    "matrix": "One-year transition probabilities, in percent or fractions, or a generator. Default "
    "is the last column, and its row is optional.",
    "premia": "Risk premia: one number, one per rating, or rating by year, where the last year's "
    "carry on. 1 (no premium) if left out.",
    "method": 'The kind of premia: "jlt" (if left out), or "kk" for Kijima and Komoribayashi\'s.',
}


class Steps:
    """One-year matrices whose rows, but for default's, are `base + premium * slope`."""

    def __init__(self, matrix: Array, method: str) -> None:
        rows, self.default_row, size = matrix[:-1], matrix[-1], len(matrix) - 1
        self._base = np.eye(size, size + 1) if method == "jlt" else np.eye(size + 1)[[-1] * size]
        self.slope = rows - self._base
        # What a premium adds to the other entries comes out of one, which must not go below 0.
        self.most = 1 / (1 - (rows * self._base).sum(axis=1))

    def at(self, premia: Array) -> Array:
        rows = np.maximum(self._base + premia[:, None] * self.slope, 0)
        return np.vstack([rows, self.default_row])


def risk_neutral_step(chain: Chain, premia: Array, year: int, method: str) -> Array:
    """The generator diag(premia) G, or the one-year matrix."""
    if chain.is_generator:
        if method != "jlt":
            raise InputError('method "kk" needs a one-year matrix, but matrix is a generator.')
        return np.asarray(np.append(premia, 1.0)[:, None] * chain.matrix)
    steps = Steps(chain.matrix, method)
    if len(over := np.flatnonzero(premia > steps.most * (1 + 1e-12))):
        i, chance = over[0], "keeping that rating" if method == "jlt" else "default"
        raise OutOfRangeError(
            f"premia for rating {i + 1} in year {year} is {premia[i]:.10g}, which makes the chance "
            f"of {chance} negative. Type at most {at_most(steps.most[i])}."
        )
    return steps.at(premia)


class _Migration:
    """The risk-neutral chain. Earlier years and generators are worked out once, on first use."""

    def __init__(self, chain: Chain, premia: Array | None, method: str) -> None:
        self._chain, self._method = chain, method
        self._yearly = premia_by_year(premia, len(chain.matrix) - 1).T
        self._name = "matrix" if premia is None else "matrix, with these premia,"
        self._reached = [np.eye(len(chain.matrix))]  # by the start of each year
        self._generators: dict[int, Array] = {}

    def _advance(self, year: int, span: float) -> Array:
        step = risk_neutral_step(self._chain, self._yearly[year], year + 1, self._method)
        if self._chain.is_generator:
            return self._reached[year] @ transitions(step, span)
        whole = math.floor(span + 1e-9)
        matrix: Array = self._reached[year] @ np.linalg.matrix_power(step, whole)
        if span - whole <= 1e-9:
            return matrix
        if year not in self._generators:
            self._generators[year] = generator_of(step, self._name)
        return matrix @ transitions(self._generators[year], span - whole)

    def to(self, horizon: float) -> Array:
        if (year := min(math.ceil(horizon - 1e-9), len(self._yearly)) - 1) < 0:
            return self._reached[0]
        while len(self._reached) <= year:
            self._reached.append(self._advance(len(self._reached) - 1, 1))
        return np.minimum(self._advance(year, horizon - year), 1)


@worksheet_function(example=(EXAMPLE, 2, 1.5), shared=HELP, table=("matrix", "matrix"))
def jlt_qt(
    matrix: Transitions, horizon: Horizon, premia: Premia = None, method: Method = "jlt"
) -> Array:
    """Rating transition matrix to any horizon, risk-neutral if premia are given.

    From a one-year matrix P, each year takes the step I + diag(premia) (P - I) of Jarrow, Lando
    and Turnbull (1997). From a generator G, the result is exp(horizon diag(premia) G).

    With the method "kk" of Kijima and Komoribayashi (1998), a premium multiplies the chance of
    every rating but default, and default takes the rest. A premium below 1 then adds default risk,
    even to a rating that has no one-year defaults. Premia of one kind mean nothing as the other.

    A fraction of a year goes through the valid generator nearest to the logarithm of that year's
    step, so no entry is ever negative. An agency matrix seldom has an exact generator, so two
    half years differ from one year by the repair, which is refused above 0.025 in any entry. So
    a default probability just short of a whole year can exceed that year's, where that is near 0.
    For probabilities that never fall, give a generator.

    Parameters
    ----------
    matrix
    horizon
        Years ahead, such as 5, 0.25 or "18M".
    premia
    method

    Returns
    -------
    The square matrix of transition probabilities, as fractions, with the default row.
    """
    return _Migration(matrix, premia, method).to(horizon)


@worksheet_function(example=(EXAMPLE, [1, 2, 5], 1.5), shared=HELP, table=("matrix", "years"))
def jlt_pd(
    matrix: Transitions,
    years: Annotated[Array, Axis(TIME)],
    premia: Premia = None,
    method: Method = "jlt",
) -> Array:
    """Cumulative default probabilities by rating and year, risk-neutral if premia are given.

    Each column is the default column of JLT_QT at that horizon, and what is said there of fractions
    of a year holds here too.

    Parameters
    ----------
    matrix
    years
        The horizons, in a row or a column.
    premia
    method

    Returns
    -------
    A row for each rating but default, and a column for each horizon in the order given.
    """
    chain = _Migration(matrix, premia, method)
    return np.column_stack([chain.to(horizon)[:-1, -1] for horizon in years])
