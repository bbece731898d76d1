"""The time of day, without the jumps of the machine's own clock."""

from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from time import monotonic
from typing import Final, NamedTuple

from describer.engine.engine import MAX_LATENESS

# A change in the machine's clock of more than this is a jump.
JUMP: Final = timedelta(seconds=2)

_MAX_SLEW: Final = 0.1  # how much fast or slow it may run
_SLEW_SECONDS: Final = 2  # a small error is made up over about this long
_LONGEST_WAIT_TO_STEP_SECONDS: Final = 60


def wall_clock() -> datetime:
    """The machine's own time, in UTC, to the millisecond."""
    return _to_milliseconds(datetime.now(UTC))


class _Anchor(NamedTuple):
    """A time of day, the monotonic clock's reading at that time, and the rate since."""

    time: datetime
    ticks: float
    rate: float


class SteadyClock:
    """A clock that follows the machine's, without its jumps. Call it for the time.

    If the machine's clock goes back a little, this one runs a tenth slow until they agree. If that
    jumps forward, or goes far back, this one follows in one step: when no timer would be cut short,
    or after a minute.
    """

    def __init__(
        self, wall: Callable[[], datetime] = wall_clock, ticks: Callable[[], float] = monotonic
    ) -> None:
        self._wall = wall
        self._ticks = ticks
        self._anchor = _Anchor(wall(), ticks(), rate=1.0)
        self._error = timedelta()  # how far it was behind the machine's, at the last adjustment
        self._astray_since: float | None = None

    def __call__(self) -> datetime:
        return _to_milliseconds(self._at(self._ticks()))

    def adjust(self, *, timers_running: bool) -> timedelta | None:
        """Steers towards the machine's clock, and gives the size of any jump since the last call.

        Call it every second or so.
        """
        ticks = self._ticks()
        wall = self._wall()
        now = self._at(ticks)
        error = wall - now
        slewed = timedelta(seconds=(ticks - self._anchor.ticks) * (self._anchor.rate - 1))
        jump = error - self._error + slewed
        if -MAX_LATENESS <= error <= JUMP:
            self._astray_since = None
        elif self._astray_since is None:
            self._astray_since = ticks
        if self._astray_since is not None and (
            not timers_running or ticks - self._astray_since > _LONGEST_WAIT_TO_STEP_SECONDS
        ):
            now = wall
            error = timedelta()
        self._error = error
        slew = max(-_MAX_SLEW, min(error.total_seconds() / _SLEW_SECONDS, _MAX_SLEW))
        self._anchor = _Anchor(now, ticks, rate=1 + slew)
        return jump if abs(jump) > JUMP else None

    def _at(self, ticks: float) -> datetime:
        anchor = self._anchor
        return anchor.time + timedelta(seconds=(ticks - anchor.ticks) * anchor.rate)


def _to_milliseconds(time: datetime) -> datetime:
    return time.replace(microsecond=time.microsecond // 1000 * 1000)
