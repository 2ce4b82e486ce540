"""Which way a table of times and values runs, and the layouts that must not be guessed at."""

import re
from dataclasses import replace

import numpy as np

from xlcredit.sheet.cells import Cells, read_cells
from xlcredit.sheet.errors import InputError
from xlcredit.sheet.tables import Table, names_time
from xlcredit.sheet.text import Form, tidy

# A first column that ends before this is more likely rates than times.
SHORTEST_CURVE = 0.25
_NAMES_A_LEVEL = re.compile(r"hazard|intensit|lambda|spread|recover|\bpd\b|\brates?\b")
_NAMES_A_PROBABILITY = re.compile(
    r"discount factors?|survival( prob\w*)?|cum(\.|ulative) (pds?|default (rate|prob)\w*)"
)


def rises(cells: Cells) -> bool:
    return bool((np.diff(cells.values.ravel()) > 0).all())


def with_index_as_times(cells: Cells, name: str) -> Cells:
    """A pandas index of tenors, or one that is named as times, is the table's first column."""
    if (frame := cells.pandas) is None:
        return cells
    index = frame.index
    forms = read_cells(index.tolist(), name).forms if index.nlevels == 1 else np.array([Form.LABEL])
    has_times = frame.ndim == 2 and names_time(tidy(str(frame.columns[0])))
    if has_times:
        return cells
    if (forms == Form.TENOR).all() or names_time(tidy(str(index.name))):
        named = frame.rename_axis(index=index.name or "years")
        return read_cells(named.reset_index(allow_duplicates=True), name)
    could_be_times = (forms == Form.NUMBER).all() and index.min() > 0
    if could_be_times and cells.shape[1] > 1:
        raise InputError(
            f"{name} could have its times in its index or in its first column. Name the one that "
            'holds them "years".'
        )
    return cells


def _without_tenor_labels(body: Cells) -> Cells:
    """Vendors give both: 6M, 0.5, and then the value."""
    if body.shape[1] < 3 or not (body.forms[:, 0] == Form.TENOR).all():
        return body
    twice = np.allclose(body.values[:, 1], body.values[:, 0], rtol=0.1, atol=0)
    return body.part(columns=slice(1, None)) if twice else body


def downwards(table: Table, name: str) -> Table:
    """The table with times in its first column."""
    body = _without_tenor_labels(table.body)
    if body is not table.body:
        table = replace(table, body=body, headings=table.headings[1:])
    if any(map(names_time, table.headings[1:] + table.labels[1:])):
        raise InputError(f"{name} has its times after its values. Put the times first.")
    across = replace(table, body=body.flipped(), headings=table.labels, labels=table.headings)
    (height, width), tenors = body.shape, body.forms == Form.TENOR
    if height > 1 and (names_time(table.labels[0]) or (tenors[0].all() and not tenors[1:].any())):
        return across
    heading = table.headings[0]
    if names_time(heading):
        return table
    if all(table.headings) and _NAMES_A_LEVEL.search(heading) and not tenors[:, 0].any():
        raise InputError(
            f'{name} would take its column "{heading}" for times. Select flat values alone, or '
            "put a column of times first."
        )
    if rises(body.part(columns=slice(1))) or (width == 2 and not any(table.labels)):
        return table
    row_rises = rises(body.part(slice(1)))
    if height == 2 < width and (row_rises or not body.numeric.all()):
        return across
    if not row_rises and (height > 2 or width == 2):
        return table  # its pillars are not sorted
    raise InputError(
        f"{name} could be read across or downwards. Lay it out with rising times in the first "
        "column, and the values beside them."
    )


def refuse_probabilities(table: Table, name: str) -> None:
    """Discount factors and cumulative probabilities look just like rates, but for their heading."""
    for text in filter(_NAMES_A_PROBABILITY.fullmatch, table.headings + table.labels):
        raise InputError(
            f'{name} has numbers headed "{text}", but takes yearly rates. Type -LN(factor) / time '
            "for a discount factor. HAZARD_FROM_PD converts default probabilities."
        )


def refuse_short(body: Cells, name: str) -> None:
    first = body.part(columns=slice(1))
    if (first.forms == Form.PERCENT).all() or (
        (first.forms == Form.NUMBER).all() and first.values.max() < SHORTEST_CURVE
    ):
        raise InputError(
            f"{name} could be a curve that ends at {first.values.max():g} years, or several flat "
            "values. Put flat values in one column. For a curve, put times in the first column "
            "and end it at 0.25 years or later."
        )


def refuse_half_a_table(table: Table, cells: Cells, name: str) -> None:
    """One line of numbers cut from a wider range is times without values, unless it is labelled."""
    height, width = table.body.shape
    lost_column = width == 1 < cells.shape[1] and not all(table.labels) and cells.shape[0] > 1
    lost_row = height == 1 and width > 2 and cells.shape[0] == 2 and not any(table.headings)
    lost_cell = cells.shape == (1, 2) and cells.blank.any()
    lone_times = width == 1 and names_time(table.headings[0])
    if (
        lost_column
        or lost_row
        or lost_cell
        or lone_times
        or (height == 1 and names_time(table.labels[0]))
    ):
        raise InputError(
            f"{name} has only one line of numbers, and the line beside it is blank. Fill in both "
            "the times and the values, or select only the flat values."
        )
