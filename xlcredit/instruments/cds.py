"""The single-name credit default swap, with time counted in years."""

from xlcredit.curves import Hazard, Rate
from xlcredit.instruments.legs import HELP, Convention, legs, schedule
from xlcredit.numerics.arrays import Array
from xlcredit.sheet.arguments import Frequency, Maturity, Recovery, Yield
from xlcredit.sheet.function import worksheet_function


@worksheet_function(
    example=([[1, 0.01], [3, 0.02], [5, 0.035]], 0.04, 0.4, 5),
    shared=HELP,
    one_at_a_time=("maturity", "frequency", "convention"),
)
def cds_par_spread(
    hazard: Hazard,
    rate: Rate,
    recovery: Recovery,
    maturity: Maturity,
    frequency: Frequency = 4,
    convention: Convention = "standard",
    coupon: Yield = 0.0,
) -> Array:
    """Par spread of a credit default swap.

    It is the protection leg over the value of a premium of 1 a year (eq. 40 of Credit Risk Models
    and the Valuation of Credit Default Swap Contracts). Both legs are integrated exactly.

    "standard" pays the premium in arrears with accrual to default, and protection at default.
    "midpoint" puts every default at the middle of its period. "advance" pays the premium at the
    start of each period and protection at maturity, as in Luciano, Credit Risk. "continuous" pays
    the premium continuously.

    A hazard table with a column for each of several names gives a row of spreads.

    Parameters
    ----------
    hazard
    rate
    recovery
    maturity
    frequency
    convention
    coupon
        Yearly coupon of the reference bond, paid on the premium dates, whose accrued interest
        joins the claim at default. 0 if left out.

    Returns
    -------
    The yearly premium, per unit of notional, at which the swap is worth nothing.
    """
    dates = schedule(maturity, frequency)
    return legs(hazard, rate, dates, convention).par_spread(recovery, coupon)
