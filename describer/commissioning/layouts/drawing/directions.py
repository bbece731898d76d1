"""Turns every line to run from left to right, which unrolls a layout that goes round a room.

Two kinds of line cannot, and are cut in two with a pair of connectors: one that turns a train
round, as in a reversing loop, and one that brings it back to where it was, as in an oval.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from itertools import islice
from typing import Final

from describer.commissioning.layouts.drawing.lines import Line, lines_of
from describer.commissioning.layouts.network import Network, Port

# How many circuits are compared to find the line that most of them share.
_CIRCUITS_COMPARED: Final = 100

# One side of a node. The two lines over a diamond each have their own, and are turned separately.
_Side = tuple[str, bool, bool]


def rightward_lines(network: Network, connectors: Iterator[int]) -> list[Line]:
    """The network's lines, each from its left end to its right. None leads back to itself."""
    lines = list(lines_of(network))
    right_sides = _right_sides(network, lines)
    whole, cut = [], []
    for line in lines:
        starts_left = _side(network, line.start) in right_sides
        ends_left = _side(network, line.end) in right_sides
        if network.nodes[line.start.node].kind == "plain":
            connector = next(connectors)
            ring = line if starts_left else line.backwards()
            cut.append(Line([*ring.steps, ring.steps[0]], connector, connector))
        elif starts_left == ends_left:
            first, second = _halves(line, next(connectors))
            cut += [first, second.backwards()] if starts_left else [first.backwards(), second]
        else:
            whole.append(line if starts_left else line.backwards())
    while circuits := _circuits(whole):
        shared = Counter(line for circuit in circuits for line in circuit)
        line = max(shared, key=lambda line: (shared[line], line.is_hidden, line.length))
        whole.remove(line)
        cut += _halves(line, next(connectors))
    return whole + cut


def _side(network: Network, port: Port) -> _Side:
    if network.nodes[port.node].kind == "diamond":
        return port.node, port.name in "bd", port.name in "ab"
    return port.node, False, port.name in ("a", "toe")


def _opposite(side: _Side) -> _Side:
    return side[0], side[1], not side[2]


def _right_sides(network: Network, lines: list[Line]) -> set[_Side]:
    """Chooses which side of each node is on the right.

    Sides that must be on the same hand are gathered into groups. Short lines have their say first,
    so that it is a long one that is left to turn trains round.
    """
    groups: dict[_Side, list[_Side]] = {}
    leaning: defaultdict[_Side, float] = defaultdict(float)
    for line in (*lines, *(line.backwards() for line in lines)):
        side = _side(network, line.start)
        groups[side], groups[_opposite(side)] = [side], [_opposite(side)]
        # The small share of y settles a layout that is upright.
        leaning[side] += line.heading.real + line.heading.imag / 100
    for line in sorted(lines, key=lambda line: (line.is_hidden, line.length)):
        start, end = _side(network, line.start), _side(network, line.end)
        if groups[start] is not groups[end]:
            _gather(groups, start, _opposite(end))
            _gather(groups, _opposite(start), end)
    right: set[_Side] = set()
    for side, group in groups.items():
        if side not in right and _opposite(side) not in right:
            lean = sum(leaning[each] - leaning[_opposite(each)] for each in group)
            right.update(group if lean >= 0 else groups[_opposite(side)])
    return right


def _gather(groups: dict[_Side, list[_Side]], one: _Side, other: _Side) -> None:
    small, large = sorted((groups[one], groups[other]), key=len)
    if small is not large:
        large += small
        groups.update(dict.fromkeys(small, large))


def _halves(line: Line, connector: int) -> tuple[Line, Line]:
    """Cuts a line near its middle, where it is hidden if it can. Both halves have that stretch."""

    def unfitness(at: int) -> tuple[bool, bool, float]:
        stretch = line.steps[at].stretch
        return not stretch.hidden, stretch.platform is not None, abs(at - len(line.steps) / 2)

    at = min(range(len(line.steps)), key=unfitness)
    return Line(line.steps[: at + 1], None, connector), Line(line.steps[at:], connector, None)


def _circuits(lines: list[Line]) -> list[list[Line]]:
    """The shortest way round over each of the first lines that have one."""
    leaving = defaultdict(list)
    for line in lines:
        leaving[line.start.node].append(line)
    entering = Counter(line.end.node for line in lines)
    # Nodes that no circuit leads to are peeled away, which for most railways is all of them.
    peeled = [node for node in leaving if not entering[node]]
    for node in peeled:
        for line in leaving[node]:
            entering[line.end.node] -= 1
            if not entering[line.end.node]:
                peeled.append(line.end.node)
    found = (_circuit_over(line, leaving) for line in lines if entering[line.start.node])
    return list(islice(filter(None, found), _CIRCUITS_COMPARED))


def _circuit_over(first: Line, leaving: defaultdict[str, list[Line]]) -> list[Line]:
    home = first.start.node
    came_by = {first.end.node: first}
    ahead = deque(came_by)
    while ahead and home not in came_by:
        for line in leaving[ahead.popleft()]:
            if line.end.node not in came_by:
                came_by[line.end.node] = line
                ahead.append(line.end.node)
    circuit = [came_by[home]] if home in came_by else []
    while circuit and circuit[-1] is not first:
        circuit.append(came_by[circuit[-1].start.node])
    return circuit
