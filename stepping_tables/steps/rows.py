"""Reads steps.csv, the stepping table."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from enum import Enum
from functools import partial
from itertools import product
from pathlib import Path
from typing import NamedTuple, TypeVar

from stepping_tables.files.sheets import TITLES, read_sheet_file
from stepping_tables.findings import FileReport, quoted
from stepping_tables.names import area_id, input_name, sheet_berth
from stepping_tables.steps.cells import Case, parse_list
from stepping_tables.steps.columns import COLUMNS, EXAMPLES, LISTS
from stepping_tables.steps.conditions import AllOf, AnyOf, Condition, Test, joined, tests_in
from stepping_tables.steps.spellings import IsKnown
from stepping_tables.steps.tokens import NotationError
from stepping_tables.steps.when import parse_when

# The first of these that a row fills is its trigger.
_TRIGGER_COLUMNS = ({"track", "track_clear"}, {"signal_on"}, {"signal"})
_CONDITION_IN_TITLE = re.compile(
    r"\b(when|while|if|unless|with)\b.{0,60}?(\d[NR]|\b(normal|reversed?|set|occupied|clear))\b",
    re.IGNORECASE,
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
    # The names that were typed in quotes, which says that they are meant.
    quoted: tuple[str, ...] = ()
    # All the tracks that a train goes over, in order. Only the panel uses them.
    over: tuple[str, ...] = ()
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


def read_rows(
    path: Path, report: FileReport, is_known: IsKnown, encoding: str | None = None
) -> Iterator[Row]:
    """Yields the rows of a stepping table. A row with a mistake is reported and left out."""
    titles_seen = set()
    for line, cells in read_sheet_file(path, COLUMNS, report, encoding):
        if cells[TITLES] not in titles_seen:
            titles_seen.add(cells[TITLES])
            if condition := _CONDITION_IN_TITLE.search(cells[TITLES]):
                cause = f"the title's {quoted(condition[0])} is not read: put it in each row's when"
                report.warning(line, cause)
        yield from compile_line(line, cells, is_known, report)


def compile_line(
    line: int, cells: dict[str, str], is_known: IsKnown, report: FileReport
) -> Iterator[Row]:
    """Compiles a line of the table, to one row unless its tracks depend on the points."""
    findings_before = len(report.findings)

    def parsed(column: str, parse: Callable[[str], Parsed]) -> Parsed | None:
        if not (text := cells[column]):
            if column in COLUMNS.required:
                report.error(line, f"the {column} cell is empty: name a berth")
            return None
        try:
            return parse(text)
        except ValueError as error:
            kind = LISTS[column].kind if column in LISTS else column
            form = f"; write it like {EXAMPLES[kind]}" if isinstance(error, NotationError) else ""
            report.error(line, f"{column.replace('_', ' ')} cell {quoted(text)}: {error}{form}")
            return None

    source = parsed("from", _berth)
    destination = parsed("to", _destination)
    lists = {
        column: parsed(column, partial(parse_list, kind, is_known=is_known, state=state))
        for column, (kind, state) in LISTS.items()
        if cells[column]
    }
    when = parsed("when", partial(parse_when, is_known=is_known))
    over = parsed("over", _tracks_over) or ()
    if source is None or destination is None or len(report.findings) > findings_before:
        return
    if destination.target == source and not destination.link:
        report.error(line, f"the row goes from {source} to the same berth")
        return
    firing = next((group for group in _TRIGGER_COLUMNS if group & lists.keys()), set())
    triggers = [cases for column, cases in lists.items() if cases and column in firing]
    others = [_any_case(cases) for column, cases in lists.items() if cases and column not in firing]
    typed = " ".join(cells[column] for column in (*lists, "when")).upper()
    in_quotes = tuple(name for _, name in re.findall(r"""(['"])(.+?)\1""", typed))
    for cases in product(*triggers):
        trigger = _all_of([case.condition for case in cases])
        guard = _all_of([*others, *(case.when for case in cases), when])
        yield Row(line, source, *destination, trigger, guard, quoted=in_quotes, over=over)


def _all_of(conditions: Iterable[Condition | None]) -> Condition | None:
    parts = list(filter(None, conditions))
    return joined(AllOf, parts) if parts else None


def _any_case(cases: list[Case]) -> Condition:
    return joined(AnyOf, (joined(AllOf, filter(None, case)) for case in cases))


def _tracks_over(text: str) -> tuple[str, ...]:
    """Reads names that are parted by commas or spaces. One with either in it is in quotes."""
    found = re.findall(r"""(?:'([^']+)'|"([^"]+)"|([^\s,;'"]+))|(['"])""", text)
    if any(stray for *_, stray in found):
        raise ValueError("a quotation mark is not closed")
    return tuple(input_name("".join(forms)) for forms in found)


def _berth(text: str) -> str:
    return sheet_berth(re.sub(r"(?i)^BERTH\s+", "", text.strip()))


def _destination(text: str) -> _Destination:
    text = " ".join(text.upper().split())
    if re.fullmatch(r"CLEAR[ _-]*OUT\.?", text.strip("'\"")):
        return _Destination(Action.CLEAR_OUT)
    if text == "COPY":
        raise ValueError("COPY needs a berth after it")
    if text.startswith("COPY "):
        return _Destination(Action.COPY, _berth(text.removeprefix("COPY ").removeprefix("TO ")))
    if ":" in text:
        link, _, berth = text.partition(":")
        return _Destination(Action.TRANSMIT, _berth(berth), area_id(link))
    if " " in text.removeprefix("BERTH "):
        raise ValueError("expected a berth, CLEAR OUT, COPY berth or LINK:berth")
    return _Destination(Action.STEP, _berth(text))
