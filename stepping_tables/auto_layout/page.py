"""Sets pictures out together, on a page whose shape suits a screen."""

from collections.abc import Sequence
from typing import Final

from stepping_tables.auto_layout.folding import WIDTH, Folding
from stepping_tables.diagrams.picture import Picture
from stepping_tables.diagrams.sketch import MAX_WIDTH

_COLUMNS_FOR_EACH_ROW: Final = 4.2  # of a wide screen, for a character is twice as tall as wide
# A page that fits a console's width is kept so, unless it would be taller than this.
_TALLEST_FOR_A_CONSOLE: Final = 64
_WIDER: Final = 1.1
_COLUMNS_APART: Final = 4
_ROWS_APART: Final = 2


def page_width(foldings: Sequence[Folding]) -> int:
    """The width to fold some parts to, for the page to be as large as it can on a wide screen."""
    sizes = {}
    width = WIDTH
    while width < MAX_WIDTH * 3 // 4:
        bands = [band for folding in foldings for band in folding.likely_sizes(width)]
        # Small pictures share a line.
        height = sum(
            (rows + _ROWS_APART) * (1 if 2 * columns > width else columns / width)
            for columns, rows in bands
        )
        if width == WIDTH and height <= _TALLEST_FOR_A_CONSOLE:
            return WIDTH
        widest = max([width, *(columns for columns, _ in bands)])
        sizes[width] = max(widest, height * _COLUMNS_FOR_EACH_ROW)
        width = round(width * _WIDER)
    return min(sizes, key=sizes.__getitem__)


def set_out(pictures: Sequence[Sequence[Picture]], width: int) -> list[str]:
    """Sets out pictures as words are on a page. Each band of a folded one has a line to itself."""
    page: list[str] = []
    top = left = 0
    for bands in pictures:
        for band in bands:
            rows = band.lines()
            columns = max(map(len, rows))
            if page and (len(bands) > 1 or left + columns > width):
                top, left = len(page) + (_ROWS_APART if len(rows) > 1 else 1), 0
            page += [""] * (top + len(rows) - len(page))
            for y, row in enumerate(rows, top):
                page[y] = (page[y].ljust(left) + row).rstrip()
            left = left + columns + _COLUMNS_APART if len(bands) == 1 else width
    return page
