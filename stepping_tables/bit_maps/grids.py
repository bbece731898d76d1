"""Reads a map that has a row for each byte, and a column for each bit."""

from collections.abc import Sequence
from typing import Final, NamedTuple

from stepping_tables.bit_maps.list_headings import COLUMNS
from stepping_tables.bit_maps.places import Entry, Place, Table, address_in, bit_number
from stepping_tables.bit_maps.sop_tables import SAYS_INVERTED, warned_function
from stepping_tables.files.cell_marks import spreadsheet_error
from stepping_tables.files.headings import HEADER_SEARCH_ROWS, NOTES
from stepping_tables.files.pages import PageRow
from stepping_tables.findings import FileReport, quoted

_BITS: Final = 8
# A grid may be headed by what each bit is worth, in place of its number.
_WORTH: Final = {
    spelling: bit for bit in range(_BITS) for spelling in (str(1 << bit), f"0x{1 << bit:02x}")
}


class _GridHeader(NamedTuple):
    """The row that numbers the bits."""

    position: int  # among the rows
    bits: dict[int, int]  # by the position of the column


def grid_header(rows: Sequence[PageRow]) -> _GridHeader | None:
    """Finds a row that numbers all eight bits, in any order."""
    for position, row in enumerate(rows[:HEADER_SEARCH_ROWS]):
        if bits := _bit_columns(row):
            return _GridHeader(position, bits)
    return None


def _bit_columns(row: PageRow) -> dict[int, int] | None:
    for number_of in (bit_number, _WORTH.get):
        bits = {
            at: bit for at, cell in enumerate(row.cells) if (bit := number_of(cell)) is not None
        }
        if sorted(bits.values()) in (list(range(_BITS)), list(range(1, _BITS + 1))):
            return bits
    return None


def spaced_grid(lines: Sequence[str], report: FileReport) -> list[PageRow] | None:
    """Splits a grid that is laid out with spaces, if that is what these lines are."""
    rows = [PageRow(line, text.split()) for line, text in enumerate(lines, 1) if text.strip()]
    if not (header := grid_header(rows)):
        return None
    kept = rows[: header.position]
    heading = rows[header.position]
    corner = " ".join(heading.cells[: min(header.bits)])
    kept.append(PageRow(heading.line, [corner, *map(heading.cell, header.bits)]))
    for row in rows[header.position + 1 :]:
        if len(row.cells) == 1 + _BITS or row.cells[0].startswith("#"):
            kept.append(row)
        else:
            report.error(row.line, "expected a byte and 8 functions: write - for a spare bit")
    return kept


def read_grid(rows: Sequence[PageRow], comments: str, report: FileReport) -> Table:
    """Reads rows in which `grid_header` has found a header."""
    header = grid_header(rows)
    assert header
    heading, bits = rows[header.position], header.bits
    top = "\n".join(" ".join(row.own_cells) for row in rows[: header.position + 1])
    entries = []
    for row in rows[header.position + 1 :]:
        if again := _bit_columns(row):
            heading, bits = row, again
        elif not _is_comment_or_title(row, bits):
            try:
                entries += _entries(row, heading, bits, report)
            except ValueError as error:
                report.error(row.line, str(error))
    return Table(entries, f"{comments}\n{top}")


def _is_comment_or_title(row: PageRow, bits: dict[int, int]) -> bool:
    [text, *others] = row.own_cells
    is_title = not others and " " in text and row.cells.index(text) < min(bits)
    return is_title or (text.startswith("#") and not spreadsheet_error(text))


def _entries(
    row: PageRow, heading: PageRow, bits: dict[int, int], report: FileReport
) -> list[Entry]:
    headed = (at for at, text in enumerate(heading.cells) if COLUMNS.column_for(text) == "address")
    address_at = next(headed, max(min(bits) - 1, 0))
    for at, cell in enumerate(row.cells):
        if cell and at not in bits and at != address_at:
            is_note = COLUMNS.column_for(heading.cell(at)) in (NOTES, "function", "address")
            if not is_note or SAYS_INVERTED.search(cell):
                raise ValueError(
                    f"{quoted(cell)} is under no bit: a grid has only bytes, bits and notes"
                )
    address = address_in(row.cell(address_at))
    return [
        Entry(row.line, Place(address, bit), warned_function(row.cell(at), row.line, report))
        for at, bit in sorted(bits.items(), key=lambda column: column[1])
    ]
