"""Joins the two line ends that have each connector's name."""

from collections import defaultdict

from stepping_tables.diagrams.mistakes import Mistakes
from stepping_tables.diagrams.model import Side
from stepping_tables.diagrams.pieces import Pieces
from stepping_tables.diagrams.sketch import Name, Sketch
from stepping_tables.diagrams.spelling import connector_mark


def link_connectors(sketch: Sketch, pieces: Pieces, mistakes: Mistakes) -> None:
    by_name = defaultdict(list)
    for connector in sketch.connectors:
        by_name[connector.text].append(connector)
    lone = []
    for first, *others in by_name.values():
        if not others:
            lone.append(first)
        elif len(others) > 1:
            mark = connector_mark(first.text)
            cause = f"{mark} is drawn more than twice: give each pair its own name"
            mistakes.error(others[1].spot, cause)
        elif not _link(pieces, [first, *others]):
            end = first if len(_open_sides(pieces, first)) != 1 else others[0]
            mistakes.error(end.spot, f"{connector_mark(end.text)} must be at one end of a line")
    if sketch.unread:
        return  # the other end may be in what could not be read
    if len(lone) == 2:
        other = f"{connector_mark(lone[0].text)} on line {sketch.lines[lone[0].y]}"
        cause = f"{connector_mark(lone[1].text)} has no other end (did you mean {other}?)"
        mistakes.error(lone[1].spot, cause)
        return
    for end in lone:
        cause = f"{connector_mark(end.text)} has no other end: draw it again where the line goes on"
        mistakes.error(end.spot, cause)


def _link(pieces: Pieces, ends: list[Name]) -> bool:
    match sorted(side for end in ends for side in _open_sides(pieces, end)):
        case [("left", start), ("right", stop)]:
            pieces.link(stop, "right", start)
        case [("left", one), ("left", other)]:
            pieces.turn(one, "left", other)
        case [("right", one), ("right", other)]:
            pieces.turn(one, "right", other)
        case _:
            return False
    return True


def _open_sides(pieces: Pieces, end: Name) -> list[tuple[Side, int]]:
    """Each side of a connector that has no track, with the piece there."""
    outermost: dict[Side, int] = {
        "left": pieces.at[end.spot],
        "right": pieces.at[end.x + end.width - 1, end.y],
    }
    return [(side, at) for side, at in outermost.items() if not pieces.all[at].beside(side)]
