"""Joins a diagram's pieces of track into strokes, each of which is always one colour.

A piece runs from halfway to the one on its left, through its own centre, to halfway to the one on
its right. Points are a stroke for each leg. A joint is not drawn: the pieces on each side of it
reach in, and leave a gap.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import permutations
from typing import Final, NamedTuple

from describer.panel.indications import lies_of_legs
from describer.rendering.browser.geometry import COLUMN, ROW, Bend, Point, centre, curve_through
from stepping_tables.diagrams.model import Diagram, Piece, Side
from stepping_tables.diagrams.rails import SLOPES, STEPS

_HALF_GAP: Final = 3.4  # at a joint. The round ends of the strokes take up some of it
_LINE_ENDS: Final = "|<>@"  # each has a fitting, which the line stops under


class Stroke(NamedTuple):
    """A length of track, and what decides its colour."""

    path: str
    pieces: tuple[int, ...]  # it is under a route if the first of these is
    track: str
    needs: tuple[tuple[str, str], ...]
    # For one leg of points that nothing reports: the other, which a route may take instead.
    other_leg: int | None = None


class Track:
    """The pieces of a diagram, as they lie next to each other on the drawing."""

    def __init__(self, diagram: Diagram) -> None:
        self.pieces = diagram.pieces
        self._at: dict[tuple[int, int], int] = {}
        # The piece of the lower line at each bridge, and that of the upper.
        self.bridges: dict[int, int] = {}
        for index, piece in enumerate(self.pieces):
            first = self._at.setdefault((piece.x, piece.y), index)
            if first != index and not piece.crosses and first not in piece.left + piece.right:
                self.bridges[index] = first
        self._signal_joints = {post.joint for post in diagram.signals.values()}
        self._listed_in: dict[int, list[str]] = defaultdict(list)
        for name, line in diagram.routes.items():
            for index in line.pieces:
                self._listed_in[index].append(name)

    def piece_at(self, x: int, y: int) -> Piece | None:
        index = self._at.get((x, y))
        return None if index is None else self.pieces[index]

    def strokes(self) -> Iterator[Stroke]:
        drawn = [index for index in range(len(self.pieces)) if self._is_drawn(index)]
        following = {i: after for i in drawn if (after := self._continuation(i)) is not None}
        continued = set(following.values())
        for index in drawn:
            piece = self.pieces[index]
            if _is_fork(piece):
                yield from self._legs(index)
            elif index not in continued:
                run = [index]
                while run[-1] in following:
                    run.append(following[run[-1]])
                path = curve_through(map(self.bend, run))
                yield Stroke(path, tuple(run), piece.track, tuple(piece.needs))

    def bend(self, index: int, leg: int | None = None) -> Bend:
        """The way through a piece. At points it takes this leg, or else the normal one."""
        start, end = (self._end(index, side, leg) for side in STEPS)
        return Bend(start, self._centre(index), end)

    def _legs(self, index: int) -> Iterator[Stroke]:
        piece = self.pieces[index]
        legs = lies_of_legs(piece)
        for (leg, lie), other in zip(legs.items(), reversed(legs), strict=True):
            path = curve_through([self.bend(index, leg)])
            if piece.points:
                yield Stroke(path, (index,), piece.track, (*piece.needs, (piece.points, lie)))
            else:
                yield Stroke(path, (index,), piece.track, tuple(piece.needs), other)

    def _is_drawn(self, index: int) -> bool:
        return not (index in self.bridges or self._is_gap(index))

    def _is_gap(self, index: int) -> bool:
        """True of a joint, unless it is also points or comes straight after another."""
        piece = self.pieces[index]
        if piece.shape != ":" or _is_fork(piece):
            return False
        before = self._touching(index, "left")
        return before is None or self.pieces[before].shape != ":"

    def _continuation(self, index: int) -> int | None:
        """The piece on the right, if nothing can ever make it another colour than this one."""
        after = self._touching(index, "right")
        if after is None or self._touching(after, "left") != index or not self._is_drawn(after):
            return None
        one, other = self.pieces[index], self.pieces[after]
        if _is_fork(one) or _is_fork(other) or not self._signal_joints.isdisjoint((index, after)):
            return None
        is_alike = (one.track, one.needs) == (other.track, other.needs)
        is_listed_alike = self._listed_in.get(index) == self._listed_in.get(after)
        return after if is_alike and is_listed_alike and other.x > one.x else None

    def _touching(self, index: int, side: Side, leg: int | None = None) -> int | None:
        """The piece that this one meets on a side. None at the end of a line, or at a connector."""
        piece = self.pieces[index]
        beside = piece.beside(side)
        if not (piece.left or piece.right):  # it is only a picture, so go by what lies next to it
            step = STEPS[side]
            return self._at.get((piece.x + step, piece.y + step * SLOPES.get(piece.shape, 0)))
        if not beside:
            return None
        other = leg if leg is not None and leg in beside else beside[0]
        there = self.pieces[other]
        is_near = (there.x - piece.x) * STEPS[side] in (0, 1) and abs(there.y - piece.y) <= 1
        return other if is_near and not (piece.turns and there.turns) else None

    def _centre(self, index: int) -> Point:
        """The middle of a piece. Where a slope sidesteps by one column, it is eased into line."""
        piece = self.pieces[index]
        for near, far in permutations(STEPS):
            rise, partner = self._rise(index, near), self._touching(index, far)
            is_sidestep = (
                rise
                and partner is not None
                and self.pieces[partner].y == piece.y
                and self._rise(partner, far) == -rise
            )
            if is_sidestep:
                return centre(piece).moved(down=rise * ROW / 3)
        return centre(piece)

    def _rise(self, index: int, side: Side) -> int:
        """How many rows lower the next piece on a side is. At points, it is taken to be level."""
        piece, other = self.pieces[index], self._touching(index, side)
        return 0 if other is None or _is_fork(piece) else self.pieces[other].y - piece.y

    def _end(self, index: int, side: Side, leg: int | None) -> Point:
        piece = self.pieces[index]
        middle = self._centre(index)
        other = self._touching(index, side, leg)
        if other is None:
            half = 0 if piece.shape in _LINE_ENDS else STEPS[side] / 2
            return middle.moved(half * COLUMN, half * ROW * SLOPES.get(piece.shape, 0))
        there = self._centre(other)
        return there.towards(middle, _HALF_GAP) if self._is_gap(other) else middle.halfway_to(there)


def _is_fork(piece: Piece) -> bool:
    return len(piece.left) > 1 or len(piece.right) > 1
