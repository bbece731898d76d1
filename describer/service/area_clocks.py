"""The time in each area: the machine's, unless its feed has a clock of its own."""

from collections.abc import Callable, Iterable
from datetime import datetime, timedelta
from time import monotonic

from msgspec import Struct


class _Setting(Struct, gc=False):
    time: datetime
    made_at: float
    rate: float


class AreaClocks:
    def __init__(self, machine: Callable[[], datetime]) -> None:
        self._machine = machine
        self._settings: dict[str, _Setting] = {}

    def time_in(self, area: str) -> datetime:
        if (setting := self._settings.get(area)) is None:
            return self._machine()
        elapsed = (monotonic() - setting.made_at) * setting.rate
        return setting.time + timedelta(milliseconds=int(elapsed * 1000))

    def rate_in(self, area: str) -> float:
        return setting.rate if (setting := self._settings.get(area)) else 1

    def set(self, area: str, time: datetime, rate: float) -> bool:
        """True if a wait that was worked out before is now wrong."""
        before, self._settings[area] = self._settings.get(area), _Setting(time, monotonic(), rate)
        return before is None or before.rate != rate

    def kept_by_feeds(self, areas: Iterable[str]) -> dict[str, tuple[datetime, float]]:
        return {a: (self.time_in(a), self.rate_in(a)) for a in areas if a in self._settings}
