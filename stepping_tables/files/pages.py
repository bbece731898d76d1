"""A sheet as rows of cells, before anything is known of its headings; and how CSV becomes one."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Final, NamedTuple

from stepping_tables.files.text import plain_typography
from stepping_tables.findings import FileReport

MAX_COLUMNS: Final = 1000

_SEPARATORS: Final = ",;\t|"
# The separator is chosen from this many lines.
_HEAD_LINES: Final = 100


class PageRow(NamedTuple):
    """A row that is not blank. Each cell is stripped, and keeps any line breaks inside it.

    Every cell of a merged range has the range's text.
    """

    line: int
    cells: list[str]
    # The positions of the cells that are merged with the one on their left.
    spanned: frozenset[int] = frozenset()

    def cell(self, position: int) -> str:
        return self.cells[position] if position < len(self.cells) else ""

    @property
    def own_cells(self) -> list[str]:
        """The cells that are filled, with a merged range counted once."""
        return [cell for at, cell in enumerate(self.cells) if cell and at not in self.spanned]


class Page(NamedTuple):
    """A CSV file, or one sheet of a workbook."""

    name: str  # empty for CSV
    rows: Iterable[PageRow]
    hidden: bool = False


# Says whether the rows at the top of a page are those of the kind of sheet that is wanted.
Fits = Callable[[Sequence[PageRow]], bool]


def text_page(lines: Iterable[str], fits: Fits, report: FileReport) -> Page:
    """Splits CSV by the first separator with which its top fits, or else by commas."""
    lines = iter(lines)
    head = list(islice(lines, _HEAD_LINES))
    separator = separator_that_fits(head, fits) or ","
    return Page("", _split_rows(chain(head, lines), separator, report))


def separator_that_fits(lines: Sequence[str], fits: Fits) -> str | None:
    """The separator with which the top of a CSV file fits, if there is one."""
    unheard = FileReport("", [])
    for separator in _SEPARATORS:
        if fits(list(_split_rows(lines[:_HEAD_LINES], separator, unheard))):
            return separator
    return None


def lines_of(text: str) -> Iterator[str]:
    """Splits text into lines as a file would give them."""
    return (f"{line}\n" for line in text.split("\n"))


def _split_rows(lines: Iterable[str], separator: str, report: FileReport) -> Iterator[PageRow]:
    """Splits lines into rows, each with the number of the line that it starts on."""
    row_lines: list[str] = []

    def remembering_lines() -> Iterator[str]:
        for text in lines:
            row_lines.append(text)
            yield text

    widest = 0
    reader = csv.reader(remembering_lines(), delimiter=separator, skipinitialspace=True)
    while True:
        line = reader.line_num + 1
        row_lines.clear()
        try:
            cells = next(reader)
        except StopIteration:
            return
        except csv.Error:
            report.error(line, "a cell is far too long: is a quotation mark left open?")
            return
        if '"' in row_lines[0] and _has_open_quote(row_lines, cells, separator):
            report.error(line, "a quotation mark is not closed; for a ditto, write do.")
        elif any(cells := [plain_typography(cell).strip() for cell in cells]):
            if 2 < widest < len(cells) and not cells[-1] and _has_loose_comma(row_lines[0]):
                cause = "more cells than the rows above: put a cell that holds a comma in quotes"
                report.warning(line, cause)
            else:
                widest = max(widest, len(cells))
            yield PageRow(line, cells)


def _has_loose_comma(text: str) -> bool:
    """Whether a comma has a space after it, as in a list, and those that part the cells do not."""
    outside_quotes = "_".join(text.split('"')[::2])
    return (
        not text.startswith("#")
        and ", " in outside_quotes
        and bool(re.search(r",\S", outside_quotes))
    )


def _has_open_quote(row_lines: list[str], cells: list[str], separator: str) -> bool:
    """Whether a quotation mark has swallowed the cells or the rows after it."""
    if sum(text.count('"') for text in row_lines) % 2 and any("\n" in cell for cell in cells):
        return True
    # Of two ditto marks, the second closes the first.
    edges = (separator, "\n")
    stripped = (cell.strip(" ") for cell in cells if separator in cell)
    return any(cell.startswith(edges) and cell.endswith(edges) for cell in stripped)
