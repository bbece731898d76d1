"""Puts a diamond where two lines cross on the flat.

ts2 ties such lines together, but does not say where they cross. Lines that cross and are not tied
are at different levels.
"""

from collections import defaultdict
from itertools import product
from typing import Final

from describer.commissioning.layouts.network import Port
from describer.commissioning.layouts.ts2.graph import Graph, Segment
from describer.commissioning.layouts.ts2.notes import Notes
from describer.commissioning.layouts.ts2.simulation import Point

_MOST_DIAMONDS_IN_A_LINE: Final = 20


def add_diamonds(graph: Graph, notes: Notes) -> None:
    parts: dict[str, list[Segment]] = defaultdict(list)
    lines = []
    for segment in graph.segments:
        if segment.line:
            parts[segment.line.id].append(segment)
            lines.append(segment.line)
    done = set()
    for line in lines:
        pair = frozenset((line.id, line.crosses))
        if line.crosses and len(pair) == 2 and pair not in done:
            done.add(pair)
            if not _add_diamond(graph, parts[line.id], parts[line.crosses]):
                what = "Left out {} where the file gives one but no lines cross"
                notes.add(what, "diamond", line.title)


def _add_diamond(graph: Graph, ours: list[Segment], theirs: list[Segment]) -> bool:
    """Cuts two lines where they cross, if they do. Each is a list of its parts so far."""
    if max(len(ours), len(theirs)) > _MOST_DIAMONDS_IN_A_LINE:
        return False
    for one, other in product(ours, theirs):
        if at := _crossing(graph, one, other):
            node = graph.add_node("diamond", at)
            ours.remove(one)
            theirs.remove(other)
            ours += graph.cut(one, Port(node, "a"), Port(node, "c"))
            theirs += graph.cut(other, Port(node, "b"), Port(node, "d"))
            return True
    return False


def _crossing(graph: Graph, one: Segment, other: Segment) -> Point | None:
    (x, y), (across, down) = _start_and_span(graph, one)
    (other_x, other_y), (other_across, other_down) = _start_and_span(graph, other)
    if not (skew := across * other_down - down * other_across):
        return None
    along_one = ((other_x - x) * other_down - (other_y - y) * other_across) / skew
    along_other = ((other_x - x) * down - (other_y - y) * across) / skew
    if 0 <= along_one <= 1 and 0 <= along_other <= 1:
        return x + along_one * across, y + along_one * down
    return None


def _start_and_span(graph: Graph, segment: Segment) -> tuple[Point, Point]:
    (x, y), (far_x, far_y) = graph.at(segment.one), graph.at(segment.other)
    return (x, y), (far_x - x, far_y - y)
