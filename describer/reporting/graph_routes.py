"""Arranges a railway's places into the routes of a train graph, by the ways that trains ran.

A graph has one axis for distance, and a railway branches. So the busiest route goes first, and each
other comes under it, with the junction at which it leaves or joins shown again.

The trains' journeys are first turned to run the same way, which says which places come before
which. A link is dropped if it only skips places that other trains were reported at. The links that
are left are then taken as routes, the busiest first, until none remains.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby, pairwise

from describer.messages.records import Report

# The codes of some locations, in order.
Route = list[str]
_Link = tuple[str, str]


def graph_routes(
    journeys: Sequence[Sequence[Report]], distances: Mapping[str, float]
) -> list[Route]:
    """Routes that between them have every place at which a train was reported."""
    traffic = Counter(code for journey in journeys for code in _visits(journey))
    order = _PlaceOrder()
    stretches = (each for journey in journeys for each in _stretches(journey, distances))
    order.take_all(stretches)
    links, routes = order.direct_links(), []
    while links:
        routes.append(route := _busiest_route(links, order.places(), traffic))
        links = [link for link in links if not (link[0] in route and link[1] in route)]
    placed = {code for route in routes for code in route}
    return routes + [[code] for code in traffic if code not in placed]


def _visits(journey: Sequence[Report]) -> Route:
    """The places of a journey, with an arrival and its departure taken as one."""
    return [code for code, _ in groupby(report.location for report in journey)]


def _stretches(journey: Sequence[Report], distances: Mapping[str, float]) -> Iterator[Route]:
    """A journey, cut wherever it comes back to a place, and turned to run the down way."""
    stretches: list[Route] = [[]]
    for code in _visits(journey):
        if code in stretches[-1]:
            stretches.append([stretches[-1][-1]])
        stretches[-1].append(code)
    for stretch in stretches:
        first, last = distances.get(stretch[0]), distances.get(stretch[-1])
        is_up = journey[0].direction == "up" if first is None or last is None else first > last
        yield stretch[::-1] if is_up else stretch


class _PlaceOrder:
    """Which places come before which. It never has a circle."""

    def __init__(self) -> None:
        self._next: defaultdict[str, list[str]] = defaultdict(list)
        self._beyond: dict[str, set[str]] = {}  # by place, all those that come after it

    def take_all(self, stretches: Iterable[Route]) -> None:
        """Takes the longest first, and then those that can be lined up with what is known."""
        waiting = sorted(dict.fromkeys(map(tuple, stretches)), key=len, reverse=True)
        while waiting:
            stretch = next((each for each in waiting if self._agreement(each)), waiting[0])
            waiting.remove(stretch)
            self._take(stretch[::-1] if self._agreement(stretch) < 0 else stretch)

    def places(self) -> list[str]:
        """Every place, each before all those that come after it."""
        return sorted(self._beyond, key=lambda code: -len(self._beyond[code]))

    def direct_links(self) -> list[_Link]:
        """The pairs of neighbours that have no other place between them."""
        return [
            (start, end)
            for start, ends in self._next.items()
            for end in ends
            if not any(end in self._beyond[other] for other in ends)
        ]

    def _agreement(self, stretch: Sequence[str]) -> int:
        """Above 0 if a stretch mostly runs the known way, and below 0 if it runs against it."""
        beyond = self._beyond
        known = [code for code in stretch if code in beyond]
        return sum(
            (end in beyond[start]) - (start in beyond[end]) for start, end in pairwise(known)
        )

    def _take(self, stretch: Sequence[str]) -> None:
        for code in stretch:
            self._beyond.setdefault(code, set())
        for start, end in pairwise(stretch):
            if end in self._beyond[start] or start in self._beyond[end]:
                continue  # it is known, or would close a circle
            self._next[start].append(end)
            reached = {end} | self._beyond[end]
            for code, beyond in self._beyond.items():
                if code == start or start in beyond:
                    beyond |= reached


def _busiest_route(links: list[_Link], places: list[str], traffic: Counter[str]) -> Route:
    """The route over these links whose places had the most trains. `places` is in order."""
    before = defaultdict(list)
    for start, end in links:
        before[end].append(start)

    def trains(route: Route) -> int:
        return sum(traffic[code] for code in route)

    best_to: dict[str, Route] = {}
    for code in places:
        ways = (best_to[start] for start in before[code])
        best_to[code] = [*max(ways, key=trains, default=[]), code]
    return max((route for route in best_to.values() if len(route) > 1), key=trains)
