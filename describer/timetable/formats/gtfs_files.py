"""Reads the CSV files of a GTFS feed, which a spreadsheet may have saved again."""

import io
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Final, TextIO

from describer.timetable.schedules import ImportContext
from stepping_tables.files.pages import PageRow, text_page
from stepping_tables.findings import FileReport, quoted

# A row of a file, by its headings in lower case.
Fields = dict[str, str]
# Opens one of the feed's files by name, or returns None if it has no such file.
Opener = Callable[[str], TextIO | io.TextIOWrapper | None]

# The column by which each file's headings are known.
_KEY_COLUMNS: Final = {
    "agency.txt": "agency_timezone",
    "stops.txt": "stop_id",
    "routes.txt": "route_id",
    "trips.txt": "trip_id",
    "stop_times.txt": "trip_id",
    "frequencies.txt": "trip_id",
    "calendar.txt": "service_id",
    "calendar_dates.txt": "service_id",
}
_MAX_TITLE_ROWS: Final = 10
_WHOLE_NUMBER: Final = re.compile(r"(\d{1,18})(?:[.,]0+)?")


class GtfsFiles:
    """A feed's files, and the doubts about them."""

    def __init__(self, opener: Opener, context: ImportContext) -> None:
        self._open = opener
        self._context = context
        self.name = ""  # of the file that is being read
        self.line = 0
        self._doubts: Counter[str] = Counter()
        self._first_doubted: dict[str, str] = {}

    @property
    def where(self) -> str:
        """The place that is being read, for a message."""
        return f"{self.name}, line {self.line}" if self.line else self.name

    def rows(self, name: str, *, required: bool = True) -> Iterator[Fields]:
        """Yields a file's rows. Blank ones are left out, and short ones are filled with blanks."""
        self.name, self.line = name, 0
        stream = self._open(name)
        if stream is None:
            if required:
                raise ValueError("the feed does not have this file")
            return
        findings = self._context.report.findings
        found_before = len(findings)
        with stream:
            yield from self._fields(stream, _KEY_COLUMNS[name])
        # What is said of the text has a line, but does not know which of the files it is in.
        findings[found_before:] = [
            replace(found, line=None, cause=f"{name}, line {found.line}: {found.cause}")
            for found in findings[found_before:]
        ]

    def _fields(self, stream: TextIO, key: str) -> Iterator[Fields]:
        def fits(top: Sequence[PageRow]) -> bool:
            return any(key in _headings(row) for row in top[:_MAX_TITLE_ROWS])

        faults = FileReport(self.name, [])
        lines = (line.replace("\0", "") for line in stream)
        rows = iter(text_page(lines, fits, faults).rows)
        headings: list[str] = []
        for row in islice(rows, _MAX_TITLE_ROWS):
            if key in (headings := _headings(row)):
                break
        if headings and key not in headings:
            raise ValueError(f"there is no column {key}")
        width = len(headings)
        for self.line, cells, _ in rows:
            if faults.findings:
                break
            if len(cells) != width:
                if any(cells[width:]):
                    self.doubt("rows with more cells than headings: quote a cell that has a comma")
                cells = cells + [""] * width
            yield dict(zip(headings, cells, strict=False))
        if faults.findings:
            self.line = faults.findings[0].line or 0
            raise ValueError("a quotation mark is not closed")

    def doubt(self, what: str, example: str = "") -> None:
        """Counts a fault in the present row. `tell_doubts` warns once of each kind."""
        self._doubts[what] += 1
        if what not in self._first_doubted:
            self._first_doubted[what] = self.where + (f" ({quoted(example)})" if example else "")

    def leave_out(self, what: str, example: str = "") -> None:
        """Counts something as skipped because of a fault in the present row."""
        self._context.skip(what)
        self.doubt(f"skipped {what}", example)

    def tell_doubts(self) -> None:
        for what, count in self._doubts.items():
            more = f" and {count - 1:,} more" if count > 1 else ""
            self._context.report.warning(None, f"{self._first_doubted[what]}{more}: {what}")


def _headings(row: PageRow) -> list[str]:
    return ["_".join(cell.lower().split()) for cell in row.cells]


def whole_number(row: Fields, column: str) -> int:
    """Reads a cell as a whole number, which a spreadsheet may have written as 2.0."""
    if not (match := _WHOLE_NUMBER.fullmatch(row[column])):
        raise ValueError(f"{column} must be a whole number, not {quoted(row[column])}")
    return int(match[1])
