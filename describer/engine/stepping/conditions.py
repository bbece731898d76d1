"""Judges a condition against the inputs and berths: rules 2 (unknown), 4 (grace) and 5 (bobbing).

No timer is needed to know whether a track has really cleared or a route is still in grace: both
follow from when its reading last changed.
"""

from collections.abc import Mapping
from datetime import datetime, timedelta
from types import MappingProxyType

from describer.engine.context import EngineContext
from describer.messages.state import Reading
from stepping_tables.steps.conditions import AllOf, Condition, Test

_AS_NOW: Mapping[str, Reading] = MappingProxyType({})
_GRACED_STATES = ("set", "off")


class ConditionEvaluator:
    def __init__(self, ledger: EngineContext) -> None:
        self._ledger = ledger
        self._inputs = ledger.state.inputs
        self._berths = ledger.state.berths
        self._bob = timedelta(seconds=ledger.area.settings.bob_seconds)
        self._grace = timedelta(seconds=ledger.area.settings.grace_seconds)

    def holds(
        self,
        condition: Condition | None,
        *,
        grace: bool = False,
        trust_clearing: bool = False,
        earlier: Mapping[str, Reading] = _AS_NOW,
    ) -> bool:
        """With `trust_clearing`, a track counts as clear from the moment it is reported so.

        `earlier` holds readings to use in place of the present ones.
        """
        if condition is None:
            return True
        if not isinstance(condition, Test):
            needs_all = isinstance(condition, AllOf)
            for part in condition.parts:
                held = self.holds(part, grace=grace, trust_clearing=trust_clearing, earlier=earlier)
                if held != needs_all:
                    return held
            return needs_all
        if condition.kind == "berth":
            return (condition.name in self._berths) == (condition.state == "busy")
        reading = earlier.get(condition.key) or self._inputs.get(condition.key)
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
            and reading.since <= self._ledger.now <= reading.since + self._grace
        )

    def is_routed(self, condition: Condition | None) -> bool:
        """False only if a route or points are known, beyond grace, to have been set another way."""
        if condition is None:
            return True
        if not isinstance(condition, Test):
            return (all if isinstance(condition, AllOf) else any)(
                map(self.is_routed, condition.parts)
            )
        if condition.kind not in ("route", "points") or condition.key not in self._inputs:
            return True
        return self.holds(condition, grace=True)

    def grace_ends(self, key: str) -> datetime | None:
        reading = self._inputs.get(key)
        return reading.since + self._grace + timedelta(milliseconds=1) if reading else None

    def settles_at(self, reading: Reading | None) -> datetime | None:
        """When a track that was seen to clear counts as clear."""
        return reading.since + self._bob if reading and reading.was == "occupied" else None

    def may_be_bobbing(self, reading: Reading | None) -> bool:
        if reading is None or reading.was != "occupied":
            return False
        return reading.since <= self._ledger.now < reading.since + self._bob
