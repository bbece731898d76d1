"""Groups the track into track circuits.

A run is the plain line between two signals, junctions or ends. A junction is a set of points, or
one line of a diamond. A run is a circuit by itself if a train may stand there, or if it is long.
Any other belongs to the junction at its end. Two junctions then share a circuit wherever that
stops no pair of moves that could otherwise be made together.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import reduce
from operator import or_
from typing import Final, NamedTuple

from describer.commissioning.layouts.network import Port
from describer.commissioning.layouts.ts2.graph import Graph, Segment
from describer.commissioning.layouts.ts2.ways import Way

LONG_RUN_METRES: Final = 300


class _Run(NamedTuple):
    """Plain line, with both ports of each of its segments in order."""

    ports: list[Port]
    segments: list[Segment]

    @property
    def ends(self) -> tuple[Port, Port]:
        return self.ports[0], self.ports[-1]

    @property
    def metres(self) -> float:
        return sum(segment.metres for segment in self.segments)


@dataclass(eq=False)
class _Circuit:
    """A track circuit in the making. A set of ways is a number with a bit for each."""

    ways: int = 0  # those that run over it
    parallel: int = 0  # those that could be set along with one of them
    parts: list[Port] = field(default_factory=list)
    apart: set[Port] = field(default_factory=set)  # parts that it must never hold


def find_circuits(graph: Graph, ways: list[Way]) -> list[list[Port]]:
    """Returns each circuit's parts: the half of a segment at a port, or a `junction_at`."""
    return _Grouper(graph, ways).circuits()


def junction_at(graph: Graph, port: Port) -> Port:
    """Stands for the points that a port is on, or for its line of a diamond."""
    is_second_line = graph.kind(port) == "diamond" and port.name in ("b", "d")
    return Port(port.node, "second line" if is_second_line else "first line")


class _Grouper:
    """Starts with a circuit for each junction and each run that needs one, and then merges."""

    def __init__(self, graph: Graph, ways: list[Way]) -> None:
        self._graph = graph
        self._ways_by: dict[Port, int] = defaultdict(int)
        self._parallel_to: dict[Port, int] = defaultdict(int)
        self._circuit_of: dict[Port, _Circuit] = {}
        self._compare(ways)

    def circuits(self) -> list[list[Port]]:
        graph = self._graph
        for port in filter(graph.is_junction, graph.segment_at):
            junction = junction_at(graph, port)
            if junction not in self._circuit_of:
                self._add(_Circuit(), [junction])
        runs = list(_runs(graph))
        for run in runs:
            self._share_out(run)
        short = [run for run in runs if not _stands_alone(graph, run)]
        for run in short:
            if all(end.name == "reverse" for end in run.ends):  # a crossover
                self._keep_apart(*run.ends)
        for run in sorted(short, key=_merging_order):
            self._merge(*run.ends)
        return [circuit.parts for circuit in dict.fromkeys(self._circuit_of.values())]

    def _compare(self, ways: list[Way]) -> None:
        """Finds the ways over each part, and those that could be set along with one of them."""
        graph = self._graph
        used = []
        for number, way in enumerate(ways):
            ports = [*way.ports, *map(graph.far_end, way.ports)]
            junctions = {junction_at(graph, port) for port in ports if graph.is_junction(port)}
            used.append([*ports, *junctions])
            for part in used[-1]:
                self._ways_by[part] |= 1 << number
        rivals = dict(self._ways_by)
        for port in rivals:
            if graph.kind(port) == "diamond":
                rivals[port] = reduce(or_, (self._ways_by[end] for end in graph.ports(port.node)))
        for parts in used:
            parallel = ~reduce(or_, (rivals[part] for part in parts))
            for part in parts:
                self._parallel_to[part] |= parallel

    def _add(self, circuit: _Circuit, parts: list[Port]) -> None:
        for part in parts:
            self._circuit_of[part] = circuit
            circuit.parts.append(part)
            circuit.ways |= self._ways_by[part]
            circuit.parallel |= self._parallel_to[part]

    def _share_out(self, run: _Run) -> None:
        graph = self._graph
        junctions = [junction_at(graph, end) for end in run.ends if graph.is_junction(end)]
        if not _stands_alone(graph, run):
            circuits = [self._circuit_of[junction] for junction in junctions]
        elif not junctions and run.ports[0].node == run.ports[-1].node:
            circuits = [_Circuit(), _Circuit()]  # a circle with one signal, which needs a joint
        else:
            circuits = [_Circuit()]
        middle = len(run.ports) // 2
        self._add(circuits[0], run.ports[:middle])
        self._add(circuits[-1], run.ports[middle:])

    def _keep_apart(self, one: Port, other: Port) -> None:
        self._circuit_of[one].apart.add(other)
        self._circuit_of[other].apart.add(one)

    def _merge(self, one: Port, other: Port) -> None:
        """Merges the circuits at the two ends of a run, if nothing is lost by it."""
        circuits = self._circuit_of[one], self._circuit_of[other]
        small, large = sorted(circuits, key=lambda circuit: len(circuit.parts))
        # A way that met both by another run could leave the new circuit and come back to it.
        meet_elsewhere = small.ways & large.ways & ~self._ways_by[one]
        is_barred = any(self._circuit_of[part] is large for part in small.apart)
        if not (small is large or small.ways & large.parallel or meet_elsewhere or is_barred):
            self._add(large, small.parts)
            large.apart |= small.apart


def _runs(graph: Graph) -> Iterator[_Run]:
    done = set()
    for start in graph.segment_at:
        if start not in done and not graph.is_bare(start):
            ports = [start, graph.far_end(start)]
            while graph.is_bare(ports[-1]):
                (onward,) = graph.ways_out(ports[-1])
                ports += [onward, graph.far_end(onward)]
            done.add(ports[-1])
            yield _Run(ports, [graph.segment_at[port] for port in ports[::2]])


def _stands_alone(graph: Graph, run: _Run) -> bool:
    return (
        not any(map(graph.is_junction, run.ends))
        or any(end in graph.signals or not graph.ways_out(end) for end in run.ends)
        or any(
            each.platform is not None or (each.line and each.line.place) for each in run.segments
        )
        or run.metres >= LONG_RUN_METRES
    )


def _merging_order(run: _Run) -> tuple[int, float]:
    """Points that are toe to toe come first, and then the nearest."""
    return -sum(end.name == "toe" for end in run.ends), run.metres
