"""Paints the track of a diagram, a character for each piece."""

from collections.abc import Iterator
from typing import Final

from describer.panel.indications import Indications, Rail, lies_of_legs
from stepping_tables.diagrams.model import Diagram, Piece
from tui.colours import ColouredText
from tui.panel.canvas import Canvas

# For each thing that a rail can show: its level, rising and falling characters, and its colour.
# Where two pieces share a cell, the later of these is shown.
_RAILS: Final[dict[Rail, tuple[str, str]]] = {
    "aside": ("─╱╲", "track_unlit"),
    "unreported": ("─╱╲", "track_unreported"),
    "clear": ("─╱╲", "track_clear"),
    "unknown": ("╌⋰⋱", "track_unknown"),
    "route": ("═╱╲", "track_route"),
    "occupied": ("■▞▚", "track_occupied"),
}
_TELLING: Final = [colour for _, colour in _RAILS.values()]
_IDLE: Final = ("track_unlit", "track_unreported", "track_clear")
_SLOPES: Final = {"/": 1, "\\": 2}  # indexes into the characters; any other shape is level
_JOINT: Final = ":"
# Buffer stops and arrows, which show only while the track under them has nothing to tell.
_FIXTURES: Final = {"|": "┃", "<": "◂", ">": "▸"}
_GAP: Final = ColouredText("·", "track_unlit")


def paint_track(canvas: Canvas, diagram: Diagram, shown: Indications) -> None:
    gaps = set(_open_switches(diagram, shown))
    cells: dict[tuple[int, int], ColouredText] = {}
    for index, piece in enumerate(diagram.pieces):
        rail = _GAP if index in gaps else _rail(diagram, piece, shown, index in shown.routed)
        if under := cells.get((piece.x, piece.y)):
            rail = _crossing(under, rail, is_diamond=bool(piece.crosses))
        cells[piece.x, piece.y] = rail
        canvas.put(piece.x, piece.y, *rail)


def _open_switches(diagram: Diagram, shown: Indications) -> Iterator[int]:
    """The first piece of each leg that is shown broken, because its points lie the other way.

    A slope is often only a character or two, so it is dimmed and left whole. The level line beside
    it tells the lie, by being broken or not. Only where there is none is a slope broken.
    """
    for piece in diagram.pieces:
        if not piece.points:
            continue
        legs = lies_of_legs(piece)
        level = [index for index in legs if diagram.pieces[index].y == piece.y]
        for index in level or legs:
            leg = diagram.pieces[index]
            is_aside = shown.rail("", [(piece.points, legs[index])], is_routed=False) == "aside"
            if is_aside and (leg.shape == _JOINT or (leg.needs and not leg.points)):
                yield index


def _crossing(first: ColouredText, second: ColouredText, *, is_diamond: bool) -> ColouredText:
    """One cell for two pieces: the one with more to tell. An idle diamond is a cross."""
    shown = max(first, second, key=lambda rail: (rail.text == "?", _TELLING.index(rail.colour)))
    if is_diamond and shown.colour in _IDLE and shown.text != "?":
        return ColouredText("╳", shown.colour)
    return shown


def _rail(diagram: Diagram, piece: Piece, shown: Indications, is_routed: bool) -> ColouredText:
    """The character and colour of one piece of track."""
    characters, colour = _RAILS[shown.rail(piece.track, piece.needs, is_routed=is_routed)]
    if shown.is_undetected(piece.points):
        return ColouredText("?", colour)
    if piece.shape == _JOINT:
        return _joint(diagram, piece, shown)
    if piece.shape in _FIXTURES and colour in _IDLE:
        return ColouredText(_FIXTURES[piece.shape], colour)
    return ColouredText(characters[_SLOPES.get(piece.shape, 0)], colour)


def _joint(diagram: Diagram, piece: Piece, shown: Indications) -> ColouredText:
    """A joint is a blank. In a slope that would be most of a crossover, so there it is a rail."""
    ends = [diagram.pieces[index] for index in piece.left + piece.right]
    if len(ends) == 2 and ends[0].shape == ends[1].shape and ends[0].shape in _SLOPES:
        rails = [
            _rail(diagram, diagram.pieces[index], shown, index in shown.routed)
            for index in piece.left + piece.right
        ]
        return min(rails, key=lambda rail: _TELLING.index(rail.colour))
    return ColouredText(" ", "track_unlit")
