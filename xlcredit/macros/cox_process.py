"""The Calibrate button: the two fits that are too slow to follow every edit."""

from typing import Any

import xlcredit
from xlcredit.macros.frame import Done, Macro


def _calibrate(maturities: Any, prices: Any, rate: Any, recovery: Any, convention: Any) -> Done:
    cir, affine = (
        xlcredit.cir_fit(maturities, prices, rate, recovery, convention, model).reshape(-1, 1)
        for model in ("cir", "affine")
    )
    return Done(
        {"cir_fitted": cir.tolist(), "affine_fitted": affine.tolist()},
        f"Fitted both models. The root mean square price error is {1e4 * cir[-1, 0]:.3g} bp of "
        f"face for CIR, and {1e4 * affine[-1, 0]:.3g} bp for the basic affine process.",
    )


CALIBRATE = Macro(
    "cox_process",
    "Calibrate",
    ("maturities", "prices", "rate", "recovery", "convention"),
    ("cir_fitted", "affine_fitted"),
    _calibrate,
)
