"""Draws the block schematic as SVG, with the table beside it.

Each chain of steps gets a line. Any other step ends in a labelled stub, as on a drawing that runs
over several sheets, so that no lines cross however large the area is.
"""

from collections import defaultdict
from collections.abc import Iterator
from html import escape
from itertools import pairwise
from typing import Final

from stepping_tables.area import Area
from stepping_tables.berths import Berth
from stepping_tables.files.text import printable
from stepping_tables.steps.conditions import Condition
from stepping_tables.steps.rows import Action, Row

_PER_LINE: Final = 7
_BOX_HEIGHT: Final = 28
_ROW_HEIGHT: Final = 16
_CHARACTER: Final = 7.3
_MARGIN: Final = 24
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


def schematic(area: Area) -> str:
    rows_from, rows_to = defaultdict(list), defaultdict(list)
    for row in area.rows:
        rows_from[row.source].append(row)
        rows_to[row.local_target].append(row)
    box = max([4, *map(len, area.berths)]) * _CHARACTER + 24
    pitch = max([box + 70, *(len(_stub_label(row)) * 6.1 + 44 for row in area.rows)])
    parts = [_text(_MARGIN, 32, f"{area.name} ({area.id}): block schematic", "title")]
    parts += [_text(_MARGIN, 52 + 14 * n, words, "small") for n, words in enumerate(_KEY)]
    y = 84.0
    for line in _lines(area, rows_from):
        onward = dict(pairwise(line))
        direct = {
            r
            for b in line
            for r in rows_from[b]
            if r.action is Action.STEP and onward.get(b) == r.target
        }
        sources = {b: _sources(area, b, [r for r in rows_to[b] if r not in direct]) for b in line}
        y += 12 * max(map(len, sources.values())) + 12
        deepest = 0
        for place, name in enumerate(line):
            x = _MARGIN + place * pitch
            parts += _berth(area.berths[name], x, y, box, sources[name])
            parts += _steps([r for r in rows_from[name] if r in direct], x + box, y, pitch - box)
            stubs = [row for row in rows_from[name] if row not in direct]
            for depth, row in enumerate(stubs, 1):
                level = y + _BOX_HEIGHT + depth * _ROW_HEIGHT
                parts.append(_arrow(f"M{x + 8} {y + _BOX_HEIGHT}V{level}", x + 30, level, row))
                parts.append(_text(x + 34, level + 4, _stub_label(row), "small"))
            deepest = max(deepest, len(stubs))
        y += _BOX_HEIGHT + deepest * _ROW_HEIGHT + 20
    table, right, bottom = _table(area, _MARGIN * 2 + max(_PER_LINE * pitch, 680))
    width, height = round(right + _MARGIN), round(max(y, bottom) + _MARGIN)
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" '
            f'width="{width}" height="{height}"><style>{_STYLE}</style>',
            f'<rect class="paper" width="{width}" height="{height}"/>',
            *parts,
            *table,
            "</svg>\n",
        ]
    )


def _lines(area: Area, rows_from: dict[str, list[Row]]) -> Iterator[list[str]]:
    entered = {row.local_target for row in area.rows}
    placed: set[str] = set()
    in_order = dict.fromkeys([*(row.source for row in area.rows), *area.berths])
    loose = []
    for start in sorted(in_order, key=lambda name: name in entered):
        chain: list[str] = []
        berth: str | None = start
        while berth and berth not in placed:
            placed.add(berth)
            chain.append(berth)
            steps = (row.target for row in rows_from[berth] if row.action is Action.STEP)
            berth = next((target for target in steps if target not in placed), None)
        if len(chain) > 1:
            yield from (chain[at : at + _PER_LINE] for at in range(0, len(chain), _PER_LINE))
        else:
            loose += chain
    yield from (loose[at : at + _PER_LINE] for at in range(0, len(loose), _PER_LINE))


def _sources(area: Area, berth: str, rows: list[Row]) -> list[str]:
    links = [f"link {k.name}" for k in area.settings.links.values() if berth in k.accept]
    return [f"from {name}" for name in dict.fromkeys([*links, *(row.source for row in rows)])]


def _berth(berth: Berth, x: float, y: float, width: float, sources: list[str]) -> Iterator[str]:
    kind = "blind" if berth.blind else "displayed"
    yield f'<rect class="{kind}" x="{x}" y="{y}" width="{width}" height="{_BOX_HEIGHT}"/>'
    yield _text(x + 12, y + 18, berth.name, "name")
    for number, words in enumerate([*filter(None, [berth.role]), *sources]):
        yield _text(x, y - 5 - 12 * number, words, "small")


def _steps(rows: list[Row], x: float, y: float, length: float) -> Iterator[str]:
    kinds = [
        [row for row in rows if bool(row.trigger) == controlled] for controlled in (True, False)
    ]
    for number, alike in enumerate(filter(None, kinds)):
        level = y + _BOX_HEIGHT / 2 + 13 * number
        yield _arrow(f"M{x} {level}", x + length - 2, level, alike[0])
        yield _text(x + 6, level - 3, ",".join(str(row.line) for row in alike), "small")


def _arrow(start: str, x: float, y: float, row: Row) -> str:
    heads = "".join(
        f"M{x - back - 6} {y - 4}l6 4l-6 4" for back in ([0] if row.trigger else [0, 6])
    )
    kind = row.action.name.lower() + ("" if row.trigger else " ripple")
    return f'<path class="{kind}" d="{start}H{x}{heads}"/>'


def _destination(row: Row) -> str:
    words = {Action.CLEAR_OUT: "CLEAR OUT", Action.COPY: "COPY ", Action.TRANSMIT: f"{row.link}:"}
    return words.get(row.action, "") + row.target


def _stub_label(row: Row) -> str:
    return f"{_destination(row)} ({row.line})"


def _cell(condition: Condition | None) -> str:
    words = str(condition or "")
    return words[1:-1] if words.startswith("(") else words


def _table(area: Area, x: float) -> tuple[list[str], float, float]:
    """Its parts, and its right and bottom edges."""
    lines = [("LINE", "FROM", "TO", "ON", "IF")]
    for row in area.rows:
        trigger = _cell(row.trigger) or "(ripple)"
        lines.append((str(row.line), row.source, _destination(row), trigger, _cell(row.guard)))
    parts = []
    for column in zip(*lines, strict=True):
        parts += [
            _text(x, 52 + _ROW_HEIGHT * n, cell, "" if n else "name")
            for n, cell in enumerate(column)
            if cell
        ]
        x += (max(map(len, column)) + 2) * _CHARACTER
    return parts, x, 52 + _ROW_HEIGHT * len(lines)


def _text(x: float, y: float, words: str, kind: str) -> str:
    return f'<text class="{kind}" x="{x:.0f}" y="{y:.0f}">{escape(printable(words))}</text>'
