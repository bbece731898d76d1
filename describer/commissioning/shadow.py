"""Runs a table beside the describer that made a recording, and compares their steps."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from typing import Final, Literal, NamedTuple

from describer.commissioning.real_describer import (
    OUT_OF_AREA,
    WINDOW,
    TimedInput,
    apply_move,
    as_foreign,
)
from describer.engine.berths import fields_of
from describer.engine.engine import Engine
from describer.messages.inputs import Foreign, ForeignStep, Written
from describer.messages.records import Cancelled, Interposed, Occupant, Record, Stepped
from stepping_tables.area import Area
from stepping_tables.names import MARKER

# Both describers made the step; only the real one did; only ours did.
Verdict = Literal["matched", "missed", "extra"]
VERDICTS: Final[tuple[Verdict, ...]] = ("matched", "missed", "extra")


class RowAndPath(NamedTuple):
    """What verdicts are counted by."""

    row: int | None  # its line in the table, or None for a step that no row makes
    source: str
    target: str


class ComparedStep(NamedTuple):
    """A step made by our table, or by the real describer."""

    time: datetime
    source: str
    target: str  # blank for our clear-out
    description: str
    row: int | None
    is_ours: bool

    @property
    def path(self) -> tuple[str, str]:
        """Its two ends. Our clear-out counts as a step out of the area."""
        return self.source, self.target or OUT_OF_AREA

    def matches(self, other: "ComparedStep") -> bool:
        """Whether the other describer made the same move of the same train, or of the marker."""
        descriptions = {self.description, other.description}
        same_train = len(descriptions) == 1 or MARKER in descriptions
        return self.is_ours != other.is_ours and self.path == other.path and same_train


class Shadow:
    """Gives a recording's inputs to an engine, and pairs its steps with the real describer's.

    Once a berth has been still for `WINDOW`, ours is made to hold what the real one does. One
    missed step therefore counts once, and not again at every berth after it.
    """

    def __init__(self, area: Area) -> None:
        self.counts: defaultdict[RowAndPath, Counter[Verdict]] = defaultdict(Counter)
        self.differences: list[tuple[Verdict, ComparedStep]] = []
        self._area = area
        # It is the table that is on trial, so nothing is to make up for its missed steps.
        self._engine = Engine(area.with_settings(replace(area.settings, recovery="off")))
        # The first row for each path, against which the real describer's steps are counted.
        self._rows = {
            (row.source, row.target or OUT_OF_AREA): row.line
            for row in reversed(area.rows)
            if row.moves
        }
        self._real_berths: dict[str, str] = {}
        self._unmatched: list[ComparedStep] = []
        # For each berth that has changed, the time by which both describers will have moved.
        self._unsettled: dict[str, datetime] = {}

    @property
    def totals(self) -> dict[str, int]:
        return {
            verdict: sum(counts[verdict] for counts in self.counts.values()) for verdict in VERDICTS
        }

    def run(self, heard: Iterable[TimedInput]) -> "Shadow":
        """Runs a whole recording, and returns itself with `counts` and `differences` filled."""
        events = as_foreign(heard)
        for time, given in events:
            self._settle(time)
            if isinstance(given, Foreign):
                apply_move(self._real_berths, given)
            if isinstance(given, ForeignStep):
                self._take_real_step(time, given)
            else:
                self._take_records(self._engine.apply(time, given))
        if events:
            # Twice, because the first may fire timers whose steps must then be judged.
            end = max(time for time, _ in events)
            self._settle(end + 2 * WINDOW)
            self._settle(end + 4 * WINDOW)
        return self

    def _take_real_step(self, time: datetime, step: ForeignStep) -> None:
        path = step.source, step.target
        self._pair(ComparedStep(time, *path, step.description, self._rows.get(path), is_ours=False))

    def _take_records(self, records: list[Record]) -> None:
        for record in records:
            if isinstance(record, Stepped):
                self._take_our_step(record, record.to)
            elif isinstance(record, Cancelled) and record.cause == "clear-out":
                self._take_our_step(record, "")
            elif isinstance(record, Cancelled):
                self._unsettled[record.source] = record.time + WINDOW
            elif isinstance(record, Interposed):
                self._unsettled[record.to] = record.time + WINDOW

    def _take_our_step(self, record: Stepped | Cancelled, target: str) -> None:
        path = record.source, target
        self._pair(ComparedStep(record.time, *path, record.description, record.row, is_ours=True))

    def _pair(self, step: ComparedStep) -> None:
        """Matches a step with one that the other describer has made, or leaves it to wait."""
        for berth in filter(None, (step.source, step.target)):
            self._unsettled[berth] = step.time + WINDOW
        for other in self._unmatched:
            if step.matches(other):
                self._unmatched.remove(other)
                self._count("matched", step if step.is_ours else other)
                return
        self._unmatched.append(step)

    def _count(self, verdict: Verdict, step: ComparedStep) -> None:
        self.counts[RowAndPath(step.row, *step.path)][verdict] += 1
        if verdict != "matched":
            self.differences.append((verdict, step))

    def _settle(self, now: datetime) -> None:
        """Fires timers, judges the steps that have waited too long, and corrects still berths."""
        if (due := self._engine.next_tick) and due <= now:
            self._take_records(self._engine.tick(now))
        for step in [step for step in self._unmatched if step.time + WINDOW < now]:
            self._unmatched.remove(step)
            if step.target:  # a clear-out that matches nothing is not an extra step
                self._count("extra" if step.is_ours else "missed", step)
        for berth in [berth for berth, due in self._unsettled.items() if due < now]:
            del self._unsettled[berth]
            if berth in self._area.berths:
                self._take_up(berth)

    def _take_up(self, berth: str) -> None:
        """Makes our berth hold what the real one does.

        The record is written straight in, and not given as a command, so that no ripple undoes it.
        """
        now = self._engine.now
        state = self._engine.memory.state
        ours = state.berths.get(berth)
        real = self._real_berths.get(berth)
        record: Interposed | Cancelled
        if real and not (ours and ours.description == real):
            new_train = Occupant(real, state.last_train + 1)
            record = Interposed(now, self._area.id, berth, "followed", **fields_of(new_train))
        elif ours and not real:
            record = Cancelled(now, self._area.id, berth, "followed", **fields_of(ours))
        else:
            return
        self._engine.apply(now, Written(record))
