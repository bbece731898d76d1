"""The workings that touch one area, from yesterday to tomorrow."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, timedelta

from describer.messages.workings import Working
from describer.timetable.days import ScheduleStore, workings_on
from describer.timetable.schedules import Location
from stepping_tables.area import Area
from stepping_tables.reporting_points import ReportingPoint


class Places:
    """Joins an area's reporting locations to the codes that timetables use for them."""

    def __init__(self, area: Area, locations: Mapping[str, Location]) -> None:
        wanted = {code for point in area.reporting for code in point.codes}
        aliases = defaultdict(set)
        for each in locations.values() if wanted else ():
            for alias in wanted.intersection((each.stanox, each.name.upper())):
                aliases[alias].add(each.code)
        self._codes: defaultdict[str, set[str]] = defaultdict(set)
        self._arrivals: set[str] = set()
        self._departures: set[str] = set()
        for point in area.reporting:
            codes = set(point.codes).union(*(aliases[code] for code in point.codes))
            self._codes[point.location] |= codes
            (self._arrivals if point.event == "arrive" else self._departures).update(codes)
        entries = {entry.at for entry in area.settings.timetable.entries}
        self.all = self._arrivals | self._departures | entries

    def codes_of(self, location: str) -> set[str]:
        return self._codes.get(location) or {location}

    def can_report(self, working: Working, event: int) -> bool:
        call = working.calls[event // 2]
        if call.passing:
            return call.location in self._arrivals or call.location in self._departures
        return call.location in (self._departures if event % 2 else self._arrivals)

    def events_at(self, working: Working, point: ReportingPoint) -> Iterator[int]:
        """The working's events that a report from this point could be."""
        codes = self.codes_of(point.location)
        for index, call in enumerate(working.calls):
            if call.location not in codes:
                continue
            if point.event == "arrive" and call.arrive:
                yield 2 * index
            elif call.passing or (call.depart and point.event != "arrive"):
                yield 2 * index + 1
            elif point.event == "pass":
                yield 2 * index


class Book:
    def __init__(self, places: Places, workings: Iterable[Working] = ()) -> None:
        self.places = places
        self.by_key: dict[str, Working] = {}
        self.by_description: defaultdict[str, list[Working]] = defaultdict(list)
        # Location -> the locations that some train goes on to from there.
        self.onward: defaultdict[str, set[str]] = defaultdict(set)
        for working in workings:
            here = [at for at, call in enumerate(working.calls) if call.location in places.all]
            if not here:
                continue
            self.by_key[working.key] = working
            # It may still have its old description as it arrives where it changes.
            for description in {
                working.description_at(at - back) for at in here for back in (0, 1) if at >= back
            }:
                self.by_description[description].append(working)
            for at in here:
                self.onward[working.calls[at].location].update(
                    c.location for c in working.calls[at + 1 :]
                )


def books_for(store: ScheduleStore, areas: Sequence[Area], today: date) -> dict[str, Book]:
    locations = store.locations()
    places = {area.id: Places(area, locations) for area in areas}
    codes = set().union(*(each.all for each in places.values()))
    days = [today + timedelta(days) for days in (-1, 0, 1)] if codes else []
    workings = [working for day in days for working in workings_on(store, day, codes)]
    return {area: Book(each, workings) for area, each in places.items()}
