"""Threshold models: the firm defaults when its assets first touch a barrier."""

import math
from typing import Annotated

import numpy as np
from scipy.special import erfcx, ndtr

from xlcredit.curves import Rate, constant
from xlcredit.models.structural import merton
from xlcredit.numerics.arrays import Array
from xlcredit.sheet.arguments import RATE, Amount, Vol, Years
from xlcredit.sheet.function import worksheet_function

_HELP = merton.HELP | {
    "drift": "The riskless rate for a risk-neutral figure, or the expected asset return for a "
    "real-world one, less any payout. It is constant in this model.",
}


def touch_probability(depth: Array, trend: Array, vol: Array, maturity: Array) -> Array:
    """The chance that a Brownian motion from 0 with this trend falls by `depth` in time."""
    width = vol * maturity**0.5
    direct, mirrored = (depth + trend * maturity) / width, (depth - trend * maturity) / width
    # With a falling trend the mirror's weight overflows as its tail underflows, so join them.
    joined = 0.5 * np.exp(-direct * direct / 2) * erfcx(mirrored * math.sqrt(0.5))
    reflected = np.where(
        mirrored > 0, joined, np.exp(-2 * trend * depth / vol**2) * ndtr(-mirrored)
    )
    return np.where(depth > 0, np.minimum(ndtr(-direct) + reflected, 1), 1.0)


@worksheet_function(example=(100, 60, 0.05, 0.25, 5), shared=_HELP)
def first_passage_pd(
    assets: Amount, barrier: Amount, drift: Rate, vol: Vol, maturity: Years
) -> Array:
    """Probability that the assets touch a fixed barrier before maturity.

    The assets are watched all the time, not only at maturity as in Merton's model (Luciano, Credit
    Risk, "Threshold models"). A firm that starts at or below its barrier has a probability of 1.

    Parameters
    ----------
    assets
    barrier
        The value of the assets at which the firm defaults.
    drift
    vol
    maturity

    Returns
    -------
    The probability of default by maturity.
    """
    return black_cox_pd(assets, barrier, drift, vol, maturity, np.zeros(()))


@worksheet_function(example=(100, 60, 0.05, 0.25, 5, 0.03), shared=_HELP)
def black_cox_pd(
    assets: Amount,
    barrier: Amount,
    drift: Rate,
    vol: Vol,
    maturity: Years,
    growth: Annotated[Array, RATE],
) -> Array:
    """Probability that the assets touch Black and Cox's growing barrier before maturity.

    The safety covenant at time t is barrier exp(-growth (maturity - t)). A firm that starts at or
    below it has a probability of 1. The barrier is tied to maturity, so a range of maturities
    means a different covenant for each.

    Parameters
    ----------
    assets
    barrier
        The level that the covenant reaches at maturity.
    drift
    vol
    maturity
    growth
        The yearly rate at which the barrier grows, such as 0.03.

    Returns
    -------
    The probability of default by maturity.
    """
    depth = np.log(assets / barrier) + growth * maturity
    return touch_probability(depth, constant(drift, "drift") - growth - vol**2 / 2, vol, maturity)
