"""Says what each column of a grid holds, and which places each train's column goes with.

A column of places serves the trains on its right, and any on its left that have no other.
"""

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Final

from describer.timetable.formats.typed import headings as h
from describer.timetable.formats.typed.cell_times import is_filler, is_time
from describer.timetable.formats.typed.descriptions import HEADCODE
from describer.timetable.formats.typed.footnotes import is_mark
from describer.timetable.formats.typed.grid_rows import Table, is_description
from describer.timetable.formats.typed.trains import EntryError
from stepping_tables.files.cell_marks import is_ditto
from stepping_tables.files.headings import NOTES
from stepping_tables.files.pages import PageRow
from stepping_tables.findings import line_name, quoted

NO_DESCRIPTIONS: Final = "add a row of descriptions over the times, such as Train,2A01,2A03"
_DISTANCE_HEADING: Final = re.compile(
    r"(?i)(miles?|mileage|distance|dist|km|kms|chains|m\W*ch?)\b.*|(m|ml|mls|c|ch|mp)\.?", re.S
)
_DISTANCE: Final = re.compile(r"(?i)[\d\s.,¼½¾]+(\d/\d)?|\d+\s*m\s*(\d+\s*ch?)?|\d+\s*(ch|km)")
_TRAIN, _PLACES, _EVENTS, _PLATFORMS, _ASIDE = "train", "places", "events", "platforms", "aside"


@dataclass
class Block:
    """A column of places, with the columns that go with it."""

    places: int
    # Each train's columns. It has two if its arrivals and departures are side by side.
    trains: list[list[int]] = field(default_factory=list)
    events: list[int] = field(default_factory=list)
    platforms: list[int] = field(default_factory=list)
    asides: list[int] = field(default_factory=list)  # notes and distances

    @property
    def is_central(self) -> bool:
        return self.trains[0][0] < self.places < self.trains[-1][0]

    @property
    def labels(self) -> list[int]:
        """The columns in which a row may be named."""
        return [self.places, *self.events, *self.asides, *self.platforms]

    def beside(self, column: int, choices: list[int]) -> int | None:
        """Of some columns, the nearest on a train's side of the places, or else on the other."""
        return min(
            choices,
            key=lambda at: ((at < self.places) != (column < self.places), abs(at - self.places)),
            default=None,
        )


def header_of(table: Table) -> PageRow:
    """The row of descriptions. Where trains have numbers too, it is the row of headcodes."""
    best = [row for row in table.headers if any(map(HEADCODE.match, row.cells))]
    best = best or table.headers[:1]
    if best[1:] and best[1].cells != best[0].cells:
        raise EntryError(
            best[1].line,
            f"line {line_name(best[0].line)} has descriptions too: keep one row, or head the "
            "other Forms or Notes",
        )
    return best[0]


def event_row_of(table: Table) -> PageRow | None:
    """The row that heads each train's two columns Arr and Dep, if there is one."""
    head = [row for row in table.rows if row.line <= table.timed[0].line]
    rows = (row for row in head if {"arrive", "depart"} <= set(map(h.heading_of, row.cells)))
    return next((row for row in rows if not any(map(is_time, row.cells))), None)


def blocks_of(table: Table, header: PageRow) -> list[Block]:
    """Raises EntryError if a column has times and no description, or there are no places."""
    events = event_row_of(table)
    width = max(len(row.cells) for row in table.rows)
    head = [*table.above[-1:], *table.rows[: table.rows.index(table.timed[0])]]
    roles = {at: _role(at, table, header, head) for at in range(width)}
    blocks = [Block(at) for at in _place_columns(roles, header)]
    if not blocks:
        raise EntryError(table.timed[0].line, "no column names the places")
    for at, role in roles.items():
        block = next((each for each in reversed(blocks) if each.places <= at), blocks[0])
        if role == _TRAIN:
            follows = bool(block.trains) and block.trains[-1][-1] == at - 1
            is_second = events and not header.cell(at) and h.event_of(events.cell(at)) == "depart"
            if follows and (at in header.spanned or is_second):
                block.trains[-1].append(at)
            else:
                block.trains.append([at])
        elif role and at != block.places:
            # One that lies between a table and the next one's places is the next one's.
            ahead = next((each for each in blocks if each.places > at), None)
            if ahead and _TRAIN not in (roles[each] for each in range(at, ahead.places)):
                block = ahead
            {_EVENTS: block.events, _PLATFORMS: block.platforms}.get(role, block.asides).append(at)
    return blocks


def _place_columns(roles: dict[int, str | None], header: PageRow) -> list[int]:
    """Of columns of words with no train between them, one names the places."""
    runs: list[list[int]] = [[]]
    for at, role in roles.items():
        if role == _PLACES:
            runs[-1].append(at)
        elif role == _TRAIN:
            runs.append([])
    if runs[1:] and any(runs[:-1]):
        if runs[-1] and not runs[0]:
            raise EntryError(header.line, "put each table's places to the left of its trains")
        runs.pop()  # words on the right of every train are notes, or the places again
    return [
        next((at for at in run if h.heading_of(header.cell(at)) == "location"), run[0])
        for run in runs
        if run
    ]


def _role(at: int, table: Table, header: PageRow, head: list[PageRow]) -> str | None:
    heading = header.cell(at)
    cells = [row.cell(at) for row in table.timed if at not in row.spanned]
    cells = [cell for cell in cells if not (is_filler(cell) or is_ditto(cell))]
    kinds = Counter(map(_kind, cells))
    if HEADCODE.match(heading.upper()) or (is_description(heading) and kinds[_PLACES] < 2):
        return _TRAIN
    over = [row.cell(at) for row in head if row.cell(at) and at not in row.spanned]
    if not cells:
        return _ASIDE if over else None
    # In the first column, A and D may be the names of places.
    may_be_places = kinds[_PLACES] > 1 or (at == 0 and (kinds[_PLACES] or all(map(is_mark, cells))))
    if kinds[_EVENTS] > kinds[_TRAIN] and not may_be_places:
        return _EVENTS
    name = h.heading_of(heading)
    if kinds[_PLACES] + kinds[_EVENTS] > kinds[_TRAIN]:
        return _ASIDE if name == NOTES and h.is_for_footnotes(heading) else _PLACES
    if name == "platform" or (not heading and "platform" in map(h.heading_of, over)):
        return _PLATFORMS
    if any(map(_DISTANCE_HEADING.fullmatch, over if not heading or name else [heading])):
        return _ASIDE
    if name == NOTES or ((name or not heading) and _are_distances(cells)):
        return _ASIDE
    return _TRAIN


def _kind(cell: str) -> str:
    if h.event_of(cell) or h.heading_of(cell) == "platform":
        return _EVENTS
    is_value = is_time(cell) or _DISTANCE.fullmatch(cell) or re.fullmatch(r"(?i)[ap]\.?m\.?", cell)
    return _TRAIN if is_value or re.match(r"\d+[:./]\d", cell) else _PLACES


def _are_distances(cells: list[str]) -> bool:
    """Whether numbers with no heading are miles along the line, which start at nought."""
    if not all(map(_DISTANCE.fullmatch, cells)):
        return False
    return any(re.fullmatch(r"0([ .,]0+)?|.*[¼¾mM].*|\d?½", cell) for cell in cells)


def no_description(column: int, table: Table) -> EntryError:
    row = next((row for row in table.timed if is_time(row.cell(column))), table.timed[0])
    return EntryError(
        row.line,
        f"the column with {quoted(row.cell(column))} has no description over it: give it one, "
        "or head it Miles or Notes",
    )
