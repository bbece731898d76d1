"""Turns the cells that a worksheet holds into rows of text.

It uses openpyxl's own parser, which openpyxl keeps private. The public readers make up every
empty cell down to the last that has a colour, and either hide merges or hold the whole book.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from functools import cache
from typing import Any, Final

from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from stepping_tables.files.cell_marks import UNSAVED_FORMULA
from stepping_tables.files.pages import MAX_COLUMNS, PageRow
from stepping_tables.files.text import plain_typography
from stepping_tables.findings import FileReport, quoted, sheet_line

MAX_ROWS: Final = 500_000
MAX_CELLS: Final = 10_000_000  # with the blanks and the merged cells between those that are filled


class _Parser(WorkSheetParser):
    """Tells a formula that was never worked out from an empty cell."""

    def parse_cell(self, element: Any) -> Any:
        cell: Any = super().parse_cell(element)
        is_empty_text = element.get("t") == "str"
        if cell["value"] is None and not is_empty_text and element.find(FORMULA_TAG) is not None:
            cell["value"] = UNSAVED_FORMULA
        return cell


class _Cells:
    """A worksheet's filled rows as they are gathered, within the limits. They count from 1."""

    def __init__(self) -> None:
        self.rows: dict[int, list[str]] = defaultdict(list)
        self.spanned: dict[int, set[int]] = defaultdict(set)
        self._size = 0

    def put(self, row: int, column: int, text: str) -> None:
        cells = self.rows[row]
        self._size += max(column - len(cells), 1)
        if row > MAX_ROWS or column > MAX_COLUMNS or self._size > MAX_CELLS:
            raise ValueError(
                f"a sheet may have {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns "
                f"and {MAX_CELLS:,} cells"
            )
        cells += [""] * (column - len(cells))
        cells[column - 1] = text

    def merge(self, ranges: list[tuple[int, int, int, int]]) -> None:
        """Gives each range's text to all its cells, as far as the sheet is filled."""
        height, width = max(self.rows, default=0), max(map(len, self.rows.values()), default=0)
        for left, top, right, bottom in ranges:
            if text := "".join(self.rows.get(top, [])[left - 1 : left]):
                for row in range(top, min(bottom, height) + 1):
                    if row in self.rows:
                        for column in range(left, min(right, width) + 1):
                            self.put(row, column, text)
                        self.spanned[row].update(range(left, min(right, width)))
                    else:
                        self._size += 1
                self.put(top, left, text)  # so that the limit is tested


def worksheet_rows(sheet: Any, number: int, report: FileReport) -> Iterator[PageRow]:
    """Reads a sheet of a read-only workbook, or raises whatever its parser does.

    A row that is all struck through is left out. Warnings come only as the rows are taken.
    """
    book = sheet.parent
    cells = _Cells()
    struck: dict[int, list[str]] = defaultdict(list)

    @cache
    def is_struck(style: int) -> bool:
        return bool(style and ReadOnlyCell(sheet, 1, 1, None, style_id=style).font.strike)

    with sheet._get_source() as source:
        parser = _Parser(
            source,
            sheet._shared_strings,
            data_only=True,
            epoch=book.epoch,
            date_formats=book._date_formats,
            timedelta_formats=book._timedelta_formats,
        )
        for row, parsed in parser.parse():
            for cell in parsed:
                if text := _as_typed(cell["value"]):
                    cells.put(row, cell["column"], text)
                    if is_struck(cell["style_id"]):
                        struck[row].append(text)
    deleted = {row for row in struck if len(struck[row]) == sum(map(bool, cells.rows[row]))}
    merges: Any = parser.merged_cells
    cells.merge([each.bounds for each in merges.mergeCell] if merges else [])

    def rows() -> Iterator[PageRow]:
        for row, texts in sorted(cells.rows.items()):
            line = sheet_line(number, row)
            if row in deleted:
                report.warning(line, "the row is struck through, so it is left out")
                continue
            for text in struck.get(row, ()):
                report.warning(line, f"{quoted(text)} is struck through, but is read all the same")
            yield PageRow(line, texts, frozenset(cells.spanned.get(row, ())))

    return rows()


def _as_typed(value: object) -> str:
    """A cell's value as a person would have typed it."""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, timedelta):
        seconds = round(value.total_seconds())
        return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    if isinstance(value, datetime | time):
        return value.isoformat()
    text = "" if value is None else str(value).replace("_x000D_", "")  # how Excel keeps a return
    return "\n".join(plain_typography(text).strip().splitlines())
