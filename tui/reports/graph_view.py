"""The train graph in text, drawn with Braille dots: two across and four down in each character."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Final

from rich.text import Text

from describer.messages.api_responses import Graph
from stepping_tables.files.text import printable
from tui.colours import Colours
from tui.lists.lines import Line

_NAMES: Final = 17
_DOTS: Final = ((0x01, 0x02, 0x04, 0x40), (0x08, 0x10, 0x20, 0x80))
_BRAILLE: Final = 0x2800
_MARKS: Final = {"alarm": "▲", "warning": "△", "note": "✎"}


def graph_lines(graph: Graph, width: int, height: int, colours: Colours) -> Iterator[Line]:
    columns, rows = max(width - _NAMES - 2, 20), max(height - 4, 6)
    span = graph.end - graph.start

    def dot(time: datetime, position: float) -> tuple[int, int]:
        return round((time - graph.start) / span * (columns * 2 - 1)), round(
            position * (rows - 1) * 4
        ) + 1

    cells: dict[tuple[int, int], tuple[str, str]] = {}
    for dashed in (True, False):
        for path in graph.paths:
            colour = "name" if dashed else f"{path.direction}_train"
            for (x0, y0), (x1, y1) in pairwise(
                dot(*point) for point in (path.booked if dashed else path.actual)
            ):
                steps = max(abs(x1 - x0), abs(y1 - y0), 1)
                for step in range(0, steps + 1, 3 if dashed else 1):
                    x, y = (
                        round(x0 + (x1 - x0) * step / steps),
                        round(y0 + (y1 - y0) * step / steps),
                    )
                    dots = (
                        ord(cells.get((x // 2, y // 4), (chr(_BRAILLE), ""))[0])
                        | _DOTS[x % 2][y % 4]
                    )
                    cells[x // 2, y // 4] = chr(dots), colour
    for path in graph.paths:
        x, y = dot(*path.actual[0])
        for offset, character in enumerate(printable(path.description)):
            cells[x // 2 + offset, y // 4] = character, f"{path.direction}_train"
    for mark in graph.marks:
        cells[dot(mark.time, 0)[0] // 2, -1] = _MARKS[mark.kind], mark.kind
    every = timedelta(
        minutes=next(
            (m for m in (5, 10, 30, 60, 180) if span / timedelta(minutes=m) * 8 < columns), 1440
        )
    )
    tick = (
        graph.start
        + (graph.start.replace(hour=0, minute=0, second=0, microsecond=0) - graph.start) % every
    )
    while tick <= graph.end:
        cells.update(
            {(dot(tick, 0)[0] // 2 + n, rows): (c, "label") for n, c in enumerate(f"╵{tick:%H:%M}")}
        )
        tick += every
    names = {
        dot(graph.start, place.position)[1] // 4: printable(place.name) for place in graph.places
    }
    yield Line(
        Text.assemble((printable(graph.title), "bold"), "  solid is actual, dotted is booked")
    )
    for row in range(-1, rows + 1):
        line = Text(f"{names.get(row, '')[: _NAMES - 1]:>{_NAMES - 1}} ")
        for column in range(columns):
            character, colour = cells.get(
                (column, row), ("─" if row in names else " ", "track_unlit")
            )
            line.append(character, colours.get(colour, ""))
        yield Line(line)
    for mark in graph.marks:
        yield Line(
            Text(
                printable(
                    f"{_MARKS[mark.kind]} {mark.time.astimezone(graph.start.tzinfo):%H:%M} "
                    + mark.text
                )
            )
        )
