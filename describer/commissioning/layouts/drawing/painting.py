"""Lays out one band and paints it, folding it if it is too wide."""

from collections.abc import Iterator

from describer.commissioning.layouts.drawing.canvas import Canvas
from describer.commissioning.layouts.drawing.columns import columns_of
from describer.commissioning.layouts.drawing.crossings import crossing_shape
from describer.commissioning.layouts.drawing.graph import Band, Part, Section, cut
from describer.commissioning.layouts.drawing.rows import Rows, rows_of
from describer.commissioning.layouts.drawing.shapes import Shape, level_shape, points_shape
from describer.commissioning.layouts.drawing.spans import spans_of
from describer.commissioning.layouts.drawing.track_names import named_sections


def paint(band: Band, schematic: bool) -> Canvas:
    rows = rows_of(band)
    named = named_sections(band, rows)
    shapes = {part: _shape(part, rows, named) for part in band.parts}
    spans = spans_of(band, shapes, named)
    columns = columns_of(band, rows, shapes, spans, schematic)
    canvas = Canvas(parts={part: (columns[part], rows[part]) for part in band.parts})
    for part, shape in shapes.items():
        for x, y, text in shape.rails + shape.words + shape.points_names:
            canvas.write(columns[part] + x, rows[part] + y, text)
    for span in spans:
        first, last = columns[span.start] + span.first.x, columns[span.end] + span.last.x
        canvas.write(first, rows[span.link], span.text(last - first + 1))
    return canvas


def _shape(part: Part, rows: Rows, named: set[Section]) -> Shape:
    if not part.is_junction:
        return level_shape(part)
    drops = {arm: rows[arm.link] - rows[part] for arm in part.arms}
    return crossing_shape(part, drops, named) if part.is_crossing else points_shape(part, drops)


def fold(band: Band, connectors: Iterator[int]) -> tuple[Band, Band]:
    """Cuts a band in two near its middle, where the fewest lines need connectors."""
    open_after = [list(links) for links, _ in band.open_links()]
    count = len(band.parts)
    middle = range(count // 3, 2 * count // 3 + 1)
    last = min(middle, key=lambda at: (len(open_after[at]), abs(2 * at - count)))
    cuts = {link: cut(link, next(connectors), band.parts[last]) for link in open_after[last]}
    carried_on = {link: start.right[0].link for link, (_, start) in cuts.items()}
    before = band.parts[: last + 1] + [end for end, _ in cuts.values()]
    after = [start for _, start in cuts.values()]
    after += [part.with_links(carried_on) for part in band.parts[last + 1 :]]
    links = [carried_on.get(link, link) for link in band.links]
    return Band(before, band.links), Band(after, links)
