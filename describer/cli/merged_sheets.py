"""Reads the sheets in an area's folder, and works out what each should become."""

from pathlib import Path
from typing import NamedTuple

from describer.cli.derived_area import Derived
from describer.cli.printing import print_stderr
from describer.commissioning.rederiving.entries import KINDS, Entry
from describer.commissioning.rederiving.merging import Versions, merge
from describer.commissioning.rederiving.record import Record, RecordedRow
from describer.commissioning.rederiving.sheet_file import CsvSheet, entries_in
from describer.commissioning.rederiving.three_way import Difference, ThreeWay
from describer.errors import UserError
from describer.rendering.csv_text import csv_text
from stepping_tables.files.text import read_text
from stepping_tables.files.workbooks import is_workbook, workbook_pages
from stepping_tables.findings import FileReport, errors_in
from stepping_tables.loading import file_in


class MergedSheet(NamedTuple):
    """What is to become of one sheet."""

    path: Path
    differences: list[Difference]
    content: bytes | None  # None if the file is to be left as it is
    is_by_hand: bool  # it cannot be rewritten, and the engineer has changes to make
    recorded: list[RecordedRow]


class _TheirSheet(NamedTuple):
    path: Path
    entries: list[Entry]
    text: CsvSheet | None  # None for a workbook


def merged_sheets(
    derived: Derived, folder: Path, last: Record | None, encoding: str | None
) -> dict[str, MergedSheet]:
    """Merges each sheet, by the stem of its file. Nothing is written."""
    theirs = {stem: _read(derived, folder, stem, encoding) for stem in KINDS}
    has_table = theirs["steps"].path.exists()
    # To delete the table is to ask for a fresh start, so no missing file then counts as an edit.
    recorded = {
        stem: last.sheets.get(stem, []) if last and (has_table or sheet.path.exists()) else []
        for stem, sheet in theirs.items()
    }
    is_known = derived.drawn_keys.__contains__
    versions = {
        stem: Versions(
            [
                (KINDS[stem].entry(r.cells, r.notes, r.in_force, is_known), r.fate)
                for r in recorded[stem]
            ],
            derived.entries(stem),
            sheet.entries,
            sheet.text.dittoed_lines() if sheet.text else (),
        )
        for stem, sheet in theirs.items()
    }
    is_hand_made = last is None and bool(theirs["steps"].entries)
    merged = merge(derived.signalling, versions, is_hand_made)
    return {stem: _outcome(theirs[stem], merged[stem], recorded[stem]) for stem in KINDS}


def _read(derived: Derived, folder: Path, stem: str, encoding: str | None) -> _TheirSheet:
    """Refuses a sheet with rows that cannot be told apart, for they could be doubled."""
    text, workbook = file_in(folder, f"{stem}.csv"), file_in(folder, f"{stem}.xlsx")
    if text and workbook:
        raise UserError(f"{folder} has both {text.name} and {workbook.name}: keep only one of them")
    path = text or workbook or folder / f"{stem}.csv"
    kind, is_known, report = KINDS[stem], derived.drawn_keys.__contains__, FileReport(path, [])
    sheet = _TheirSheet(path, [], None)
    if is_workbook(path):
        sheet = sheet._replace(
            entries=entries_in(workbook_pages(path, report), kind, is_known, report)
        )
    elif not (text or workbook) or read_text(path, report, encoding) is not None:
        data = (
            path.read_bytes()
            if path.exists()
            else csv_text([], derived.sheets[stem].columns).encode()
        )
        csv_sheet = CsvSheet(data, kind, is_known, report, encoding)
        sheet = _TheirSheet(path, csv_sheet.entries, csv_sheet)
    if errors := errors_in(report.findings):
        print_stderr(errors[0])
        raise UserError(f"nothing was changed: mend {path.name} first")
    return sheet


def _outcome(theirs: _TheirSheet, merged: ThreeWay, last: list[RecordedRow]) -> MergedSheet:
    if not (merged.added or merged.removed):
        return MergedSheet(theirs.path, merged.differences, None, False, merged.recorded())
    if theirs.text and (content := theirs.text.edited(merged.edits())):
        return MergedSheet(theirs.path, merged.differences, content, False, merged.recorded())
    # The record stays as it was, so that the changes are shown again until they have been made.
    return MergedSheet(theirs.path, merged.differences, None, True, last)
