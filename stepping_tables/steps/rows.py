"""Reads steps.csv, the stepping table."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from enum import Enum
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

from stepping_tables.files.headings import Columns
from stepping_tables.files.sheets import read_sheet_file
from stepping_tables.findings import FileReport, quoted
from stepping_tables.names import area_id, berth_name
from stepping_tables.steps.cells import parse_list, parse_when
from stepping_tables.steps.conditions import AllOf, Condition, Test, joined, tests_in

COLUMNS = Columns(
    required=("from", "to"),
    optional=("track", "route", "signal", "when"),
    other_headings={
        "from_address": "from",
        "from_berth": "from",
        "to_address": "to",
        "to_berth": "to",
        "track_circuit": "track",
        "route_set": "route",
        "signal_off": "signal",
        "condition": "when",
    },
)

Parsed = TypeVar("Parsed")


class Action(Enum):
    """What a row does with the description in its from berth."""

    STEP = "step"
    CLEAR_OUT = "clear out"
    COPY = "copy"
    TRANSMIT = "transmit"


@dataclass(frozen=True, slots=True, eq=False)
class Row:
    """One row of the stepping table, compiled. Rows are compared by identity, which is quick."""

    line: int  # in the file
    source: str  # the from berth
    action: Action
    target: str  # empty for a clear out
    link: str  # empty but for a transmission
    trigger: Condition | None  # the track cell, or else the signal cell; None for a ripple
    guard: Condition | None  # all the other cells, which must hold when it fires
    # Says what the row does, so it identifies the row across edits of the table.
    meaning: str = field(init=False)
    # True if the description leaves `source`.
    moves: bool = field(init=False)
    # True if the trigger tests for a track being clear.
    waits_for_clearing: bool = field(init=False)

    def __post_init__(self) -> None:
        to = f"{self.link}:{self.target}" if self.link else self.target
        meaning = f"{self.source} {self.action.value} {to} on {self.trigger} if {self.guard}"
        waits = any(t.kind == "track" and t.state == "clear" for t in tests_in(self.trigger))
        object.__setattr__(self, "meaning", meaning)
        object.__setattr__(self, "moves", self.action in (Action.STEP, Action.CLEAR_OUT))
        object.__setattr__(self, "waits_for_clearing", waits)

    @property
    def guard_keys(self) -> set[str]:
        """The keys of the inputs and berths that the guard tests."""
        return {test.key for test in tests_in(self.guard)}

    @property
    def local_target(self) -> str | None:
        """The berth of this area that the row fills, or None for a clear out or a transmission."""
        return self.target if self.action in (Action.STEP, Action.COPY) else None


class _Destination(NamedTuple):
    """What a row's to cell says."""

    action: Action
    target: str = ""
    link: str = ""


def tests_of(row: Row) -> Iterator[Test]:
    """Yields every test in a row: those of its trigger, and then those of its guard."""
    yield from tests_in(row.trigger)
    yield from tests_in(row.guard)


def read_rows(path: Path, report: FileReport) -> Iterator[Row]:
    """Yields the rows of a stepping table. A row with a mistake is reported and left out."""
    for line, cells in read_sheet_file(path, COLUMNS, report):
        if row := _row(line, cells, report):
            yield row


def _row(line: int, cells: dict[str, str], report: FileReport) -> Row | None:
    findings_before = len(report.findings)

    def parsed(column: str, parse: Callable[[str], Parsed]) -> Parsed | None:
        text = cells[column]
        if not text or text == "-":
            if column in COLUMNS.required:
                report.error(line, f"the {column} cell is empty")
            return None
        try:
            return parse(text)
        except ValueError as error:
            report.error(line, f"{column} cell {quoted(text)}: {error}")
            return None

    source = parsed("from", _berth)
    destination = parsed("to", _destination)
    track, route, signal = (
        parsed(kind, partial(parse_list, kind)) for kind in ("track", "route", "signal")
    )
    when = parsed("when", parse_when)
    if source is None or destination is None or len(report.findings) > findings_before:
        return None
    action, target, link = destination
    if target == source and not link:
        report.error(line, f"the row goes from {source} to the same berth")
        return None
    # The signal cell is the trigger, unless there is a track cell.
    others = [cell for cell in (route, signal if track else None, when) if cell]
    guard = joined(AllOf, others) if others else None
    return Row(line, source, action, target, link, trigger=track or signal, guard=guard)


def _berth(text: str) -> str:
    return berth_name(text.strip().strip("'"))


def _destination(text: str) -> _Destination:
    text = " ".join(text.upper().split())
    if re.fullmatch(r"CLEAR[ _-]?OUT", text):
        return _Destination(Action.CLEAR_OUT)
    if text == "COPY":
        raise ValueError("COPY needs a berth after it")
    if text.startswith("COPY "):
        return _Destination(Action.COPY, _berth(text.removeprefix("COPY ")))
    if ":" in text:
        link, _, berth = text.partition(":")
        return _Destination(Action.TRANSMIT, _berth(berth), area_id(link))
    if " " in text:
        raise ValueError("expected a berth, CLEAR OUT, COPY berth or LINK:berth")
    return _Destination(Action.STEP, _berth(text))
