"""Finds where a line of track seems to be broken by accident."""

from collections.abc import Iterator
from itertools import pairwise

from stepping_tables.diagrams.mistakes import move, row_towards
from stepping_tables.diagrams.model import Diagram, Piece
from stepping_tables.diagrams.rails import SLOPES, STEPS, Spot


def breaks_in(diagram: Diagram) -> dict[Spot, str]:
    """Each place, with what to say of it. Those with the surest mend come first."""
    rails = {(piece.x, piece.y) for piece in diagram.pieces}
    loose = [p for p in diagram.pieces if p.shape in SLOPES and not (p.left and p.right)]
    # A slope that is loose at both ends is the one that is out of place.
    loose.sort(key=lambda slope: len(slope.left) + len(slope.right))
    mends = {(slope.x, slope.y): _mend(slope, rails) for slope in loose}
    breaks = dict(_gaps(diagram))
    breaks |= {spot: f"this slope misses its line: {mend}" for spot, mend in mends.items() if mend}
    for slope in loose:
        breaks.setdefault((slope.x, slope.y), _loose_end(slope, rails))
    return breaks


def _mend(slope: Piece, rails: set[Spot]) -> str:
    """The change to one slope that would join up both its ends, if there is one."""

    def joins_up(x: int, fall: int) -> bool:
        return (x - 1, slope.y - fall) in rails and (x + 1, slope.y + fall) in rails

    fall = SLOPES[slope.shape]
    if joins_up(slope.x, -fall):
        return "it should be " + ("/" if fall > 0 else "\\")
    for by in (1, -1, 2, -2):
        if (slope.x + by, slope.y) not in rails and joins_up(slope.x + by, fall):
            return move(by)
    return ""


def _loose_end(slope: Piece, rails: set[Spot]) -> str:
    step = next(step for side, step in STEPS.items() if not slope.beside(side))
    rows = step * SLOPES[slope.shape]
    x, y = slope.x + step, slope.y + rows
    if (x - 1, y) in rails or (x + 1, y) in rails:
        where = f"{row_towards(rows)} needs track in column {x + 1}"
        return f"this slope misses its line by one column: {where}"
    return "this slope leads nowhere: join it to a line, or end it with -"


def _gaps(diagram: Diagram) -> Iterator[tuple[Spot, str]]:
    """Two ends in one row, with only a space, a berth, a label or a platform between them."""
    # A spot where such a thing starts -> its width, and what to say of it.
    fillers: dict[Spot, tuple[int, str]] = {}
    for window in diagram.windows:
        cause = f"the line is broken: close the gaps on each side of [{window.berth}]"
        fillers[window.x - 1, window.y] = window.width + 2, cause
    for each in diagram.lettering:
        if each.role in ("label", "platform"):
            quote = each.role == "label"
            cause = f"this {each.role} breaks the line: put it in the row above or below"
            fillers[each.x - quote, each.y] = len(each.text) + 2 * quote, cause
    ends = [piece for piece in diagram.pieces if not (piece.left and piece.right)]
    for one, other in pairwise(sorted(ends, key=lambda piece: (piece.y, piece.x))):
        if one.y != other.y or one.right or other.left or {one.shape, other.shape} - {"-", ":"}:
            continue
        spot = one.x + 1, one.y
        width, cause = fillers.get(spot, (1, "there is a gap in the line: fill it with -"))
        if other.x == spot[0] + width:
            yield spot, cause
