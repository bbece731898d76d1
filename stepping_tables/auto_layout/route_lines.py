"""Finds the track that each route lights, on a diagram whose points are mostly not reported."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from heapq import heappop, heappush
from typing import Final

from msgspec.structs import replace

from stepping_tables.auto_layout.survey import Step
from stepping_tables.diagrams.model import Diagram, Heading, RouteLine, Side

# A piece of a track that the step does not name is as good as this many that it does.
_OTHER_TRACK: Final = 20


def with_routes_lit(diagram: Diagram, steps: Iterable[Step]) -> Diagram:
    """Gives each route the pieces of its longest step, from its signal to the far berth's end."""
    under = diagram.pieces_under_berths()
    widths = {
        under[w.berth]: w.width for w in diagram.windows if w.berth in under and w.position == 1
    }
    lines = dict(diagram.routes)
    # Steps that start alike share a search. Each group is by the piece that it ends at.
    groups: defaultdict[tuple[str, str, tuple[str, ...]], dict[int, list[str]]] = defaultdict(dict)
    for step in steps:
        if step.routes and step.source in under and step.target in under:
            signal = lines.get(step.routes[0], RouteLine("")).signal
            group = groups[step.source, signal, step.tracks]
            group.setdefault(under[step.target], []).extend(step.routes)
    for (source, signal, tracks), routes_to in groups.items():
        starts = [Heading(under[source], side) for side in ("right", "left")]
        if post := diagram.signals.get(signal):
            starts.append(Heading(post.joint, post.facing))
        for end, side, path in _paths(diagram, starts, set(routes_to), {"", *tracks}):
            for _ in range(widths[end] - 1 if path and side == "right" else 0):
                path += diagram.pieces[path[-1]].right[:1]
            for route in routes_to[end]:
                line = lines.get(route, RouteLine(signal))
                if len(path) > len(line.pieces):
                    lines[route] = RouteLine(line.signal, path)
    return replace(diagram, routes=lines)


def _paths(
    diagram: Diagram, starts: list[Heading], ends: set[int], tracks: set[str]
) -> Iterator[tuple[int, Side, list[int]]]:
    """Each end that rails lead to, with the side that it is on and the pieces after the start.

    A path is from the nearest start, and keeps to `tracks` as far as it can.
    """
    pieces = diagram.pieces
    came_from: dict[tuple[int, Side], int | None] = dict.fromkeys(starts)
    queue = sorted((0, *start) for start in starts)
    while queue and ends:
        cost, at, side = heappop(queue)
        if at in ends:
            ends.remove(at)
            path = [at]
            while (before := came_from[path[-1], side]) is not None:
                path.append(before)
            yield at, side, path[-2::-1]
        for onward in pieces[at].beside(side):
            if (onward, side) not in came_from:
                came_from[onward, side] = at
                further = 1 if pieces[onward].track in tracks else _OTHER_TRACK
                heappush(queue, (cost + further, onward, side))
