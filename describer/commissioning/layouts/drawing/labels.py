"""Puts each label in clear space, near the part that it is nearest to in the source."""

from typing import Final

from describer.commissioning.layouts.drawing.canvas import Canvas
from describer.commissioning.layouts.network import Label
from stepping_tables.diagrams.sketch import MAX_WIDTH
from stepping_tables.diagrams.spelling import in_quotes

# Where a label may be tried, as columns and rows from where it is wanted. The nearest come first.
_MOVES: Final = sorted(
    ((x, y) for x in range(-30, 31) for y in range(-12, 13)),
    key=lambda move: abs(move[0]) + 4 * abs(move[1]),
)


def add_labels(canvas: Canvas, labels: list[Label]) -> None:
    """Adds the labels. One that has no room near its place goes above the picture."""
    columns, rows = canvas.extent()
    for label in labels:
        if not (text := in_quotes(label.text)):
            continue
        x, y = _wanted_at(canvas, label)
        x = max(min(x - len(text) // 2, columns.start + MAX_WIDTH - len(text)), columns.start)
        near = (
            (x + dx, y + dy)
            for dx, dy in _MOVES
            if columns.start <= x + dx <= columns.start + MAX_WIDTH - len(text)
        )
        above = ((x, rows.start - up) for up in range(1, len(labels) + 15))
        spots = (spot for spots in (near, above) for spot in spots)
        canvas.write(*next(spot for spot in spots if _is_clear(canvas, *spot, len(text))), text)


def _wanted_at(canvas: Canvas, label: Label) -> tuple[int, int]:
    at = complex(label.x, label.y)
    part = min(
        canvas.parts, key=lambda part: (part.sheet != label.sheet, abs(part.at - at)), default=None
    )
    if part is None:
        return 0, 0
    x, y = canvas.parts[part]
    return x, y + (2 if label.y > part.at.imag else -2)


def _is_clear(canvas: Canvas, x: int, y: int, width: int) -> bool:
    """Whether a label would have a space all round it."""
    around = ((column, row) for row in (y, y - 1, y + 1) for column in range(x - 1, x + width + 1))
    return not any(spot in canvas.characters for spot in around)
