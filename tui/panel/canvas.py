"""A grid of characters, each with the name of its colour, on which the panel is painted."""

from typing import Final

from rich.cells import cell_len

from describer.messages.state import Place
from tui.colours import ColouredText
from tui.model.area_view import Spot

# What a click selects: a berth, or the id of a note.
ClickTarget = Place | int

_BLANK: Final = ColouredText(" ", "background")


class Canvas:
    """The cells of the panel, by row and column. It grows to hold whatever is put on it."""

    def __init__(self) -> None:
        self.rows: list[list[ColouredText]] = []
        self.targets: dict[Spot, ClickTarget] = {}

    @property
    def width(self) -> int:
        return max(map(len, self.rows), default=0)

    def is_blank(self, x: int, y: int, width: int) -> bool:
        """True if nothing has been put in the `width` cells that start at a spot."""
        row = self.rows[y] if y < len(self.rows) else []
        return all(cell == _BLANK for cell in row[x : x + width])

    def put(
        self, x: int, y: int, text: str, colour: str, target: ClickTarget | None = None
    ) -> None:
        """Writes text over whatever is there. Text that would start off the left is moved right."""
        # A wide character takes two cells, the second empty, and one of no width takes none.
        cells = [
            ColouredText(part, colour)
            for character in text
            for part in (character, "")[: cell_len(character)]
        ]
        x = max(x, 0)
        self.rows += [[] for _ in range(y + 1 - len(self.rows))]
        row = self.rows[y]
        row += [_BLANK] * (x - len(row))
        row[x : x + len(cells)] = cells
        if target is not None:
            self.targets.update({Spot(column, y): target for column in range(x, x + len(cells))})
