"""The help text of a function, read from its numpydoc docstring."""

import inspect
import re
from typing import NamedTuple

_SECTION = re.compile(r"^(\w+)\n-{3,}\n", re.MULTILINE)
_ENTRY = re.compile(r"^(\w+)\n((?: +.+\n?)+)", re.MULTILINE)


class Manual(NamedTuple):
    """Each text is one paragraph, but for `details`."""

    summary: str
    details: list[str]
    arguments: dict[str, str]
    returns: str


def _one_line(text: str) -> str:
    return " ".join(text.split())


def read_manual(docstring: str) -> Manual:
    head, *rest = _SECTION.split(inspect.cleandoc(docstring))
    sections = dict(zip(rest[::2], rest[1::2], strict=True))
    summary, *details = map(_one_line, head.strip().split("\n\n"))
    arguments = {name: _one_line(text) for name, text in _ENTRY.findall(sections["Parameters"])}
    return Manual(summary, details, arguments, _one_line(sections["Returns"]))
