"""Joins up a sketch: which piece of track leads to which, and whose name is whose."""

from collections.abc import Iterable

from stepping_tables.diagrams.connectors import link_connectors
from stepping_tables.diagrams.legend_names import check_legend_names
from stepping_tables.diagrams.loose_ends import LooseEnds
from stepping_tables.diagrams.mistakes import Mistakes, Region
from stepping_tables.diagrams.model import Diagram, RouteLine, entry_signal
from stepping_tables.diagrams.pieces import Pieces
from stepping_tables.diagrams.points import mark_legs, name_points
from stepping_tables.diagrams.rails import CROSS
from stepping_tables.diagrams.signal_posts import SignalPlacer
from stepping_tables.diagrams.sketch import UNREPORTED, Sketch
from stepping_tables.diagrams.track_circuits import name_tracks
from stepping_tables.findings import FileReport


class DiagramBuilder:
    """Turns one sketch into a diagram, reporting whatever does not join up."""

    def __init__(self, sketch: Sketch, report: FileReport) -> None:
        self._sketch = sketch
        self._report = report
        self._mistakes = Mistakes(sketch, report)

    def build(self, routes: Iterable[str]) -> Diagram:
        """Makes the diagram. `routes` are the names of those that the area's other files use."""
        sketch, mistakes = self._sketch, self._mistakes
        pieces = Pieces(sketch)
        diagram = Diagram(sketch.width, sketch.height, pieces.all, sketch.windows)
        diagram.lettering = sketch.lettering
        self._check_crossings(pieces)
        link_connectors(sketch, pieces, mistakes)
        lost_points = name_points(sketch, pieces)
        clashes = name_tracks(sketch, pieces)
        mark_legs(diagram)
        lacking_joints = {(x, one.y) for one, other in clashes for x in range(one.x, other.x)}
        diagram.signals = SignalPlacer(sketch, mistakes, lacking_joints).place(pieces)
        diagram.routes = self._route_lines(routes, set(diagram.signals))
        LooseEnds(sketch, diagram, mistakes).report(lost_points, clashes)
        _forget_unreported_points(diagram)
        if not mistakes.errors:  # or a name that is there might not have been read as meant
            check_legend_names(sketch, self._report)
        return diagram

    def _check_crossings(self, pieces: Pieces) -> None:
        """Refuses an X or = that no two lines go through, and a meeting of too many lines."""
        sketch, mistakes = self._sketch, self._mistakes
        marked = sketch.bridges | {spot for spot, shape in sketch.rails.items() if shape == CROSS}
        for x, y in sorted(marked - pieces.second_at.keys()):
            if (x - 1, y) in marked or mistakes.has_error_in(Region.around((x, y), 1, 1)):
                continue
            what = "= is a bridge" if (x, y) in sketch.bridges else "X is a diamond"
            mend = "draw track with -" if (x + 1, y) in marked else "two lines must cross there"
            mistakes.error((x, y), f"{what}: {mend}")
        for piece in pieces.all:
            on_left, on_right = len(piece.left), len(piece.right)
            is_crowded = on_left + on_right > 3 or max(on_left, on_right) > 2
            if is_crowded and (piece.x, piece.y) not in mistakes.errors:
                cause = "too many lines meet: draw each set of points in its own column"
                mistakes.error((piece.x, piece.y), cause)

    def _route_lines(self, routes: Iterable[str], signals: set[str]) -> dict[str, RouteLine]:
        """Finds each route's signal: the one that the picture states, or else by its name."""
        route_lines = {}
        listed = self._sketch.legend.routes
        for route in sorted({*routes, *listed}):
            stated = listed.get(route)
            signal = stated.signal if stated else entry_signal(route, signals)
            if signal and signal in signals:
                route_lines[route] = RouteLine(signal)
        return route_lines


def _forget_unreported_points(diagram: Diagram) -> None:
    """Leaves the points that are marked (?) with no name, for there is no such input."""
    for piece in diagram.pieces:
        piece.points = "" if piece.points == UNREPORTED else piece.points
        piece.needs = [need for need in piece.needs if need[0] != UNREPORTED]
