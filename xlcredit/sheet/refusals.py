"""Refusing some rows of a broadcast call, where a rule ties several arguments together."""

from typing import Any

import numpy as np

from xlcredit.numerics.arrays import Mask
from xlcredit.sheet.errors import OutOfRangeError


class RowsRefused(OutOfRangeError):
    """Reads as the first bad row's message. A broadcast takes the other rows up again."""

    def __init__(self, bad: Mask, message: str, values: dict[str, Any]) -> None:
        self.bad, self._message, self._values = bad, message, values
        super().__init__(self.message(int(np.argmax(bad))))

    def message(self, row: int) -> str:
        own = {
            name: np.ravel(each)[row if np.size(each) > 1 else 0]
            for name, each in self._values.items()
        }
        return self._message.format(**own)


def refuse_where(bad: Any, message: str, **values: Any) -> None:
    """`message` is a format string, and each row fills it with its own `values`."""
    if np.any(bad):
        raise RowsRefused(np.ravel(bad), message, values)


def refuse_list(bad: Mask, message: str, **values: Any) -> None:
    """The same for the entries of a list, where the first bad one spoils the whole call."""
    if bad.any():
        raise OutOfRangeError(str(RowsRefused(bad, message, values)))
