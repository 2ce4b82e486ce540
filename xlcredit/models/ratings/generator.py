"""Between one-year transition matrices and generators."""

import warnings

import numpy as np

from xlcredit.numerics.arrays import Array
from xlcredit.sheet.errors import OutOfRangeError

# The most by which a repaired generator may miss an entry of the matrix that it stands for.
MAX_REPAIR_ERROR = 0.025


def transitions(generator: Array, time: float) -> Array:
    """exp(time generator), with rounding kept from making an entry negative."""
    from scipy.linalg import expm

    matrix = np.clip(expm(time * generator), 0, None)
    return np.asarray(matrix / matrix.sum(axis=1, keepdims=True), dtype=float)


def nearest_generator(logarithm: Array) -> Array:
    """The valid generator nearest in least squares, row by row.

    Each row is shifted by the one constant at which it adds up to 0 once its negative
    off-diagonal entries are cut off.
    """
    diagonal = np.eye(len(logarithm), dtype=bool)
    kept = np.ones_like(diagonal)
    while True:
        shift = (logarithm * kept).sum(axis=1) / kept.sum(axis=1)
        repaired = np.where(kept, logarithm - shift[:, None], 0.0)
        if not (negative := (repaired < 0) & ~diagonal).any():
            return repaired
        kept &= ~negative


def generator_of(matrix: Array, name: str) -> Array:
    """The repaired logarithm of a one-year matrix. `name` is how a refusal refers to it."""
    from scipy.linalg import logm

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a poor logarithm fails the test below
        logarithm = np.real(logm(matrix))
    if np.isfinite(logarithm).all():
        generator = nearest_generator(np.asarray(logarithm, dtype=float))
        generator[matrix.diagonal() == 1] = 0  # states that nobody leaves
        if np.abs(transitions(generator, 1.0) - matrix).max() <= MAX_REPAIR_ERROR:
            return generator
    raise OutOfRangeError(
        f"{name} has no valid generator that reproduces it to {MAX_REPAIR_ERROR:g}, so it has no "
        "value at a fraction of a year. Use a whole number for horizon, or give a generator."
    )
