"""Draws the block schematic as SVG, with the table beside it.

Each chain of steps gets a line. Any other step ends in a labelled stub, as on a drawing that runs
over several sheets, so that no lines cross however large the area is.
"""

from collections import defaultdict
from collections.abc import Iterator
from html import escape
from itertools import pairwise
from typing import Final, NamedTuple

from stepping_tables.area import Area
from stepping_tables.berths import Berth
from stepping_tables.files.text import printable
from stepping_tables.findings import line_name
from stepping_tables.steps.conditions import Condition
from stepping_tables.steps.rows import Action, Row

_BERTHS_PER_LINE: Final = 7

# Lengths are in pixels.
_BOX_HEIGHT: Final = 28
_BOX_PADDING: Final = 12  # on each side of a berth's name
_MIN_ARROW_LENGTH: Final = 70
_ROW_HEIGHT: Final = 16  # of a stub, and of a row of the table
_LABEL_HEIGHT: Final = 12  # of each line of small text above a berth
_LINE_GAP: Final = 20
_CHARACTER_WIDTH: Final = 7.3
_SMALL_CHARACTER_WIDTH: Final = 6.1
_MARGIN: Final = 24
_TITLE_Y: Final = 32
_KEY_Y: Final = 52  # the table starts level with it
_KEY_LINE_HEIGHT: Final = 14
_KEY_WIDTH: Final = 680
_DRAWING_Y: Final = 84.0

_STYLE: Final = """
text { font: 12px "DejaVu Sans Mono", monospace; fill: #111 }
.small { font-size: 10px; fill: #555 }
.title, .name { font-weight: bold } .title { font-size: 16px }
rect, path { fill: none; stroke: #111 }
.paper { fill: #fff; stroke: none }
.displayed { stroke-width: 2 } .blind, .copy { stroke-dasharray: 4 3 } .transmit { stroke: #05a }
"""
_KEY: Final = (
    "Solid box: displayed berth. Dashed box: blind. One arrowhead: a step by the signalling.",
    "Two arrowheads: a ripple. Dashed arrow: a copy. Blue: a link. Numbers are lines of the table.",
)


class _DrawnTable(NamedTuple):
    """The drawn table: its SVG elements, and where its edges are."""

    elements: list[str]
    right: float
    bottom: float


def schematic(area: Area) -> str:
    """Returns the area's block schematic, as an SVG document."""
    drawing = _BerthDrawing(area)
    table = _table(area, _MARGIN * 2 + max(drawing.width, _KEY_WIDTH))
    width = round(table.right + _MARGIN)
    height = round(max(drawing.bottom, table.bottom) + _MARGIN)
    key = [
        _text(_MARGIN, _KEY_Y + _KEY_LINE_HEIGHT * number, words, "small")
        for number, words in enumerate(_KEY)
    ]
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" '
            f'width="{width}" height="{height}"><style>{_STYLE}</style>',
            f'<rect class="paper" width="{width}" height="{height}"/>',
            _text(_MARGIN, _TITLE_Y, f"{area.name} ({area.id}): block schematic", "title"),
            *key,
            *drawing.elements,
            *table.elements,
            "</svg>\n",
        ]
    )


class _BerthDrawing:
    """The berths and arrows of the schematic, drawn line by line from the top."""

    def __init__(self, area: Area) -> None:
        self._area = area
        self._rows_from: defaultdict[str, list[Row]] = defaultdict(list)
        self._rows_to: defaultdict[str | None, list[Row]] = defaultdict(list)
        for row in area.rows:
            self._rows_from[row.source].append(row)
            self._rows_to[row.local_target].append(row)
        longest_name = max([4, *map(len, area.berths)])
        self._box_width = longest_name * _CHARACTER_WIDTH + 2 * _BOX_PADDING
        # From one berth to the next: enough for an arrow, or for the widest stub.
        self._pitch = max([self._box_width + _MIN_ARROW_LENGTH, *map(_stub_width, area.rows)])
        self.width = _BERTHS_PER_LINE * self._pitch
        self.bottom = _DRAWING_Y
        self.elements: list[str] = []
        for line in self._lines():
            self._draw_line(line)

    def _lines(self) -> Iterator[list[str]]:
        """Yields the berths of each line: first the chains of steps, then those left over."""
        area = self._area
        entered = {row.local_target for row in area.rows}
        in_order = dict.fromkeys([*(row.source for row in area.rows), *area.berths])
        placed: set[str] = set()
        left_over = []
        for start in sorted(in_order, key=lambda name: name in entered):
            chain = self._chain_from(start, placed)
            if len(chain) > 1:
                yield from _in_lines(chain)
            else:
                left_over += chain
        yield from _in_lines(left_over)

    def _chain_from(self, start: str, placed: set[str]) -> list[str]:
        """Follows steps through berths that are not yet placed, and adds them to `placed`."""
        chain = []
        berth: str | None = start
        while berth and berth not in placed:
            placed.add(berth)
            chain.append(berth)
            targets = (row.target for row in self._rows_from[berth] if row.action is Action.STEP)
            berth = next((target for target in targets if target not in placed), None)
        return chain

    def _draw_line(self, line: list[str]) -> None:
        # These rows are drawn as arrows along the line, and all others as stubs.
        along = {
            row
            for berth, next_berth in pairwise(line)
            for row in self._rows_from[berth]
            if row.action is Action.STEP and row.target == next_berth
        }
        ways_in = {berth: self._other_ways_in(berth, along) for berth in line}
        label_lines = max(map(len, ways_in.values())) + 1  # one more, for a berth's role
        y = self.bottom + _LABEL_HEIGHT * label_lines
        most_stubs = 0
        for place, name in enumerate(line):
            x = _MARGIN + place * self._pitch
            steps = [row for row in self._rows_from[name] if row in along]
            stubs = [row for row in self._rows_from[name] if row not in along]
            self.elements += _berth(self._area.berths[name], x, y, self._box_width, ways_in[name])
            self.elements += _steps(steps, x + self._box_width, y, self._pitch - self._box_width)
            self.elements += _stubs(stubs, x, y + _BOX_HEIGHT)
            most_stubs = max(most_stubs, len(stubs))
        self.bottom = y + _BOX_HEIGHT + most_stubs * _ROW_HEIGHT + _LINE_GAP

    def _other_ways_in(self, berth: str, along: set[Row]) -> list[str]:
        """Returns a label for each link and berth that leads here, other than along the line."""
        links = self._area.settings.links.values()
        names = [f"link {link.name}" for link in links if berth in link.accept]
        names += [row.source for row in self._rows_to[berth] if row not in along]
        return [f"from {name}" for name in dict.fromkeys(names)]


