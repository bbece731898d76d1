"""Decides which moment a time on the wall clock means, even on the nights when the clocks change.

Python adds, subtracts and compares the times of one zone by the wall clock, which is an hour out
across a change. So a time is turned into UTC here, before any sums are done with it.
"""

from collections.abc import Iterable
from datetime import UTC, datetime, timedelta, timezone, tzinfo


class SkippedTimeError(ValueError):
    """The clocks went forward over a time, so they never showed it."""

    def __init__(self, reading: datetime, zone: tzinfo) -> None:
        super().__init__(
            f"there is no {reading:%H:%M} on {reading:%Y-%m-%d} in {zone}: the clocks went forward"
        )
        # The zone of a clock that nobody put forward.
        self.old_clock = timezone(zone.utcoffset(reading) or timedelta())


def moment_meant(
    readings: Iterable[datetime],
    zone: tzinfo,
    *,
    earliest: datetime | None = None,
    latest: datetime | None = None,
    near: datetime | None = None,
) -> datetime:
    """The moment, in UTC, that is meant by a time on a zone's clocks.

    `readings` are that time, with no zone, on each day that could be meant. Of the moments when the
    clocks show one, it takes those from `earliest` to `latest`, or failing that the least outside.
    Of these it takes the closest to `near`, or without that the first.

    Raises SkippedTimeError if the time that fits best is one that the clocks skip.
    """

    def misfit(moment: datetime) -> tuple[timedelta, timedelta, datetime]:
        outside = max((earliest or moment) - moment, moment - (latest or moment), timedelta())
        return outside, abs(moment - (near or moment)), moment

    # The two folds differ only for a time that is repeated or skipped.
    candidates = {
        reading.replace(tzinfo=zone, fold=fold).astimezone(UTC): reading
        for reading in readings
        for fold in (0, 1)
    }
    moment = min(candidates, key=misfit)
    if wall_reading(moment, zone) != candidates[moment]:
        raise SkippedTimeError(candidates[moment], zone)
    return moment


def wall_reading(moment: datetime, zone: tzinfo) -> datetime:
    """What a zone's clocks show at a moment, with no zone."""
    return moment.astimezone(zone).replace(tzinfo=None, fold=0)


def wall_midnight(moment: datetime, zone: tzinfo) -> datetime:
    """The reading 00:00, on the day that a zone's clocks show at a moment."""
    return wall_reading(moment, zone).replace(hour=0, minute=0, second=0, microsecond=0)
