"""Says why a description moved, or did not, from the records alone."""

from collections import deque
from collections.abc import Iterator
from datetime import datetime
from typing import Final

from describer.engine.alarms import Alarms
from describer.engine.berths import Berths
from describer.engine.context import EngineContext
from describer.engine.memory import Memory
from describer.engine.stepping.conditions import ConditionEvaluator
from describer.engine.stepping.indications import Earlier
from describer.messages import records as r
from describer.messages.alarms import AlarmKind
from describer.messages.api_responses import Occasion
from describer.messages.record_text import sentence
from describer.messages.records import Occupant
from stepping_tables.area import Area
from stepping_tables.findings import line_name
from stepping_tables.names import berth_name, key_of
from stepping_tables.steps.conditions import Test, tests_in
from stepping_tables.steps.rows import Row, tests_of

OCCASIONS: Final = 8

_Move = r.Stepped | r.Interposed | r.Cancelled | r.Transmitted


class Explainer:
    """Collects the times when one berth or description moved, or might have, with the reasons.

    It adds up the records as recovery does. To learn why a row did not fire, it puts the same
    questions to the engine's own parts that the engine put, and so has no rules of its own.
    """

    def __init__(self, area: Area, memory: Memory, subject: str) -> None:
        """`subject` is a berth or a description. `memory` is as it was before the first records."""
        self._area = area
        self._memory = memory
        self._state = memory.state
        self._context = context = EngineContext(area, memory)
        self._conditions = ConditionEvaluator(context)
        self._berths = Berths(context, Alarms(context))
        self._description = subject.strip().upper()
        try:
            self._berth = berth_name(subject)
        except ValueError:
            self._berth = ""
        self._occasions: deque[Occasion] = deque(maxlen=OCCASIONS)
        # The scan being read: the states that it brought, and what was seen to change.
        self._indicated: dict[Test, None] = {}
        self._earlier: Earlier = {}

    def take(self, records: list[r.Record]) -> None:
        """Takes in the records of one input."""
        moved = {record.train for record in records if isinstance(record, _Move) and record.row}
        for record in records:
            if not isinstance(record, r.Indicated):
                self._end_scan(moved)
            self._context.now = record.time
            if isinstance(record, r.Indicated):
                self._note_indication(record)
            elif isinstance(record, _Move):
                self._note_move(record)
            elif isinstance(record, r.Doubted | r.DoubtEnded | r.Alarm):
                self._note_evidence(record)
            self._memory.apply(record)
        self._end_scan(moved)

    def occasions(self, now: datetime) -> list[Occasion]:
        """The latest occasions, and then what each row from its berth is waiting for."""
        self._context.now = now
        occasions = list(self._occasions)
        for doubt in self._state.doubts.values():
            if self._concerns(doubt.description, *doubt.berths):
                occasions.append(Occasion(now, f"Still in doubt: {sentence(doubt)}"))
        for berth, occupant in self._state.berths.items():
            if not self._concerns(occupant.description, berth):
                continue
            held = "" if self._berths.may_leave(berth) else ", where it is held"
            words = f"{occupant.description} is in {berth}{held}"
            rows = [row for row in self._area.rows if row.source == berth]
            occasions += [self._occasion(f"{words}, and waits for this row", row) for row in rows]
            if not rows:
                occasions.append(Occasion(now, f"{words}, and no row leads from there"))
        return occasions

    @property
    def _is_same_table(self) -> bool:
        return self._memory.table_digest in (None, self._area.digest)

    def _concerns(self, description: str, *berths: str | None) -> bool:
        return description.upper() == self._description or self._berth in berths

    def _note_indication(self, record: r.Indicated) -> None:
        self._indicated[Test(record.kind, record.name, record.state)] = None
        if not record.learnt:
            key = key_of(record.kind, record.name)
            self._earlier[key] = self._state.inputs[key]

    def _note_move(self, move: _Move) -> None:
        source, target = getattr(move, "source", None), getattr(move, "to", None)
        if not self._concerns(move.description, source, target):
            return
        if row := self._row_that_made(move, source, target or ""):
            self._occasions.append(self._occasion(sentence(move), row))
        elif getattr(move, "cause", "") in ("recovered", "set-aside"):
            self._occasions.append(Occasion(move.time, sentence(move)))
        else:
            why = (
                f"line {line_name(move.row)} of an earlier table"
                if move.row
                else getattr(move, "cause", "")
            )
            self._occasions.append(Occasion(move.time, f"{sentence(move)} ({why or 'by hand'})"))

    def _note_evidence(self, record: r.Doubted | r.DoubtEnded | r.Alarm) -> None:
        """Notes what the tracker saw, and what it made of that."""
        if isinstance(record, r.Alarm):
            is_news = self._gives_new_evidence(record)
        else:
            is_news = isinstance(record, r.Doubted) or record.outcome != "recovered"
        berths = record.berths if isinstance(record, r.Doubted) else (record.berth,)
        if is_news and self._concerns(record.description or "", *berths):
            self._occasions.append(Occasion(record.time, sentence(record)))

    def _gives_new_evidence(self, alarm: r.Alarm) -> bool:
        """True of the tracker's warnings that no doubt has gone before."""
        if alarm.alarm == AlarmKind.RECOVERED:
            recovery = self._memory.recoveries.get(int(alarm.subject))
            return recovery is None or recovery.time != alarm.time
        is_vetted = alarm.alarm == AlarmKind.STEP_BLOCKED and self._berths.may_leave(
            alarm.berth or ""
        )
        return is_vetted or alarm.alarm == AlarmKind.OUT_OF_SEQUENCE

    def _row_that_made(self, move: _Move, source: str | None, target: str) -> Row | None:
        """The row on the move's line, or else a like one: a comment can shift the lines."""
        if not (move.row and self._is_same_table):
            return None
        rows = [
            row for row in self._area.rows if source in (None, row.source) and row.target == target
        ]
        return min(rows, key=lambda row: row.line != move.row, default=None)

    def _end_scan(self, moved: set[int]) -> None:
        """Notes each row whose trigger the scan touched, where the train did not then move."""
        if self._is_same_table:
            for test in self._indicated:
                for row in self._area.fired_on.get(test.state, {}).get(test.key, ()):
                    occupant = self._state.berths.get(row.source)
                    if occupant and occupant.train not in moved:
                        self._note_no_move(row, test, occupant)
        self._indicated.clear()
        self._earlier.clear()

    def _note_no_move(self, row: Row, test: Test, occupant: Occupant) -> None:
        if self._concerns(occupant.description, row.source):
            why = self._why_not(row, test, occupant)
            words = f"{occupant.description} did not move from {row.source}: {why}"
            self._occasions.append(self._occasion(words, row))

    def _why_not(self, row: Row, test: Test, occupant: Occupant) -> str:
        """Puts the engine's answers about a row into words. `test` is what the scan made true."""
        if not self._berths.may_leave(row.source):
            return "the berth is held"
        if (doubt := self._state.doubts.get(occupant.train)) and doubt.has_gone:
            return "its own train had gone already"
        if test.key not in self._earlier:
            return f"{test.key} was found to be {test.state}, and not seen to change"
        change = self._conditions.trigger_change(row, self._earlier)
        if change != "came true" and self._conditions.may_be_bobbing(self._earlier[test.key]):
            return f"{test.key} had only bobbed"
        if change == "not true":
            return "the rest of its trigger does not hold"
        if self._conditions.guard_result(row, change) == "fails":
            return "a condition does not hold"
        if change == "clearing":
            return f"the track must first stay clear for {self._area.settings.bob_seconds:g} s"
        if change == "came true" and row.local_target:
            obstacle = self._berths.obstacle(row.target, occupant.train)
            if obstacle and self._berths.is_entry(row.target):
                return obstacle
            if obstacle:
                return f"{row.target} is held"
        return "its trigger held already, or another train took the berth"

    def _occasion(self, words: str, row: Row) -> Occasion:
        tests = list(self._tests_in_words(row))
        return Occasion(self._context.now, words, row.line, _row_in_words(row), tests)

    def _tests_in_words(self, row: Row) -> Iterator[tuple[str, bool, str]]:
        """Each test that a row makes, whether it holds now, and the state of what it tests."""
        tests = list(tests_of(row))
        if row.trigger is None and row.local_target:
            tests.append(Test("berth", row.target, "clear"))  # a ripple needs room
        for test in dict.fromkeys(tests):
            has_grace = row.trigger is not None and test in tests_in(row.guard)
            holds = self._conditions.holds(test, grace=has_grace)
            yield str(test), holds, self._state_in_words(test, holds=holds)

    def _state_in_words(self, test: Test, *, holds: bool) -> str:
        if test.kind == "berth":
            occupant = self._state.berths.get(test.name)
            return f"it holds {occupant.description}" if occupant else "it is empty"
        reading = self._state.inputs.get(test.key)
        if reading is None:
            return "it is unknown"
        age = (self._context.now - reading.since).total_seconds()
        words = f"{reading.state} for {age:.1f} s"
        if self._conditions.may_be_bobbing(reading):
            return f"{words}, so it may be bobbing"
        if holds and reading.state != test.state:
            return f"{words}, which is within grace"
        return words


def _row_in_words(row: Row) -> str:
    words = [row.source, row.action.value]
    if row.target:
        words.append(f"to {row.link}:{row.target}" if row.link else f"to {row.target}")
    trigger = f" on {row.trigger}" if row.trigger else ", a ripple"
    guard = f" if {row.guard}" if row.guard else ""
    return " ".join(words) + trigger + guard