def _in_lines(berths: list[str]) -> Iterator[list[str]]:
    for start in range(0, len(berths), _BERTHS_PER_LINE):
        yield berths[start : start + _BERTHS_PER_LINE]


def _berth(berth: Berth, x: float, y: float, width: float, ways_in: list[str]) -> Iterator[str]:
    """Draws a berth's box, with its role and its other ways in stacked above it."""
    kind = "blind" if berth.blind else "displayed"
    yield f'<rect class="{kind}" x="{x}" y="{y}" width="{width}" height="{_BOX_HEIGHT}"/>'
    yield _text(x + _BOX_PADDING, y + 18, berth.name, "name")
    labels = [berth.role, *ways_in] if berth.role else ways_in
    for number, words in enumerate(labels):
        yield _text(x, y - 5 - _LABEL_HEIGHT * number, words, "small")


def _steps(rows: list[Row], x: float, y: float, length: float) -> Iterator[str]:
    """Draws the rows to the next berth: one arrow for those with triggers, and one for ripples."""
    triggered = [row for row in rows if row.trigger]
    ripples = [row for row in rows if not row.trigger]
    for number, alike in enumerate(filter(None, [triggered, ripples])):
        level = y + _BOX_HEIGHT / 2 + 13 * number
        yield _arrow(f"M{x} {level}", x + length - 2, level, alike[0])
        yield _text(x + 6, level - 3, ",".join(line_name(row.line) for row in alike), "small")


def _stubs(rows: list[Row], x: float, y: float) -> Iterator[str]:
    """Draws a short labelled arrow for each row, down from a box's bottom left corner."""
    for depth, row in enumerate(rows, 1):
        level = y + depth * _ROW_HEIGHT
        yield _arrow(f"M{x + 8} {y}V{level}", x + 30, level, row)
        yield _text(x + 34, level + 4, _stub_label(row), "small")


def _stub_width(row: Row) -> float:
    return len(_stub_label(row)) * _SMALL_CHARACTER_WIDTH + 44


def _arrow(start: str, x: float, y: float, row: Row) -> str:
    """Continues the SVG path `start` to the right, to end in an arrowhead at x and y."""
    kind = row.action.name.lower()
    heads = _arrowhead(x, y)
    if not row.trigger:
        kind += " ripple"
        heads += _arrowhead(x - 6, y)
    return f'<path class="{kind}" d="{start}H{x}{heads}"/>'


def _arrowhead(x: float, y: float) -> str:
    return f"M{x - 6} {y - 4}l6 4l-6 4"


def _destination(row: Row) -> str:
    """Writes where a row sends its description, as the table's `to` cell would."""
    words = {Action.CLEAR_OUT: "CLEAR OUT", Action.COPY: "COPY ", Action.TRANSMIT: f"{row.link}:"}
    return words.get(row.action, "") + row.target


def _stub_label(row: Row) -> str:
    return f"{_destination(row)} ({line_name(row.line)})"


def _cell(condition: Condition | None) -> str:
    """Writes a condition without its outer brackets."""
    words = str(condition or "")
    return words[1:-1] if words.startswith("(") else words


def _table(area: Area, x: float) -> _DrawnTable:
    """Draws the stepping table, with its left edge at x."""
    lines = [("LINE", "FROM", "TO", "ON", "IF")]
    for row in area.rows:
        trigger = _cell(row.trigger) or "(ripple)"
        lines.append(
            (line_name(row.line), row.source, _destination(row), trigger, _cell(row.guard))
        )
    elements = []
    for column in zip(*lines, strict=True):
        elements += [
            _text(x, _KEY_Y + _ROW_HEIGHT * number, cell, "" if number else "name")
            for number, cell in enumerate(column)
            if cell
        ]
        x += (max(map(len, column)) + 2) * _CHARACTER_WIDTH
    return _DrawnTable(elements, right=x, bottom=_KEY_Y + _ROW_HEIGHT * len(lines))


def _text(x: float, y: float, words: str, kind: str) -> str:
    return f'<text class="{kind}" x="{x:.0f}" y="{y:.0f}">{escape(printable(words))}</text>'
