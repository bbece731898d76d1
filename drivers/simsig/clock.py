"""Works out a simulation's time and speed from what SimSig sends, with no I/O.

Every signalling message is stamped with the true time. A clock message comes at each simulated
minute, and when the speed changes. One that we ask for is only the last one again, and may even be
from an earlier run. So stamps and unasked clocks give the time, and a clock that may be a repeat
gives only the speed, and that only if it fits the stamps.

Between messages, time is reckoned from the speed. Reckoning too slowly does no harm, for the next
stamp puts it right, but reckoning too fast would fire timers early. So in doubt it stands still,
and it never passes the next minute until SimSig says that has come.

`now` is always real seconds, on any steady clock.
"""

from collections import deque
from math import inf
from typing import Final

from drivers.simsig.messages import ClockMessage

_MINUTE: Final = 60
_REAL_TIME_INTERVAL: Final = 500
# 16 times real speed. With a shorter interval, SimSig just runs as fast as it can.
_SHORTEST_TRUE_INTERVAL: Final = 31
# The clock and the interval that SimSig gives before a simulation has started.
_NOT_STARTED: Final = (0, 1000)
# Stamps of one moment can differ by this much. A longer step back is an earlier game.
DISORDER_SECONDS: Final = 5

# Speed is measured over spans of at least this much real time, and this much simulated time.
_SPAN_REAL_SECONDS: Final = 0.5
_SPAN_SIMULATED_SECONDS: Final = 10
_SPANS_KEPT: Final = 5
_STEPS_KEPT: Final = 20
# A simulation that is measured at less than this share of its stated speed is not keeping up.
_KEEPING_UP: Final = 0.8


class WentBackError(Exception):
    """The simulation's time has gone back, so it is not the game that we were following."""


class _Speedometer:
    """Measures the speed since it was last changed."""

    def __init__(self) -> None:
        # The recent rates, and the simulated seconds between recent messages. Oldest first.
        self.rates: deque[float] = deque(maxlen=_SPANS_KEPT)
        self.steps: deque[float] = deque(maxlen=_STEPS_KEPT)
        self._seconds = 0.0
        self._span_began: tuple[float, float] | None = None

    def note(self, seconds: float, now: float) -> None:
        before, self._seconds = self._seconds, seconds
        if self._span_began:
            self.steps.append(seconds - before)
            simulated, real = seconds - self._span_began[0], now - self._span_began[1]
            if simulated < _SPAN_SIMULATED_SECONDS or real < _SPAN_REAL_SECONDS:
                return
            self.rates.append((simulated - 1) / real)  # times are cut to whole seconds
        self._span_began = seconds, now


