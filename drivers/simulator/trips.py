"""Reads an area's timetable as trips: the part of each working that is in the area."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import Final, NamedTuple

from describer.messages.workings import Call, Working
from describer.timetable.book import Places
from describer.timetable.days import ScheduleStore, workings_on
from drivers.simulator.model import Layout
from drivers.simulator.working_paths import Itinerary, Visit
from stepping_tables.area import Area
from stepping_tables.names import typed_description

DAY: Final = timedelta(days=1)


class Trip(NamedTuple):
    """The part of a working that is in the area."""

    working: Working
    description: str
    calls: tuple[Call, ...]
    itinerary: Itinerary

    @property
    def begins(self) -> datetime:
        return earliest(self.calls[0])

    @property
    def ends(self) -> datetime:
        return latest(self.calls[-1])


class Trips:
    """A timetable, day by day. `undescribed` names trains whose descriptions cannot be keyed."""

    def __init__(self, layout: Layout, area: Area, store: ScheduleStore) -> None:
        self._area = area
        self._store = store
        places = Places(area, store.locations())
        timed = {point.location for points in layout.timing.values() for point in points}
        self._location_of = {code: each for each in sorted(timed) for code in places.codes_of(each)}
        self.undescribed: dict[str, None] = {}

    def first_time(self, start: datetime, end: datetime) -> datetime | None:
        """When the first train is due in the area, between two times."""
        trips = (trip for day in self.days(start, end) for trip in self.on(day))
        return next((trip.begins for trip in trips if start <= trip.begins <= end), None)

    def workings_on(self, time: datetime) -> list[Working]:
        """Those that start on the day of a time, and come into the area."""
        return [trip.working for trip in self.on(time.astimezone(self._area.settings.zone).date())]

    def days(self, start: datetime, end: datetime) -> Iterator[date]:
        """Those whose trains could be running between two times."""
        zone = self._area.settings.zone
        first, last = start.astimezone(zone).date() - DAY, end.astimezone(zone).date()
        return (first + DAY * days for days in range((last - first).days + 1))

    def on(self, day: date) -> list[Trip]:
        workings = workings_on(self._store, day, self._location_of) if self._location_of else []
        return sorted(filter(None, map(self._trip, workings)), key=lambda trip: trip.begins)

    def _trip(self, working: Working) -> Trip | None:
        inside = [
            (index, call)
            for index, call in enumerate(working.calls)
            if call.location in self._location_of and (call.arrive or call.passing or call.depart)
        ]
        if not inside:
            return None
        (first, _), (last, _) = inside[0], inside[-1]
        try:
            description = typed_description(working.description_at(first))
        except ValueError:
            self.undescribed[working.description or working.uid] = None
            return None
        calls = tuple(call for _, call in inside)
        itinerary = Itinerary(
            visits=tuple(Visit(self._location_of[call.location], call.platform) for call in calls),
            starts_here=first == 0 and not calls[0].passing,
            ends_here=last == len(working.calls) - 1 and not calls[-1].passing,
            entry=self._entry_for(working),
        )
        return Trip(working, description, calls, itinerary)

    def _entry_for(self, working: Working) -> str:
        calls = enumerate(working.calls)
        entries = self._area.settings.timetable.entries
        return next(
            (
                entry.berth
                for index, call in calls
                for entry in entries
                if entry.at == call.location
                and entry.towards in (None, *working.locations_from(index + 1))
            ),
            "",
        )


def earliest(call: Call) -> datetime:
    return next(filter(None, (call.arrive, call.passing, call.depart)))


def latest(call: Call) -> datetime:
    return next(filter(None, (call.depart, call.passing, call.arrive)))
