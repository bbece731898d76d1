"""The shapes of what is fixed on or beside the line."""

from collections.abc import Iterator
from typing import Final

from msgspec import Struct

from describer.rendering.browser.geometry import COLUMN, ROW, Point, centre, line_through
from describer.rendering.browser.strokes import Track
from stepping_tables.diagrams.model import Lettering

_BUFFER_STOP: Final = 6  # on each side of the line
# Each corner of a parapet, and of an arrowhead: how far along the line, and how far from it.
_PARAPET: Final = ((-12, 9), (-9, 5.5), (9, 5.5), (12, 9))
_ARROWHEAD: Final = ((-3, -4.4), (5, 0), (-3, 4.4))
_PLATFORM_DEPTH: Final = 14
_PLATFORM_GAP: Final = 12  # from the middle of the line, which leaves room for a description


class Platform(Struct):
    """A platform's outline and its number, and its edge on each side that has a line."""

    x: float
    y: float
    width: float
    height: float
    name: str
    edges: str


class Connector(Struct):
    """The name of a line that goes on elsewhere."""

    at: Point
    width: float
    name: str


def buffer_stops(track: Track) -> str:
    stops = (centre(piece) for piece in track.pieces if piece.shape == "|")
    return "".join(
        line_through(at.moved(down=-_BUFFER_STOP), at.moved(down=_BUFFER_STOP)) for at in stops
    )


def arrows(track: Track) -> str:
    path = ""
    for piece in track.pieces:
        if piece.shape in "<>":
            at = centre(piece)
            ahead = at.moved(1 if piece.shape == ">" else -1)
            path += line_through(*(at.towards(ahead, *corner) for corner in _ARROWHEAD)) + "Z"
    return path


def parapets(track: Track) -> str:
    """The walls on each side of the upper line of each bridge."""
    path = ""
    for upper in track.bridges.values():
        _, at, ahead = track.bend(upper)
        for side in (-1, 1):
            path += line_through(*(at.towards(ahead, on, side * out) for on, out in _PARAPET))
    return path


def platform(lettering: Lettering, track: Track) -> Platform:
    """A platform, drawn up against the line that it serves, or against both."""
    columns = len(lettering.text)
    middle = centre(lettering, columns)
    left, width = lettering.x * COLUMN, columns * COLUMN
    above, below = (_has_line(track, lettering, rows) for rows in (-1, 1))
    reach = ROW - _PLATFORM_GAP
    top, bottom = middle.y - _PLATFORM_DEPTH / 2, middle.y + _PLATFORM_DEPTH / 2
    if above or below:
        # The side with no line fills its row, so that two platforms back to back are one island.
        top = middle.y - (reach if above else ROW / 2 - 0.5)
        bottom = middle.y + (reach if below else ROW / 2 - 0.5)
    edges = "".join(
        line_through(Point(left, y), Point(left + width, y))
        for y, has_line in ((top, above), (bottom, below))
        if has_line
    )
    return Platform(left, top, width, bottom - top, lettering.text.strip("# "), edges)


def _has_line(track: Track, lettering: Lettering, rows: int) -> bool:
    """True if track runs along most of a platform, so many rows below it."""
    columns = range(lettering.x, lettering.x + len(lettering.text))
    return 2 * sum(bool(track.piece_at(x, lettering.y + rows)) for x in columns) > len(columns)


def is_connector(lettering: Lettering, track: Track) -> bool:
    piece = track.piece_at(lettering.x, lettering.y)
    return lettering.role == "label" and piece is not None and piece.shape == "@"


def connectors(lettering: list[Lettering], track: Track) -> Iterator[Connector]:
    for each in lettering:
        if is_connector(each, track):
            # It was drawn as @A, or as @{any name}, and the mark covers all of that.
            first, columns = each.x - 1, 1
            while (piece := track.piece_at(first + columns, each.y)) and piece.shape == "@":
                columns += 1
            at = centre(each, columns).moved(-COLUMN)
            yield Connector(at, columns * COLUMN, each.text)
