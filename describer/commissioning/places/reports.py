"""Works out which steps are arrivals, departures and passes, and which berths are at places."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import groupby
from typing import Final, NamedTuple

from describer.commissioning.places.finding import places_in
from describer.commissioning.places.place import Place
from stepping_tables.diagrams.model import Heading
from stepping_tables.findings import some_of
from stepping_tables.plan.moves import Doubt, Move
from stepping_tables.plan.signalling import Signalling
from stepping_tables.plan.stands import Stand
from stepping_tables.reporting_points import MAX_OFFSET_SECONDS, Event, ReportingPoint

OFFSET_SECONDS: Final = 15  # between one report and the next, on the same step

Step = tuple[str, str]  # its from and to berths


class DrawnReports(NamedTuple):
    """What a drawing's places come to."""

    points: list[ReportingPoint]
    labels: dict[str, str]  # by berth
    doubts: list[Doubt]


class _Call(NamedTuple):
    """What a train does at a place."""

    place: Place
    event: Event
    order: int  # 0 where it stands before the step, and less for where it has come from


def reports_for(signalling: Signalling, steps: Collection[Step]) -> DrawnReports:
    """Makes the reporting points for those of a drawing's moves that are among `steps`."""
    places, doubts = places_in(signalling)
    calls = _Calls(signalling, places)
    ways: defaultdict[Step, list[list[_Call]]] = defaultdict(list)
    for step, way in calls.of_steps():
        if step in steps:
            ways[step].append(way)
    points = [point for step, each in ways.items() for point in _common_points(step, each)]
    doubts += _unreported(places, points)
    return DrawnReports(points, dict(calls.labels()), doubts)


class _Calls:
    """Says where trains stand, and what they pass."""

    def __init__(self, signalling: Signalling, places: list[Place]) -> None:
        self._signalling = signalling
        self._places_on: defaultdict[int, list[Place]] = defaultdict(list)
        for place in places:
            for piece in place.pieces:
                self._places_on[piece].append(place)
        self._stepped_to = {move.end.signal for move in signalling.moves if move.end}
        # Signal -> the place at which a train stands behind it.
        self._stands_at: dict[str, Place] = {}
        for move in (*signalling.moves, *signalling.ways_in.values()):
            if move.end and (stop := self._stopping_place(move)):
                self._stands_at.setdefault(move.end.signal, stop)
        # The same for each berth at the end of a line, which is not at a signal.
        self._ends_at = {
            move.target: stop
            for move in signalling.moves
            if not move.end and (stop := self._stopping_place(move))
        }
        for stand in signalling.stands.by_signal.values():
            if behind := self._along(stand.rear):
                self._stands_at.setdefault(stand.signal, behind[0])

    def of_steps(self) -> Iterator[tuple[Step, list[_Call]]]:
        """Yields each step that a table could have for a move, with the calls that it shows."""
        signalling = self._signalling
        for move in signalling.moves:
            stand = move.start
            assert stand
            ends = filter(None, (stand, signalling.stands.other_end(stand)))
            here = next(filter(None, (self._stands_at.get(end.signal) for end in ends)), None)
            for berth in stand.berths:
                yield (berth, move.target), self._way_in(stand, here) + self._on(move, here)
            for berth, _ in signalling.turnings(stand):
                siding = self._ends_at.get(berth)
                yield (berth, move.target), self._on(move, siding or here)

    def _on(self, move: Move, left: Place | None) -> list[_Call]:
        """The calls of a train that makes a move, and was standing at the place `left`."""
        reached = self._stopping_place(move)
        calls = []
        # A train that only draws forward within a station has not left it.
        is_within = left and reached and left.location == reached.location
        if left and not is_within:
            calls.append(_Call(left, "depart", 0))
        ends = {place.location for place in (left, reached) if place}
        passed = _one_each(
            [place for place in self._along(move.path) if place.location not in ends]
        )
        calls += [_Call(place, "pass", order) for order, place in enumerate(passed, 1)]
        if reached and not (left and is_within and left.platform == reached.platform):
            calls.append(_Call(reached, "arrive", len(passed) + 1))
        return calls

    def labels(self) -> Iterator[tuple[str, str]]:
        """Yields each berth that is at a place, with its label."""
        yield from ((berth, _label(place, "To")) for berth, place in self._ends_at.items())
        for signal, place in self._stands_at.items():
            for berth in self._signalling.stands.by_signal[signal].berths:
                yield berth, _label(place, "From")

    def _way_in(self, stand: Stand, left: Place | None) -> list[_Call]:
        """The places that a train has come by, which no step shows until it leaves its entry."""
        way_in = self._signalling.ways_in.get(stand.signal)
        if way_in is None or stand.signal in self._stepped_to:
            return []
        here = left.location if left else None
        places = _one_each([place for place in self._along(way_in.path) if place.location != here])
        return [
            _Call(place, "pass" if index else "depart", index - len(places))
            for index, place in enumerate(places)
        ]

    def _stopping_place(self, move: Move) -> Place | None:
        """The last place on a move, if it is after the last points."""
        rails, path = self._signalling.rails, move.path
        for index in reversed(range(len(path))):
            if places := self._places_on.get(path[index].piece):
                return places[-1]
            if index and any(rails.lies_between(path[index - 1], path[index])):
                return None
        return None

    def _along(self, path: Sequence[Heading]) -> list[Place]:
        places = (place for at in path for place in self._places_on.get(at.piece, ()))
        return [place for place, _ in groupby(places)]


def _one_each(places: list[Place]) -> list[Place]:
    """One place for each location: the first, or the first that has a platform."""
    chosen: dict[str, Place] = {}
    for place in places:
        if not chosen.setdefault(place.location, place).platform:
            chosen[place.location] = place
    return list(chosen.values())


def _label(place: Place, towards: str) -> str:
    name = place.name or place.location
    return f"{towards} {name}" if place.is_beyond_edge else f"{name} {place.platform}".strip()


def _common_points(step: Step, ways: list[list[_Call]]) -> Iterator[ReportingPoint]:
    """A step cannot say which of several ways its train took, so it reports what all share."""
    by_event = [{(call.place.location, call.event): call for call in way} for way in ways]
    for key, (place, event, order) in by_event[0].items():
        if all(key in way for way in by_event):
            is_sure = all(way[key].place.platform == place.platform for way in by_event)
            seconds = max(-MAX_OFFSET_SECONDS, min(order * OFFSET_SECONDS, MAX_OFFSET_SECONDS))
            yield ReportingPoint(
                "B",
                *step,
                location=place.location,
                event=event,
                platform=place.platform if is_sure else "",
                offset_seconds=seconds,
                name=place.name,
            )


def _unreported(places: list[Place], points: list[ReportingPoint]) -> list[Doubt]:
    reported = {point.location for point in points}
    lines = {place.location: place.line for place in places if place.location not in reported}
    if not lines:
        return []
    words = f"no step shows that a train is at {some_of(list(lines))}, so none is reported there"
    return [Doubt(min(lines.values()), words)]
