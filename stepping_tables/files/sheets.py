"""The one reader for every list that users keep as CSV or in a workbook, however it was saved.

Nothing that could be a condition is dropped: a cell is read, or is plainly a note, or is an error.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Final

from stepping_tables.files.cell_marks import opens_comment, spreadsheet_error
from stepping_tables.files.headings import (
    TOP_ROWS,
    Columns,
    find_header,
)
from stepping_tables.files.pages import Fits, Page, PageRow, lines_of, text_page
from stepping_tables.files.sheet_cells import CellReader
from stepping_tables.files.text import read_text
from stepping_tables.files.workbooks import is_workbook, workbook_pages
from stepping_tables.findings import FileReport, quoted

# Besides its columns, each row has the titles that it stands under, one to a line: the name of
# its sheet, the lines above the header, and the last title between the rows.
TITLES: Final = "titles"
# A note with this in it is repeated as a warning.
UNDECIDED: Final = "(undecided)"

_DIGIT: Final = re.compile(r"\d")

# A row's line number, and its cells by column name.
SheetRow = tuple[int, dict[str, str]]


def read_sheet_file(
    path: Path, columns: Columns, report: FileReport, encoding: str | None = None
) -> Iterator[SheetRow]:
    """Reads the rows of a CSV file or an xlsx workbook, as `read_pages` does."""
    if is_workbook(path):
        yield from read_pages(workbook_pages(path, report), columns, report)
    elif (text := read_text(path, report, encoding)) is not None:
        yield from read_sheet(lines_of(text), columns, report)


def read_sheet(lines: Iterable[str], columns: Columns, report: FileReport) -> Iterator[SheetRow]:
    """Reads the rows of CSV of any length, as `read_pages` does."""
    yield from read_pages([text_page(lines, has_header(columns), report)], columns, report)


def has_header(columns: Columns) -> Fits:
    """Makes a test of whether the top of a page has a header with the required columns."""
    return lambda rows: find_header(rows, columns) is not None


def read_pages(pages: Iterable[Page], columns: Columns, report: FileReport) -> Iterator[SheetRow]:
    """Yields each row under a header, with its line number and a cell for every column.

    Blank rows, comments and titles are passed over. A row that cannot be read is reported and
    left out.
    """
    wanted = f"the columns {', '.join(columns.names)}"
    for page in fitting_pages(pages, has_header(columns), wanted, report):
        yield from _Table(page, columns, report).rows()


def fitting_pages(
    pages: Iterable[Page], fits: Fits, wanted: str, report: FileReport
) -> Iterator[Page]:
    """Yields the pages whose tops fit. It is an error if none does; `wanted` says what would.

    A cover is passed over without a word, and any other sheet with a warning.
    """
    left_out = []
    found = tried = False
    for page in pages:
        tried = True
        rows = iter(page.rows)
        head = list(islice(rows, TOP_ROWS))
        if not fits(head):
            if _looks_like_table(head):
                left_out.append(f"the sheet {quoted(page.name)} is not read: it lacks {wanted}")
        elif page.hidden:
            report.warning(None, f"the sheet {quoted(page.name)} is not read, as it is hidden")
        else:
            found = True
            yield page._replace(rows=chain(head, rows))
    if found:
        for cause in left_out:
            report.warning(None, cause)
    elif tried:
        report.error(1, f"no header row: expected {wanted}")


def _looks_like_table(rows: Sequence[PageRow]) -> bool:
    """Whether some row has three cells, or just two names. A cover has labels and their values."""
    filled = [row.own_cells for row in rows]
    return any(cells[2:] or sum(map(str.isdigit, cells)) == 2 for cells in filled)


class _Table:
    """Sorts the rows of one page into headers, titles, comments and values."""

    def __init__(self, page: Page, columns: Columns, report: FileReport) -> None:
        self._page = page
        self._columns = columns
        self._report = report

    def rows(self) -> Iterator[SheetRow]:
        rows = iter(self._page.rows)
        head = list(islice(rows, TOP_ROWS))
        header = find_header(head, self._columns)
        assert header, "the page was found to fit"
        top, reader = head[: header.length], CellReader(header, self._columns, self._report)
        header_cells = [_folded(row) for row in top]
        above = [" ".join(row.own_cells) for row in top if row.line < header.line]
        page_titles = titles = "\n".join(filter(None, [self._page.name, *above]))
        for row in chain(head[header.length :], rows):
            if _is_comment(row, reader):
                self._repeat_undecided(row.line, row.cells)
                reader.forget_row_above()
                continue
            if not _DIGIT.search(reader.required_text(row)) or row.spanned or not row.cell(1):
                # The header again, where files were joined or pages printed, or a new one.
                if _folded(row) in header_cells:
                    continue
                if self._is_title(row, reader):
                    titles = f"{page_titles}\n{row.own_cells[0]}".strip()
                    continue
                if self._names_columns(row) and (another := find_header([row], self._columns)):
                    reader = CellReader(another, self._columns, self._report)
                    header_cells = [_folded(row)]
                    continue
            if reader.has_notes:
                self._repeat_undecided(row.line, reader.notes(row))
            if cells := reader.read(row):
                cells[TITLES] = titles
                yield row.line, cells

    def _names_columns(self, row: PageRow) -> bool:
        """A quick test that a row could be a header."""
        return self._columns.column_for(row.own_cells[0]) is not None

    def _is_title(self, row: PageRow, reader: CellReader) -> bool:
        """Whether a row is only words that head the rows below it, such as DOWN MAIN."""
        if len(row.own_cells) > 1 or len(self._columns.required) < 2:
            return False
        [text] = row.own_cells
        if spreadsheet_error(text) or row.cells.index(text) > reader.first_position:
            return False
        if _DIGIT.search(text):
            return bool(row.spanned) and " " in text
        return bool(row.spanned) or " " in text or text.lower() in ("up", "down")

    def _repeat_undecided(self, line: int, notes: Iterable[str]) -> None:
        for note in notes:
            if UNDECIDED in note:
                words = " ".join(note.replace(UNDECIDED, "").split())
                self._report.warning(line, f"undecided: {words}; then delete this note")


def _is_comment(row: PageRow, reader: CellReader) -> bool:
    """Whether a row starts with #. In a table that is set in from the edge, that needs a space."""
    if first := row.cells[0]:
        return opens_comment(first)
    return row.cell(reader.first_position).startswith("# ")


def _folded(row: PageRow) -> list[str]:
    return [cell.lower() for cell in row.own_cells]
