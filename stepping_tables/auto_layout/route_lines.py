"""Finds the track that each route lights, on a diagram whose points are mostly not reported."""

from collections.abc import Iterable
from heapq import heappop, heappush
from typing import Final

from msgspec.structs import replace

from stepping_tables.auto_layout.survey import Step
from stepping_tables.diagrams.model import Diagram, Heading, RouteLine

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
            starts.insert(0, Heading(post.joint, post.facing))
        path: list[int] = []
        for start in starts:
            if path := _path(diagram, start, under[step.target], {"", *step.tracks}):
                for _ in range(widths[step.target] - 1 if start.side == "right" else 0):
                    path += diagram.pieces[path[-1]].right[:1]
                break
        for route in step.routes:
            line = lines.get(route, RouteLine(signal))
            if len(path) > len(line.pieces):
                lines[route] = RouteLine(line.signal, path)
    return replace(diagram, routes=lines)


def _path(diagram: Diagram, start: Heading, end: int, tracks: set[str]) -> list[int]:
    """The pieces after `start` as far as `end`, keeping to `tracks` as far as can be."""
    pieces, side = diagram.pieces, start.side
    came_from = {start.piece: start.piece}
    queue = [(0, start.piece)]
    while queue and end not in came_from:
        cost, at = heappop(queue)
        for onward in pieces[at].beside(side):
            if onward not in came_from:
                came_from[onward] = at
                further = 1 if pieces[onward].track in tracks else _OTHER_TRACK
                heappush(queue, (cost + further, onward))
    path = []
    while end in came_from and end != start.piece:
        path.append(end)
        end = came_from[end]
    return path[::-1]
