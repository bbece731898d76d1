"""Joins up a sketch: which piece of track leads to which, and whose name is whose."""

from collections import defaultdict, deque
from collections.abc import Iterable
from typing import Any, Final, cast

from stepping_tables.diagrams.model import (
    Diagram,
    Piece,
    RouteLine,
    Side,
    SignalPost,
    entry_signal,
    other_side,
)
from stepping_tables.diagrams.sketch import Name, Sketch
from stepping_tables.findings import FileReport

_SLOPES: Final = {"\\": 1, "/": -1}
_SIDES: Final[tuple[tuple[Side, int], ...]] = (("left", -1), ("right", 1))


class DiagramBuilder:
    def __init__(self, sketch: Sketch, report: FileReport) -> None:
        self._sketch = sketch
        self._report = report
        spots = sorted(sketch.rails)
        self._index = {spot: index for index, spot in enumerate(spots)}
        self._pieces = [
            Piece(x, y, cast(Any, sketch.rails[x, y].replace("+", "-"))) for x, y in spots
        ]

    def diagram(self, routes: Iterable[str]) -> Diagram:
        sketch = self._sketch
        self._link_rails()
        self._link_connectors()
        self._name_tracks()
        self._name_points()
        signals = self._place_signals()
        lines = {}
        for route in {*routes, *sketch.routes}:
            named, line = sketch.routes.get(route, (None, None))
            if named and named not in signals:
                self._report.error(line, f"signal {named} is not in the picture")
            elif signal := named or entry_signal(route, set(signals)):
                lines[route] = RouteLine(signal)
        return Diagram(
            sketch.width,
            sketch.height,
            self._pieces,
            sketch.windows,
            signals,
            sketch.lettering,
            dict(sorted(lines.items())),
        )

    def _error(self, at: Piece | Name, cause: str) -> None:
        self._report.error(self._sketch.lines[at.y], f"column {at.x + 1}: {cause}")

    def _link(self, left: int, right: int) -> None:
        if right not in self._pieces[left].right:
            self._pieces[left].right.append(right)
            self._pieces[right].left.append(left)

    def _level_at(self, x: int, y: int) -> int | None:
        index = self._index.get((x, y))
        return None if index is None or self._pieces[index].shape in _SLOPES else index

    def _link_rails(self) -> None:
        # Level links are made first, so that at points the straight leg comes first.
        for index, piece in enumerate(self._pieces):
            right = self._level_at(piece.x + 1, piece.y)
            if piece.shape not in _SLOPES and right is not None:
                self._link(index, right)
        for index, piece in enumerate(self._pieces):
            for side, step in _SIDES if piece.shape in _SLOPES else ():
                other = self._index.get((piece.x + step, piece.y + step * _SLOPES[piece.shape]))
                if other is None:
                    other = self._level_at(piece.x + step, piece.y)
                if other is not None:
                    self._link(*((index, other) if side == "right" else (other, index)))
        for piece in self._pieces:
            if (
                len(piece.left) + len(piece.right) > 3
                or max(map(len, (piece.left, piece.right))) > 2
            ):
                self._error(piece, "too many lines meet: draw each set of points in its own column")

    def _link_connectors(self) -> None:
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
        """A name covers its level stretch between joints, and then whatever is nearest to it."""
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
        for name, inverted in self._sketch.points:
            middle = name.x + (name.width - 1) / 2
            near = [
                self._pieces[index]
                for x in range(name.x - 1, name.x + name.width + 1)
                for y in (name.y - 1, name.y + 1)
                if (index := self._index.get((x, y))) is not None
            ]
            free = [p for p in near if not p.points and 2 in (len(p.left), len(p.right))]
            if not free:
                self._error(name, f"there are no points just above or below ({name.text})")
                continue
            piece = min(free, key=lambda each: abs(each.x - middle))
            piece.points = name.text
            side: Side = "left" if len(piece.left) == 2 else "right"
            if inverted:
                piece.beside(side).reverse()
            for leg, lie in zip(piece.beside(side), ("normal", "reverse"), strict=True):
                self._mark_leg(piece, leg, side, lie)
        for piece in self._pieces:
            if not piece.points and 2 in (len(piece.left), len(piece.right)):
                self._report.warning(
                    self._sketch.lines[piece.y],
                    f"column {piece.x + 1}: name these points, or no route is shown over them",
                )

    def _mark_leg(self, points: Piece, leg: int, side: Side, lie: str) -> None:
        """As far as the track circuit goes, or until another line comes in."""
        ahead, need = [leg], (points.points, lie)
        while ahead:
            piece = self._pieces[ahead.pop()]
            joined = len(piece.beside(other_side(side))) > 1
            beyond = piece.track != points.track and piece.shape not in _SLOPES
            if not (beyond or piece.shape == ":" or joined or need in piece.needs):
                piece.needs.append(need)
                ahead += piece.beside(side)

    def _place_signals(self) -> dict[str, SignalPost]:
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
