"""Counts the faults that each track is blamed for, and names one that keeps misbehaving."""

from datetime import datetime, timedelta
from typing import Final

from describer.engine.alarms import Alarms
from describer.engine.context import EngineContext
from describer.messages.alarms import AlarmKind
from describer.messages.records import TrackBlamed
from stepping_tables.names import key_of, split_key

FAULTS_BEFORE_NAMING: Final = 3
FAULTS_COUNTED_FOR: Final = timedelta(hours=24)
# Oddities on a track, or beside it, within this of a fault are taken to be that same fault.
ONE_CAUSE: Final = timedelta(minutes=2)
_JUST_RECOVERED: Final = timedelta(seconds=30)


class TrackFaults:
    """Keeps one cause to one alarm, and raises `track-unreliable` for the technician."""

    def __init__(self, context: EngineContext, alarms: Alarms) -> None:
        self._context = context
        self._alarms = alarms
        self._faults = context.memory.track_faults

    def is_told(self, key: str) -> bool:
        """True if the signaller has lately been told of trouble at this track, or beside it."""
        return self._has_failed_lately(key) or self._has_another_cause(key)

    def blame(self, key: str, since: datetime | None = None) -> None:
        """Counts a fault, unless one has been counted `since` it began.

        By default that is when the track's last spell but one began, so a flicker counts once.
        """
        context, last = self._context, self._faults.get(key)
        trace = context.memory.sightings.traces.get(key)
        if last and trace and last.time >= (since or min(trace.began, trace.ended)):
            return
        earlier = last.faults if last else ()
        faults = (
            *(time for time in earlier if context.now - time <= FAULTS_COUNTED_FOR),
            context.now,
        )
        is_unreliable = len(faults) >= FAULTS_BEFORE_NAMING
        context.write(
            TrackBlamed(context.now, context.area_id, key, () if is_unreliable else faults)
        )
        if is_unreliable:
            name = split_key(key)[1]
            message = (
                f"Track {name} has misbehaved {len(faults)} times in a day: tell the technician"
            )
            self._alarms.raise_alarm(AlarmKind.TRACK_UNRELIABLE, name, None, message)

    def warn(
        self, key: str, message: str, description: str | None = None, since: datetime | None = None
    ) -> None:
        """Blames a track, with an `out-of-sequence` warning unless its cause has had one."""
        if self._has_another_cause(key):
            return
        if not self._has_failed_lately(key):
            name = split_key(key)[1]
            self._alarms.raise_alarm(AlarmKind.OUT_OF_SEQUENCE, name, None, message, description)
        self.blame(key, since)

    def warn_of_all(self, keys: list[str], message: str) -> None:
        """Warns once of tracks that failed together. It is no fault of theirs."""
        context = self._context
        self._alarms.raise_alarm(AlarmKind.OUT_OF_SEQUENCE, split_key(min(keys))[1], None, message)
        for key in keys:
            faults = self._faults[key].faults if key in self._faults else ()
            context.write(TrackBlamed(context.now, context.area_id, key, faults))

    def _has_failed_lately(self, key: str) -> bool:
        return key in self._faults and self._context.now - self._faults[key].time <= ONE_CAUSE

    def _has_another_cause(self, key: str) -> bool:
        """True if a track beside this has lately failed, or a train near it is or was in doubt."""
        context, plan = self._context, self._context.area.plan
        names = plan.adjacency.neighbours.get(split_key(key)[1], ()) if plan.adjacency else ()
        if any(self._has_failed_lately(key_of("track", name)) for name in names):
            return True
        recovered = context.memory.recoveries.values()
        lately = (doubt for doubt in recovered if context.now - doubt.time <= _JUST_RECOVERED)
        near = set(plan.berths_near.get(key, ()))
        return any(
            near.intersection(each.berths) for each in (*context.state.doubts.values(), *lately)
        )
