"""The life of an alarm: raised, perhaps repeated, acknowledged, cleared."""

from collections.abc import Iterable, Mapping
from typing import Final

from describer.engine.context import EngineContext
from describer.messages.alarms import AlarmKind
from describer.messages.records import Alarm, AlarmAcknowledged, AlarmCleared

# With nobody to acknowledge them, the oldest give way. They stay in the journal.
# Each level has its own limit, so that no run of warnings can push out news of a lost description.
MAX_ONE_OFF_ALARMS: Final = {"warning": 200, "alarm": 2000}


class Alarms:
    """Raises, acknowledges and clears an area's alarms.

    An alarm is known by its kind and its subject, such as a berth or a link. So raising it again
    counts a repeat, and the part that raised it can clear it without keeping its id.
    """

    def __init__(self, context: EngineContext) -> None:
        self._context = context
        self._outstanding = context.state.alarms
        self._ids = {(alarm.alarm, alarm.subject): alarm.id for alarm in self._outstanding.values()}

    def raise_alarm(
        self,
        kind: AlarmKind,
        subject: str,
        berth: str | None,
        message: str,
        description: str | None = None,
    ) -> None:
        """Raises an alarm, or repeats the outstanding one of this kind and subject."""
        context = self._context
        number = self._ids.setdefault((kind.value, subject), context.state.last_alarm + 1)
        earlier = self._outstanding.get(number)
        context.write(
            Alarm(
                context.now,
                context.area_id,
                id=number,
                alarm=kind.value,
                severity=kind.severity,
                berth=berth,
                message=message,
                subject=subject,
                count=earlier.count + 1 if earlier else 1,
                description=description,
            )
        )
        limit = MAX_ONE_OFF_ALARMS[kind.severity]
        if len(self._outstanding) > limit and kind.is_one_off_for(subject):
            level = (each for each in self._outstanding.values() if each.severity == kind.severity)
            one_offs = [alarm for alarm in level if self._is_one_off(alarm)]
            if len(one_offs) > limit:
                self._clear(one_offs[0], f"too many {kind.severity}s are waiting")

    def outstanding(self, kind: AlarmKind, subject: str) -> Alarm | None:
        return self._outstanding.get(self._ids.get((kind.value, subject), 0))

    def change_subject(self, kind: AlarmKind, old: str, new: str) -> None:
        """Makes the next alarm about `new` a repeat of that about `old`. Raise it at once."""
        if not self.is_outstanding(kind, new):
            self._ids[kind.value, new] = self._ids.pop((kind.value, old))

    def is_outstanding(self, kind: AlarmKind, subject: str) -> bool:
        return (kind.value, subject) in self._ids

    def clear(self, kind: AlarmKind, subject: str, cause: str) -> None:
        """Clears the alarm of this kind and subject, if there is one."""
        number = self._ids.get((kind.value, subject))
        if number is not None:
            self._clear(self._outstanding[number], cause)

    def acknowledge(self, numbers: Iterable[int] | None, counts: Mapping[int, int]) -> None:
        """Acknowledges the alarms with these ids, or all. That clears those that are one-offs.

        One that has been raised more often than `counts` says has not been seen, and stays new.
        """
        context = self._context
        for number in list(self._outstanding if numbers is None else numbers):
            alarm = self._outstanding.get(number)
            if alarm is None or number in context.state.acknowledged:
                continue
            if alarm.count > counts.get(number, alarm.count):
                continue
            context.write(
                AlarmAcknowledged(context.now, context.area_id, number, alarm.alarm, alarm.berth)
            )
            if self._is_one_off(alarm):
                self._clear(alarm, "acknowledged")

    def _clear(self, alarm: Alarm, cause: str) -> None:
        context = self._context
        del self._ids[alarm.alarm, alarm.subject]
        context.write(
            AlarmCleared(context.now, context.area_id, alarm.id, alarm.alarm, alarm.berth, cause)
        )

    def _is_one_off(self, alarm: Alarm) -> bool:
        """True if acknowledging it ends it. That of a gone train waits to be put right."""
        doubts = self._context.state.doubts.values()
        has_gone = any(doubt.has_gone and doubt.subject == alarm.subject for doubt in doubts)
        return AlarmKind(alarm.alarm).is_one_off_for(alarm.subject) and not has_gone
