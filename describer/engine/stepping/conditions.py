"""Says whether a row's cells hold: rules 2 (unknown), 3 (trigger), 4 (grace) and 5 (bobbing)."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from types import MappingProxyType
from typing import Final, Literal

from describer.engine.context import EngineContext
from describer.messages.state import Reading
from stepping_tables.steps.conditions import AllOf, Condition, Test
from stepping_tables.steps.rows import Row

# What a scan did to a row's trigger. "clearing" will be true if its tracks stay clear.
TriggerChange = Literal["came true", "clearing", "already true", "not true"]
GuardResult = Literal["holds", "holds by grace", "fails"]

_AS_NOW: Final[Mapping[str, Reading]] = MappingProxyType({})
_GRACED_STATES: Final = ("set", "off")


class ConditionEvaluator:
    """Holds conditions against the inputs and berths as they are now.

    It changes nothing, so `describer explain` can ask it too. It needs no timer to know whether a
    track has really cleared or a route is still in grace: both follow from when the input changed.
    """

    def __init__(self, context: EngineContext) -> None:
        self._context = context
        self._readings = context.state.inputs
        self._occupants = context.state.berths
        self._bob = timedelta(seconds=context.area.settings.bob_seconds)
        self._grace = timedelta(seconds=context.area.settings.grace_seconds)

    def trigger_change(self, row: Row, earlier: Mapping[str, Reading]) -> TriggerChange:
        """What a scan did to a row's trigger. `earlier` has what the changed inputs were before."""
        trigger = row.trigger
        if self.holds(trigger):
            return "already true" if self.holds(trigger, earlier) else "came true"
        if row.waits_for_clearing and self.holds(trigger, trust_clearing=True):
            was_clearing = self.holds(trigger, earlier, trust_clearing=True)
            return "already true" if was_clearing else "clearing"
        return "not true"

    def guard_result(self, row: Row, change: TriggerChange) -> GuardResult:
        """Whether a triggered row's other cells hold, and whether they need grace to.

        A row that is clearing is judged as if every track that has just cleared will stay so.
        """
        trust_clearing = change == "clearing"
        if self.holds(row.guard, trust_clearing=trust_clearing):
            return "holds"
        if self.holds(row.guard, grace=True, trust_clearing=trust_clearing):
            return "holds by grace"
        return "fails"

    def holds(
        self,
        condition: Condition | None,
        earlier: Mapping[str, Reading] = _AS_NOW,
        grace: bool = False,
        trust_clearing: bool = False,
    ) -> bool:
        """True if a condition holds, or there is none. No test of an unknown input holds.

        `earlier` has readings to use in place of the present ones. With `grace`, a route that was
        set or a signal that was off a moment ago still counts. With `trust_clearing`, a track
        counts as clear from the moment that it is reported so.
        """
        if condition is None:
            return True
        if not isinstance(condition, Test):
            needs_all = isinstance(condition, AllOf)
            for part in condition.parts:
                if self.holds(part, earlier, grace, trust_clearing) != needs_all:
                    return not needs_all
            return needs_all
        if condition.kind == "berth":
            return (condition.name in self._occupants) == (condition.state == "busy")
        key = condition.key
        reading = earlier[key] if key in earlier else self._readings.get(key)
        if reading is None:
            return False
        if not trust_clearing and self.may_be_bobbing(reading):
            return condition.state == "occupied"
        if reading.state == condition.state:
            return True
        return (
            grace
            and reading.was == condition.state
            and condition.state in _GRACED_STATES
            and reading.since <= self._context.now <= reading.since + self._grace
        )

    def is_routed(self, condition: Condition | None) -> bool:
        """True unless a route or points that it needs are known, beyond grace, to lie otherwise."""
        if condition is None:
            return True
        if not isinstance(condition, Test):
            combine = all if isinstance(condition, AllOf) else any
            return combine(self.is_routed(part) for part in condition.parts)
        if condition.kind not in ("route", "points") or condition.key not in self._readings:
            return True
        return self.holds(condition, grace=True)

    def grace_ends(self, key: str) -> datetime | None:
        """The first moment at which an input's last change is beyond grace."""
        reading = self._readings.get(key)
        return reading.since + self._grace + timedelta(milliseconds=1) if reading else None

    def settles_at(self, reading: Reading | None) -> datetime | None:
        """When a track that was seen to clear counts as clear. None for any other reading."""
        return reading.since + self._bob if reading and reading.was == "occupied" else None

    def may_be_bobbing(self, reading: Reading | None) -> bool:
        """True of a track that has cleared, but too lately to be believed."""
        if reading is None or reading.was != "occupied":
            return False
        return reading.since <= self._context.now < reading.since + self._bob
