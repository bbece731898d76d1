"""Finds the rows that fire: rules 3 (trigger), 5 (bobbing) and 6 (not described)."""

from collections.abc import Iterable
from typing import Final

from msgspec import Struct
from msgspec.structs import replace

from describer.engine.context import EngineContext
from describer.engine.stepping.conditions import ConditionEvaluator
from describer.engine.stepping.indications import Changed, Earlier
from describer.messages.records import Armed, Disarmed, Occupant
from stepping_tables.names import MARKER
from stepping_tables.steps.conditions import tests_in
from stepping_tables.steps.rows import Action, Row

_SIGNS_OF_A_TRAIN: Final = ("occupied", "on")


class Firing(Struct, gc=False):
    """A row that has fired, with what its `from` berth held at that moment."""

    row: Row
    graced: bool  # its conditions held only by grace
    occupant: Occupant | None
    # The berth was empty, but the trigger shows that a train has left it.
    undescribed: bool = False
    # In a circle of trains: another has already entered `from`, or `to` is still to be left.
    refilled: bool = False
    target_is_leaving: bool = False
    # The train in doubt that the marker is taken to be, so that it needs no alarm of its own.
    stands_for: int | None = None

    @property
    def train(self) -> int | None:
        return self.occupant.train if self.occupant else None

    @property
    def description(self) -> str:
        return self.occupant.description if self.occupant else MARKER


class Triggers:
    """Turns changes of inputs into firings. It moves nothing itself.

    Most rows fire as their trigger comes true. A row that waits for tracks to clear is armed when
    they do, if its other cells hold then, and fires when the tracks have stayed clear.
    """

    def __init__(self, context: EngineContext, conditions: ConditionEvaluator) -> None:
        self._context = context
        self._conditions = conditions
        self._area = context.area
        self._readings = context.state.inputs
        self._occupants = context.state.berths
        self._armed = context.memory.armed

    def fired_by(self, changed: Changed, earlier: Earlier) -> list[Firing]:
        """The rows that a scan fires, in the table's order. It also arms and disarms rows."""
        if self._armed:
            self._disarm_undermined(changed)
        rows: tuple[Row, ...] = ()
        for key in earlier:
            # A trigger can come true only when one of its tests does.
            if by_key := self._area.fired_on.get(self._readings[key].state):
                rows += by_key.get(key, ())
        if len(earlier) > 1:
            rows = _in_table_order(rows)
        firings = []
        for row in rows:
            change = self._conditions.trigger_change(row, earlier)
            if change == "clearing":
                self._arm(row)
            elif change == "came true":
                self._disarm(row.meaning)
                guard = self._conditions.guard_result(row, change)
                if guard != "fails":
                    occupant = self._occupants.get(row.source)
                    undescribed = occupant is None and self._sees_train(row, earlier)
                    firings.append(Firing(row, guard == "holds by grace", occupant, undescribed))
        return firings

    def fired_by_settling(self, keys: Iterable[str]) -> list[Firing]:
        """The armed rows whose tracks have now stayed clear."""
        firings = []
        rows = [row for key in keys for row in self._area.triggered_by.get(key, ())]
        for row in _in_table_order(rows):
            armed = self._armed.get(row.meaning)
            if armed and self._conditions.holds(row.trigger):
                self._disarm(row.meaning)
                occupant = self._occupants.get(row.source)
                # A train that has entered the berth since is not the one that cleared the tracks.
                if occupant and occupant.train == armed.train:
                    firings.append(Firing(row, armed.graced, occupant))
        return firings

    def follow_late_steps(self, firings: list[Firing]) -> None:
        """Gives armed rows the trains that these firings have just stepped into their berths.

        A step that waited for its tracks really happened before the rows that were armed since.
        """
        context = self._context
        targets = {firing.row.target for firing in firings if firing.row.moves}
        for armed in list(self._armed.values()):
            source = self._area.row_meaning[armed.meaning].source
            train = self._train_in(source)
            if source in targets and train != armed.train:
                context.write(replace(armed, time=context.now, train=train))

    def disarm_removed_rows(self) -> None:
        """Forgets the armed rows that an edit has taken out of the table."""
        for meaning in list(self._armed):
            if meaning not in self._area.row_meaning:
                self._disarm(meaning)

    def _sees_train(self, row: Row, earlier: Earlier) -> bool:
        """True if a step was fired by a track occupying or a signal going on."""
        return row.action is Action.STEP and any(
            test.state in _SIGNS_OF_A_TRAIN
            and test.key in earlier
            and self._readings[test.key].state == test.state
            for test in tests_in(row.trigger)
        )

    def _train_in(self, berth: str) -> int | None:
        occupant = self._occupants.get(berth)
        return occupant.train if occupant else None

    def _arm(self, row: Row) -> None:
        """Notes that a row will fire if its tracks stay clear, provided that its guard holds."""
        context, conditions = self._context, self._conditions
        guard = conditions.guard_result(row, "clearing")
        if guard == "fails":
            return
        graced = guard == "holds by grace"
        relies_on: tuple[str, ...] = ()
        if not conditions.holds(row.guard, grace=graced):
            keys = (test.key for test in tests_in(row.guard))
            relies_on = tuple(k for k in keys if conditions.may_be_bobbing(self._readings.get(k)))
        train = self._train_in(row.source)
        context.write(Armed(context.now, context.area_id, row.meaning, train, graced, relies_on))

    def _disarm_undermined(self, changed: Changed) -> None:
        """Disarms each row whose tracks, or those that its guard relied on, did not stay clear."""
        for key, old in changed.items():
            for row in self._area.triggered_by.get(key, ()):
                if not self._conditions.holds(row.trigger, trust_clearing=True):
                    self._disarm(row.meaning)
            if self._conditions.may_be_bobbing(old):
                for armed in list(self._armed.values()):
                    if key in armed.relies_on:
                        self._disarm(armed.meaning)

    def _disarm(self, meaning: str) -> None:
        if meaning in self._armed:
            self._context.write(Disarmed(self._context.now, self._context.area_id, meaning))


def _in_table_order(rows: Iterable[Row]) -> tuple[Row, ...]:
    """Each row once, by its line."""
    return tuple(sorted(set(rows), key=lambda row: row.line))
