"""Makes the journeys by which simulated trains keep an area's timetable.

A train goes on as each working that the last one forms. It is never let past a timed signal early.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import cache
from heapq import heappop, heappush
from itertools import count, pairwise
from typing import Final, NamedTuple

from describer.messages.workings import Call
from describer.timetable.days import ScheduleStore
from drivers.simulator.model import (
    BookedJourney,
    Layout,
    Leg,
    LiftLeg,
    RenameLeg,
    ReverseLeg,
    RunLeg,
    Start,
    Step,
    StopLeg,
    TimingPoint,
    WaitLeg,
)
from drivers.simulator.trips import DAY, Trip, Trips, earliest, latest
from drivers.simulator.working_paths import Progress, path_for, visits_on
from stepping_tables.area import Area

# No train comes in sooner than this before its first time, so a day's order is settled by then.
_LONGEST_RUN_IN: Final = timedelta(hours=1)
_LEAST_STOP_SECONDS: Final = 20
# How long before a train is to pass a signal it asks for its route: from a stand, and on the move.
_TO_START: Final = timedelta(seconds=10)
_TO_RUN_THROUGH: Final = timedelta(seconds=60)
# How long a train is in its platform before it starts there, and after it ends there.
_IN_PLATFORM: Final = timedelta(minutes=3)


class _Stay(NamedTuple):
    """When a train is booked to be on the track at a platform."""

    track: str
    begins: datetime
    ends: datetime


class BookedTrains:
    """An area's timetable as journeys. `not_kept` names the trains with no line to a place."""

    def __init__(self, layout: Layout, area: Area, store: ScheduleStore) -> None:
        self._layout = layout
        self.trips = Trips(layout, area, store)
        self._path_for = cache(lambda itinerary: path_for(itinerary, layout))
        self._standing: defaultdict[str, list[_Stay]] = defaultdict(list)
        self.not_kept: dict[str, None] = {}

    def between(self, start: datetime, end: datetime) -> Iterator[BookedJourney]:
        """The journeys of the trains that are first timed in a period, in order of time."""
        self._standing.clear()
        taken: set[str] = set()
        planned: list[tuple[datetime, int, BookedJourney]] = []
        order = count()
        tomorrow = None
        for day in self.trips.days(start, end):
            today = self.trips.on(day) if tomorrow is None else tomorrow
            tomorrow = self.trips.on(day + DAY)
            trips = {trip.working.key: trip for trip in (*today, *tomorrow)}
            taken &= trips.keys()
            for trip in today:
                is_wanted = start <= trip.begins <= end and trip.working.key not in taken
                if is_wanted and (journey := self._journey(trip, trips, taken)):
                    heappush(planned, (journey.due, next(order), journey))
            while planned and not (
                tomorrow and planned[0][0] > tomorrow[0].begins - _LONGEST_RUN_IN
            ):
                yield heappop(planned)[-1]
        while planned:
            yield heappop(planned)[-1]

    def _journey(
        self, first: Trip, trips: dict[str, Trip], taken: set[str]
    ) -> BookedJourney | None:
        """The journey of the train that runs this trip, and then each one that it forms."""
        if (path := self._path(first, _formed_by(first, trips, taken))) is None:
            self.not_kept[first.description] = None
            return None
        start = path[0].at
        assert isinstance(start, Start)
        due = self._due(first, path)
        legs: list[Leg] = []
        trip = first
        while True:
            taken.add(trip.working.key)
            legs += self._legs(trip, path)
            made = {call for _, timings in self._timings(trip, path) for _, call in timings}
            if len(made) < len(trip.calls):
                self.not_kept[trip.description] = None
            last = path[-1].at
            assert isinstance(last, Step)
            if last.route.name in self._layout.connections.exits:
                break
            formed = _formed_by(trip, trips, taken)
            onward = formed and self._path(formed, _formed_by(formed, trips, taken), after=last)
            if not (formed and onward):
                legs += [StopLeg(_IN_PLATFORM.total_seconds() / 2), LiftLeg()]
                break
            legs.append(RenameLeg(formed.description))
            trip, path = formed, onward
        return BookedJourney(first.description, start, tuple(legs), self._layout.stock, True, due)

    def _path(
        self, trip: Trip, formed: Trip | None, after: Step | None = None
    ) -> list[Progress] | None:
        """A trip's path. It takes another platform if its own is to have a train in it."""
        itinerary = trip.itinerary._replace(after=after)
        while path := self._path_for(itinerary):
            stays = list(self._stays(trip, path, formed))
            clashes = {stay.track for stay in stays if self._is_taken(stay)}
            if clashes <= itinerary.taken:
                for stay in stays:
                    self._standing[stay.track].append(stay)
                return path
            itinerary = itinerary._replace(taken=itinerary.taken | clashes)
        return None

    def _stays(self, trip: Trip, path: list[Progress], formed: Trip | None) -> Iterator[_Stay]:
        start, last = path[0].at, path[-1].at
        if isinstance(start, Start) and start.is_placed:
            yield _Stay(start.way_in.tracks[-1], trip.begins - _IN_PLATFORM, trip.begins)
        for step, timings in self._timings(trip, path):
            track = step.route.tracks[-1]
            if step.route.name in self._layout.connections.exits:
                return
            if step is last:
                yield _Stay(track, trip.ends, formed.begins if formed else trip.ends + _IN_PLATFORM)
            for point, call in timings:
                if point.event == "arrive":
                    yield _Stay(track, earliest(call), latest(call))

    def _is_taken(self, stay: _Stay) -> bool:
        others = self._standing[stay.track]
        others[:] = [other for other in others if other.ends > stay.begins - DAY]
        return any(stay.begins < other.ends and other.begins < stay.ends for other in others)

    def _due(self, trip: Trip, path: list[Progress]) -> datetime:
        """When a train must come in, if it is to be on time at its first place."""
        start = path[0].at
        assert isinstance(start, Start)
        if start.is_placed:
            return trip.begins - _IN_PLATFORM
        running = timedelta(seconds=self._layout.seconds_over(start.way_in))
        for step, timings in self._timings(trip, path):
            for point, call in timings:
                return _at_signal(point, call) - running
            running += timedelta(seconds=self._layout.seconds_over(step.route))
        raise AssertionError("every path makes a visit")

    def _legs(self, trip: Trip, path: list[Progress]) -> Iterator[Leg]:
        for step, timings in self._timings(trip, path):
            if step.reverses:
                yield ReverseLeg(None)
            for point, call in timings[:1]:
                is_from_a_stand = point.event == "depart" and call.depart
                notice = _TO_START if is_from_a_stand else _TO_RUN_THROUGH
                yield WaitLeg(_at_signal(point, call) - notice)
            yield RunLeg((step.route,))
            stops = [call for point, call in timings if point.event != "depart" and call.arrive]
            if stops and step.route.name not in self._layout.connections.exits:
                yield StopLeg(_LEAST_STOP_SECONDS)
                yield from (WaitLeg(call.depart - _TO_START) for call in stops if call.depart)

    def _timings(
        self, trip: Trip, path: list[Progress]
    ) -> Iterator[tuple[Step, list[tuple[TimingPoint, Call]]]]:
        """Each step of a path, with the calls that it is timed for."""
        for (_, made), (step, _) in pairwise(path):
            assert isinstance(step, Step)
            points = self._layout.timing.get(step.route.name, ())
            visits = visits_on(points, trip.itinerary.visits, made)
            yield step, [(point, trip.calls[index]) for point, index in visits if index is not None]


def _formed_by(trip: Trip, trips: dict[str, Trip], taken: set[str]) -> Trip | None:
    """The next working of a train whose working ends in the area, if that starts there."""
    keys = (each.other for each in trip.working.associations if each.kind == "forms")
    formed = next((trips[key] for key in keys if key in trips and key not in taken), None)
    is_here = formed and formed.itinerary.visits[0].location == trip.itinerary.visits[-1].location
    return formed if is_here and trip.itinerary.ends_here else None


def _at_signal(point: TimingPoint, call: Call) -> datetime:
    """When a train passes a route's signal, if it is on time at a point on that route."""
    booked = latest(call) if point.event == "depart" else earliest(call)
    return booked - timedelta(seconds=point.seconds_after_signal)
