"""Tells whether two timetables speak of the same trains.

Nothing in a typed file or a GTFS feed says which earlier one it is a new edition of. Names do not
tell: one agency has many feeds, and every area has its timetable.csv. So the trains are compared.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from datetime import date, timedelta
from typing import Final, NamedTuple

from describer.timetable.days import stops_of
from describer.timetable.running_days import running_days
from describer.timetable.schedules import EVERY_DAY, Schedule, days_text

# Trains set out at about the same time if they do so in the same one of these, or in neighbours.
_PERIOD_SECONDS: Final = 30 * 60


class Outline(NamedTuple):
    """What a schedule is compared by."""

    uid: str
    start: date
    end: date
    description: str
    line: str  # the name of its GTFS route, if it has one
    leaves: int
    origin: str
    stations: frozenset[str]
    days: int  # see `running_days`


def outlines(schedules: Iterable[Schedule], names: Mapping[str, str]) -> Iterator[Outline]:
    """Outlines each schedule. `names` are those of locations, which outlast a feed's codes."""
    shared: dict[frozenset[str], frozenset[str]] = {}  # most trains call where others do
    for schedule in schedules:
        stops = stops_of(schedule)
        places = [names.get(stop.location) or stop.location for stop in stops]
        stations = frozenset(places)
        yield Outline(
            uid=schedule.uid,
            start=schedule.start,
            end=schedule.end,
            description=schedule.description,
            line=schedule.category if schedule.form == "gtfs" else "",
            leaves=(stops[0].depart or stops[0].passing or 0) if stops else 0,
            origin=places[0] if places else "",
            stations=shared.setdefault(stations, stations),
            days=days_of(schedule),
        )


def days_of(schedule: Schedule) -> int:
    return running_days(schedule.start, schedule.end, schedule.days, schedule.exceptions)


class Trains:
    """One timetable's trains, indexed so that those of another can be looked for among them."""

    def __init__(self, trains: Iterable[Outline]) -> None:
        self.first, self.last = date.max, date.min
        self.days = 0
        self._stations: set[str] = set()
        # For each thing that a train is known by: the days on which one calls at some stations.
        self._known: defaultdict[Hashable, dict[frozenset[str], int]] = defaultdict(dict)
        for train in trains:
            self.first, self.last = min(self.first, train.start), max(self.last, train.end)
            self.days |= train.days
            self._stations |= train.stations
            for key in (_by_description(train), _by_departure(train), train.line):
                known = self._known[key]
                days = known.get(train.stations)
                known[train.stations] = days | train.days if days else train.days

    def days_doubled(self, train: Outline) -> int:
        """The days on which one of these has a train's description, route and rough time."""
        keys = [_by_description(train, periods) for periods in (-1, 0, 1)]
        return self._days_like(train, keys)

    def serve_most_of(self, trains: Iterable[Outline]) -> bool:
        """True if these call at most of the stations that the others do."""
        stations = {station for train in trains for station in train.stations}
        return not stations or _is_most(stations, self._stations)

    def lines_renewed(self, trains: Iterable[Outline]) -> set[str]:
        """The lines of which these have half the trains or more, on the days that both cover.

        A train may have been retimed or renamed, so any on the same line will do.
        """
        votes: Counter[str] = Counter()
        for train in trains:
            if train.stations and train.days & self.days:
                keys = [_by_departure(train), *filter(None, [train.line])]
                is_here = self.days_doubled(train) or self._days_like(train, keys)
                votes[train.line] += 1 if is_here else -1
        return {line for line, balance in votes.items() if balance >= 0}

    def weekdays(self) -> str:
        """The days of the week on which any of these runs, as a schedule's `days`."""
        each = (running_days(self.first, self.last, days_text([day])) for day in range(7))
        return "".join("1" if days & self.days else "0" for days in each)

    def _days_like(self, train: Outline, keys: Iterable[Hashable]) -> int:
        found = 0
        for key in keys:
            for stations, days in self._known.get(key, {}).items():
                if days & train.days and _is_most(train.stations, stations):
                    found |= days
        return found & train.days


def _by_description(train: Outline, periods_later: int = 0) -> Hashable:
    return train.description, train.leaves // _PERIOD_SECONDS + periods_later


def _by_departure(train: Outline) -> Hashable:
    return train.leaves, train.origin


def _is_most(some: frozenset[str] | set[str], among: frozenset[str] | set[str]) -> bool:
    return 2 * len(some & among) > len(some)


def outside(
    schedule: Schedule, first: date, last: date, weekdays: str = EVERY_DAY
) -> list[Schedule]:
    """Returns what is left of a GTFS schedule without these weekdays between two dates."""
    parts = []
    if schedule.start < first:
        parts.append(schedule._replace(end=min(schedule.end, first - timedelta(1))))
    if schedule.end > last:
        parts.append(schedule._replace(start=max(schedule.start, last + timedelta(1))))
    usual_dates, *listed = schedule.exceptions.split()
    listed = [day for day in listed if weekdays[date.fromisoformat(day[1:]).weekday()] == "0"]
    other_days = [day for day in range(7) if schedule.days[day] == "1" and weekdays[day] == "0"]
    between = schedule._replace(
        start=max(schedule.start, first),
        end=min(schedule.end, last),
        days=days_text(other_days),
        exceptions=" ".join([usual_dates, *listed]),
    )
    return [part for part in (*parts, between) if days_of(part)]
