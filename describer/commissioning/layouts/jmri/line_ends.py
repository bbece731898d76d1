"""Decides what is at each place where a line stops: a buffer, an edge, or more line after all."""

from itertools import product
from math import dist
from typing import Final

from describer.commissioning.layouts.jmri.notes import Note, Notes
from describer.commissioning.layouts.jmri.track import Track
from describer.commissioning.layouts.network import Node, Port

_TOUCHING_PIXELS: Final = 3


def close_ends(track: Track, connectors: set[str], bumpers: set[str], notes: Notes) -> None:
    """Leaves no plain node with a stretch on one side only."""
    arrivals = [
        port
        for port in track.stretch_at
        if track.nodes[port.node].kind == "plain" and _beyond(track, port) not in track.stretch_at
    ]
    meant = connectors | bumpers
    _join_touching(track, [port for port in arrivals if port.node not in meant], notes)
    for arrival in arrivals:
        node = arrival.node
        if node in connectors:
            notes.add(Note.EDGE, track.titles[node], at=node)
            _make_edge(track, arrival)
        elif _beyond(track, arrival) not in track.stretch_at:
            if node not in bumpers:
                notes.add(Note.LOOSE_END, track.titles[node], at=node)
            _make_buffer(track, arrival, notes)


def _join_touching(track: Track, arrivals: list[Port], notes: Notes) -> None:
    """Joins loose ends that meet head on, as two turnouts do that look joined on the panel."""
    waiting: dict[tuple[int, float, float], Port] = {}  # by the square of the panel that it is in
    for arrival in arrivals:
        node = track.nodes[arrival.node]
        x, y = node.x // _TOUCHING_PIXELS, node.y // _TOUCHING_PIXELS
        for square in product([node.sheet], (x - 1, x, x + 1), (y - 1, y, y + 1)):
            if square in waiting and _touch(track, arrival, waiting[square]):
                other = waiting.pop(square)
                track.join(_beyond(track, arrival), _beyond(track, other), track.block_at(other))
                titles = track.titles[other.node], track.titles[arrival.node]
                notes.add(Note.TOUCHING, " to ".join(titles), at=arrival.node)
                break
        else:
            waiting[node.sheet, x, y] = arrival


def _touch(track: Track, one: Port, other: Port) -> bool:
    (x1, y1), (x2, y2) = track.heading(one), track.heading(other)
    return dist(track.place(one), track.place(other)) <= _TOUCHING_PIXELS and x1 * x2 + y1 * y2 < 0


def _make_edge(track: Track, arrival: Port) -> None:
    node = track.nodes[arrival.node]
    if not any(port in track.posts for port in track.ports(arrival.node)):
        node.kind = "edge"
        return
    # A signal needs a plain node, so the edge goes just beyond.
    across, down = track.heading(arrival)
    edge = Node("edge", node.x + across / 4, node.y + down / 4, sheet=node.sheet)
    track.join(_beyond(track, arrival), Port(track.add(edge, track.titles[arrival.node]), "a"), "")


def _make_buffer(track: Track, arrival: Port, notes: Notes) -> None:
    for port in track.ports(arrival.node):
        for entry in track.posts.pop(port, ()):
            notes.add(Note.BUFFER_SIGNAL, entry.name, at=port.node)
    track.nodes[arrival.node].kind = "buffer"
    track.move_end(arrival, Port(arrival.node, "a"))


def _beyond(track: Track, arrival: Port) -> Port:
    return track.ways_out(arrival)[0]
