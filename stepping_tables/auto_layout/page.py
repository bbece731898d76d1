"""Sets pictures out together, on a page whose shape suits a screen."""

from collections.abc import Iterable, Sequence
from math import sqrt
from typing import Final

from stepping_tables.auto_layout.ladders import LANE_ROWS
from stepping_tables.auto_layout.placing import Placing
from stepping_tables.diagrams.sketch import MAX_WIDTH

# What a console of 160 columns can show. A page is made wider only to keep it from being too tall.
WIDTH: Final = 158
_COLUMNS_FOR_EACH_ROW: Final = 3.5
_LANES_FOR_EACH_LINE: Final = 2  # for a band's lanes are seldom full from end to end
_COLUMNS_APART: Final = 4
_ROWS_APART: Final = 2
_ROWS_AROUND: Final = 4  # the lines of a band, for names and the space between bands

Block = list[str]  # the rows of a picture, all of one length


def page_width(placings: Iterable[Placing]) -> int:
    """The width to fold some parts to, judged by how much of a page their lines would cover."""
    area = 0.0
    for placing in placings:
        spans = placing.part.spans().values()
        lines_abreast = sum(map(len, spans)) / max(span.stop for span in spans)
        area += placing.width * (lines_abreast * _LANES_FOR_EACH_LINE * LANE_ROWS + _ROWS_AROUND)
    wanted = round(sqrt(area * _COLUMNS_FOR_EACH_ROW))
    return WIDTH if wanted < 1.25 * WIDTH else min(wanted, MAX_WIDTH * 3 // 4)


def set_out(pictures: Sequence[Sequence[Block]], width: int) -> list[str]:
    """Sets out pictures as words are on a page. Each band of a folded one has a line to itself."""
    page: list[str] = []
    top = left = 0
    for bands in pictures:
        for band in bands:
            if page and (len(bands) > 1 or left + len(band[0]) > width):
                top, left = len(page) + (_ROWS_APART if len(band) > 1 else 1), 0
            page += [""] * (top + len(band) - len(page))
            for y, row in enumerate(band, top):
                page[y] = (page[y].ljust(left) + row).rstrip()
            left = left + len(band[0]) + _COLUMNS_APART if len(bands) == 1 else width
    return page
