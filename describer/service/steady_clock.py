"""The time of day, without the jumps of the machine's own clock."""

from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from time import monotonic
from typing import Final

JUMP: Final = timedelta(seconds=2)

_SLEW: Final = 0.1
_LONGEST_WAIT_TO_STEP_SECONDS: Final = 60


def wall_clock() -> datetime:
    return _to_milliseconds(datetime.now(UTC))


class SteadyClock:
    """It never goes back: it runs a tenth slow until the machine's clock catches up. It goes
    forward in one step, but when no timer would be cut short by that."""

    def __init__(
        self, wall: Callable[[], datetime] = wall_clock, ticks: Callable[[], float] = monotonic
    ) -> None:
        self._wall, self._ticks = wall, ticks
        self._anchor = wall(), ticks(), 1.0  # a time, when it was so, and the rate since
        self._error = timedelta()
        self._behind_since: float | None = None

    def __call__(self) -> datetime:
        return _to_milliseconds(self._at(self._ticks()))

    def adjust(self, *, timers_running: bool) -> timedelta | None:
        """Call every second or so. Gives the size of any jump since the last call."""
        ticks, wall = self._ticks(), self._wall()
        now = self._at(ticks)
        error = wall - now
        slewed = timedelta(seconds=(ticks - self._anchor[1]) * (self._anchor[2] - 1))
        jump = error - self._error + slewed
        if error <= JUMP:
            self._behind_since = None
        elif self._behind_since is None:
            self._behind_since = ticks
        if self._behind_since is not None and (
            not timers_running or ticks - self._behind_since > _LONGEST_WAIT_TO_STEP_SECONDS
        ):
            now, error = wall, timedelta()
        self._error = error
        self._anchor = now, ticks, 1 + max(-_SLEW, min(error.total_seconds() / 2, _SLEW))
        return jump if abs(jump) > JUMP else None

    def _at(self, ticks: float) -> datetime:
        time, then, rate = self._anchor
        return time + timedelta(seconds=(ticks - then) * rate)


def _to_milliseconds(time: datetime) -> datetime:
    return time.replace(microsecond=time.microsecond // 1000 * 1000)
