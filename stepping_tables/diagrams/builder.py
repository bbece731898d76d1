"""Joins up a sketch: which piece of track leads to which, and whose name is whose."""

from collections import defaultdict, deque
from collections.abc import Iterable
from typing import Final, cast

from stepping_tables.diagrams.model import (
    Diagram,
    Piece,
    RouteLine,
    Shape,
    Side,
    SignalPost,
    entry_signal,
    other_side,
)
from stepping_tables.diagrams.sketch import Name, Sketch
from stepping_tables.findings import FileReport

# How the row changes as each slope goes one column to the right.
_SLOPES: Final = {"\\": 1, "/": -1}


def _is_unnamed_points(piece: Piece) -> bool:
    return not piece.points and 2 in (len(piece.left), len(piece.right))


class DiagramBuilder:
    """Turns one sketch into a diagram, reporting whatever does not join up."""

    def __init__(self, sketch: Sketch, report: FileReport) -> None:
        self._sketch = sketch
        self._report = report
        spots = sorted(sketch.rails)
        # A column and a row -> the index of the piece there.
        self._index = {spot: index for index, spot in enumerate(spots)}
        self._pieces = [
            Piece(x, y, cast(Shape, sketch.rails[x, y].replace("+", "-"))) for x, y in spots
        ]

    def build(self, routes: Iterable[str]) -> Diagram:
        """Makes the diagram. `routes` are the names of those that the area's other files use."""
        self._link_rails()
        self._link_connectors()
        self._name_tracks()
        self._name_points()
        signals = self._place_signals()
        return Diagram(
            width=self._sketch.width,
            height=self._sketch.height,
            pieces=self._pieces,
            windows=self._sketch.windows,
            signals=signals,
            lettering=self._sketch.lettering,
            routes=self._route_lines(routes, set(signals)),
        )

    def _route_lines(self, routes: Iterable[str], signals: set[str]) -> dict[str, RouteLine]:
        """Finds each route's signal: the one that the picture states, or else by its name."""
        route_lines = {}
        listed = self._sketch.legend.routes
        for route in sorted({*routes, *listed}):
            stated = listed.get(route)
            if stated and stated.signal not in signals:
                self._report.error(stated.line, f"signal {stated.signal} is not in the picture")
            elif signal := stated.signal if stated else entry_signal(route, signals):
                route_lines[route] = RouteLine(signal)
        return route_lines

    def _error(self, at: Piece | Name, cause: str) -> None:
        self._report.error(self._sketch.lines[at.y], f"column {at.x + 1}: {cause}")

    def _link(self, left: int, right: int) -> None:
        if right not in self._pieces[left].right:
            self._pieces[left].right.append(right)
            self._pieces[right].left.append(left)

    def _level_at(self, x: int, y: int) -> int | None:
        """The index of the piece at a spot, unless there is none or it is a slope."""
        index = self._index.get((x, y))
        return None if index is None or self._pieces[index].shape in _SLOPES else index

    def _link_rails(self) -> None:
        # Level links are made first, so that at points the straight leg comes first.
        for index, piece in enumerate(self._pieces):
            right = self._level_at(piece.x + 1, piece.y)
            if piece.shape not in _SLOPES and right is not None:
                self._link(index, right)
        for index, piece in enumerate(self._pieces):
            if piece.shape not in _SLOPES:
                continue
            if (left := self._end_of_slope(piece, -1)) is not None:
                self._link(left, index)
            if (right := self._end_of_slope(piece, 1)) is not None:
                self._link(index, right)
        for piece in self._pieces:
            on_left, on_right = len(piece.left), len(piece.right)
            if on_left + on_right > 3 or max(on_left, on_right) > 2:
                self._error(piece, "too many lines meet: draw each set of points in its own column")

    def _end_of_slope(self, slope: Piece, step: int) -> int | None:
        """The piece that a slope joins, `step` columns along: diagonally, or else level with it."""
        x = slope.x + step
        diagonal = self._index.get((x, slope.y + step * _SLOPES[slope.shape]))
        return self._level_at(x, slope.y) if diagonal is None else diagonal

    def _link_connectors(self) -> None:
        """Joins the line that ends at each @A to the line that starts at the other."""
        pairs = defaultdict(list)
        for connector in self._sketch.connectors:
            pairs[connector.text].append(connector)
        for letter, ends in pairs.items():
            lefts = [self._index[end.x, end.y] for end in ends]
            rights = [self._index[end.x + 1, end.y] for end in ends]
            starts = [index for index in lefts if not self._pieces[index].left]
            stops = [index for index in rights if not self._pieces[index].right]
            if len(ends) == 2 and len(starts) == len(stops) == 1:
                self._link(stops[0], starts[0])
            else:
                self._error(ends[0], f"@{letter} must end one line on the right and start another")

    def _name_tracks(self) -> None:
        """Gives each piece its track circuit.

        A name covers its level stretch between joints, and then spreads to whatever is nearest to
        it.
        """
        pieces = self._pieces
        named: deque[Piece] = deque()
        for name in self._sketch.tracks:
            for step in (-1, 1):
                x = name.x
                while (at := self._level_at(x, name.y)) is not None and pieces[at].shape != ":":
                    if pieces[at].track not in ("", name.text):
                        self._error(name, f"{pieces[at].track} and {name.text} need a joint (:)")
                        return
                    pieces[at].track = name.text
                    named.append(pieces[at])
                    x += step
        while named:
            piece = named.popleft()
            for other in (pieces[index] for index in piece.left + piece.right):
                if not other.track and other.shape != ":":
                    other.track = piece.track
                    named.append(other)

    def _name_points(self) -> None:
        """Gives each name in brackets to the nearest points just above or below it."""
        for name, inverted in self._sketch.points:
            middle = name.x + (name.width - 1) / 2
            near = [
                self._pieces[index]
                for x in range(name.x - 1, name.x + name.width + 1)
                for y in (name.y - 1, name.y + 1)
                if (index := self._index.get((x, y))) is not None
            ]
            free = [piece for piece in near if _is_unnamed_points(piece)]
            if not free:
                self._error(name, f"there are no points just above or below ({name.text})")
                continue
            piece = min(free, key=lambda candidate: abs(candidate.x - middle))
            piece.points = name.text
            side: Side = "left" if len(piece.left) == 2 else "right"
            if inverted:
                piece.beside(side).reverse()
            for leg, lie in zip(piece.beside(side), ("normal", "reverse"), strict=True):
                self._mark_leg(piece, leg, side, lie)
        for piece in self._pieces:
            if _is_unnamed_points(piece):
                self._report.warning(
                    self._sketch.lines[piece.y],
                    f"column {piece.x + 1}: name these points, or no route is shown over them",
                )

    def _mark_leg(self, points: Piece, leg: int, side: Side, lie: str) -> None:
        """Notes the lie that each piece along one leg of some points needs.

        The leg goes as far as the track circuit does, or until another line comes in.
        """
        need = points.points, lie
        ahead = [leg]
        while ahead:
            piece = self._pieces[ahead.pop()]
            joined = len(piece.beside(other_side(side))) > 1
            beyond = piece.track != points.track and piece.shape not in _SLOPES
            if not (beyond or piece.shape == ":" or joined or need in piece.needs):
                piece.needs.append(need)
                ahead += piece.beside(side)

    def _place_signals(self) -> dict[str, SignalPost]:
        """Stands each signal at the joint above or below its arrow."""
        signals: dict[str, SignalPost] = {}
        for name, facing in self._sketch.signals:
            x = name.x + name.width - 1 if facing == "right" else name.x
            # A signal stands on the driver's left unless there is no joint on that side.
            towards = 1 if facing == "right" else -1
            spots = ((x, name.y + towards), (x, name.y - towards))
            joints = [self._index[spot] for spot in spots if self._sketch.rails.get(spot) == ":"]
            if not joints:
                self._error(name, f"signal {name.text} needs its arrow above or below a joint (:)")
            elif name.text in signals:
                self._error(name, f"signal {name.text} is drawn twice")
            else:
                signals[name.text] = SignalPost(x, name.y, name.text, facing, joints[0])
        return signals
