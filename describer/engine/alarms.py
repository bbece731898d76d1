"""The life of an alarm: raised, perhaps repeated, acknowledged, cleared."""

from collections.abc import Iterable
from enum import StrEnum
from typing import Final

from describer.engine.ledger import Ledger
from describer.messages.records import Alarm, AlarmAcknowledged, AlarmCleared

# With nobody to acknowledge them, the oldest give way. They stay in the journal.
MAX_PASSING_WARNINGS: Final = 200


class AlarmKind(StrEnum):
    NOT_DESCRIBED = "not-described"
    QUEUE_FULL = "queue-full"
    BERTH_REMOVED = "berth-removed"
    OVERWRITTEN = "overwritten"
    TABLE_CONFLICT = "table-conflict"
    STEP_BLOCKED = "step-blocked"
    FEED_LOST = "feed-lost"
    FEED_BEHIND = "feed-behind"
    LINK_FAILED = "link-failed"
    TRANSMISSION_FAULT = "transmission-fault"
    RECEIVED = "received"
    OFFERED = "offered"
    OVERDUE = "overdue"
    WRONG_PLATFORM = "wrong-platform"
    OFF_ROUTE = "off-route"
    NOT_CHANGED = "not-changed"
    TIMETABLE_NOT_LOADED = "timetable-not-loaded"
    OUTPUT_FAILED = "output-failed"
    ARCHIVE_FAILED = "archive-failed"
    NOT_RECORDED = "not-recorded"
    ENGINE_STALLED = "engine-stalled"
    DRIVER_STALLED = "driver-stalled"
    CLOCK_JUMPED = "clock-jumped"
    TABLE_DIFFERS = "table-differs"
    EQUIPMENT = "equipment"
    MAY_HAVE_MOVED = "may-have-moved"
    PASSED_AT_DANGER = "passed-at-danger"
    OUT_OF_SEQUENCE = "out-of-sequence"
    POINTS_UNDETECTED = "points-undetected"


# These tell of something that happened and is over, so acknowledging one also clears it.
_PASSING_ALARMS = {AlarmKind.NOT_RECORDED, AlarmKind.ENGINE_STALLED, AlarmKind.TABLE_DIFFERS}
_PASSING = {
    *_PASSING_ALARMS,
    AlarmKind.CLOCK_JUMPED,
    AlarmKind.OVERWRITTEN,
    AlarmKind.TABLE_CONFLICT,
    AlarmKind.STEP_BLOCKED,
    AlarmKind.PASSED_AT_DANGER,
    AlarmKind.OUT_OF_SEQUENCE,
    AlarmKind.RECEIVED,
    AlarmKind.MAY_HAVE_MOVED,
    AlarmKind.OFFERED,
    AlarmKind.WRONG_PLATFORM,
    AlarmKind.OFF_ROUTE,
    AlarmKind.NOT_CHANGED,
    AlarmKind.TIMETABLE_NOT_LOADED,
}
_WARNINGS = {
    *(_PASSING - _PASSING_ALARMS),
    AlarmKind.POINTS_UNDETECTED,
    AlarmKind.OVERDUE,
    AlarmKind.OUTPUT_FAILED,
    AlarmKind.ARCHIVE_FAILED,
}


class Alarms:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._outstanding = ledger.state.alarms
        self._ids = {(a.alarm, a.subject): a.id for a in self._outstanding.values()}

    def raise_alarm(
        self,
        kind: AlarmKind,
        subject: str,
        berth: str | None,
        message: str,
        description: str | None = None,
    ) -> None:
        ledger = self._ledger
        number = self._ids.setdefault((kind.value, subject), ledger.state.last_alarm + 1)
        earlier = self._outstanding.get(number)
        count = earlier.count + 1 if earlier else 1
        ledger.write(
            Alarm(
                ledger.now,
                ledger.id,
                id=number,
                alarm=kind.value,
                severity="warning" if kind in _WARNINGS else "alarm",
                berth=berth,
                message=message,
                subject=subject,
                count=count,
                description=description,
            )
        )
        if kind in _PASSING and len(self._outstanding) > MAX_PASSING_WARNINGS:
            passing = [alarm for alarm in self._outstanding.values() if alarm.alarm in _PASSING]
            if len(passing) > MAX_PASSING_WARNINGS:
                self._clear(passing[0], "too many warnings are waiting")

    def clear(self, kind: AlarmKind, subject: str, cause: str) -> None:
        if (number := self._ids.get((kind.value, subject))) is not None:
            self._clear(self._outstanding[number], cause)

    def acknowledge(self, numbers: Iterable[int] | None) -> None:
        ledger = self._ledger
        for number in list(self._outstanding if numbers is None else numbers):
            alarm = self._outstanding.get(number)
            if alarm is None or number in ledger.state.acknowledged:
                continue
            ledger.write(AlarmAcknowledged(ledger.now, ledger.id, number, alarm.alarm, alarm.berth))
            if alarm.alarm in _PASSING:
                self._clear(alarm, "acknowledged")

    def _clear(self, alarm: Alarm, cause: str) -> None:
        ledger = self._ledger
        del self._ids[alarm.alarm, alarm.subject]
        ledger.write(AlarmCleared(ledger.now, ledger.id, alarm.id, alarm.alarm, alarm.berth, cause))
