"""The titles on a page, kept for what they say about when the trains under them run."""

import re
from collections.abc import Iterable
from typing import Final

from describer.timetable.formats.typed.descriptions import HEADCODE
from describer.timetable.formats.typed.remarks import read_remark
from describer.timetable.formats.typed.trains import FOOTER, TITLE, Entry, TypedTrain
from stepping_tables.files.cell_marks import opens_comment, spreadsheet_error
from stepping_tables.files.pages import PageRow

DIRECTION: Final = re.compile(
    r"(?i)(read )?(up|down|(north|south|east|west|in|out)bound|outward|return)"
    r"( (trains?|direction|services?|line))?\W*"
)
# Older titles than these have been overtaken. It keeps a page of many titles quick to read.
_MOST_KEPT: Final = 20


class Titles:
    """Gathers a page's titles as it is read from the top. The first is the name of its sheet."""

    def __init__(self, sheet_name: str, line: int) -> None:
        self._titles: tuple[Entry, ...] = ()
        self._unused: list[Entry] = []
        self.add(line, sheet_name)

    def add(self, line: int, text: str) -> None:
        if read_remark(text).says_when:
            self._unused.append(Entry(line, TITLE, text))

    def add_row(self, row: PageRow) -> None:
        """Takes a row as one title, since CSV splits an unquoted one at its commas."""
        self.add(row.line, ", ".join(row.own_cells))

    def use(self) -> tuple[Entry, ...]:
        """The titles for a train that comes next."""
        if self._unused:
            titles = (*self._titles, *self._unused)
            self._titles = titles[:_MOST_KEPT] + titles[_MOST_KEPT:][-_MOST_KEPT:]
            self._unused = []
        return self._titles

    def give_footers(self, trains: Iterable[TypedTrain]) -> None:
        """Gives the page's trains any words that no train came after."""
        footers = tuple(title._replace(kind=FOOTER) for title in self._unused[:_MOST_KEPT])
        for train in trains:
            train.titles += footers


def differ(earlier: tuple[Entry, ...], later: tuple[Entry, ...]) -> bool:
    """Whether a new title has come between two rows, and not just the same one on a new page."""
    return bool(later) and (not earlier or earlier[-1].text != later[-1].text)


def is_comment(row: PageRow) -> bool:
    return opens_comment(row.cells[0])


def is_title(row: PageRow) -> bool:
    """Whether a row that has no times is a line of words."""
    first, *more = row.own_cells
    if spreadsheet_error(first):
        return False
    if any(HEADCODE.match(cell.upper()) for cell in row.own_cells):
        return False
    if DIRECTION.fullmatch(first) or read_remark(first).says_when:
        return True
    return (" " in first or bool(row.spanned)) and not (more and re.fullmatch(r"\w+ \d+", first))
