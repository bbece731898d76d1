"""Finds the track that each route lights, on a diagram whose points are mostly not reported."""

from collections.abc import Iterable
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
    widths = {window.berth: window.width for window in diagram.windows if window.position == 1}
    lines = dict(diagram.routes)
    for step in steps:
        if not (step.routes and step.source in under and step.target in under):
            continue
        signal = lines.get(step.routes[0], RouteLine("")).signal
        starts = [Heading(under[step.source], side) for side in ("right", "left")]
        if post := diagram.signals.get(signal):
            starts.append(Heading(post.joint, post.facing))
        path, side = _path(diagram, starts, under[step.target], {"", *step.tracks})
        for _ in range(widths[step.target] - 1 if path and side == "right" else 0):
            path += diagram.pieces[path[-1]].right[:1]
        for route in step.routes:
            line = lines.get(route, RouteLine(signal))
            if len(path) > len(line.pieces):
                lines[route] = RouteLine(line.signal, path)
    return replace(diagram, routes=lines)


def _path(
    diagram: Diagram, starts: list[Heading], end: int, tracks: set[str]
) -> tuple[list[int], Side]:
    """The pieces after the nearest start as far as `end`, and the side that they lead to.

    It keeps to `tracks` as far as it can. There are no pieces if no rails lead there.
    """
    pieces = diagram.pieces
    came_from: dict[tuple[int, Side], int | None] = dict.fromkeys(starts)
    queue = sorted((0, *start) for start in starts)
    while queue:
        cost, at, side = heappop(queue)
        if at == end:
            path = []
            while (before := came_from[at, side]) is not None:
                path.append(at)
                at = before
            return path[::-1], side
        for onward in pieces[at].beside(side):
            if (onward, side) not in came_from:
                came_from[onward, side] = at
                further = 1 if pieces[onward].track in tracks else _OTHER_TRACK
                heappush(queue, (cost + further, onward, side))
    return [], "right"
