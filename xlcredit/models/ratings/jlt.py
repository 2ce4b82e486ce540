"""Jarrow, Lando and Turnbull (1997): ratings as a Markov chain, made risk-neutral by premia."""

import math
from typing import Annotated, Any, TypeAlias

import numpy as np

from xlcredit.models.ratings.generator import generator_of, transitions
from xlcredit.models.ratings.matrix import Chain, Transitions
from xlcredit.numerics.arrays import Array
from xlcredit.sheet.arguments import TIME, Horizon
from xlcredit.sheet.cells import Cells
from xlcredit.sheet.errors import InputError, OutOfRangeError
from xlcredit.sheet.function import worksheet_function
from xlcredit.sheet.kinds import Choice, Kind, Number, Reading
from xlcredit.sheet.lists import Axis
from xlcredit.sheet.tables import read_table

PREMIUM = Number(0, 1e6, "from 0 to 1,000,000", "a multiplier such as 1.5, where 1 is no premium")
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


class _PremiaKind(Kind):
    def read(self, cells: Cells, name: str, default: Any) -> Reading:
        table = read_table(cells, name).compact()
        body, names = table.body, table.headings if table.body.shape[0] == 1 else table.labels
        # Years as headings are numbers, so it takes an empty corner or tenors to tell them.
        years = np.arange(1, body.shape[1] + 1)
        if body.shape[0] > 1 and body.forms[0].any() and np.array_equal(body.values[0], years):
            body, names = body.part(slice(1, None)), names[1:]
        PREMIUM.check(body, name)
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


def premium_terms(matrix: Array, method: str) -> tuple[Array, Array, Array]:
    """The step's rows, without default's, are `base + premium * slope`, up to a largest premium."""
    rows, (size, states) = matrix[:-1], (len(matrix) - 1, len(matrix))
    base = np.eye(size, states) if method == "jlt" else np.eye(states)[[-1] * size]
    # What a premium adds to the other entries comes out of this one, which must not go below 0.
    return base, rows - base, 1 / (1 - (rows * base).sum(axis=1))


def risk_neutral_step(chain: Chain, premia: Array, year: int, method: str) -> Array:
    """The generator diag(premia) G, or the one-year matrix."""
    if chain.is_generator:
        if method != "jlt":
            raise InputError('method "kk" needs a one-year matrix, but matrix is a generator.')
        return np.asarray(np.append(premia, 1.0)[:, None] * chain.matrix)
    base, slope, most = premium_terms(chain.matrix, method)
    if len(over := np.flatnonzero(premia > most * (1 + 1e-12))):
        i, chance = over[0], "keeping that rating" if method == "jlt" else "default"
        raise OutOfRangeError(
            f"premia for rating {i + 1} in year {year} is {premia[i]:.6g}, which makes the chance "
            f"of {chance} negative. Type at most {most[i]:.6g}."
        )
    return np.vstack([np.clip(base + premia[:, None] * slope, 0, None), chain.matrix[-1]])


class _Migration:
    """The risk-neutral chain. Each year's step and generator is worked out once, on first use."""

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
    even to a rating that has no one-year defaults.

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
