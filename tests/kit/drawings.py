"""Builds a drawing on its own, and says where its lines go."""

from textwrap import dedent

from stepping_tables.diagrams.builder import DiagramBuilder
from stepping_tables.diagrams.sketch import read_sketch
from stepping_tables.findings import FileReport


def built(picture):
    """The diagram, and all that was found wrong with it."""
    report = FileReport("diagram.txt", [])
    sketch = read_sketch(dedent(picture).lstrip("\n"), report)
    return DiagramBuilder(sketch, report).build([]), report.findings


def sound(picture):
    """The diagram of a picture that has nothing wrong with it."""
    diagram, findings = built(picture)
    assert list(map(str, findings)) == []
    return diagram


def run_from(diagram, signal, *reverse):
    """The tracks from a signal, with some points reverse and the rest normal."""
    pieces = diagram.trace(
        diagram.signals[signal], lambda points: "reverse" if points in reverse else "normal"
    )
    return " ".join(filter(None, dict.fromkeys(diagram.pieces[index].track for index in pieces)))
