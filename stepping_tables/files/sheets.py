"""The one reader for every list that users keep as CSV, however it was saved."""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path
from typing import Final, NamedTuple

from stepping_tables.files.text import plain_typography, read_text
from stepping_tables.files.workbooks import is_workbook, workbook_lines
from stepping_tables.findings import FileReport, nearest, quoted

HEADER_SEARCH_LINES: Final = 30
_SEPARATORS = ",;\t|"
# Columns that are passed over without a warning.
_REMARK_COLUMNS = {
    "",
    "note",
    "notes",
    "comment",
    "comments",
    "remark",
    "remarks",
    "confidence",
    "evidence",
}

# A row's line number, and its cells by column name.
SheetRow = tuple[int, dict[str, str]]


@dataclass(frozen=True)
class Columns:
    """The columns that one kind of sheet has."""

    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    # Another heading that is accepted -> the column that it means.
    other_headings: Mapping[str, str] = field(default_factory=dict)

    @property
    def names(self) -> tuple[str, ...]:
        return self.required + self.optional

    def column_for(self, heading: str) -> str:
        """The column name that a heading stands for: "Route Set" might be "route"."""
        word = re.sub(r"[\s_-]+", "_", plain_typography(heading).strip().lower())
        return self.other_headings.get(word, word)


class _Header(NamedTuple):
    """A sheet's header row, and the separator that it was found to use."""

    line: int
    separator: str
    headings: list[str]


def read_sheet_file(path: Path, columns: Columns, report: FileReport) -> Iterator[SheetRow]:
    """Reads the rows of a CSV file or an xlsx workbook, as `read_sheet` does."""
    if is_workbook(path):
        yield from read_sheet(workbook_lines(path, report), columns, report)
    elif (text := read_text(path, report)) is not None:
        yield from read_sheet_text(text, columns, report)


def read_sheet_text(text: str, columns: Columns, report: FileReport) -> Iterator[SheetRow]:
    """Reads the rows of a sheet that is already in memory, as `read_sheet` does."""
    return read_sheet((f"{line}\n" for line in text.split("\n")), columns, report)


def read_sheet(lines: Iterable[str], columns: Columns, report: FileReport) -> Iterator[SheetRow]:
    """Yields each row under the header, with its line number and a cell for every column.

    Blank rows and comments are passed over. A row that cannot be read is reported and left out.
    """
    lines = iter(lines)
    head = list(islice(lines, HEADER_SEARCH_LINES))
    if (header := _find_header(head, columns)) is None:
        report.error(1, f"no header row: expected the columns {', '.join(columns.names)}")
        return
    header_line, separator, headings = header
    positions = _column_positions(headings, columns, header_line, report)
    if positions is None:
        return
    blank = dict.fromkeys(columns.names, "")
    for line, cells in _split_rows(
        chain(head[header_line:], lines), separator, header_line, report
    ):
        if not any(cells) or cells[0].startswith(("#", "```")):
            continue
        if [columns.column_for(cell) for cell in cells[:2]] == headings[:2]:
            continue  # the header again, where two files were joined
        if any(cells[len(headings) :]):
            report.error(
                line, f"more cells than columns: put a cell that holds {separator!r} in quotes"
            )
            continue
        yield (
            line,
            blank | {name: cells[index] for name, index in positions.items() if index < len(cells)},
        )


def has_header(lines: list[str], columns: Columns) -> bool:
    """Whether lines from the top of a file include a header with the required columns."""
    return _find_header(lines[:HEADER_SEARCH_LINES], columns) is not None


def _split_rows(
    lines: Iterator[str], separator: str, lines_before: int, report: FileReport
) -> Iterator[tuple[int, list[str]]]:
    """Splits lines into rows of cells, each with the number of the line that it starts on."""
    row_lines: list[str] = []

    def remembering_lines() -> Iterator[str]:
        for text in lines:
            row_lines.append(text)
            yield text

    reader = csv.reader(remembering_lines(), delimiter=separator, skipinitialspace=True)
    while True:
        line = lines_before + reader.line_num + 1
        row_lines.clear()
        try:
            cells = next(reader)
        except StopIteration:
            return
        except csv.Error:
            report.error(line, "a cell is far too long: is a quotation mark left open?")
            return
        # An open quote would otherwise swallow the rows below it without a word.
        if len(row_lines) > 1 and sum(text.count('"') for text in row_lines) % 2:
            report.error(line, "a quotation mark is not closed")
        else:
            yield line, [plain_typography(cell).strip() for cell in cells]


def _find_header(head: list[str], columns: Columns) -> _Header | None:
    """Finds the first line that, with some separator, has all the required columns."""
    for line, text in enumerate(head, 1):
        for separator in _SEPARATORS:
            try:
                cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])
            except csv.Error:
                continue
            headings = [columns.column_for(cell) for cell in cells]
            if set(columns.required) <= set(headings):
                return _Header(line, separator, headings)
    return None


def _column_positions(
    headings: list[str], columns: Columns, line: int, report: FileReport
) -> dict[str, int] | None:
    """Finds where each column is. If the headings could be misread, it reports why and returns
    None.
    """
    positions: dict[str, int] = {}
    absent = set(columns.names) - set(headings)
    usable = True
    for index, heading in enumerate(headings):
        if heading in positions:
            report.error(line, f"there are two {heading} columns")
            usable = False
        elif heading in columns.names:
            positions[heading] = index
        elif heading in _REMARK_COLUMNS:
            continue
        elif meant := nearest(heading, absent, cutoff=0.75):
            # Passing over a misspelt column would drop its conditions from every row.
            report.error(line, f"unknown column {quoted(heading)} (did you mean {meant}?)")
            usable = False
        else:
            report.warning(line, f"the column {quoted(heading)} is not used")
    return positions if usable else None
