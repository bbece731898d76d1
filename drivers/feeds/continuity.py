"""Tells whether a broker can still have all that was sent while we were not reading."""

from datetime import UTC, datetime, timedelta

from describer.messages.records import FrameHeard


class Continuity:
    """How far a subscription has been read without a hole, by our clock and by the feed's.

    A broker keeps a message only for so long, and says nothing when it drops one. Either clock can
    show an absence that the other hides: ours in a quiet feed, and the feed's if ours is wrong.
    """

    def __init__(self, kept: timedelta, last: FrameHeard | None) -> None:
        """`last` is the latest frame that an earlier run stored, if it is known."""
        self.kept = kept
        self._read_at = last.received if last else None
        self.read_upto = last.stamp if last else None  # by the feed's clock
        # Until the first message since resuming: how long we were away.
        self._absence: timedelta | None = None

    def resume(self, now: datetime) -> bool:
        """Notes a new connection. True if we were away for longer than messages are kept."""
        absence = now - self._read_at if self._read_at else timedelta.max
        has_hole = absence > self.kept
        self._read_at = now
        self._absence = None if has_hole else max(absence, self._absence or absence)
        return has_hole

    def reading(self, now: datetime) -> bool:
        """Notes that we are reading again. True if we had stopped for longer than that."""
        pause = now - (self._read_at or now)
        if pause > self.kept:
            return True
        self._read_at = now
        if self.read_upto:  # the feed was heard to be quiet for that long
            self.read_upto += pause
        return False

    def heard(self, stamp_ms: int, lifetime_seconds: float) -> bool:
        """Notes a message's time. True if it is the first since resuming, and follows a hole.

        Its lifetime may show that the broker keeps messages for less time than we were told.
        """
        stamp = datetime.fromtimestamp(stamp_ms / 1000, UTC)
        upto, self.read_upto = self.read_upto, stamp
        absence, self._absence = self._absence, None
        if absence is None:
            return False
        longest = max(absence, stamp - (upto or stamp))
        return longest.total_seconds() > min(self.kept.total_seconds(), lifetime_seconds)
