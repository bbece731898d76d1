"""The train graph in text, drawn with Braille dots: two across and four down in each character."""

from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from typing import Final

from rich.text import Text

from describer.messages.api_responses import Graph
from stepping_tables.files.text import printable
from stepping_tables.files.wall_clock import wall_midnight, wall_reading
from tui.colours import ColouredText, Colours
from tui.lists.lines import Line
from tui.model.area_view import Spot

_NAME_WIDTH: Final = 16  # of the place names, down the left
_MARGIN_COLUMNS: Final = _NAME_WIDTH + 3  # with a space, and room for the scroll bar
_MARGIN_ROWS: Final = 4  # the search box, the title, the marks and the times
_LEAST_COLUMNS: Final = 20
_LEAST_ROWS: Final = 6

_DOTS_ACROSS: Final = 2
_DOTS_DOWN: Final = 4
# A Braille character is the blank one, plus a bit for each dot: by column, then by row.
_NO_DOTS: Final = ColouredText("\u2800", "")
_DOT_BITS: Final = ((0x01, 0x02, 0x04, 0x40), (0x08, 0x10, 0x20, 0x80))
_BOOKED_DOT_SPACING: Final = 3

_MARKS: Final = {"alarm": "▲", "warning": "△", "note": "✎"}
_MARKS_ROW: Final = -1  # above the first place
# The time axis takes the shortest of these intervals that gives each label its room, or a day.
_TICK_INTERVALS: Final = tuple(timedelta(minutes=minutes) for minutes in (5, 10, 30, 60, 180))
_COLUMNS_PER_TICK: Final = 8


def graph_lines(graph: Graph, width: int, height: int, colours: Colours) -> Iterator[Line]:
    """Draws a graph with time across and places down, and lists its marks below.

    It fits a pane of this size, unless there are more places than rows.
    """
    plot = _Plot(
        graph,
        columns=max(width - _MARGIN_COLUMNS, _LEAST_COLUMNS),
        rows=max(height - _MARGIN_ROWS, _LEAST_ROWS),
    )
    plot.draw_trains()
    plot.draw_marks()
    plot.draw_time_axis()
    title = (printable(graph.title), "bold")
    yield Line(Text.assemble(title, "  solid is actual, dotted is booked"))
    yield from plot.lines(colours)
    for mark in graph.marks:
        time = mark.time.astimezone(graph.start.tzinfo)
        yield Line(Text(printable(f"{_MARKS[mark.kind]} {time:%H:%M} {mark.text}")))


class _Plot:
    """The characters of a graph. A point on it is a time, and the position of a place."""

    def __init__(self, graph: Graph, columns: int, rows: int) -> None:
        self._graph = graph
        self._start = graph.start.astimezone(UTC)  # so that an hour is an hour
        self._span = graph.end - self._start
        self._columns = columns
        self._levels = graph.levels(rows - 1, least_gap=1)
        self._rows = max(rows, max(self._levels.values(), default=0) + 1)
        self._cells: dict[Spot, ColouredText] = {}

    def draw_trains(self) -> None:
        """Draws all the booked paths, then the actual ones over them, then the descriptions."""
        paths = self._graph.paths
        for path in paths:
            self._draw_path(path.booked, "name", spacing=_BOOKED_DOT_SPACING)
        for path in paths:
            self._draw_path(path.actual, f"{path.direction}_train", spacing=1)
        for path in paths:
            start = self._cell_at(*path.actual[0])
            self._write(start, printable(path.description), f"{path.direction}_train")

    def draw_marks(self) -> None:
        for mark in self._graph.marks:
            spot = Spot(self._column_at(mark.time), _MARKS_ROW)
            self._write(spot, _MARKS[mark.kind], mark.kind)

    def draw_time_axis(self) -> None:
        """Labels round times, in the row under the last place."""
        roomy = (
            interval
            for interval in _TICK_INTERVALS
            if self._span / interval * _COLUMNS_PER_TICK < self._columns
        )
        interval = next(roomy, timedelta(days=1))
        zone = self._graph.start.tzinfo or UTC
        midnight = wall_midnight(self._start, zone)
        tick = self._start + (midnight - wall_reading(self._start, zone)) % interval
        while tick <= self._graph.end:
            label = f"╵{tick.astimezone(zone):%H:%M}"
            self._write(Spot(self._column_at(tick), self._rows), label, "label")
            tick += interval

    def lines(self, colours: Colours) -> Iterator[Line]:
        """What has been drawn, with each place's name beside a rule across its row."""
        names = {self._levels[at.position]: printable(at.name) for at in self._graph.places}
        for row in range(_MARKS_ROW, self._rows + 1):
            text = Text(f"{names.get(row, '')[:_NAME_WIDTH]:>{_NAME_WIDTH}} ")
            background = ColouredText("─" if row in names else " ", "track_unlit")
            for column in range(self._columns):
                cell = self._cells.get(Spot(column, row), background)
                text.append(cell.text, colours.get(cell.colour, ""))
            yield Line(text)

    def _draw_path(
        self, points: Iterable[tuple[datetime, float]], colour: str, *, spacing: int
    ) -> None:
        """Joins points with straight lines, setting one dot in every `spacing`."""
        for (x0, y0), (x1, y1) in pairwise(self._dot_at(*point) for point in points):
            steps = max(abs(x1 - x0), abs(y1 - y0), 1)
            for step in range(0, steps + 1, spacing):
                x = round(x0 + (x1 - x0) * step / steps)
                y = round(y0 + (y1 - y0) * step / steps)
                self._set_dot(x, y, colour)

    def _set_dot(self, x: int, y: int, colour: str) -> None:
        spot = Spot(x // _DOTS_ACROSS, y // _DOTS_DOWN)
        dots = ord(self._cells.get(spot, _NO_DOTS).text)
        dots |= _DOT_BITS[x % _DOTS_ACROSS][y % _DOTS_DOWN]
        self._cells[spot] = ColouredText(chr(dots), colour)

    def _write(self, start: Spot, text: str, colour: str) -> None:
        for offset, character in enumerate(text):
            self._cells[start.moved(across=offset)] = ColouredText(character, colour)

    def _dot_at(self, time: datetime, position: float) -> tuple[int, int]:
        """A point, in dots across and down. A place is one dot down its row, near its rule."""
        return self._dots_across(time), self._levels[position] * _DOTS_DOWN + 1

    def _dots_across(self, time: datetime) -> int:
        return round((time - self._start) / self._span * (self._columns * _DOTS_ACROSS - 1))

    def _cell_at(self, time: datetime, position: float) -> Spot:
        x, y = self._dot_at(time, position)
        return Spot(x // _DOTS_ACROSS, y // _DOTS_DOWN)

    def _column_at(self, time: datetime) -> int:
        return self._dots_across(time) // _DOTS_ACROSS
