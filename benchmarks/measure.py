"""What the benchmarks share."""

import os
import platform
import statistics
from collections.abc import Callable

import numpy as np
import scipy


def median_ratio(ours: Callable[[], float], other: Callable[[], float], turns: int = 41) -> float:
    """The two sides take turns, so that a busy moment slows both."""
    return statistics.median(ours() / other() for _ in range(turns))


def machine() -> str:
    return (
        f"{platform.machine()} {platform.system()}, {os.cpu_count()} cores, Python "
        f"{platform.python_version()}, numpy {np.__version__}, scipy {scipy.__version__}"
    )
