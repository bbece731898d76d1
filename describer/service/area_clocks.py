"""The time in each area: the machine's, unless its feed has a clock of its own."""

from collections.abc import Callable, Iterable
from datetime import datetime, timedelta
from time import monotonic

from msgspec import Struct


class _FeedTime(Struct, gc=False):
    """The time that a feed last gave."""

    time: datetime
    heard_at: float  # by the monotonic clock
    rate: float


class AreaClocks:
    """Gives the time in each area. A feed's clock, such as SimSig's, may be fast or paused."""

    def __init__(self, machine: Callable[[], datetime]) -> None:
        self._machine = machine
        self._feed_times: dict[str, _FeedTime] = {}

    def time_in(self, area: str) -> datetime:
        if (last := self._feed_times.get(area)) is None:
            return self._machine()
        elapsed = (monotonic() - last.heard_at) * last.rate
        return last.time + timedelta(milliseconds=int(elapsed * 1000))

    def rate_in(self, area: str) -> float:
        """How many of the area's seconds pass in a real one."""
        last = self._feed_times.get(area)
        return last.rate if last else 1

    def set(self, area: str, time: datetime, rate: float) -> bool:
        """Sets an area's clock. Returns True if it is new or its rate is, so timers are wrong."""
        before = self._feed_times.get(area)
        self._feed_times[area] = _FeedTime(time, monotonic(), rate)
        return before is None or before.rate != rate

    def forget(self, area: str) -> None:
        """Puts an area back on the machine's time."""
        self._feed_times.pop(area, None)

    def kept_by_feeds(self, areas: Iterable[str]) -> dict[str, tuple[datetime, float]]:
        """The time and rate in each of these areas that goes by a feed's clock."""
        return {
            area: (self.time_in(area), self.rate_in(area))
            for area in areas
            if area in self._feed_times
        }
