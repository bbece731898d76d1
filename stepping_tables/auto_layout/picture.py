"""A sheet of characters."""

from dataclasses import dataclass, field

from stepping_tables.diagrams.rails import Spot


@dataclass
class Picture:
    """The characters at each column and row. Columns start at 0, and rows anywhere."""

    characters: dict[Spot, str] = field(default_factory=dict)

    def write(self, x: int, y: int, text: str) -> None:
        self.characters.update({(x + n, y): character for n, character in enumerate(text)})

    def is_blank(self, x: int, y: int, width: int, margin: int = 1) -> bool:
        """True if there is room for some text, with `margin` spaces on each side."""
        columns = range(x - margin, x + width + margin)
        return x >= 0 and not any((column, y) in self.characters for column in columns)

    def rows(self) -> list[str]:
        """The text, with every row made as long as the longest."""
        columns, rows = zip(*self.characters, strict=True)
        top = min(rows)
        grid = [[" "] * (max(columns) + 1) for _ in range(top, max(rows) + 1)]
        for (x, y), character in self.characters.items():
            grid[y - top][x] = character
        return ["".join(row) for row in grid]
