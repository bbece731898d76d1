"""The life of an alarm: raised, perhaps repeated, acknowledged, cleared."""

from collections.abc import Iterable
from typing import Final

from describer.engine.context import EngineContext
from describer.messages.alarms import AlarmKind
from describer.messages.records import Alarm, AlarmAcknowledged, AlarmCleared

# With nobody to acknowledge them, the oldest give way. They stay in the journal.
MAX_PASSING_WARNINGS: Final = 200


class Alarms:
    def __init__(self, ledger: EngineContext) -> None:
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
                severity=kind.severity,
                berth=berth,
                message=message,
                subject=subject,
                count=count,
                description=description,
            )
        )
        if kind.is_one_off and len(self._outstanding) > MAX_PASSING_WARNINGS:
            passing = [
                alarm for alarm in self._outstanding.values() if AlarmKind(alarm.alarm).is_one_off
            ]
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
            if AlarmKind(alarm.alarm).is_one_off:
                self._clear(alarm, "acknowledged")

    def _clear(self, alarm: Alarm, cause: str) -> None:
        ledger = self._ledger
        del self._ids[alarm.alarm, alarm.subject]
        ledger.write(AlarmCleared(ledger.now, ledger.id, alarm.id, alarm.alarm, alarm.berth, cause))