class SimulationClock:
    """The time in one run of a simulation, as heard over one connection."""

    def __init__(self) -> None:
        # The latest time that SimSig is known to have reached, and when we were last told so.
        self.seconds: float | None = None
        self._told_at = 0.0
        # Where the reckoning has been stopped, if it has.
        self._held_at: float | None = None
        self._has_snapshot = False
        # The first clock that came, the last, and the last that was believed.
        self._first: ClockMessage | None = None
        self._last: ClockMessage | None = None
        self._believed: ClockMessage | None = None
        self._is_paused = False
        self._speedometer = _Speedometer()

    @property
    def is_running(self) -> bool:
        """Whether SimSig says that it is running, and so owes us a clock each minute."""
        return self._believed is not None and not self._is_paused

    @property
    def _is_flat_out(self) -> bool:
        return self._believed is not None and self._believed.interval < _SHORTEST_TRUE_INTERVAL

    @property
    def rate(self) -> float:
        """How many simulated seconds to reckon for each real one."""
        if self._believed is None or self._is_paused or self._held_at is not None:
            return 0
        stated = _REAL_TIME_INTERVAL / max(self._believed.interval, 1)
        measured = self._speedometer.rates
        if self._is_flat_out:
            # The slowest, because messages that come in a rush flatter the speed.
            return min(stated, *measured) if measured else 0
        return measured[-1] if measured and measured[-1] < _KEEPING_UP * stated else stated

    @property
    def hold_due_at(self) -> float:
        """When the reckoning will reach a time that we should have been told. Call `hold` then."""
        if self.seconds is None or not self.rate:
            return inf
        reach = _MINUTE - self.seconds % _MINUTE
        if self._is_flat_out:
            # Its speed can drop at any moment, and an unusual silence is the only sign.
            reach = min(reach, max(self._speedometer.steps))
        return self._told_at + reach / self.rate

    @property
    def time(self) -> float | None:
        """The time to reckon on from, or None if none has been heard."""
        return self.seconds if self._held_at is None else self._held_at

    def hold(self, now: float) -> None:
        """Stops the reckoning where it is, until SimSig next gives the time."""
        if self.seconds is not None and self.rate:
            elapsed = min(now, self.hold_due_at) - self._told_at
            self._held_at = self.seconds + elapsed * self.rate

    def hear_stamp(self, seconds: float, now: float) -> None:
        """Takes the time of a signalling message. Raises WentBackError if that is long past."""
        if seconds == 0 and not _has_started(self._last):
            return  # not midnight, but no time at all
        is_first = self.seconds is None
        self._advance(seconds, now)
        if is_first and self._last and _has_started(self._last):
            self._take_speed_if_it_fits(self._last, seconds)

    def hear_snapshot(self, now: float) -> None:
        """Notes that the snapshot has come. Give its stamp first, if it has one."""
        self._has_snapshot = True
        if self.seconds is None and self._last and _has_started(self._last):
            self._believe(self._last, now)  # there is nothing to check it against

    def is_repeat(self, clock: ClockMessage, *, asked: bool) -> bool:
        """Whether a clock is one that we have had before. Do not pass it to `hear_clock` if so."""
        return clock == self._last or (asked and clock == self._first)

    def hear_clock(self, clock: ClockMessage, now: float) -> None:
        """Takes a clock. Raises WentBackError if it is certainly new, and its time is long past."""
        is_new = self._first is not None  # the first may be the answer to our request
        self._first, self._last = self._first or clock, clock
        if not _has_started(clock):
            self._believed = None
        elif self.seconds is None:
            if is_new or self._has_snapshot:
                self._believe(clock, now)
        elif is_new or 0 < clock.seconds - self.seconds <= _MINUTE + DISORDER_SECONDS:
            self._believe(clock, now)
        else:
            self._told_at = now
            self._take_speed_if_it_fits(clock, self.seconds)

    def _believe(self, clock: ClockMessage, now: float) -> None:
        self._take_speed(clock)
        self._advance(clock.seconds, now)

    def _take_speed_if_it_fits(self, clock: ClockMessage, seconds: float) -> None:
        """Takes the speed from a clock that may be old, if it can be the last before `seconds`."""
        if -DISORDER_SECONDS <= seconds - clock.seconds < _MINUTE + DISORDER_SECONDS:
            self._take_speed(clock)

    def _take_speed(self, clock: ClockMessage) -> None:
        before, self._believed = self._believed, clock
        is_same_speed = before is not None and before.interval == clock.interval
        is_paused = clock.paused
        if is_paused is None:
            # An old SimSig does not say. But only a pause sends a clock with no other news.
            is_same_minute = before and before.seconds // _MINUTE == clock.seconds // _MINUTE
            is_paused = is_same_speed and bool(is_same_minute)
        if is_paused or self._is_paused or not is_same_speed:
            self._speedometer = _Speedometer()
        self._is_paused = is_paused

    def _advance(self, seconds: float, now: float) -> None:
        if self.seconds is not None and seconds < self.seconds - DISORDER_SECONDS:
            raise WentBackError
        if self.seconds is None or seconds > self.seconds:
            self.seconds = seconds
            self._speedometer.note(seconds, now)
        self._told_at, self._held_at = now, None


def _has_started(clock: ClockMessage | None) -> bool:
    return clock is not None and (clock.seconds, clock.interval) != _NOT_STARTED
