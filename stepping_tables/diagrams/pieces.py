"""Makes the pieces of track in a sketch, each linked to those that it leads to."""

from collections.abc import Mapping
from typing import Final, cast

from stepping_tables.diagrams.model import Piece, Shape, Side, other_side
from stepping_tables.diagrams.rails import CROSS, STEPS, Spot, crossing_lines, joins
from stepping_tables.diagrams.sketch import Sketch

# The shape of a line through a crossing, by the row that it comes from on the left.
_THROUGH: Final[dict[int, Shape]] = {-1: "\\", 0: "-", 1: "/"}
_LEVEL: Final = {"+": "-", CROSS: "-"}


class Pieces:
    """The pieces of one sketch. A crossing is made as a diamond, and may then become a slip."""

    def __init__(self, sketch: Sketch) -> None:
        rails = sketch.rails
        spots = sorted(rails)
        # A spot -> the index of the piece there. At a crossing it is that of the level line.
        self.at: Mapping[Spot, int] = {spot: index for index, spot in enumerate(spots)}
        self.all = [
            Piece(x, y, cast(Shape, _LEVEL.get(rails[x, y], rails[x, y]))) for x, y in spots
        ]
        for spot, piece in zip(spots, self.all, strict=True):
            for side in STEPS:
                piece.beside(side).extend(self.at[other] for other in joins(rails, spot, side))
        # A spot -> the second piece at the crossing there.
        self.second_at: dict[Spot, int] = {}
        for spot, index in self.at.items():
            piece = self.all[index]
            if len(piece.left) == 2 and piece.shape == "-" and crossing_lines(rails, spot):
                self._part_lines(spot, is_bridge=spot in sketch.bridges)

    def link(self, one: int, side: Side, other: int) -> None:
        """Makes `other` the next leg on one side of a piece."""
        self.all[one].beside(side).append(other)
        self.all[other].beside(other_side(side)).append(one)

    def turn(self, one: int, side: Side, other: int) -> None:
        """Joins two line ends that are on the same side."""
        for here, there in ((one, other), (other, one)):
            self.all[here].beside(side).append(there)
            self.all[here].turns = True

    def make_single_slip(self, spot: Spot, row: int) -> list[int]:
        """Adds a curve between the level line and the slope in `row`. Gives both sets of points."""
        level, slope = self.at[spot], self.second_at[spot]
        self.link(level, self._side_of_slope(slope, row), slope)
        return [level, slope]

    def make_double_slip(self, spot: Spot) -> dict[int, int]:
        """Makes a diamond two sets of points, toe to toe. Gives each by the row of its slope."""
        first, second = self.at[spot], self.second_at[spot]
        left, right = self.all[first], self.all[second]
        self._relink(right.left[0], "right", second, first)
        self._relink(left.right[0], "left", first, second)
        left.left, right.right = left.left + right.left, left.right + right.right
        left.right, right.left = [second], [first]
        left.crosses, right.crosses = [], []
        right.shape = "-"
        return {self.all[left.left[1]].y: first, self.all[right.right[1]].y: second}

    def _side_of_slope(self, slope: int, row: int) -> Side:
        return "left" if self.all[self.all[slope].left[0]].y == row else "right"

    def _part_lines(self, spot: Spot, *, is_bridge: bool) -> None:
        """Gives one of the two lines through a spot a piece of its own."""
        first, second = self.at[spot], len(self.all)
        piece = self.all[first]
        piece.left.sort(key=lambda index: self.all[index].y != piece.y)
        left = piece.left.pop()
        rise = self.all[left].y - piece.y
        right = next(index for index in piece.right if self.all[index].y == piece.y - rise)
        piece.right.remove(right)
        piece.shape = _THROUGH[self.all[piece.left[0]].y - piece.y]
        self.all.append(Piece(*spot, _THROUGH[rise], left=[left], right=[right]))
        self._relink(left, "right", first, second)
        self._relink(right, "left", first, second)
        self.second_at[spot] = second
        if not is_bridge:
            piece.crosses, self.all[second].crosses = [second], [first]

    def _relink(self, index: int, side: Side, old: int, new: int) -> None:
        legs = self.all[index].beside(side)
        legs[legs.index(old)] = new
