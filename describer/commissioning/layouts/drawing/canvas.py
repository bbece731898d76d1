"""A sheet of characters, which grows in every direction."""

from dataclasses import dataclass, field

from describer.commissioning.layouts.drawing.graph import Part
from stepping_tables.diagrams.rails import Spot


@dataclass
class Canvas:
    """The characters at each column and row, and where each part is among them."""

    characters: dict[Spot, str] = field(default_factory=dict)
    parts: dict[Part, Spot] = field(default_factory=dict)

    def write(self, x: int, y: int, text: str) -> None:
        self.characters.update({(x + n, y): character for n, character in enumerate(text)})

    def extent(self) -> tuple[range, range]:
        """The columns and the rows that are in use."""
        if not self.characters:
            return range(0), range(0)
        columns, rows = zip(*self.characters, strict=True)
        return range(min(columns), max(columns) + 1), range(min(rows), max(rows) + 1)

    def paste(self, other: "Canvas", left: int, top: int) -> None:
        columns, rows = other.extent()
        dx, dy = left - columns.start, top - rows.start
        self.characters.update({(x + dx, y + dy): c for (x, y), c in other.characters.items()})
        self.parts.update({part: (x + dx, y + dy) for part, (x, y) in other.parts.items()})

    def lines(self) -> list[str]:
        columns, rows = self.extent()
        grid = [[" "] * len(columns) for _ in rows]
        for (x, y), character in self.characters.items():
            grid[y - rows.start][x - columns.start] = character
        return ["".join(row).rstrip() for row in grid]
