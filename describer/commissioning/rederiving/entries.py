"""A row of steps.csv, berths.csv or reporting.csv, and what it means."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Final, NamedTuple

from stepping_tables import berths, reporting_points
from stepping_tables.checks.ways import ways_to_hold
from stepping_tables.files.headings import Columns
from stepping_tables.findings import FileReport
from stepping_tables.steps import columns as step_columns
from stepping_tables.steps.rows import Row, compile_line
from stepping_tables.steps.spellings import IsKnown

Cells = dict[str, str]


class Sense(NamedTuple):
    """What a row says."""

    meaning: Hashable
    key: tuple[str, ...]  # what the row is about, which an edit seldom changes; a berth is first
    likenesses: tuple[Hashable, ...] = ()  # each survives one kind of edit that changes the key
    berths: tuple[str, ...] = ()  # those that it names, from and then to; blank for any
    rows: tuple[Row, ...] = ()  # if it is in the stepping table, and can be read


@dataclass(frozen=True, eq=False)
class Entry:
    """One row of a sheet."""

    cells: Cells  # those that are filled, by the columns' own names
    notes: tuple[str, ...]
    in_force: bool  # or else it is a comment
    sense: Sense
    line: int = 0

    @property
    def meaning(self) -> Hashable:
        return self.sense.meaning, self.in_force

    def __str__(self) -> str:
        columns = sorted(self.cells, key=lambda column: column not in ("from", "to"))
        words = ", ".join(f"{column} {self.cells[column]}" for column in columns)
        return words if self.in_force else f"# {words}"


class SheetKind(NamedTuple):
    """How to read the rows of one of an area's sheets."""

    columns: Columns
    sense_of: Callable[[Cells, IsKnown], Sense]  # raises ValueError

    def entry(
        self, cells: Cells, notes: tuple[str, ...], in_force: bool, is_known: IsKnown, line: int = 0
    ) -> Entry:
        """A row that makes no sense is like no other, so it is always left alone."""
        filled = {name: cells[name] for name in self.columns.names if cells.get(name)}
        try:
            sense = self.sense_of(dict.fromkeys(self.columns.names, "") | filled, is_known)
        except ValueError:
            sense = Sense(tuple(filled.items()), ("", *filled.values()))
        return Entry(filled, notes, in_force, sense, line)


def _step_sense(cells: Cells, is_known: IsKnown) -> Sense:
    def compiled(cells: Cells) -> tuple[Row, ...]:
        return tuple(compile_line(0, cells, is_known, FileReport("", [])))

    rows = compiled(cells)
    ends = rows or compiled({name: cells[name] * (name in ("from", "to")) for name in cells})
    if not ends:
        raise ValueError
    row = ends[0]
    to = row.action.value, row.link, row.target
    conditions = frozenset(
        (frozenset(ways_to_hold(each.trigger)), frozenset(ways_to_hold(each.guard)))
        for each in rows
    ) or tuple(cells.values())
    likenesses = (row.source, conditions), (to, conditions)
    named = row.source, row.local_target or ""
    return Sense((row.source, to, conditions), (row.source, *to), likenesses, named, rows)


def _berth_sense(cells: Cells, is_known: IsKnown) -> Sense:
    causes: list[str] = []
    berth = berths.listed_berth(cells, causes)
    if not berth.name:
        raise ValueError
    return Sense((berth, tuple(causes)), (berth.name,), berths=(berth.name,))


def _point_sense(cells: Cells, is_known: IsKnown) -> Sense:
    point = reporting_points.listed_point(0, cells)
    # A spreadsheet drops the zeros from platform 01, and from a location that is a number.
    location, platform = point.location.lstrip("0"), point.platform.lstrip("0") or point.platform
    meaning = replace(point, location=location, platform=platform, codes=point.codes[1:])
    source, target, event = point.source, point.target, point.event
    likenesses = (source, target, event), (source, location, event), (target, location, event)
    return Sense(meaning, (source, target, location, event), likenesses, (source, target))


# By the stem of the file's name.
KINDS: Final = {
    "steps": SheetKind(step_columns.COLUMNS, _step_sense),
    "berths": SheetKind(berths.COLUMNS, _berth_sense),
    "reporting": SheetKind(reporting_points.COLUMNS, _point_sense),
}
