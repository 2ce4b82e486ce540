"""Credit-risk functions with the same names and arguments in a cell, in VBA and in Python.

>>> import xlcredit
>>> round(xlcredit.merton_spread(100, 70, 0.05, 0.25, 5), 6)
0.01071

Only the names at the top of this package are public. Each model loads on first use.
"""

from xlcredit.sheet import registry as _registry
from xlcredit.sheet.errors import ConvergenceError, InputError, XlcreditError

__version__ = "0.1.0"
__all__ = ["ConvergenceError", "InputError", "XlcreditError"]
__all__ += [name.lower() for name in _registry.names()]


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'xlcredit' has no attribute {name!r}")
    function = globals()[name] = _registry.find(name).for_python()
    return function


def __dir__() -> list[str]:
    return sorted(__all__)
