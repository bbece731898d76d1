"""Finds where the lines of a schematic cross without meeting, so that the drawing's do the same."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Final, NamedTuple

from describer.commissioning.layouts.drawing.lines import Step, steps_of
from describer.commissioning.layouts.network import Network, Node, Port

# A share of a stretch's length. Lines that meet nearer than this to an end only touch.
_TOUCHING: Final = 1e-6
# With more lines than this side by side, the search is given up. The sweep adds what it must.
_MOST_ALONGSIDE: Final = 300


class _Crossing(NamedTuple):
    """Two stretches by their numbers, and the share of each that is before the other."""

    one: int
    other: int
    along_one: float
    along_other: float


def with_bridges(network: Network) -> tuple[Network, set[str]]:
    """A copy of a network with a diamond wherever two stretches cross, and the ids of those nodes.

    If there are more crossings than stretches, the source's places are no guide and none is added.
    """
    steps = steps_of(network)
    crossings = list(islice(_crossings(steps), len(steps) + 1))
    if len(crossings) > len(steps):
        return network, set()
    nodes = dict(network.nodes)
    passes: defaultdict[int, list[tuple[float, Port, Port]]] = defaultdict(list)
    for number, (one, other, along_one, along_other) in enumerate(crossings):
        name = f"bridge {number}"
        while name in nodes:
            name += "'"
        step = steps[one]
        at = step.start_at + along_one * step.move
        tracks = step.stretch.track, steps[other].stretch.track
        nodes[name] = Node("diamond", at.real, at.imag, "", *tracks, nodes[step.start.node].sheet)
        passes[one].append((along_one, Port(name, "a"), Port(name, "c")))
        passes[other].append((along_other, Port(name, "b"), Port(name, "d")))
    stretches = []
    for number, rest in enumerate(network.stretches):
        for _, near, far in sorted(passes[number]):
            stretches.append(replace(rest, other=near))
            rest = replace(rest, one=far, platform=None)
        stretches.append(rest)
    return replace(network, nodes=nodes, stretches=stretches), nodes.keys() - network.nodes.keys()


def _crossings(steps: list[Step]) -> Iterator[_Crossing]:
    spans = [sorted((step.start_at.real, step.end_at.real)) for step in steps]
    alongside: list[int] = []
    for one in sorted(range(len(steps)), key=spans.__getitem__):
        alongside = [other for other in alongside if spans[other][1] >= spans[one][0]]
        if len(alongside) > _MOST_ALONGSIDE:
            return
        for other in alongside:
            if skew := _across(steps[one].move, steps[other].move):
                apart = steps[other].start_at - steps[one].start_at
                shares = [_across(apart, steps[each].move) / skew for each in (other, one)]
                if all(_TOUCHING < share < 1 - _TOUCHING for share in shares):
                    yield _Crossing(one, other, *shares)
        alongside.append(one)


def _across(first: complex, second: complex) -> float:
    return (second * first.conjugate()).imag
