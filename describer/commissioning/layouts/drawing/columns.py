"""Gives each part of a band its column, keeping links as short as can be.

The picture is divided into lanes, and a part must be clear of the one before it in every lane that
it uses. There is a lane for each row. Rails also use the lanes half a row above and below, which
keeps two lines from running in neighbouring rows.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Final, Literal

from describer.commissioning.layouts.drawing.graph import Band, Part
from describer.commissioning.layouts.drawing.rows import Rows
from describer.commissioning.layouts.drawing.shapes import Shape, Text
from describer.commissioning.layouts.drawing.spans import Span
from stepping_tables.diagrams.spacing import Spacing

# A row and what is kept apart in it.
_Lane = tuple[float, Literal["all", "points names", "junctions"]]

# What it costs, for each column, to lengthen a link or to depart from the source.
_LONGER: Final = 2
_LONGER_IN_A_SLOPE: Final = 200
_OUT_OF_LINE: Final = 30
_OUT_OF_ORDER: Final = 1


def columns_of(
    band: Band, rows: Rows, shapes: dict[Part, Shape], spans: list[Span], schematic: bool
) -> dict[Part, int]:
    spacing = Spacing()
    for span in spans:
        gap = span.first.x - span.last.x + span.least_width - 1
        spacing.keep(span.start, span.end, gap)
        slopes = span.first.slope and span.last.slope
        spacing.wish(span.end, span.start, -gap, _LONGER_IN_A_SLOPE if slopes else _LONGER)
    _keep_parts_apart(band, rows, shapes, spacing)
    if schematic:
        _follow_source(band, spacing)
    places = spacing.solve()
    return {part: places[part] for part in band.parts}


def _keep_parts_apart(band: Band, rows: Rows, shapes: dict[Part, Shape], spacing: Spacing) -> None:
    latest: dict[_Lane, tuple[Part, int]] = {}
    for part in band.parts:
        # A link that leads here has kept its own lanes clear.
        entered = {lane for arm in part.left for lane in _lanes_of_rail(rows[arm.link])}
        gaps: dict[Part, int] = {}
        used = _columns_used(shapes[part], rows[part])
        for lane, columns in used.items():
            for rival in _rivals(lane):
                if rival in latest and rival not in entered:
                    before, last = latest[rival]
                    gap = last + 2 - min(columns)
                    gaps[before] = max(gap, gaps.get(before, gap))
        latest.update({lane: (part, max(columns)) for lane, columns in used.items()})
        for before, gap in gaps.items():
            spacing.keep(before, part, gap)


def _rivals(lane: _Lane) -> list[_Lane]:
    """The lanes that one must be clear of. A name in brackets would claim any junction near it."""
    row, kind = lane
    if kind == "points names":
        return [(row - 1, "junctions"), (row + 1, "junctions")]
    if kind == "junctions":
        return [(row - 1, "points names"), (row + 1, "points names")]
    return [lane]


def _lanes_of_rail(row: int) -> list[_Lane]:
    return [(row - 0.5, "all"), (row, "all"), (row + 0.5, "all")]


def _columns_used(shape: Shape, row: int) -> dict[_Lane, list[int]]:
    used: defaultdict[_Lane, list[int]] = defaultdict(list)
    for text, lanes in _texts_and_lanes(shape, row):
        for lane in lanes:
            used[lane] += [text.x, text.x + len(text.text) - 1]
    return used


def _texts_and_lanes(shape: Shape, row: int) -> Iterator[tuple[Text, list[_Lane]]]:
    corners = [Text(corner.x, corner.y, "-") for corner in shape.corners.values()]
    for text in shape.rails + corners:
        yield text, _lanes_of_rail(row + text.y)
    for text in shape.words:
        yield text, [(row + text.y, "all")]
    for text in shape.points_names:
        yield text, [(row + text.y, "all"), (row + text.y, "points names")]
    for text in shape.junctions:
        yield text, [(row + text.y, "junctions")]


def _follow_source(band: Band, spacing: Spacing) -> None:
    """Asks for parts to be in the source's order, and for like ones to line up as they do there."""
    in_order = sorted(band.parts, key=lambda part: (part.at.real, part.at.imag))
    alike = defaultdict(list)
    for part in in_order:
        if not part.is_junction and part.kind != "connector":
            alike[part.kind, not part.rightward, not part.left, round(part.at.real)].append(part)
    for parts in alike.values():
        for upper, lower in pairwise(parts):
            spacing.pull(upper, lower, _OUT_OF_LINE)
    for first, second in pairwise(in_order):
        spacing.wish(first, second, 0, _OUT_OF_ORDER)
