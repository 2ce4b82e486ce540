"""What xlcredit costs over bare numpy and scipy. Exits 1 if a ratio is over its target.

The two sides take turns within one run, and the figure is the median of the ratios.
"""

import os
import platform
import statistics
import subprocess
import sys
import time
import timeit
from collections.abc import Callable

import numpy as np
import scipy
from scipy.special import ndtr

import xlcredit

FIRM = (100.0, 70.0, 0.05, 0.25, 5.0)
CALLS, TURNS = 5_000, 41


def unchecked(assets: float, debt: float, rate: float, vol: float, maturity: float) -> float:
    """The textbook formula on scipy.special. On scipy.stats.norm it would be far slower."""
    width, leverage = vol * np.sqrt(maturity), debt * np.exp(-rate * maturity) / assets
    d1 = -np.log(leverage) / width + width / 2
    return float(-np.log(ndtr(d1 - width) + ndtr(-d1) / leverage) / maturity)


def new_process(code: str) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, "-I", "-c", code], check=True)
    return time.perf_counter() - start


def one_call(function: Callable[..., float]) -> float:
    return timeit.timeit(lambda: function(*FIRM), number=CALLS) / CALLS


def median_ratio(ours: Callable[[], float], bare: Callable[[], float]) -> float:
    return statistics.median(ours() / bare() for _ in range(TURNS))


def main() -> int:
    if not np.isclose(unchecked(*FIRM), xlcredit.merton_spread(*FIRM), rtol=1e-12):
        sys.exit("The two formulas do not give the same spread.")
    jobs = {
        "first answer / importing numpy and scipy.special": (
            1.5,
            median_ratio(
                lambda: new_process(f"import xlcredit; xlcredit.merton_spread{FIRM}"),
                lambda: new_process("import numpy, scipy.special"),
            ),
        ),
        "one MERTON_SPREAD / the unchecked formula": (
            5.0,
            median_ratio(lambda: one_call(xlcredit.merton_spread), lambda: one_call(unchecked)),
        ),
    }
    print(
        f"{platform.machine()} {platform.system()}, {os.cpu_count()} cores, Python "
        f"{platform.python_version()}, numpy {np.__version__}, scipy {scipy.__version__}"
    )
    for job, (target, ratio) in jobs.items():
        print(f"{job}: {ratio:.2f} (at most {target:g})")
    return int(any(ratio > target for target, ratio in jobs.values()))


if __name__ == "__main__":
    sys.exit(main())
