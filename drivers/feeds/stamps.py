"""Checks the times on a feed's messages, so that a wrong one harms only its own message."""

from datetime import datetime
from typing import Final, NamedTuple

from describer.messages.records import FrameHeard

# A time is doubted if it is this much further ahead of ours than the feed has been before,
MAX_GAIN_MS: Final = 30_000
# or this far behind both the last one and ours.
MAX_LOSS_MS: Final = 300_000
# A feed's clock has really changed once this many different times in a row agree.
TIMES_TO_CONVINCE: Final = 3

_AGREE_WITHIN_MS: Final = 86_400_000


def milliseconds(time: datetime) -> int:
    return round(time.timestamp() * 1000)


class Verdict(NamedTuple):
    """The time at which to take a message, and anything that the signaller should be told."""

    time_ms: int
    remark: str | None = None


class StampCheck:
    """Follows the clock of one area of a feed. Times are milliseconds since 1970.

    The computer's clock is the witness: a step towards it is always believed, so a backlog or an
    old recording keeps its own times.
    """

    def __init__(self, last: FrameHeard | None = None) -> None:
        """`last` is the latest frame that an earlier run stored, if it is known."""
        self._last: int | None = None  # the latest time that was believed
        self._last_at = 0  # by our clock
        self._most_ahead = 0
        self._doubted: list[int] = []
        if last and last.stamp and last.received:
            self._believe(milliseconds(last.stamp), milliseconds(last.received))

    def check(self, stamp: int, now: int) -> Verdict:
        """Judges a message's time. One that is doubted is replaced by the feed's time as it was."""
        if not self._is_wild(stamp, now):
            self._believe(stamp, now)
            return Verdict(stamp)
        expected = now if self._last is None else self._last + now - self._last_at
        doubted = self._doubted
        is_first = not doubted or abs(stamp - doubted[-1]) > _AGREE_WITHIN_MS
        if is_first:
            doubted.clear()
        if stamp not in doubted:
            doubted.append(stamp)
        error = f"{_span(abs(stamp - expected))} {'ahead' if stamp > expected else 'behind'}"
        is_large = abs(stamp - expected) > MAX_LOSS_MS
        if len(doubted) >= TIMES_TO_CONVINCE:
            self._believe(stamp, now)
            return Verdict(stamp, f"has gone {error}, and is followed" if is_large else None)
        remark = f"was {error} on a message, which was taken as happening now"
        return Verdict(expected, remark if is_first and is_large else None)

    def _is_wild(self, stamp: int, now: int) -> bool:
        if stamp - now > self._most_ahead + MAX_GAIN_MS:
            return True
        return self._last is not None and stamp < min(self._last, now) - MAX_LOSS_MS

    def _believe(self, stamp: int, now: int) -> None:
        if self._last is not None and stamp < self._last - MAX_LOSS_MS:
            self._most_ahead = 0  # its clock has been put right
        self._most_ahead = max(self._most_ahead, stamp - now)
        self._last, self._last_at = stamp, now
        self._doubted.clear()


def _span(span_ms: int) -> str:
    minutes = (span_ms + 30_000) // 60_000
    if minutes < 120:
        return f"{minutes} minutes"
    return f"{minutes // 60} hours" if minutes < 2880 else f"{minutes // 1440} days"
