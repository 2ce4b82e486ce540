"""Default puts: protection that is paid for once, at the start."""

from typing import Annotated

import numpy as np

from xlcredit.curves import HELP, Hazard, Rate
from xlcredit.instruments.legs import paid_at_default
from xlcredit.numerics.arrays import Array
from xlcredit.sheet.arguments import Recovery, Years
from xlcredit.sheet.function import worksheet_function
from xlcredit.sheet.kinds import Choice


@worksheet_function(example=(0.02, 0.05, 0.4, 5), shared=HELP, one_at_a_time=("paid",))
def default_put(
    hazard: Hazard,
    rate: Rate,
    recovery: Recovery,
    maturity: Years,
    paid: Annotated[str, Choice(("maturity", "default"))] = "maturity",
) -> Array:
    """Price of a put that pays 1 - recovery if the name defaults before maturity.

    Paid at maturity, it is the put of Luciano, Credit Risk, "Default put option", which with a
    zero under recovery of treasury makes a riskless one. Paid at default, it is the protection leg
    of a standard default swap. A recovery of 0 gives the digital put.

    Parameters
    ----------
    hazard
    rate
    recovery
    maturity
    paid
        When the loss is paid: at "maturity" (if left out), or at "default".

    Returns
    -------
    The price today, per unit of notional.
    """
    if paid == "default":
        return (1 - recovery) * paid_at_default(hazard, rate, maturity)
    digital: Array = -np.expm1(-hazard.integral(maturity)) * np.exp(-rate.integral(maturity))
    return (1 - recovery) * digital
