"""Finds a timetabled train's way over the railway, by the places at which its routes are timed."""

from collections.abc import Iterator, Sequence
from typing import Final, NamedTuple

from drivers.simulator.model import Layout, Start, Step, TimingPoint
from drivers.simulator.searching import cheapest_path

# What a path is charged for each thing, beside 1 for each route.
_REVERSED_POINTS: Final = 0.1
_UNBOOKED_PLACE: Final = 5
_PUT_ON_THE_TRACK: Final = 10
_REVERSAL: Final = 30
_WRONG_PLATFORM: Final = 100
_WRONG_ENTRY: Final = 200
_TAKEN_PLATFORM: Final = 400
_FROM_NOWHERE: Final = 800  # it is put on the track, though it should have come in
_MISSED_CALL: Final = 1000
_ENDS_SHORT: Final = 3000  # it is lifted, though it should have left the area


class Visit(NamedTuple):
    """One of a working's calls that is in the area."""

    location: str
    platform: str


class Itinerary(NamedTuple):
    """All that decides a working's path. Workings that have the same one take the same path."""

    visits: tuple[Visit, ...]
    starts_here: bool  # its first visit is where it starts, and likewise its last
    ends_here: bool
    after: Step | None = None  # the last step of the working that forms it
    entry: str = ""  # the berth that the area's settings bring it in by
    taken: frozenset[str] = frozenset()  # tracks on which another train will be standing


class Progress(NamedTuple):
    """How far a train has got."""

    at: Start | Step
    visits_made: int


def path_for(itinerary: Itinerary, layout: Layout) -> list[Progress] | None:
    """The path that keeps best to an itinerary. None if no path reaches any of its places."""
    search = _Search(itinerary, layout)
    return cheapest_path(search.starts(), search.onward, search.cost_to_end)


def visits_on(
    points: Sequence[TimingPoint], visits: Sequence[Visit], made: int
) -> Iterator[tuple[TimingPoint, int | None]]:
    """Each of a route's timing points, with the index of the visit that it is, if it is one."""
    for point in points:
        first = made - 1 if made and point.event == "depart" else made
        ahead = (i for i in range(first, len(visits)) if visits[i].location == point.location)
        index = next(ahead, None)
        made = made if index is None else index + 1
        yield point, index


class _Search:
    """What each way of going on would cost one itinerary."""

    def __init__(self, itinerary: Itinerary, layout: Layout) -> None:
        self._itinerary = itinerary
        self._layout = layout

    def starts(self) -> Iterator[tuple[float, Progress]]:
        itinerary = self._itinerary
        if itinerary.after:
            yield 0, Progress(itinerary.after, 0)
            return
        origin = itinerary.visits[0].location
        for start, steps in self._layout.connections.starts.items():
            cost = _WRONG_ENTRY if itinerary.entry not in ("", start.berth) else 0
            cost += _TAKEN_PLATFORM * (start.way_in.tracks[-1] in itinerary.taken)
            if start.is_placed:
                is_at_origin = any(self._is_timed(step, origin, "depart") for step in steps)
                cost += (
                    _PUT_ON_THE_TRACK if is_at_origin and itinerary.starts_here else _FROM_NOWHERE
                )
            yield cost, Progress(start, 0)

    def onward(self, progress: Progress) -> Iterator[tuple[float, Progress]]:
        itinerary = self._itinerary
        for step in self._layout.connections.steps_after(progress.at):
            route, made = step.route, progress.visits_made
            cost = 1 + _REVERSAL * step.reverses
            cost += _TAKEN_PLATFORM * (route.tracks[-1] in itinerary.taken)
            points = self._layout.timing.get(route.name, ())
            for point, index in visits_on(points, itinerary.visits, made):
                if index is None:
                    cost += _UNBOOKED_PLACE
                elif index >= made:
                    booked = itinerary.visits[index].platform
                    cost += _WRONG_PLATFORM * (booked not in ("", point.platform))
                    cost += _MISSED_CALL * (index - made)
                    made = index + 1
            bends = sum(lie == "reverse" for _, lie in route.points)
            yield cost + _REVERSED_POINTS * bends, Progress(step, made)

    def cost_to_end(self, progress: Progress) -> float | None:
        step, visits = progress.at, self._itinerary.visits
        if isinstance(step, Start) or not progress.visits_made:
            return None
        cost = _MISSED_CALL * (len(visits) - progress.visits_made)
        has_arrived = self._itinerary.ends_here and self._is_timed(step, visits[-1].location)
        if has_arrived and not self._is_timed(step, visits[-1].location, "depart"):
            return cost
        if step.route.name in self._layout.connections.exits:
            return cost + _UNBOOKED_PLACE
        return cost + _ENDS_SHORT

    def _is_timed(self, step: Step, location: str, event: str = "") -> bool:
        points = self._layout.timing.get(step.route.name, ())
        return any(point.location == location and event in ("", point.event) for point in points)
