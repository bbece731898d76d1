"""Which character of track joins which, from their shapes and places alone."""

from collections.abc import Mapping
from typing import Final

from stepping_tables.diagrams.model import Side

Spot = tuple[int, int]  # a column and a row
Rails = Mapping[Spot, str]

# Two slopes in one character. It is only used where no level track is beside it.
CROSS: Final = "X"
# How the row changes as each slope goes one column to the right.
SLOPES: Final = {"\\": 1, "/": -1}
STEPS: Final[dict[Side, int]] = {"left": -1, "right": 1}


def is_level(rails: Rails, spot: Spot) -> bool:
    return spot in rails and rails[spot] not in SLOPES and rails[spot] != CROSS


def joins(rails: Rails, spot: Spot, side: Side) -> list[Spot]:
    """The rails that one joins on a side. At points, the leg that is normal comes first."""
    x, y = spot
    step = STEPS[side]
    own = _reaches(rails, spot, step)
    reaching = [
        other
        for other in ((x + step, y - 1), (x + step, y), (x + step, y + 1))
        if other in rails and not is_level(rails, other) and spot in _reaches(rails, other, -step)
    ]
    if not reaching:
        return own
    own_last = side == "left" and rails[spot] in SLOPES
    return list(dict.fromkeys(reaching + own if own_last else own + reaching))


def crossing_lines(rails: Rails, spot: Spot) -> list[tuple[Spot, Spot]]:
    """Where two lines go straight through a spot, the rails on the left and right of each.

    A level line comes first. The list is empty anywhere but at a crossing.
    """
    x, y = spot
    lines = [(left, (x + 1, 2 * y - left[1])) for left in joins(rails, spot, "left")]
    if len(lines) != 2 or {right for _, right in lines} != set(joins(rails, spot, "right")):
        return []
    return sorted(lines, key=lambda line: line[0][1] != y)


def _reaches(rails: Rails, spot: Spot, step: int) -> list[Spot]:
    """What a rail itself leads to. A slope goes diagonally, or else to level track beside it."""
    x, y = spot[0] + step, spot[1]
    shape = rails[spot]
    if shape == CROSS:
        return [other for other in ((x, y - 1), (x, y + 1)) if other in rails]
    if shape in SLOPES and (diagonal := (x, y + step * SLOPES[shape])) in rails:
        return [diagonal]
    return [(x, y)] if is_level(rails, (x, y)) else []
