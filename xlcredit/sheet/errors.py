"""The errors that functions raise, and the value that stands for one in a cell."""

from typing import NamedTuple

VALUE = "#VALUE!"
NUM = "#NUM!"


class XlcreditError(ValueError):
    """A function has no answer. `code` is the error that a cell shows."""

    code = VALUE


class InputError(XlcreditError):
    """An argument cannot be used. The message names it, and says what to type instead."""


class OutOfRangeError(InputError):
    """An argument was read, but no model takes its value."""

    code = NUM


class ConvergenceError(XlcreditError):
    """The calculation did not reach an answer that it can stand behind."""

    code = NUM


class CellError(NamedTuple):
    """An error value in a cell, on its way to or from a host."""

    code: str
    reason: str = ""
