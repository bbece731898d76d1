"""Makes the network's nodes and stretches from the graph and its track circuits."""

from dataclasses import replace
from itertools import count
from math import isclose

from describer.commissioning.layouts.network import Network, Node, Port, Signal, Stretch
from describer.commissioning.layouts.ts2.circuits import junction_at
from describer.commissioning.layouts.ts2.graph import Graph, Segment
from describer.commissioning.layouts.ts2.naming import Names


def build_network(graph: Graph, names: Names) -> Network:
    """Lines that run straight on with nothing to part them become one stretch."""
    kept = [port for port in graph.segment_at if not _is_needless(graph, names, port)]
    network = Network(nodes={port.node: _named(graph, names, port.node) for port in kept})
    network.signals = [Signal(name, port) for port, name in names.signals.items()]
    joints = (f" joint {number}" for number in count(1))  # no item's id starts with a space
    done = set()
    for start in kept:
        if start in done:
            continue
        end = graph.far_end(start)
        while end.node not in network.nodes:
            end = graph.far_end(*graph.ways_out(end))
        done.add(end)
        segment = graph.segment_at[start]
        stretch = Stretch(start, end, names.tracks[start], _is_hidden(segment), segment.platform)
        if stretch.track == names.tracks[end]:
            network.stretches.append(stretch)
        else:
            _add_with_joint(network, stretch, next(joints), names.tracks[end])
    return network


def _add_with_joint(network: Network, stretch: Stretch, joint: str, far_track: str) -> None:
    one, other = network.nodes[stretch.one.node], network.nodes[stretch.other.node]
    network.nodes[joint] = Node("plain", (one.x + other.x) / 2, (one.y + other.y) / 2)
    network.stretches.append(replace(stretch, other=Port(joint, "a")))
    network.stretches.append(replace(stretch, one=Port(joint, "b"), track=far_track))


def _named(graph: Graph, names: Names, key: str) -> Node:
    node, ports = graph.nodes[key], graph.ports(key)
    first, last = ports[0], ports[-1]
    if node.kind == "points":
        return replace(node, name=names.points[key], track=names.tracks[junction_at(graph, first)])
    if node.kind == "diamond":
        track, other = (names.tracks[junction_at(graph, port)] for port in (first, last))
        return replace(node, track=track, other_track=other)
    return node


def _is_hidden(segment: Segment) -> bool:
    return segment.line is not None and segment.line.kind == "link"


def _is_needless(graph: Graph, names: Names, port: Port) -> bool:
    """Whether a port's node has no signal, joint or bend, and the line is alike on both sides."""
    if not graph.is_bare(port):
        return False
    ports = graph.ports(port.node)
    one, other = (graph.segment_at[each] for each in ports)
    x, y = graph.at(port)
    (back_x, back_y), (on_x, on_y) = (graph.at(graph.far_end(each)) for each in ports)
    return (
        names.tracks[ports[0]] == names.tracks[ports[1]]
        and (one.platform, _is_hidden(one)) == (other.platform, _is_hidden(other))
        and isclose((x - back_x) * (on_y - y), (y - back_y) * (on_x - x), abs_tol=1e-6)
        and (x - back_x) * (on_x - x) + (y - back_y) * (on_y - y) >= 0
    )
