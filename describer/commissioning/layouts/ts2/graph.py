"""The track as nodes with a segment between each two, made from ts2's items and their links."""

from dataclasses import dataclass, replace
from itertools import count
from math import dist
from typing import Final

from describer.commissioning.layouts.joined_nodes import JoinedNodes
from describer.commissioning.layouts.network import LayoutError, Node, NodeKind, Port
from describer.commissioning.layouts.ts2.links import Links, find_links
from describer.commissioning.layouts.ts2.notes import Notes
from describer.commissioning.layouts.ts2.simulation import Item, Point, Simulation

_LINES: Final = ("line", "link")
# Signals for opposite directions share a joint if they are this near, in metres and as drawn.
_SAME_JOINT: Final = 25


@dataclass(eq=False)
class Segment:
    """A line or part of one. Between two items that are not lines, it has no length."""

    one: Port
    other: Port
    line: Item | None = None
    metres: float = 0
    seconds: float = 0  # to run over it at its speed limit
    platform: str | None = None

    def far_from(self, port: Port) -> Port:
        return self.other if port == self.one else self.one


class Graph(JoinedNodes):
    """Nodes and segments. The node of a signal, a buffer or a set of points has its item's id."""

    def __init__(self) -> None:
        super().__init__()
        self.segment_at: dict[Port, Segment] = {}
        self.signals: dict[Port, Item] = {}  # by the port that its trains come in by
        self._numbers = count(1)

    @property
    def segments(self) -> list[Segment]:
        return list(dict.fromkeys(self.segment_at.values()))

    def add_node(self, kind: NodeKind, at: Point, key: str = "") -> str:
        key = key or f" {next(self._numbers)}"  # no item's id starts with a space
        self.nodes[key] = Node(kind, *at)
        return key

    def add_segment(self, segment: Segment) -> None:
        self.segment_at[segment.one] = self.segment_at[segment.other] = segment

    def at(self, port: Port) -> Point:
        node = self.nodes[port.node]
        return node.x, node.y

    def kind(self, port: Port) -> NodeKind:
        return self.nodes[port.node].kind

    def far_end(self, port: Port) -> Port:
        return self.segment_at[port].far_from(port)

    def is_junction(self, port: Port) -> bool:
        return self.kind(port) in ("points", "diamond")

    def is_bare(self, port: Port) -> bool:
        """Whether a port's node is no more than the meeting of two lines."""
        return self.kind(port) == "plain" and not any(
            each in self.signals for each in self.ports(port.node)
        )

    def cut(self, segment: Segment, first: Port, second: Port) -> tuple[Segment, Segment]:
        """Puts a node in a segment, by two of its ports. The length is shared as it is drawn."""
        before = dist(self.at(segment.one), self.at(first))
        share = before / (before + dist(self.at(second), self.at(segment.other)) or 1)
        metres, seconds = segment.metres * share, segment.seconds * share
        near = replace(segment, other=first, metres=metres, seconds=seconds)
        metres, seconds = segment.metres - metres, segment.seconds - seconds
        far = replace(segment, one=second, metres=metres, seconds=seconds)
        self.add_segment(near)
        self.add_segment(far)
        return near, far


def build_graph(simulation: Simulation, notes: Notes) -> Graph:
    """Raises LayoutError if there are no signals and no points."""
    graph = Graph()
    items = simulation.items
    links = find_links(items, notes)
    ports = _add_nodes(graph, items)
    _join(graph, items, links, ports, notes)
    limits = {place.place: place.metres_per_second for place in simulation.all_of("place")}
    for line in (item for item in items.values() if item.kind in _LINES):
        place_limit = limits.get(line.place) if line.place else None
        speed = line.metres_per_second or place_limit or simulation.metres_per_second
        one, other = ports[Port(line.id, "a")], ports[Port(line.id, "b")]
        graph.add_segment(Segment(one, other, line, line.metres, line.metres / max(speed, 0.1)))
    _drop_ornaments(graph, notes)
    _drop_repeaters(graph, simulation, notes)
    _pair_signals(graph)
    return graph


