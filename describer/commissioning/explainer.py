"""Says why a description moved, or did not, from the records alone."""

from collections import deque
from collections.abc import Iterator
from datetime import datetime
from typing import Final

from describer.engine.context import EngineContext
from describer.engine.memory import Memory
from describer.engine.stepping.conditions import ConditionEvaluator
from describer.messages import records as r
from describer.messages.api_responses import Occasion
from describer.messages.record_text import sentence
from stepping_tables.area import Area
from stepping_tables.names import berth_name, key_of
from stepping_tables.steps.conditions import Test, tests_in
from stepping_tables.steps.rows import Row, tests_of

OCCASIONS: Final = 8

_Move = r.Stepped | r.Interposed | r.Cancelled | r.Transmitted


class Explainer:
    """`subject` is a berth or a description. `memory` is as it was before the first records."""

    def __init__(self, area: Area, memory: Memory, subject: str) -> None:
        self._area, self._memory, self._state = area, memory, memory.state
        self._ledger = EngineContext(area, memory)
        self._judge = ConditionEvaluator(self._ledger)
        self._description = subject.strip().upper()
        try:
            self._berth = berth_name(subject)
        except ValueError:
            self._berth = ""
        self._occasions: deque[Occasion] = deque(maxlen=OCCASIONS)

    def take(self, records: list[r.Record]) -> None:
        """Those of one input."""
        moves = [each for each in records if isinstance(each, _Move)]
        changed: dict[Test, bool] = {}
        for record in records:
            if not isinstance(record, r.Indicated):
                self._note_rows_that_did_not_fire(changed, moves)
            self._ledger.now = record.time
            if isinstance(record, r.Indicated):
                was = self._state.inputs.get(key_of(record.kind, record.name))
                bobbed = record.state == "occupied" and self._judge.may_be_bobbing(was)
                changed[Test(record.kind, record.name, record.state)] = bobbed
            elif isinstance(record, _Move):
                self._note_move(record)
            self._memory.apply(record)
        self._note_rows_that_did_not_fire(changed, moves)

    def occasions(self, now: datetime) -> list[Occasion]:
        """The latest, and then what each row is waiting for."""
        self._ledger.now = now
        waiting = []
        for berth, occupant in self._state.berths.items():
            if self._concerns(occupant.description, berth):
                rows = [row for row in self._area.rows if row.source == berth]
                held = ", where it is held" if berth in self._state.held else ""
                words = f"{occupant.description} is in {berth}{held}"
                waiting += [self._occasion(f"{words}, and waits for this row", row) for row in rows]
                waiting += [] if rows else [Occasion(now, f"{words}, and no row leads from there")]
        return [*self._occasions, *waiting]

    def _concerns(self, description: str, *berths: str | None) -> bool:
        return description.upper() == self._description or self._berth in berths

    def _note_move(self, move: _Move) -> None:
        source, target = getattr(move, "source", None), getattr(move, "to", None)
        if not self._concerns(move.description, source, target):
            return
        rows = [
            row
            for row in (self._area.rows if move.row and self._is_same_table else ())
            if source in (None, row.source) and (target or "") == row.target
        ]
        if row := next((row for row in rows if row.line == move.row), rows[0] if rows else None):
            self._occasions.append(self._occasion(sentence(move), row))
        else:
            why = f"line {move.row} of an earlier table" if move.row else getattr(move, "cause", "")
            self._occasions.append(Occasion(move.time, f"{sentence(move)} ({why or 'by hand'})"))

    @property
    def _is_same_table(self) -> bool:
        return self._memory.table_digest in (None, self._area.digest)

    def _note_rows_that_did_not_fire(self, changed: dict[Test, bool], moves: list[_Move]) -> None:
        for test, bobbed in changed.items() if self._is_same_table else ():
            for row in self._area.triggered_by.get(test.key, ()):
                occupant = self._state.berths.get(row.source)
                if not (occupant and self._concerns(occupant.description, row.source)):
                    continue
                gone = [m for m in moves if m.train == occupant.train and m.row]
                if test in tests_in(row.trigger) and not gone:
                    why = self._why_not(row, test, bobbed=bobbed)
                    words = f"{occupant.description} did not move from {row.source}: {why}"
                    self._occasions.append(self._occasion(words, row))
        changed.clear()

    def _why_not(self, row: Row, test: Test, *, bobbed: bool) -> str:
        judge = self._judge
        if row.source in self._state.held:
            return "the berth is held"
        if self._state.inputs[test.key].was is None:
            return f"{test.key} was found to be {test.state}, and not seen to change"
        if bobbed:
            return f"{test.key} had only bobbed"
        if not judge.holds(row.trigger, trust_clearing=True):
            return "the rest of its trigger does not hold"
        if not judge.holds(row.guard, grace=True, trust_clearing=row.waits_for_clearing):
            return "a condition does not hold"
        if row.waits_for_clearing:
            return f"the track must first stay clear for {self._area.settings.bob_seconds:g} s"
        if row.target in self._state.held:
            return f"{row.target} is held"
        return "its trigger held already, or another train took the berth"

    def _occasion(self, words: str, row: Row) -> Occasion:
        to = row.action.value + (
            f" to {row.link}:{row.target}" if row.link else f" to {row.target}" * bool(row.target)
        )
        rule = f"{row.source} {to}" + (f" on {row.trigger}" if row.trigger else ", a ripple")
        rule += f" if {row.guard}" if row.guard else ""
        return Occasion(self._ledger.now, words, row.line, rule, list(self._conditions(row)))

    def _conditions(self, row: Row) -> Iterator[tuple[str, bool, str]]:
        room = [] if row.trigger or not row.local_target else [Test("berth", row.target, "clear")]
        for test in dict.fromkeys([*tests_of(row), *room]):
            graced = bool(row.trigger) and test in tests_in(row.guard)
            holds = self._judge.holds(test, grace=graced)
            if test.kind == "berth":
                occupant = self._state.berths.get(test.name)
                yield (
                    str(test),
                    holds,
                    f"it holds {occupant.description}" if occupant else "it is empty",
                )
            elif (reading := self._state.inputs.get(test.key)) is None:
                yield str(test), holds, "it is unknown"
            else:
                age = (self._ledger.now - reading.since).total_seconds()
                words = f"{reading.state} for {age:.1f} s"
                if self._judge.may_be_bobbing(reading):
                    words += ", so it may be bobbing"
                elif holds and reading.state != test.state:
                    words += ", which is within grace"
                yield str(test), holds, words
