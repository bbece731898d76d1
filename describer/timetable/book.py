"""The book: the workings that touch one area, from yesterday to tomorrow."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, timedelta

from describer.messages.workings import CallEvent, Working, call_events
from describer.timetable.days import ScheduleStore, workings_on
from describer.timetable.schedules import Location
from stepping_tables.area import Area
from stepping_tables.reporting_points import ReportingPoint


class Places:
    """Joins an area's reporting locations to the codes that timetables use for them."""

    def __init__(self, area: Area, locations: Mapping[str, Location]) -> None:
        """`locations` are the timetable's own, which the area may know by STANOX or by name."""
        aliases = _aliases(area, locations.values())
        self._codes: defaultdict[str, set[str]] = defaultdict(set)
        # The codes at which the area reports arrivals, and departures or passes.
        self._arrivals: set[str] = set()
        self._departures: set[str] = set()
        for point in area.reporting:
            codes = set(point.codes).union(*(aliases[code] for code in point.codes))
            self._codes[point.location] |= codes
            if point.event == "arrive":
                self._arrivals |= codes
            else:
                self._departures |= codes
        entries = {entry.at for entry in area.settings.timetable.entries}
        # A working touches the area if it is timed at any of these.
        self.all = self._arrivals | self._departures | entries

    def codes_of(self, location: str) -> set[str]:
        """What timetables may call one of the area's locations."""
        return self._codes.get(location) or {location}

    def can_report(self, working: Working, event: CallEvent) -> bool:
        """True if the area has a reporting point for this event. Any kind will do for a pass."""
        call = working.calls[event.call]
        if call.passing:
            return call.location in self._arrivals or call.location in self._departures
        return call.location in (self._departures if event.is_departure else self._arrivals)

    def events_at(self, working: Working, point: ReportingPoint) -> Iterator[CallEvent]:
        """The working's events that a report from this point could be, at most one a visit."""
        codes = self.codes_of(point.location)
        for index, call in enumerate(working.calls):
            if call.location not in codes:
                continue
            arrival, departure = call_events(index)
            if point.event == "arrive" and call.arrive:
                yield arrival
            elif call.passing or (call.depart and point.event != "arrive"):
                yield departure
            elif point.event == "pass":
                yield arrival  # the train ends here


def _aliases(area: Area, locations: Iterable[Location]) -> defaultdict[str, set[str]]:
    """For each STANOX or name that the area uses, the timetable's codes for that place."""
    used = {code for point in area.reporting for code in point.codes}
    aliases = defaultdict(set)
    if used:  # there may be thousands of locations, and many areas that report nothing
        for location in locations:
            for alias in used.intersection((location.stanox, location.name.upper())):
                aliases[alias].add(location.code)
    return aliases


class Book:
    """The workings that touch one area, indexed for matching. It has no amendments in it."""

    def __init__(self, places: Places, workings: Iterable[Working] = ()) -> None:
        self.places = places
        self.by_key: dict[str, Working] = {}
        # By each description that a working has in this area.
        self.by_description: defaultdict[str, list[Working]] = defaultdict(list)
        # For each of the area's locations, those that some train goes on to from there.
        self.onward: defaultdict[str, set[str]] = defaultdict(set)
        for working in workings:
            self._add(working)

    def _add(self, working: Working) -> None:
        descriptions = set()
        for index, call in enumerate(working.calls):
            if call.location not in self.places.all:
                continue
            self.by_key[working.key] = working
            self.onward[call.location].update(working.locations_from(index + 1))
            descriptions.add(working.description_at(index))
            if index > 0:
                # Where its description changes, it arrives with the old one.
                descriptions.add(working.description_at(index - 1))
        for description in descriptions:
            self.by_description[description].append(working)


def books_for(store: ScheduleStore, areas: Sequence[Area], today: date) -> dict[str, Book]:
    """Each area's book, by its id. The store is read once for all of them."""
    locations = store.locations()
    places = {area.id: Places(area, locations) for area in areas}
    codes = {code for area_places in places.values() for code in area_places.all}
    workings = []
    if codes:
        for day in (today - timedelta(days=1), today, today + timedelta(days=1)):
            workings += workings_on(store, day, codes)
    return {area_id: Book(area_places, workings) for area_id, area_places in places.items()}