def _add_nodes(graph: Graph, items: dict[str, Item]) -> dict[Port, Port]:
    """Adds a node for each item but a line. Returns the port that each of their ends is now."""
    ports = {}
    for item in items.values():
        ends = [Port(item.id, name) for name in item.ends]
        if item.kind == "buffer":  # each side of it is a dead end
            ports[ends[0]] = Port(graph.add_node("buffer", item.at, item.id), "a")
            ports[ends[1]] = Port(graph.add_node("buffer", item.ends["b"].at), "a")
            continue
        if item.kind == "signal":
            middle = (item.at[0] + item.ends["b"].at[0]) / 2, item.at[1]
            graph.signals[Port(graph.add_node("plain", middle, item.id), "a")] = item
        elif item.kind in ("points", "end"):
            graph.add_node("points" if item.kind == "points" else "edge", item.at, item.id)
        else:
            continue
        ports |= {end: end for end in ends}
    return ports


def _join(
    graph: Graph, items: dict[str, Item], links: Links, ports: dict[Port, Port], notes: Notes
) -> None:
    """Gives each end of a line its port in `ports`, and joins nodes that have no line between."""
    done = set()
    for item in items.values():
        for name, (at, _) in item.ends.items():
            if (end := Port(item.id, name)) in done:
                continue
            if (other := links.get(end)) is None:
                other = _close(graph, item, at, notes)
                ports[other] = other
            done.add(other)
            if end in ports and other in ports:
                graph.add_segment(Segment(ports[end], ports[other]))
            elif end in ports or other in ports:
                ports[end] = ports[other] = ports.get(end) or ports[other]
            else:
                node = graph.add_node("plain", at)
                ports[end], ports[other] = graph.ports(node)


def _close(graph: Graph, item: Item, at: Point, notes: Notes) -> Port:
    """Makes a node for an end that meets nothing."""
    if item.kind == "points":
        notes.add("Put a buffer stop on {} leading nowhere", "leg of points", item.title)
        return Port(graph.add_node("buffer", at), "a")
    if item.kind not in ("buffer", "end"):
        notes.add("Took {} as the edge of the area", "loose end", item.title)
    return Port(graph.add_node("edge", at), "a")


def _drop_ornaments(graph: Graph, notes: Notes) -> None:
    """Drops track with no signal and no points: what is beyond a buffer, or pictures a tunnel."""
    parts = [[port for node in nodes for port in graph.ports(node)] for nodes in graph.parts()]
    idle = [
        part
        for part in parts
        if not any(port in graph.signals or port.name == "toe" for port in part)
    ]
    if len(idle) == len(parts):
        raise LayoutError("it has no signals and no points, so there is no railway to describe")
    for part in idle:
        segments = dict.fromkeys(graph.segment_at.pop(port) for port in part)
        if not any(graph.kind(port) == "buffer" for port in part):
            for line in filter(None, (segment.line for segment in segments)):
                notes.add("Left out {} with no way to a signal or points", "line", line.title)
        for port in part:
            graph.nodes.pop(port.node, None)


def _drop_repeaters(graph: Graph, simulation: Simulation, notes: Notes) -> None:
    in_routes = {signal for route in simulation.routes for signal in (route.entry, route.exit)}
    for port, signal in list(graph.signals.items()):
        if signal.is_repeater and signal.id not in in_routes:
            del graph.signals[port]
            notes.add("Left out {} at which no train stops", "repeater", signal.title)


def _pair_signals(graph: Graph) -> None:
    """Moves a signal to the node of one that stands with it and faces the other way."""
    for own in list(graph.signals):
        for port in graph.ports(own.node):
            far, segment = graph.far_end(port), graph.segment_at[port]
            other, back = Port(far.node, "a"), Port(own.node, "b")
            is_near = max(segment.metres, dist(graph.at(port), graph.at(far))) <= _SAME_JOINT
            are_signals = own in graph.signals and other in graph.signals
            are_single = not {back, Port(far.node, "b")} & graph.signals.keys()
            if far.name == port.name and is_near and are_signals and are_single:
                graph.signals[back] = graph.signals.pop(other)
