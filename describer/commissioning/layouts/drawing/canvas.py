"""A picture that knows where each part of the railway is on it."""

from dataclasses import dataclass, field

from describer.commissioning.layouts.drawing.graph import Part
from stepping_tables.diagrams.picture import Picture
from stepping_tables.diagrams.rails import Spot


@dataclass
class Canvas(Picture):
    """A picture, and where each part is among its characters."""

    parts: dict[Part, Spot] = field(default_factory=dict)

    def paste(self, other: "Canvas", left: int, top: int) -> None:
        columns, rows = other.extent()
        dx, dy = left - columns.start, top - rows.start
        self.characters.update({(x + dx, y + dy): c for (x, y), c in other.characters.items()})
        self.parts.update({part: (x + dx, y + dy) for part, (x, y) in other.parts.items()})
