"""Puts a whole drawing together: its bands one under another, its labels, and its sentences."""

from collections.abc import Iterator
from itertools import count
from statistics import fmean
from typing import Final

from describer.commissioning.layouts.drawing.bridges import with_bridges
from describer.commissioning.layouts.drawing.canvas import Canvas
from describer.commissioning.layouts.drawing.directions import rightward_lines
from describer.commissioning.layouts.drawing.graph import Band
from describer.commissioning.layouts.drawing.labels import add_labels
from describer.commissioning.layouts.drawing.painting import fold, paint
from describer.commissioning.layouts.drawing.parts import PartMaker, is_schematic, unroll
from describer.commissioning.layouts.drawing.sentences import sentences
from describer.commissioning.layouts.drawing.slips import with_slips
from describer.commissioning.layouts.drawing.sweep import Sweep
from describer.commissioning.layouts.network import LayoutError, Network
from stepping_tables.diagrams.sketch import MAX_HEIGHT, MAX_WIDTH

_TOO_BIG: Final = (
    f"the layout is too big to draw in {MAX_WIDTH:,} columns by {MAX_HEIGHT:,} rows: "
    "divide it, and import each part as an area"
)
_COLUMNS_BETWEEN_BANDS: Final = 4


def draw(network: Network) -> str:
    """The text of a diagram.txt for a network. Raises LayoutError if it cannot be made to fit."""
    sheets = {node.sheet for node in network.nodes.values()}
    keep_order = len(sheets) == 1 and is_schematic(rightward_lines(network, count()))
    bridged, bridges = with_bridges(network) if keep_order else (network, set())
    connectors = count()
    parts = with_slips(
        PartMaker(bridged, bridges, keep_order).make(rightward_lines(bridged, connectors))
    )
    if not keep_order:
        unroll(parts)
    bands = sorted(Sweep(parts, connectors).bands(), key=_place_in_source)
    pictures = [picture for band in bands for picture in _pictures(band, connectors, keep_order)]
    page = _arranged(pictures, 0)
    if len(page.extent()[1]) >= MAX_HEIGHT:
        page = _arranged(pictures, MAX_WIDTH)
    add_labels(page, network.labels)
    picture, legend = page.lines(), list(sentences(network))
    if len(picture) + 1 >= MAX_HEIGHT or any(len(line) > MAX_WIDTH for line in picture + legend):
        raise LayoutError(_TOO_BIG)
    return "\n".join([*picture, "", *legend]).rstrip() + "\n"


def _place_in_source(band: Band) -> tuple[int, float]:
    return min(part.sheet for part in band.parts), fmean(part.at.imag for part in band.parts)


def _pictures(band: Band, connectors: Iterator[int], keep_order: bool) -> list[Canvas]:
    """Paints a band, in as many pieces as it takes to fit the width."""
    picture = paint(band, keep_order)
    columns, rows = picture.extent()
    if len(rows) >= MAX_HEIGHT:
        raise LayoutError(_TOO_BIG)
    if len(columns) <= MAX_WIDTH:
        return [picture]
    halves = fold(band, connectors)
    if any(len(half.parts) >= len(band.parts) for half in halves):
        raise LayoutError(_TOO_BIG)
    return [picture for half in halves for picture in _pictures(half, connectors, keep_order)]


def _arranged(pictures: list[Canvas], width: int) -> Canvas:
    """Sets out pictures as words are on a page. With no width, each is under the last."""
    page = Canvas()
    left = top = bottom = 0
    for picture in pictures:
        columns, rows = picture.extent()
        if left + len(columns) > width:
            left, top = 0, bottom
        page.paste(picture, left, top)
        left += len(columns) + _COLUMNS_BETWEEN_BANDS
        bottom = max(bottom, top + len(rows) + 1)
    return page
