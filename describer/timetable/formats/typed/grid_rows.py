"""Finds the tables on a page of grids. Each starts with its row of descriptions."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Final, NamedTuple

from describer.timetable.formats.typed import headings as h
from describer.timetable.formats.typed.cell_times import is_dated, is_filler, is_plain_time, is_time
from describer.timetable.formats.typed.descriptions import HEADCODE
from describer.timetable.formats.typed.titles import DIRECTION
from stepping_tables.files.headings import NOTES
from stepping_tables.files.pages import PageRow

_DESCRIPTION: Final = re.compile(r"(?i:(train|no\.?) )?[A-Za-z]{0,4}\d[\w*+.-]*(?![\w:/]).*", re.S)
_FACTS: Final = (*h.TRAIN_COLUMNS, *h.TICK_COLUMNS, *h.CALL_COLUMNS, NOTES)


class Table(NamedTuple):
    """The rows of one table, or of several side by side."""

    above: list[PageRow]  # titles, and facts such as days
    headers: list[PageRow]  # the rows that could hold the descriptions
    rows: list[PageRow]  # from the first of those to the last row of the table
    timed: list[PageRow]


def is_description(text: str) -> bool:
    """Whether a cell starts with what could only be a description or a number."""
    return bool(_DESCRIPTION.fullmatch(text)) and not is_plain_time(text)


def label_of(row: PageRow) -> str | None:
    """The fact that a row holds, going by the words before its values."""
    label = next((cell for cell in row.own_cells if not is_filler(cell)), "")
    name = h.heading_of(label)
    if is_a_place(name, row.own_cells):
        return None
    return name if name in _FACTS and not label.isdigit() else None


def is_a_place(name: str | None, cells: Sequence[str]) -> bool:
    """Whether a row is for a place that is named like a heading, such as End."""
    if name in ("start", "end") and any(is_time(c) and not is_dated(c) for c in cells):
        return True
    return name in (NOTES, "start", "end", "sun") and any(map(_is_event, cells))


def _is_event(cell: str) -> bool:
    return bool(h.event_of(cell)) and len(cell) > 1 and cell.lower() != "pass"


def is_header(row: PageRow) -> bool:
    cells = row.own_cells
    values = [cell for cell in cells if not h.heading_of(cell) and not is_filler(cell)]
    if any(h.heading_of(cell) == "train" for cell in cells):
        return any(is_description(c) or c.isupper() or ":00:00" in c for c in values)
    if any(map(is_plain_time, cells)) or any(map(_is_event, cells)):
        return False
    if all(re.fullmatch(r"(?i)train \d+", value) for value in values) and values:
        return True
    if any(map(HEADCODE.match, values)):
        if any(is_time(value) or is_dated(value) for value in values):
            return False  # more likely a line of a log
        return label_of(row) is None or bool(re.match(r"(?i)mile|m\b|km|dist|no\b", cells[0]))
    is_labelled = h.heading_of(cells[0]) == "location" or re.fullmatch(
        r"(?i)no\.?|services?|workings?|trip", cells[0]
    )
    numbers = [cell for cell in cells[1:] if re.fullmatch(r"[A-Z]{0,3}\d+[A-Z]?", cell)]
    return bool(is_labelled or DIRECTION.fullmatch(cells[0])) and 0 < len(numbers) == len(cells) - 1


def is_timed(row: PageRow) -> bool:
    cells = row.own_cells
    return (
        any(map(is_time, cells))
        and (len(cells) > 1 or is_plain_time(cells[0]))
        and not label_of(row)
    )


def rows_of_places(rows: Sequence[PageRow]) -> list[PageRow]:
    """The rows that have a name and then plain times, as a grid's have, descriptions or none."""
    return [
        row
        for row in rows
        if row.own_cells[0][0].isalpha()
        and not label_of(row)
        and any(is_plain_time(c) or re.fullmatch(r"\d\d\.\d\d", c) for c in row.own_cells)
    ]


def tables_in(rows: Sequence[PageRow]) -> Iterator[Table]:
    """Yields the tables. The last has only `above`, which is whatever follows them all."""
    table = Table([], [], [], [])
    pending: list[PageRow] = []  # since the last row of times
    for row in rows:
        if is_header(row):
            if table.timed:
                split = _start_of_next(table, pending, row)
                table.rows.extend(pending[:split])
                yield table
                table, pending = Table([], [], [], []), pending[split:]
            (table.rows if table.headers else table.above).extend(pending)
            table.headers.append(row)
            table.rows.append(row)
            pending = []
        elif table.headers and is_timed(row):
            table.rows.extend([*pending, row])
            table.timed.append(row)
            pending = []
        else:
            pending.append(row)
    if table.headers:
        split = _end_of_values(table, pending)
        table.rows.extend(pending[:split])
        pending = pending[split:]
        yield table
    yield Table(pending, [], [], [])


def _has_values(table: Table, row: PageRow) -> bool:
    """Whether a row near a table has something for one train or another, and is not just words."""
    first, *more = row.own_cells
    at = row.cells.index(first)
    if label_of(row) and more:
        return True
    is_sentence = first.count(" ") > (2 if at or more else 0) or (
        bool(row.spanned) and not more and not at
    )
    is_under_times = any(is_time(timed.cell(at)) for timed in table.timed)
    return not is_sentence and (bool(more) or (is_under_times and not (at == 0 and first[4:])))


def _end_of_values(table: Table, rows: Sequence[PageRow]) -> int:
    """How many of the rows under the last times still belong to the table."""
    return max((at for at, row in enumerate(rows, 1) if _has_values(table, row)), default=0)


def _start_of_next(table: Table, between: Sequence[PageRow], header: PageRow) -> int:
    """Where, among the rows between a table's times and the next header, the next table starts."""
    on_top = {label_of(row) for row in table.above} - {None}
    rows = [table.timed[-1], *between, header]
    gaps = [at for at, (row, below) in enumerate(pairwise(rows)) if below.line > row.line + 1]
    start = 0
    for at, row in enumerate(between):
        label = label_of(row)
        if label in h.CALL_COLUMNS or any(map(_is_event, row.own_cells)):
            start = at + 1
        elif label and row.own_cells[1:] and label not in on_top and start == at:
            is_nearer_next = at in gaps and not any(gap > at for gap in gaps)
            start = start if is_nearer_next else at + 1
        elif start == at and not row.cells[0] and _has_values(table, row):
            is_nearer_last = at not in gaps and any(gap > at for gap in gaps)
            start = at + 1 if is_nearer_last else start
    return start
