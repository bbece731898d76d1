"""One of the engineer's sheets. A change to it leaves every other line as it was, byte for byte."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from describer.commissioning.rederiving.entries import Cells, Entry, SheetKind
from stepping_tables.files.cell_marks import is_ditto, may_be_ditto, opens_comment
from stepping_tables.files.headings import NOTES, Header, find_header
from stepping_tables.files.pages import Page, PageRow, lines_of, separator_that_fits, text_page
from stepping_tables.files.sheet_cells import CellReader
from stepping_tables.files.sheets import has_header, read_pages
from stepping_tables.files.text import encoding_of, text_stream
from stepping_tables.findings import FileReport, errors_in
from stepping_tables.steps.spellings import IsKnown


class Edits(NamedTuple):
    """Changes to a sheet, by the lines on which its rows start."""

    removed: set[int]
    inserted: Mapping[int, list[Entry]]  # under the row of that line; 0 is above them all


def entries_in(
    pages: Iterable[Page], kind: SheetKind, is_known: IsKnown, report: FileReport
) -> list[Entry]:
    """The rows of a sheet in order, with those that are commented out."""
    pages = [page._replace(rows=list(page.rows)) for page in pages]
    in_force = dict(read_pages(pages, kind.columns, report))
    entries = []
    for page in pages:
        rows = list(page.rows)
        if (header := find_header(rows, kind.columns)) is None:
            continue
        reader = CellReader(header, kind.columns, FileReport("", []))
        for row in rows[header.length :]:
            if cells := in_force.get(row.line) or _commented_cells(row, reader):
                notes = tuple(_notes(row, header))
                entries.append(kind.entry(cells, notes, row.line in in_force, is_known, row.line))
    return entries


def _commented_cells(row: PageRow, reader: CellReader) -> Cells | None:
    first = row.cells.index(row.own_cells[0])
    if not (opens_comment(row.cells[first]) and len(row.cells) > 1):
        return None
    cells = [*row.cells[:first], row.cells[first].lstrip("# "), *row.cells[first + 1 :]]
    return reader.read(row._replace(cells=cells))


def _notes(row: PageRow, header: Header) -> Iterator[str]:
    names = dict(enumerate(heading.name for heading in header.headings))
    notes = (
        cell.lstrip("# ") for at, cell in enumerate(row.cells) if names.get(at) in (None, NOTES)
    )
    return filter(None, notes)


class CsvSheet:
    """The bytes of a CSV file, and the rows in them."""

    def __init__(
        self,
        data: bytes,
        kind: SheetKind,
        is_known: IsKnown,
        report: FileReport,
        encoding: str | None = None,
    ) -> None:
        self._data, self._kind, self._is_known, self._encoding = data, kind, is_known, encoding
        text = text_stream(io.BufferedReader(io.BytesIO(data)), report, encoding).read()
        self._lines = list(lines_of(text))
        self._separator = separator_that_fits(self._lines, has_header(kind.columns)) or ","
        self._rows = list(text_page(self._lines, has_header(kind.columns), report).rows)
        self.entries = entries_in([Page("", self._rows)], kind, is_known, report)

    def dittoed_lines(self) -> set[int]:
        """The lines of the rows that a ditto under them repeats."""
        pairs = zip(self._rows, self._rows[1:], strict=False)
        return {a.line for a, b in pairs if any(is_ditto(c) or may_be_ditto(c) for c in b.cells)}

    def edited(self, edits: Edits) -> bytes | None:
        """The file with some changes, or None if it would not then read as it should."""
        data = self._rewritten(edits)
        report = FileReport("", [])
        result = CsvSheet(data, self._kind, self._is_known, report, self._encoding).entries
        wanted = list(edits.inserted.get(0, ()))
        for entry in self.entries:
            wanted += [] if entry.line in edits.removed else [entry]
            wanted += edits.inserted.get(entry.line, ())
        is_sound = not errors_in(report.findings)
        return data if is_sound and _in_force(result) == _in_force(wanted) else None

    def _rewritten(self, edits: Edits) -> bytes:
        wide = _wide_codec(self._data)
        data = self._data.decode(wide).encode() if wide else self._data
        codec = "utf-8" if wide else _narrow_codec(data, self._encoding)
        newline = match[0] if (match := re.search(rb"\r\n|\r|\n", data)) else b"\n"
        lines = data.splitlines(keepends=True)
        if not data.endswith((b"\r", b"\n")):
            lines[-1] += newline
        header = find_header(self._rows, self._kind.columns)
        assert header, "the sheet has been read"
        positions, headings = self._positions(header, edits)
        last_of_header = self._rows[header.length - 1]
        if headings:
            at = self._last_line(last_of_header.line) - 1
            blanks = [""] * (self._width() - len(last_of_header.cells) + 1)
            lines[at] = (
                lines[at].rstrip(b"\r\n") + self._joined(blanks + headings).encode() + newline
            )
        for line in edits.removed:
            last = self._last_line(line)
            lines[line - 1 : last] = [b""] * (last - line + 1)
        for line, entries in edits.inserted.items():
            texts = (self._joined(_row_of(entry, positions)) for entry in entries)
            added = b"".join(text.encode(codec, "replace") + newline for text in texts)
            lines[self._last_line(line or last_of_header.line) - 1] += added
        return b"".join(lines).decode().encode(wide) if wide else b"".join(lines)

    def _positions(self, header: Header, edits: Edits) -> tuple[dict[str, int], list[str]]:
        """Where each column is, and the headings of any that must be added on the right."""
        positions = {
            heading.name: at
            for at, heading in enumerate(header.headings)
            if heading.name
            and (heading.name != NOTES or re.search("(?i)note|comment|remark", heading.text))
        }
        entries = [entry for entries in edits.inserted.values() for entry in entries]
        needed = [
            name for name in self._kind.columns.names if any(name in e.cells for e in entries)
        ]
        needed += [NOTES] if any(entry.notes for entry in entries) else []
        lacking = [name for name in needed if name not in positions]
        positions |= {name: self._width() + at for at, name in enumerate(lacking)}
        positions[""] = max(len(header.headings) - 1, *positions.values())  # pads each new row
        return positions, ["notes" if name == NOTES else name for name in lacking]

    def _width(self) -> int:
        return max(len(row.cells) for row in self._rows if not opens_comment(row.cells[0]))

    def _last_line(self, line: int) -> int:
        """Where the row that starts on a line ends, for a cell may have line breaks in it."""
        rest = (self._lines[at] for at in range(line - 1, len(self._lines)))
        reader = csv.reader(rest, delimiter=self._separator, skipinitialspace=True)
        next(reader)
        return line + reader.line_num - 1

    def _joined(self, cells: list[str]) -> str:
        text = io.StringIO()
        csv.writer(text, delimiter=self._separator, lineterminator="").writerow(cells)
        return text.getvalue()


def _row_of(entry: Entry, positions: dict[str, int]) -> list[str]:
    row = [""] * (max(positions.values()) + 1)
    for name, text in (*entry.cells.items(), (NOTES, " ".join(entry.notes))):
        if text:
            row[positions[name]] = text
    if not entry.in_force:
        row[0] = f"# {row[0]}".strip()
    return row


def _in_force(entries: list[Entry]) -> list[Cells]:
    return [entry.cells for entry in entries if entry.in_force]


def _wide_codec(data: bytes) -> str | None:
    """The codec of UTF-16 or UTF-32 that leaves any byte-order mark in the text."""
    codec = encoding_of(data)
    if codec in ("utf-16", "utf-32"):
        return f"{codec}-le" if data.startswith(codecs.BOM_UTF16_LE) else f"{codec}-be"
    return codec if codec.startswith("utf-16") else None


def _narrow_codec(data: bytes, encoding: str | None) -> str:
    try:
        data.decode()
    except UnicodeDecodeError:
        return encoding or "cp1252"
    return "utf-8"
