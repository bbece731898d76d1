"""Follows the track from a signal or an edge, to find what each move runs over."""

from collections.abc import Iterator
from itertools import islice
from typing import Final, NamedTuple

from describer.commissioning.layouts.network import LayoutError, Port
from describer.commissioning.layouts.ts2.graph import Graph
from describer.commissioning.layouts.ts2.notes import Notes
from describer.commissioning.layouts.ts2.simulation import Route, Simulation

MAX_STEPS: Final = 500_000
_MOST_WAYS_FROM_A_SIGNAL: Final = 50


class Way(NamedTuple):
    """A move from a signal or an edge."""

    signal: Port | None  # the one that it starts at
    ports: tuple[Port, ...]  # those that it leaves each node by
    end: Port  # the one that it comes to
    is_route: bool = False  # the file lists it


def find_ways(graph: Graph, simulation: Simulation, notes: Notes) -> list[Way]:
    """The file's routes, and the ways on from each edge and each signal that has no route."""
    walker = _Walker(graph)
    routes: dict[Way, None] = {}
    for route in simulation.routes:
        if way := walker.follow(route):
            routes[way] = None
        else:
            ends = (simulation.items.get(end) for end in (route.entry, route.exit))
            title = " to ".join(end.title if end else "?" for end in ends)
            notes.add("Left out {} with no way from entry signal to exit", "route", title)
    routed = {way.signal for way in routes}
    others = [
        walker.every_way(signal, *graph.ways_out(signal))
        for signal in graph.signals
        if signal not in routed
    ]
    edges = (key for key, node in graph.nodes.items() if node.kind == "edge")
    others += [walker.every_way(None, Port(edge, "a")) for edge in edges]
    return [*routes, *(way for ways in others for way in islice(ways, _MOST_WAYS_FROM_A_SIGNAL))]


def lies(graph: Graph, way: Way) -> Iterator[Port]:
    """The leg that a way uses at each set of points, facing or trailing."""
    for port in way.ports:
        yield from (end for end in (port, graph.far_end(port)) if end.name in ("normal", "reverse"))


class _Walker:
    """Walks the graph, and refuses a file that takes too many steps in all."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._signal_ports = {signal.id: port for port, signal in graph.signals.items()}
        self._steps = 0

    def follow(self, route: Route) -> Way | None:
        if not (signal := self._signal_ports.get(route.entry)):
            return None
        goal = self._signal_ports.get(route.exit, Port(route.exit, "a"))
        (port,) = self._graph.ways_out(signal)
        ports: dict[Port, None] = {}
        while port not in ports:
            ports[port] = None
            end = self._step(port)
            onward = self._graph.ways_out(end)
            if end == goal and (end in self._graph.signals or not onward):
                return Way(signal, tuple(ports), end, is_route=True)
            if not onward:
                break
            port = onward[-1 if end.node in route.reverse else 0]
        return None

    def every_way(self, signal: Port | None, start: Port) -> Iterator[Way]:
        """Yields the ways to the next signal that faces the train, or to the end of the line."""
        ports: dict[Port, None] = {}
        waiting = [(0, start)]
        while waiting:
            depth, port = waiting.pop()
            while len(ports) > depth:
                ports.popitem()
            ports[port] = None
            end = self._step(port)
            onward = [] if end in self._graph.signals else self._graph.ways_out(end)
            if fresh := [each for each in onward if each not in ports]:
                waiting += [(depth + 1, each) for each in reversed(fresh)]
            else:
                self._count(depth)
                yield Way(signal, tuple(ports), end)

    def _step(self, port: Port) -> Port:
        self._count(1)
        return self._graph.far_end(port)

    def _count(self, steps: int) -> None:
        self._steps += steps
        if self._steps > MAX_STEPS:
            raise LayoutError(f"its routes run over more than {MAX_STEPS:,} items in all")
