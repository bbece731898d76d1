"""Works out a train graph: time against distance, booked beside actual."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from functools import partial
from itertools import accumulate, pairwise, takewhile
from statistics import mean, median
from typing import Final

from describer.messages.api_responses import Graph, GraphMark, GraphPath, GraphPlace
from describer.messages.records import Alarm, Note, Report
from describer.reporting.graph_routes import Route, graph_routes

# When places are spaced by running time: the time to allow between two that no train ran between,
# and the least to allow, so that their names do not overlap.
_UNKNOWN_RUNNING_SECONDS: Final = 120
_LEAST_RUNNING_SECONDS: Final = 30
_LEAST_KM: Final = 0.01  # so that no two places have one position
_BETWEEN_ROUTES: Final = 0.7  # of the mean gap between places
_DIGITS: Final = 9  # of a position

# One train's reports, in order.
_Journey = list[Report]
# Where each location of one route lies on the graph, by its code.
_Positions = dict[str, float]


def train_graph(
    title: str,
    period: tuple[datetime, datetime],
    reports: Sequence[Report],
    marks: Iterable[Alarm | Note],
    distances: Mapping[str, float],
    via: Sequence[str] = (),
) -> Graph:
    """The graph of the trains in `reports`, with alarms and notes marked on it.

    It has the one route `via`, by codes or names, or else all that the trains ran on. `distances`
    has the kilometres of those locations for which the area gives them.
    """
    journeys = _journeys(reports)
    names = {report.location: report.name for report in reports if report.name}
    codes = {name.upper(): code for code, name in names.items()}
    chosen = list(dict.fromkeys(codes.get(place, place) for place in via))
    routes = _positions([chosen] if via else graph_routes(journeys, distances), journeys, distances)
    places = [
        GraphPlace(names.get(code, code), position, number)
        for number, route in enumerate(routes)
        for code, position in route.items()
    ]
    paths = [path for journey in journeys for path in _paths(journey, routes)]
    return Graph(title, *period, places, paths, [_mark(record) for record in marks])


def _journeys(reports: Iterable[Report]) -> list[_Journey]:
    """Groups reports by train. One that turns round into another working makes two journeys."""
    journeys = defaultdict(list)
    for report in reports:
        journeys[report.train, report.working or report.description].append(report)
    return list(journeys.values())


def _positions(
    routes: list[Route], journeys: list[_Journey], distances: Mapping[str, float]
) -> list[_Positions]:
    """Where the locations of each route lie on the graph, from 0 to 1, one route under another."""
    running = _running_seconds(journeys)
    gaps = [_gaps(route, running, distances) for route in routes]
    every_gap = [gap for route_gaps in gaps for gap in route_gaps]
    between_routes = _BETWEEN_ROUTES * mean(every_gap or [1])
    length = sum(every_gap) + between_routes * (len(routes) - 1) or 1
    start, positions = 0.0, []
    for route, route_gaps in zip(routes, gaps, strict=True):
        offsets = list(accumulate(route_gaps, initial=start))
        placed = zip(route, offsets, strict=True)
        positions.append({code: round(offset / length, _DIGITS) for code, offset in placed})
        start = offsets[-1] + between_routes
    return positions


def _gaps(
    route: Route, running: Mapping[frozenset[str], float], distances: Mapping[str, float]
) -> list[float]:
    """The room between each of a route's locations and the next. In all, it is the running time.

    That is shared out by distance if every location has a distance.
    """
    seconds = [running.get(frozenset(ends), _UNKNOWN_RUNNING_SECONDS) for ends in pairwise(route)]
    if not all(code in distances for code in route):
        return seconds
    lengths = [max(abs(distances[to] - distances[at]), _LEAST_KM) for at, to in pairwise(route)]
    return [sum(seconds) * length / sum(lengths) for length in lengths]


def _running_seconds(journeys: list[_Journey]) -> dict[frozenset[str], float]:
    """The median time between each two locations, in either direction."""
    taken = defaultdict(list)
    for journey in journeys:
        for before, after in pairwise(journey):
            section = frozenset((before.location, after.location))
            taken[section].append((after.time - before.time).total_seconds())
    return {section: max(median(times), _LEAST_RUNNING_SECONDS) for section, times in taken.items()}


def _paths(journey: _Journey, routes: list[_Positions]) -> Iterator[GraphPath]:
    """A path for each route that a journey ran on. At a junction, one ends and the next begins."""
    ahead = [report for report in journey if any(report.location in route for route in routes)]
    while ahead:
        route = max(routes, key=partial(_reports_on, ahead))
        count = _reports_on(ahead, route)
        yield _path(ahead[:count], route)
        junction = ahead[count - 1 : count + 1]
        is_joined = any(_reports_on(junction, other) == len(junction) > 1 for other in routes)
        ahead = ahead[count - 1 if is_joined else count :]


def _reports_on(reports: _Journey, route: _Positions) -> int:
    """How many of these reports were made on a route, before the first that was not."""
    return len(list(takewhile(lambda report: report.location in route, reports)))


def _path(reports: _Journey, route: _Positions) -> GraphPath:
    actual = [(report.time, route[report.location]) for report in reports]
    booked = [(report.booked, route[report.location]) for report in reports if report.booked]
    return GraphPath(reports[0].description, reports[0].direction, actual, booked)


def _mark(record: Alarm | Note) -> GraphMark:
    if isinstance(record, Note):
        return GraphMark(record.time, "note", record.title)
    return GraphMark(record.time, record.severity, record.message)
