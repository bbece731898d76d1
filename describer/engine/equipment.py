"""Alarms about the equipment itself: alarm contacts, and points that stay undetected."""

from datetime import datetime, timedelta
from typing import Final

from describer.engine.alarms import Alarms
from describer.engine.context import EngineContext
from describer.messages.alarms import AlarmKind
from stepping_tables.names import UNDETECTED, split_key

UNDETECTED_LIMIT: Final = timedelta(seconds=15)


class Equipment:
    """Raises and clears `equipment` and `points-undetected`.

    An input that becomes unknown clears neither, for nothing says that the fault is over.
    """

    def __init__(self, context: EngineContext, alarms: Alarms) -> None:
        self._context = context
        self._alarms = alarms
        self._readings = context.state.inputs
        self.inputs = {k for k in context.area.inputs if split_key(k)[0] in ("alarm", "points")}

    def changed(self, key: str) -> None:
        """Acts on a change in one of its `inputs`."""
        reading = self._readings.get(key)
        if reading is None:
            return
        kind, name = split_key(key)
        if reading.state == UNDETECTED:
            self._time_points(key)
        elif kind == "points":
            self._alarms.clear(AlarmKind.POINTS_UNDETECTED, key, f"detected {reading.state}")
        elif reading.state == "active":
            self._alarms.raise_alarm(AlarmKind.EQUIPMENT, name, None, f"Equipment alarm: {name}")
        else:
            self._alarms.clear(AlarmKind.EQUIPMENT, name, "it is normal again")

    def check_points(self, key: str) -> None:
        """Warns if these points have just now been undetected for too long."""
        if self._warning_due(key) == self._context.now:
            seconds = UNDETECTED_LIMIT.seconds
            message = f"Points {split_key(key)[1]} have been undetected for over {seconds} s"
            self._alarms.raise_alarm(AlarmKind.POINTS_UNDETECTED, key, None, message)

    def restore_timers(self) -> None:
        for key in self._readings:
            self._time_points(key)

    def _time_points(self, key: str) -> None:
        due = self._warning_due(key)
        if due and due > self._context.now:
            self._context.set_timer(due, "points", key)

    def _warning_due(self, key: str) -> datetime | None:
        reading = self._readings.get(key)
        if reading and reading.state == UNDETECTED:
            return reading.since + UNDETECTED_LIMIT
        return None
