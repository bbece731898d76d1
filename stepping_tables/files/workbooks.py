"""Reads each sheet of an xlsx workbook as a page, with its cells as they would be typed."""

import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Final
from warnings import catch_warnings

from stepping_tables.files.pages import Page
from stepping_tables.findings import FileReport

MAX_UNPACKED_BYTES: Final = 256 * 1024 * 1024


def is_workbook(path: Path) -> bool:
    """Whether a file is an xlsx workbook, going by its contents and not its name."""
    try:
        with zipfile.ZipFile(path) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return False


def workbook_pages(path: Path, report: FileReport) -> Iterator[Page]:
    """Yields every sheet. If the workbook cannot be read, it reports why and yields no more."""
    import openpyxl  # slow to import, and seldom needed

    from stepping_tables.files.worksheets import worksheet_rows

    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise ValueError(f"it unpacks to more than {MAX_UNPACKED_BYTES >> 20} MiB")
        with path.open("rb") as file:
            with catch_warnings(action="ignore"):
                book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            for number, sheet in enumerate(book.worksheets, 1):
                with catch_warnings(action="ignore"):
                    rows = worksheet_rows(sheet, number, report)
                yield Page(sheet.title, rows, hidden=sheet.sheet_state != "visible")
    except Exception as error:  # openpyxl passes on whatever its XML parser raises
        report.error(None, f"the workbook cannot be read: {error}")
