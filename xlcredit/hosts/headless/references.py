"""References that the engine cannot follow, written as ones that it can."""

import re

from xlcredit.hosts.xlsx.addresses import column_letters, on_sheet
from xlcredit.hosts.xlsx.book import Book

MAY_NEED_IT = re.compile(r"#This Row|[^\s!(,]:[^\s!(,][^!(,]*!", re.IGNORECASE)
_THIS_ROW = re.compile(r"([\w.]+)\[\[?#This Row\](?:, ?\[(.+?)\](?::\[(.+?)\])?\])?", re.IGNORECASE)
_SEVERAL_SHEETS = re.compile(r"'?([^':!\[]+):([^':!]+)'?!([$A-Za-z0-9:]+)")


def _this_row(book: Book, match: re.Match[str], row: int) -> str | None:
    for table in (each for each in book.tables if each.name.upper() == match[1].upper()):
        titles = [title.upper() for title in table.columns]
        # In a reference, an apostrophe marks the next character as part of the title.
        ends = [re.sub("'(.)", r"\1", end).upper() for end in match.groups()[1:] if end]
        if table.area.top <= row <= table.area.bottom and set(ends) <= set(titles):
            places = [titles.index(end) for end in ends] or [0, len(titles) - 1]
            cells = [f"${column_letters(table.area.left + place)}{row}" for place in places]
            return on_sheet(table.sheet, ":".join(cells))
    return None


def plain_reference(book: Book, operand: str, row: int) -> str:
    """Table[[#This Row],[Column]] as a cell in `row`, and Jan:Mar!A1 as a list of references."""
    if match := _THIS_ROW.fullmatch(operand):
        return _this_row(book, match, row) or operand
    if match := _SEVERAL_SHEETS.fullmatch(operand):
        sheets = list(book.sheets)
        if match[1] in sheets and match[2] in sheets:
            first, last = sorted(map(sheets.index, (match[1], match[2])))
            return ",".join(on_sheet(sheet, match[3]) for sheet in sheets[first : last + 1])
    return operand
