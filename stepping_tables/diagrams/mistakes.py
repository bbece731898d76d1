"""Reports mistakes at their places in a picture, and remembers where those are."""

from typing import NamedTuple

from stepping_tables.diagrams.rails import Spot
from stepping_tables.diagrams.sketch import Name, Sketch
from stepping_tables.findings import FileReport, counted


class Region(NamedTuple):
    """Some columns of some rows."""

    columns: range
    rows: range

    @classmethod
    def around(cls, at: Spot | Name, columns: int, rows: int) -> "Region":
        x, y, width = (at.x, at.y, at.width) if isinstance(at, Name) else (*at, 1)
        return cls(range(x - columns, x + width + columns), range(y - rows, y + rows + 1))

    def spots(self) -> list[Spot]:
        return [(x, y) for y in self.rows for x in self.columns]


class Mistakes:
    """What has been found so far, so that one slip need not be reported in several ways."""

    def __init__(self, sketch: Sketch, report: FileReport) -> None:
        self._lines = sketch.lines
        self._report = report
        self.errors = set(sketch.unread)
        self._all = set(sketch.unread)

    def error(self, at: Spot, cause: str) -> None:
        self._report.error_at(self._lines[at[1]], at[0], cause)
        self.errors.add(at)
        self._all.add(at)

    def warning(self, at: Spot, cause: str) -> None:
        self._report.warning_at(self._lines[at[1]], at[0], cause)
        self._all.add(at)

    def has_error_in(self, region: Region) -> bool:
        return bool(self.errors) and not self.errors.isdisjoint(region.spots())

    def has_any_in(self, region: Region) -> bool:
        return not self._all.isdisjoint(region.spots())


def move(columns: int, rows: int = 0) -> str:
    """Says how to move something: "move it 2 columns right and 1 row up"."""
    across = f"{counted(abs(columns), 'column')} {'right' if columns > 0 else 'left'}"
    down = f"{counted(abs(rows), 'row')} {'down' if rows > 0 else 'up'}"
    return "move it " + " and ".join(words for words, by in ((across, columns), (down, rows)) if by)


def row_towards(rows: int) -> str:
    return "the row below" if rows > 0 else "the row above"
