"""Finds which train is meant when a typed timetable says that one forms, divides or joins another.

The sheet gives only a description, which several trains may have. On each day of the week, the one
meant is the next to leave that place.
"""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import Final, NamedTuple

from describer.timetable import schedules as s
from describer.timetable.schedules import DAY_SECONDS, Schedule, ScheduleAssociation, Stop

# The columns that name another train, each with the kind of association that it makes.
ASSOCIATION_COLUMNS: Final = {"forms": s.FORMS, "divides": s.DIVIDES, "joins": s.JOINS}


class _Departure(NamedTuple):
    """Another train's departure from the place. They sort with the soonest first."""

    wait: int  # seconds after our train is there
    days_later: int  # how long after our train's day its own day is
    schedule: Schedule


def associations_at(
    own: Schedule, stop: Stop, kind: str, others: Iterable[tuple[Schedule, Sequence[Stop]]]
) -> Iterator[ScheduleAssociation]:
    """Yields the associations that a train makes at a stop, with whichever of `others` is meant."""
    paired: set[tuple[int, date]] = set()  # a weekday, and the date from which it has its train
    for _, days_later, theirs in sorted(_departures(stop, others)):
        start, end = max(own.start, theirs.start), min(own.end, theirs.end)
        weekdays = {
            day
            for day in range(7)
            if own.days[day] == theirs.days[(day + days_later) % 7] == "1"
            and (day, start) not in paired
        }
        dates_overlap = (start - end).days <= abs(days_later)
        if not (weekdays and dates_overlap):
            continue
        paired |= {(day, start) for day in weekdays}
        main, other = own, theirs
        if kind == s.JOINS:
            # The train that is joined is the main one, and the association goes by its days.
            main, other = theirs, own
            weekdays = {(day + days_later) % 7 for day in weekdays}
            days_later = -days_later
        yield ScheduleAssociation(
            family=main.family,
            main=main.uid,
            other=other.uid,
            start=main.start,
            location=stop.location,
            stp=s.PERMANENT,
            end=main.end,
            days=s.days_text(weekdays),
            kind=kind,
            days_later=days_later,
        )


def _departures(
    stop: Stop, others: Iterable[tuple[Schedule, Sequence[Stop]]]
) -> Iterator[_Departure]:
    """Yields the other trains' departures from a stop's place in the 24 hours after it."""
    there_at = stop.arrive or stop.passing or stop.depart or 0
    for schedule, stops in others:
        for theirs in stops:
            if theirs.location != stop.location or theirs.depart is None:
                continue
            for days_later in (-1, 0, 1):
                wait = theirs.depart + days_later * DAY_SECONDS - there_at
                if 0 <= wait < DAY_SECONDS:
                    yield _Departure(wait, days_later, schedule)
