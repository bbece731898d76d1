"""Reads the first sheet of an xlsx workbook as if it had been saved as CSV."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import Final

from stepping_tables.findings import FileReport

MAX_UNPACKED_BYTES: Final = 256 * 1024 * 1024
MAX_ROWS: Final = 500_000
_MAX_COLUMNS: Final = 100


def is_workbook(path: Path) -> bool:
    """Whether a file is an xlsx workbook, going by its contents and not its name."""
    try:
        with zipfile.ZipFile(path) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except (OSError, zipfile.BadZipFile):
        return False


def workbook_lines(path: Path, report: FileReport) -> Iterator[str]:
    """Yields a line of CSV for each row of the first sheet, so line numbers are row numbers."""
    import openpyxl  # slow to import, and seldom needed

    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise ValueError(f"it unpacks to more than {MAX_UNPACKED_BYTES >> 20} MiB")
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            if len(book.worksheets) > 1:
                report.warning(None, f"only the first sheet, {book.worksheets[0].title!r}, is read")
            rows = book.worksheets[0].iter_rows(max_col=_MAX_COLUMNS, values_only=True)
            for number, row in enumerate(rows, 1):
                if number > MAX_ROWS:
                    raise ValueError(f"it has more than {MAX_ROWS:,} rows")
                line = io.StringIO()
                csv.writer(line, lineterminator="\n").writerow(map(_as_typed, row))
                yield line.getvalue()
    except Exception as error:  # openpyxl passes on whatever its XML parser raises
        report.error(None, f"the workbook cannot be read: {error}")


def _as_typed(value: object) -> str:
    """A cell's value as a person would have typed it, on one line."""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, timedelta):
        seconds = round(value.total_seconds())
        return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    if isinstance(value, datetime | time):
        return value.isoformat()
    return "" if value is None else " ".join(str(value).splitlines())
