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
_ROWS_FOR_LABELS: Final = 30
# A band with more parts is seldom narrow enough, so it is folded without being tried.
_MOST_PARTS_IN_A_BAND: Final = 1500


def draw(network: Network) -> str:
    """The text of a diagram.txt for a network. Raises LayoutError if it cannot be made to fit."""
    pictures = []
    room = MAX_WIDTH * MAX_HEIGHT
    for picture in _pictures(network):
        columns, rows = picture.extent()
        room -= len(columns) * (len(rows) + 1)
        if room < 0:
            raise LayoutError(_TOO_BIG)
        pictures.append(picture)
    page = _arranged(pictures, 0)
    if len(page.extent()[1]) + _ROWS_FOR_LABELS >= MAX_HEIGHT:
        page = _arranged(pictures, MAX_WIDTH)
    add_labels(page, network.labels)
    lines, legend = page.lines(), list(sentences(network))
    if len(lines) + 1 >= MAX_HEIGHT or any(len(line) > MAX_WIDTH for line in lines + legend):
        raise LayoutError(_TOO_BIG)
    return "\n".join([*lines, "", *legend]).rstrip() + "\n"


def _pictures(network: Network) -> Iterator[Canvas]:
    """Paints each piece of railway that is joined to no other, in the source's order."""
    sheets = {node.sheet for node in network.nodes.values()}
    schematic = len(sheets) == 1 and is_schematic(rightward_lines(network, count()))
    network, bridges = with_bridges(network) if schematic else (network, set())
    connectors = count()
    lines = rightward_lines(network, connectors)
    parts = with_slips(PartMaker(network, bridges, schematic).make(lines))
    if not schematic:
        unroll(parts)
    for band in sorted(Sweep(parts, connectors).bands(), key=_place_in_source):
        yield from _folded(band, connectors, schematic)


def _place_in_source(band: Band) -> tuple[int, float]:
    return min(part.sheet for part in band.parts), fmean(part.at.imag for part in band.parts)


def _folded(band: Band, connectors: Iterator[int], schematic: bool) -> Iterator[Canvas]:
    """Paints a band, in as many pieces as it takes to fit the width."""
    if len(band.parts) <= _MOST_PARTS_IN_A_BAND:
        picture = paint(band, schematic)
        if len(picture.extent()[0]) <= MAX_WIDTH:
            yield picture
            return
    for half in fold(band, connectors):
        if len(half.parts) >= len(band.parts):
            raise LayoutError(_TOO_BIG)
        yield from _folded(half, connectors, schematic)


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
