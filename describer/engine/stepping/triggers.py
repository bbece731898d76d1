"""Decides which rows fire: rules 1 (scans), 3 (trigger) and 5 (bobbing).

A row that waits for tracks to clear is armed when they do, if its other cells hold then, and
fires when the tracks have stayed clear.
"""

from collections.abc import Iterable
from itertools import compress

from msgspec import Struct
from msgspec.structs import replace

from describer.engine.context import EngineContext
from describer.engine.stepping.conditions import ConditionEvaluator
from describer.messages.inputs import Indication, Scan
from describer.messages.records import Armed, Disarmed, Indicated
from describer.messages.state import Reading
from stepping_tables.names import STATES, UNKNOWN
from stepping_tables.settings.derived_inputs import DerivedInput
from stepping_tables.steps.conditions import Test, tests_in
from stepping_tables.steps.rows import Row

_SIGNS_OF_A_TRAIN = ("occupied", "on")


class Firing(Struct, gc=False):
    row: Row
    graced: bool
    # The trigger shows that a train is there, described or not.
    sees_train: bool


class Triggers:
    def __init__(self, ledger: EngineContext, judge: ConditionEvaluator) -> None:
        self._ledger = ledger
        self._judge = judge
        self._area = ledger.area
        self._inputs = ledger.state.inputs
        self._armed = ledger.memory.armed
        # The tracks whose staying clear could matter to anything.
        area = ledger.area
        awaited = {
            key
            for key, rows in area.triggered_by.items()
            if any(r.waits_for_clearing for r in rows)
        }
        self._timed = area.inputs if area.adjacency else awaited | area.ripples_watching.keys()

    def take_in(self, scan: Scan) -> dict[str, Reading]:
        """Applies a scan. Returns the earlier readings of the inputs that were seen to change."""
        earlier: dict[str, Reading] = {}
        changed: dict[str, Reading | None] = {}
        area = self._area
        indications = scan.indications
        if len(indications) > 1:
            indications = list({(i.kind, i.name): i for i in indications}.values())
        for new in indications:
            key = f"{new.kind} {new.name}"
            if (key in self._inputs or key in area.inputs) and key not in area.derived_keys:
                self._note(key, new, new.state, scan.refresh, earlier, changed)
        if area.derived_keys and changed:
            self._derive(earlier, changed)
        if self._armed:
            for key, old in changed.items():
                self._disarm_undermined(key, bobbed=self._judge.may_be_bobbing(old))
        return earlier

    def _derive(self, earlier: dict[str, Reading], changed: dict[str, Reading | None]) -> None:
        for derived in self._area.settings.derived:
            if moved := derived.sources & changed.keys():
                holds = (
                    self._judge.holds(each, trust_clearing=True)
                    for each in (derived.when, derived.unless)
                )
                state = next(compress(STATES[derived.kind], holds), UNKNOWN)
                learnt = not moved <= earlier.keys()
                self._note(derived.key, derived, state, learnt, earlier, changed)

    def _note(
        self,
        key: str,
        what: Indication | DerivedInput,
        state: str,
        learnt: bool,
        earlier: dict[str, Reading],
        changed: dict[str, Reading | None],
    ) -> None:
        ledger, old = self._ledger, self._inputs.get(key)
        if state == (old.state if old else UNKNOWN):
            return
        learnt = learnt or old is None or state == UNKNOWN
        ledger.write(Indicated(ledger.now, ledger.id, what.kind, what.name, state, learnt))
        changed[key] = old
        if key in self._area.ripples_watching:
            ledger.stirred_inputs[key] = None
        if old and not learnt:
            earlier[key] = old
            if state == "clear" and key in self._timed:
                self.watch_clearing(key)

    def watch_clearing(self, key: str) -> None:
        """Asks for a tick when this track has stayed clear, if anything could care."""
        reading = self._inputs.get(key)
        if (
            key in self._timed
            and self._judge.may_be_bobbing(reading)
            and (due := self._judge.settles_at(reading))
        ):
            self._ledger.remind(due, "track", key)

    def fired_by(self, earlier: dict[str, Reading]) -> list[Firing]:
        judge = self._judge
        firings: list[Firing] = []
        rows: tuple[Row, ...] = ()
        for key in earlier:
            if by_key := self._area.fired_on.get(self._inputs[key].state):
                rows += by_key.get(key, ())
        if len(earlier) > 1:
            rows = tuple(sorted(set(rows), key=lambda row: row.line))
        for row in rows:
            if type(trigger := row.trigger) is Test and trigger.state == "occupied":
                # The usual row, judged as below but sooner.
                if not judge.may_be_bobbing(earlier[trigger.key]):
                    graced = self._needs_grace(row, trust_clearing=False) if row.guard else False
                    if graced is not None:
                        firings.append(Firing(row, graced, True))
            elif judge.holds(row.trigger):
                if judge.holds(row.trigger, earlier=earlier):
                    continue
                self._disarm(row.meaning)
                if (graced := self._needs_grace(row, trust_clearing=False)) is not None:
                    firings.append(Firing(row, graced, self._sees_train(row, earlier)))
            elif (
                row.waits_for_clearing
                and judge.holds(row.trigger, trust_clearing=True)
                and not judge.holds(row.trigger, trust_clearing=True, earlier=earlier)
            ):
                self._arm(row)
        return firings

    def fired_by_settling(self, keys: Iterable[str]) -> list[Firing]:
        """The armed rows whose tracks have now stayed clear."""
        firings = []
        for row in self._rows_triggered_by(keys):
            armed = self._armed.get(row.meaning)
            if armed and self._judge.holds(row.trigger):
                self._disarm(row.meaning)
                # A train that has entered the berth since is not the one that cleared the tracks.
                if armed.train is not None and armed.train == self._train_in(row.source):
                    firings.append(Firing(row, armed.graced, sees_train=False))
        return firings

    def follow_late_steps(self, firings: list[Firing]) -> None:
        """A step that waited for its tracks really happened before the rows armed since then."""
        if not self._armed:
            return
        ledger = self._ledger
        targets = {firing.row.target for firing in firings if firing.row.moves}
        for armed in list(self._armed.values()):
            source = self._area.row_meaning[armed.meaning].source
            if source in targets and (train := self._train_in(source)) != armed.train:
                ledger.write(replace(armed, time=ledger.now, train=train))

    def disarm_removed_rows(self) -> None:
        for meaning in list(self._armed):
            if meaning not in self._area.row_meaning:
                self._disarm(meaning)

    def _rows_triggered_by(self, keys: Iterable[str]) -> list[Row]:
        rows = {row.line: row for key in keys for row in self._area.triggered_by.get(key, ())}
        return [rows[line] for line in sorted(rows)]

    def _needs_grace(self, row: Row, *, trust_clearing: bool) -> bool | None:
        """None if the row's other cells do not hold even with grace."""
        for grace in (False, True):
            if self._judge.holds(row.guard, grace=grace, trust_clearing=trust_clearing):
                return grace
        return None

    def _sees_train(self, row: Row, earlier: dict[str, Reading]) -> bool:
        return any(
            test.state in _SIGNS_OF_A_TRAIN
            and test.key in earlier
            and self._inputs[test.key].state == test.state
            for test in tests_in(row.trigger)
        )

    def _train_in(self, berth: str) -> int | None:
        occupant = self._ledger.state.berths.get(berth)
        return occupant.train if occupant else None

    def _arm(self, row: Row) -> None:
        if (graced := self._needs_grace(row, trust_clearing=True)) is None:
            return
        relies_on: tuple[str, ...] = ()
        if not self._judge.holds(row.guard, grace=graced):
            keys = (test.key for test in tests_in(row.guard))
            relies_on = tuple(k for k in keys if self._judge.may_be_bobbing(self._inputs.get(k)))
        ledger = self._ledger
        train = self._train_in(row.source)
        ledger.write(Armed(ledger.now, ledger.id, row.meaning, train, graced, relies_on))

    def _disarm_undermined(self, key: str, *, bobbed: bool) -> None:
        for row in self._area.triggered_by.get(key, ()):
            if row.meaning in self._armed and not self._judge.holds(
                row.trigger, trust_clearing=True
            ):
                self._disarm(row.meaning)
        if bobbed:
            for armed in list(self._armed.values()):
                if key in armed.relies_on:
                    self._disarm(armed.meaning)

    def _disarm(self, meaning: str) -> None:
        if meaning in self._armed:
            self._ledger.write(Disarmed(self._ledger.now, self._ledger.id, meaning))
