"""All that diagram.txt says."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from stepping_tables.diagrams.builder import DiagramBuilder
from stepping_tables.diagrams.legend import Legend
from stepping_tables.diagrams.model import Diagram
from stepping_tables.diagrams.sketch import Sketch
from stepping_tables.findings import FileReport


class Drawing(NamedTuple):
    """A picture as it was drawn, with its sentences."""

    diagram: Diagram
    legend: Legend
    lines: Sequence[int]  # the line of the file that each row is on

    @classmethod
    def of(cls, sketch: Sketch, report: FileReport, routes: Iterable[str] = ()) -> "Drawing":
        """Joins up a sketch. `routes` are the names of those that the area's other files use."""
        return cls(DiagramBuilder(sketch, report).build(routes), sketch.legend, sketch.lines)
