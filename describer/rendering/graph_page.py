"""The train graph as a page: a sheet for each hour in which anything ran."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from typing import Final

from describer.messages.api_responses import Graph
from describer.rendering.frame import page, safe

_SHEET: Final = timedelta(hours=1)
_GRID: Final = timedelta(minutes=10)
_LEFT, _RIGHT, _TOP, _BOTTOM = 130, 1180, 90, 610
_INKS: Final = {"down": "#9a6a00", "up": "#1550c0"}
_MARKS: Final = {"alarm": ("▲", "#c81e1e"), "warning": ("△", "#9a6a00"), "note": ("✎", "#111")}


def graph_page(graph: Graph) -> str:
    sheets = []
    start = graph.start.astimezone(UTC)
    while start < graph.end:
        end = min(start + _SHEET, graph.end)
        if any(start <= time < end for path in graph.paths for time, _ in path.actual):
            sheets.append(
                f'<svg viewBox="0 0 1200 680" role="img" aria-label="Train graph">{"".join(_sheet(graph, start, end))}</svg>'
            )
        start = end
    key = "<p>Solid lines are actual, and dashed are booked. ▲ alarm, △ warning, ✎ note.</p>"
    rows = "".join(
        f"<tr><td>{_MARKS[mark.kind][0]} {number}</td><td>{mark.time.astimezone(graph.start.tzinfo):%d %b %H:%M:%S}</td><td>{safe(mark.text)}</td></tr>"
        for number, mark in enumerate(graph.marks, 1)
    )
    marks = f"<table>{rows}</table>" if rows else ""
    return page(
        f"Train graph: {graph.title}",
        key + ("\n".join(sheets) or "<p>No train was reported.</p>") + marks,
    )


def _sheet(graph: Graph, start: datetime, end: datetime) -> Iterator[str]:
    def x(time: datetime) -> float:
        return round(_LEFT + (time - start) / (end - start) * (_RIGHT - _LEFT), 1)

    def y(position: float) -> float:
        return round(_TOP + position * (_BOTTOM - _TOP), 1)

    clip = f"c{int(start.timestamp())}"
    yield f'<clipPath id="{clip}"><rect x="{_LEFT}" y="0" width="{_RIGHT - _LEFT}" height="680"/></clipPath>'
    line = start + (datetime.min.replace(tzinfo=UTC) - start) % _GRID
    while line <= end:
        local = line.astimezone(graph.start.tzinfo)
        yield f'<path d="M{x(line)} {_TOP}V{_BOTTOM}" stroke="{"#ddd" if local.minute else "#888"}"/>'
        yield f'<text x="{x(line)}" y="{_BOTTOM + 60}" text-anchor="middle" font-size="12">{local:%H:%M}</text>'
        line += _GRID
    for place in graph.places:
        yield f'<path d="M{_LEFT} {y(place.position)}H{_RIGHT}" stroke="#888"/>'
        yield f'<text x="{_LEFT - 8}" y="{y(place.position) + 4}" text-anchor="end" font-size="13">{safe(place.name[:18])}</text>'
    yield f'<g clip-path="url(#{clip})" fill="none">'
    for path in graph.paths:
        if not any(start - _SHEET < time < end + _SHEET for time, _ in path.actual):
            continue
        ink = _INKS.get(path.direction or "", "#111")
        for points, kind, style in (
            (path.booked, "booked", 'stroke-dasharray="4 4"'),
            (path.actual, "actual", 'stroke-width="2"'),
        ):
            along = " ".join(f"{x(time)},{y(position)}" for time, position in points)
            yield f'<polyline class="{kind}" points="{along}" stroke="{ink}" {style}/>'
        across, down = x(path.actual[0][0]), y(path.actual[0][1])
        turned = f'transform="translate({across + 4} {down + (4 if path.direction == "up" else -4)}) rotate(-90)"'
        anchor = "end" if path.direction == "up" else "start"
        yield f'<text {turned} fill="{ink}" font-size="11" text-anchor="{anchor}">{safe(path.description)}</text>'
    yield "</g>"
    for number, mark in enumerate(graph.marks, 1):
        if start <= mark.time < end:
            sign, ink = _MARKS[mark.kind]
            yield f'<text x="{x(mark.time)}" y="{16 + number % 3 * 13}" fill="{ink}" font-size="12" text-anchor="middle">'
            yield f"<title>{safe(mark.text)}</title>{sign}{number}</text>"
