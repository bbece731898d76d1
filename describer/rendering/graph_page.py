"""Makes a page of the train graph, with a sheet for each hour in which anything ran.

This module decides what is on each sheet, and where. `templates/graph_sheet.svg` draws it.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from typing import ClassVar, Final

from describer.messages.api_responses import Graph, GraphMark, GraphPath
from describer.rendering.templating import render

_SHEET_SPAN: Final = timedelta(hours=1)
_GRID_SPACING: Final = timedelta(minutes=10)
# In SVG units. The plot grows if its places need more room than this.
_PLOT_HEIGHT: Final = 520
_LEAST_PLACE_GAP: Final = 16
_BOTTOM_MARGIN: Final = 70


def graph_page(graph: Graph) -> str:
    """Returns a train graph as a whole HTML document, with its alarms and notes listed below."""
    return render(
        "graph.html",
        title=f"Train graph: {graph.title}",
        graph=graph,
        sheets=list(_sheets(graph)),
        zone=graph.start.tzinfo,
    )


@dataclass(frozen=True)
class _GraphSheet:
    """The part of a graph from `start` until before `end`, with time across and distance down."""

    # The width of the drawing, and the edges of the plot within it, in SVG units.
    width: ClassVar = 1200
    left: ClassVar = 130
    right: ClassVar = 1180
    top: ClassVar = 90

    graph: Graph
    start: datetime
    end: datetime
    levels: dict[float, int]  # how far below `top` each place is, by its position

    @property
    def bottom(self) -> int:
        return self.top + max(_PLOT_HEIGHT, *self.levels.values())

    @property
    def height(self) -> int:
        return self.bottom + _BOTTOM_MARGIN

    def gaps_between_routes(self) -> Iterator[tuple[int, int]]:
        """Yields the top and the bottom of each."""
        for above, below in pairwise(self.graph.places):
            if above.route != below.route:
                yield self.y(above.position), self.y(below.position)

    def x(self, time: datetime) -> float:
        share = (time - self.start) / (self.end - self.start)
        return round(self.left + share * (self.right - self.left), 1)

    def y(self, position: float) -> int:
        return self.top + self.levels[position]

    def points(self, path: Iterable[tuple[datetime, float]]) -> str:
        """Returns times and positions as the `points` of an SVG polyline."""
        return " ".join(f"{self.x(time)},{self.y(position)}" for time, position in path)

    def has_reports(self) -> bool:
        times = (time for path in self.graph.paths for time, _ in path.actual)
        return any(self.start <= time < self.end for time in times)

    def grid_times(self) -> Iterator[datetime]:
        """Yields the round times at which the sheet has an upright line."""
        time = self.start + (datetime.min.replace(tzinfo=UTC) - self.start) % _GRID_SPACING
        while time <= self.end:
            yield time
            time += _GRID_SPACING

    def paths(self) -> Iterator[GraphPath]:
        """Yields the trains reported on this sheet or near it, since their lines may cross it."""
        earliest, latest = self.start - _SHEET_SPAN, self.end + _SHEET_SPAN
        for path in self.graph.paths:
            if any(earliest < time < latest for time, _ in path.actual):
                yield path

    def marks(self) -> Iterator[tuple[int, GraphMark]]:
        """Yields this sheet's alarms and notes, each with its number in the whole graph."""
        for number, mark in enumerate(self.graph.marks, 1):
            if self.start <= mark.time < self.end:
                yield number, mark


def _sheets(graph: Graph) -> Iterator[_GraphSheet]:
    start = graph.start.astimezone(UTC)  # so that an hour is an hour when the clocks change
    levels = graph.levels(_PLOT_HEIGHT, _LEAST_PLACE_GAP)
    while start < graph.end:
        sheet = _GraphSheet(graph, start, min(start + _SHEET_SPAN, graph.end), levels)
        if sheet.has_reports():
            yield sheet
        start = sheet.end
