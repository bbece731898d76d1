"""Holds a drawing against the network that it was made from.

Each is reduced to its ways: from every port of a junction or an end, what a train meets until the
next. Names may be shared and diamonds have none, so a port is known by all that surrounds it.
"""

from collections import Counter, defaultdict
from itertools import groupby
from typing import NamedTuple

from describer.commissioning.layouts.network import PORTS, Port
from stepping_tables.diagrams.builder import DiagramBuilder
from stepping_tables.diagrams.model import Heading, other_side
from stepping_tables.diagrams.sketch import read_sketch
from stepping_tables.findings import FileReport
from stepping_tables.names import berths_named_after

_ACROSS = {"a": "c", "c": "a", "b": "d", "d": "b"}
_SIDES = "left", "right"


class Way(NamedTuple):
    port: tuple  # what sort of port it leaves
    met: tuple  # tracks and signals, in order
    end: object  # the port that it reaches
    others: list  # the other ports of its own node, in groups that cannot be told apart


def parsed(text):
    """The diagram and the legend of a drawing, which must have no error or warning."""
    findings = []
    report = FileReport("diagram.txt", findings)
    sketch = read_sketch(text, report)
    diagram = DiagramBuilder(sketch, report).build([])
    assert not findings, "\n".join(map(str, findings))
    return diagram, sketch.legend


def assert_same_railway(network, text):
    diagram, _ = parsed(text)
    wanted, drawn = _network_ways(network), _diagram_ways(diagram)
    missing = Counter(way[:2] for way in wanted.values()) - Counter(w[:2] for w in drawn.values())
    assert not missing, f"not drawn: {list(missing)}"
    assert _surroundings(drawn) == _surroundings(wanted)
    assert sorted(diagram.signals) == sorted(signal.name for signal in network.signals)
    # A ring with no junction has no ways.
    assert {each.track for each in network.stretches} <= {each.track for each in diagram.pieces}
    _assert_berths_behind_signals(network, diagram)
    for piece in diagram.pieces:
        if piece.shape != ":":
            beside = [diagram.pieces[index] for index in piece.left + piece.right]
            assert {each.track for each in beside if each.shape != ":"} <= {piece.track}


def _assert_berths_behind_signals(network, diagram):
    windows = {window.berth: window for window in diagram.windows}
    assert len(diagram.windows) == len(network.signals)
    for signal, berth in berths_named_after(each.name for each in network.signals).items():
        post, window = diagram.signals[signal], windows[berth]
        joint = diagram.pieces[post.joint]
        beside = window.x + window.width if post.facing == "right" else window.x - 1
        assert (beside, window.y) == (joint.x, joint.y)
        assert window.width >= max(6, network.description_length + 2)


def _surroundings(ways):
    marks = {port: hash(way[:2]) for port, way in ways.items()}
    for _ in range(20):
        marks = {
            port: hash(
                (marks[port], marks[way.end], *(sum(map(marks.get, each)) for each in way.others))
            )
            for port, way in ways.items()
        }
    return Counter(marks.values())


def _runs(met):
    return tuple(each for each, _ in groupby(met))


def _network_ways(network):
    far = {}
    for stretch in network.stretches:
        far[stretch.one], far[stretch.other] = (stretch.other, stretch), (stretch.one, stretch)
    signals = defaultdict(list)
    for signal in network.signals:
        signals[signal.port].append((signal.name, signal.is_board))

    def follow(port, met):
        while True:
            end, stretch = far[port]
            met += [stretch.track]
            if network.nodes[end.node].kind != "plain":
                return _runs(met + _track_over(network, end)), end
            port = Port(end.node, "b" if end.name == "a" else "a")
            # A joint has one signal each way, and any more are just before it.
            *before, facing = signals[end] or [None]
            *after, back = signals[port] or [None]
            met += [each for signal in before for each in ((signal, None), stretch.track)]
            met += [(facing, back)] * bool(facing or back)
            met += [each for signal in after[::-1] for each in (far[port][1].track, (None, signal))]

    ways = {}
    for start in far:
        node = network.nodes[start.node]
        if node.kind != "plain":
            others = [[Port(start.node, name)] for name in PORTS[node.kind]]
            sort = (node.kind, node.name, start.name) if node.kind == "points" else (node.kind,)
            if node.kind == "diamond":
                across = _ACROSS[start.name]
                crossed = [
                    Port(start.node, each) for each in "abcd" if each not in start.name + across
                ]
                others = [[Port(start.node, across)], crossed]
            ways[start] = Way(sort, *follow(start, _track_over(network, start)), others)
    return ways


def _track_over(network, port):
    node = network.nodes[port.node]
    if node.kind != "diamond":
        return [node.track] if node.kind == "points" else []
    own, other = (node.track, node.other_track)[:: 1 if port.name in "ac" else -1]
    return [own or other]


def _diagram_ways(diagram):
    """A port is a piece, one side of it, and the number of a leg on that side."""
    pieces = diagram.pieces
    signals = {
        Heading(post.joint, post.facing): (post.name, post.is_board)
        for post in diagram.signals.values()
    }
    nodes = {
        index: [(index, side, leg) for side in _SIDES for leg in range(len(piece.beside(side)))]
        for index, piece in enumerate(pieces)
        if piece.crosses or (len(piece.left), len(piece.right)) != (1, 1)
    }

    def follow(index, side, leg):
        met, at = [pieces[index].track], diagram.onward(Heading(index, side))[leg]
        while at.piece not in nodes:
            if at in signals or at.reversed() in signals:
                met.append((signals.get(at), signals.get(at.reversed())))
            elif pieces[at.piece].shape != ":":
                met.append(pieces[at.piece].track)
            index, [at] = at.piece, diagram.onward(at)
        back = other_side(at.side)
        end = at.piece, back, pieces[at.piece].beside(back).index(index)
        return _runs([*met, pieces[at.piece].track]), end

    ways = {}
    for index, ports in nodes.items():
        piece = pieces[index]
        toe_first = sorted(ports, key=lambda port: len(piece.beside(port[1])))
        for number, port in enumerate(toe_first):
            others = [[each] for each in toe_first]
            if piece.crosses:
                sort, others = ("diamond",), [others[1 - number], nodes[piece.crosses[0]]]
            elif len(ports) == len(PORTS["points"]):
                sort = "points", piece.points, PORTS["points"][number]
            else:
                sort = ("buffer" if piece.shape == "|" else "edge",)
            ways[port] = Way(sort, *follow(*port), others)
    return ways
