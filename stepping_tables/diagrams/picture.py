"""A sheet of characters, on which the text of a diagram.txt is written."""

from dataclasses import dataclass, field

from stepping_tables.diagrams.rails import Spot


@dataclass
class Picture:
    """The characters at each column and row. It grows in every direction."""

    characters: dict[Spot, str] = field(default_factory=dict)

    def write(self, x: int, y: int, text: str) -> None:
        self.characters.update({(x + n, y): character for n, character in enumerate(text)})

    def is_blank(self, x: int, y: int, width: int, margin: int = 1) -> bool:
        """True if some text has room right of column 0, with `margin` spaces each side."""
        columns = range(x - margin, x + width + margin)
        return x >= 0 and not any((column, y) in self.characters for column in columns)

    def extent(self) -> tuple[range, range]:
        """The columns and the rows that are in use."""
        if not self.characters:
            return range(0), range(0)
        columns, rows = zip(*self.characters, strict=True)
        return range(min(columns), max(columns) + 1), range(min(rows), max(rows) + 1)

    def lines(self) -> list[str]:
        columns, rows = self.extent()
        grid = [[" "] * len(columns) for _ in rows]
        for (x, y), character in self.characters.items():
            grid[y - rows.start][x - columns.start] = character
        return ["".join(row).rstrip() for row in grid]
