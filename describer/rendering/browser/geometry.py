"""Points on the browser's drawing, and SVG paths through them."""

from collections.abc import Iterable
from math import hypot
from typing import Final, NamedTuple, Protocol

# The size of one character of a diagram, in the drawing's units.
COLUMN: Final = 10
ROW: Final = 20


class InCell(Protocol):
    """Anything of a diagram that has a column and a row."""

    x: int
    y: int


class Point(NamedTuple):
    """A place on the drawing. As text, it is as an SVG path has it."""

    x: float
    y: float

    def __str__(self) -> str:
        return f"{round(self.x, 1):g} {round(self.y, 1):g}"

    def moved(self, across: float = 0, down: float = 0) -> "Point":
        return Point(self.x + across, self.y + down)

    def halfway_to(self, other: "Point") -> "Point":
        return Point((self.x + other.x) / 2, (self.y + other.y) / 2)

    def towards(self, other: "Point", ahead: float, aside: float = 0) -> "Point":
        """The point so far from this one on the way to another, and so far to the right of that."""
        length = hypot(other.x - self.x, other.y - self.y) or 1
        across, down = (other.x - self.x) / length, (other.y - self.y) / length
        return self.moved(across * ahead - down * aside, down * ahead + across * aside)


class Bend(NamedTuple):
    """The way of a line through one cell. It need not turn."""

    start: Point
    corner: Point
    end: Point

    @property
    def is_straight(self) -> bool:
        start, corner, end = self
        turn = (corner.x - start.x) * (end.y - corner.y) - (corner.y - start.y) * (end.x - corner.x)
        return abs(turn) < 0.01


def centre(thing: InCell, width: int = 1) -> Point:
    """The middle of something that is so many columns wide."""
    return Point((thing.x + width / 2) * COLUMN, (thing.y + 0.5) * ROW)


def line_through(*points: Point) -> str:
    return "M" + "L".join(map(str, points))


def curve_through(bends: Iterable[Bend]) -> str:
    """One path along bends that follow on from each other, with each corner rounded."""
    path, reached, end = "", None, None
    for bend in bends:
        if not path:
            path, reached = f"M{bend.start}", bend.start
        if not bend.is_straight:
            path += "" if bend.start == reached else f"L{bend.start}"
            path, reached = f"{path}Q{bend.corner} {bend.end}", bend.end
        end = bend.end
    return path if end == reached else f"{path}L{end}"
