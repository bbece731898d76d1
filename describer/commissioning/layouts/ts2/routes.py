"""Lists the routes as a drawing does: by entry signal, end, and the points to reverse."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import count, product
from string import ascii_uppercase

from describer.commissioning.layouts.network import Port
from describer.commissioning.layouts.ts2.graph import Graph
from describer.commissioning.layouts.ts2.naming import Names
from describer.commissioning.layouts.ts2.notes import Notes
from describer.commissioning.layouts.ts2.ways import Way
from stepping_tables.diagrams.legend import ListedRoute
from stepping_tables.names import in_number_order


def list_routes(
    graph: Graph, ways: list[Way], names: Names, notes: Notes
) -> dict[str, ListedRoute]:
    from_signal: dict[str, list[Way]] = defaultdict(list)
    for way in ways:
        if way.signal:
            from_signal[names.signals[way.signal]].append(way)
    signalled = {port for way in ways if way.is_route for port in way.ports}
    routes: dict[str, ListedRoute] = {}
    for signal in sorted(from_signal, key=in_number_order):
        own = from_signal[signal]
        if all(_is_plain_one_way(graph, way, signalled) for way in own):
            notes.add("Made {} automatic, with only plain line ahead", "signal", signal)
        elif not own[0].is_route:
            notes.add("Allowed every way from {} with no route in the file", "signal", signal)
        else:
            spare = (name for name in _route_names(signal) if name not in routes)
            for way in sorted(own, key=lambda way: (graph.at(way.end)[1], len(way.ports))):
                end = names.signals.get(way.end) or names.tracks[way.end]
                routes[next(spare)] = ListedRoute(0, signal, end, _via(way, names))
    return routes


def _is_plain_one_way(graph: Graph, way: Way, signalled: set[Port]) -> bool:
    """Whether a way has no junction, and no route runs over it in the other direction."""
    arrivals = [graph.far_end(port) for port in way.ports]
    is_opposed = way.is_route and not signalled.isdisjoint(arrivals)
    return not is_opposed and not any(map(graph.is_junction, arrivals))


def _via(way: Way, names: Names) -> tuple[tuple[str, str], ...]:
    facing = (names.points[port.node] for port in way.ports if port.name == "reverse")
    return tuple((points, "reverse") for points in dict.fromkeys(facing))


def _route_names(signal: str) -> Iterator[str]:
    """Yields 9A to 9Z, and then 9AA. A signal that ends in a letter has a dash between."""
    stem = signal if signal[-1].isdigit() else f"{signal}-"
    for length in count(1):
        yield from (stem + "".join(letters) for letters in product(ascii_uppercase, repeat=length))
