"""Opens a recording of any kind: a file, standard input, or the files of a zip in order of time."""

import io
import sys
import zipfile
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Final, cast

from drivers.recordings.events import Event, RecordingReport
from drivers.recordings.file_reader import FileReader
from drivers.recordings.packing import ZIP_MARKS, members_of, open_member
from stepping_tables.area import Area
from stepping_tables.files.text import printable
from stepping_tables.files.times import DateOrder
from stepping_tables.files.workbooks import is_workbook

STANDARD_INPUT: Final = "-"

# In a zip, a file with one of these endings is meant as a log, so it is an error if it is not one.
_LOG_ENDINGS: Final = (".csv", ".tsv", ".xls", ".xlsx", ".json", ".jsonl", ".log", ".gz", ".zip")
# Feeds are a little out of order, so one file may start this long before the last one ends.
_OVERLAP: Final = timedelta(minutes=1)
_NO_TIME: Final = datetime.max.replace(tzinfo=UTC)

_NewReader = Callable[[RecordingReport], FileReader]


def read_recording(
    path: Path | str,
    areas: Sequence[Area],
    report: RecordingReport,
    order: DateOrder | None = None,
    encoding: str | None = None,
) -> Iterator[Event]:
    """Yields the events that a recording has for these areas. The path `-` is standard input.

    Whatever cannot be read goes to the report, and nothing is raised. `order` says how to read a
    date such as 02/03/2026. `encoding` is by default the areas' own, if they agree.
    """
    theirs = {area.settings.encoding for area in areas} - {None}
    encoding = encoding or (theirs.pop() if len(theirs) == 1 else None)
    new_reader = partial(FileReader, areas, order=order, encoding=encoding)
    reader = new_reader(report)
    try:
        if path == STANDARD_INPUT:
            yield from reader.stream(cast(io.BufferedReader, sys.stdin.buffer))
        else:
            with Path(path).open("rb") as binary:
                if binary.seekable() and binary.peek(4).startswith(ZIP_MARKS):
                    yield from _zipped_events(Path(path), binary, reader, new_reader, report)
                else:
                    yield from reader.stream(binary)
    except OSError as error:
        report.error(None, f"cannot be read: {error.strerror or error}")
    yield from reader.finish()


def _zipped_events(
    path: Path,
    binary: io.BufferedReader,
    reader: FileReader,
    new_reader: _NewReader,
    report: RecordingReport,
) -> Iterator[Event]:
    """Reads a workbook, or the files of a zip as one recording. Each finding names its file."""
    try:
        archive = zipfile.ZipFile(binary)
        members = members_of(archive)
    except (zipfile.BadZipFile, NotImplementedError, UnicodeError):
        report.error(None, "the zip or workbook is cut off or damaged, so it cannot be opened")
        return
    except ValueError as error:
        report.error(None, str(error))
        return
    if is_workbook(path):
        yield from reader.workbook(path)
        return
    logs = _logs_by_time(archive, members, new_reader, report)
    if not logs:
        report.error(None, "there is no log or recording in the zip")
    zip_name = report.file
    ended = None
    try:
        for start, member in logs:
            report.file = f"{zip_name}/{printable(member.filename)}"
            if ended and start < ended - _OVERLAP:
                report.warning(None, "it starts before the last file ends, but is read after it")
            with open_member(archive, member, partial(report.warning, None)) as unzipped:
                for event in reader.member(unzipped):
                    ended = event.time
                    yield event
    finally:
        report.file = zip_name


def _logs_by_time(
    archive: zipfile.ZipFile,
    members: Sequence[zipfile.ZipInfo],
    new_reader: _NewReader,
    report: RecordingReport,
) -> list[tuple[datetime, zipfile.ZipInfo]]:
    """Sorts the logs by when they start, as their names may not: td.log.2 is before td.log.1."""
    logs = []
    for member in members:
        unheard = RecordingReport("", lambda _: None)
        with open_member(archive, member, lambda _: None) as unzipped:
            start = new_reader(unheard).start_of(unzipped)
        if start or unheard.messages or member.filename.lower().endswith(_LOG_ENDINGS):
            logs.append((start or _NO_TIME, member))
        else:
            report.warning(None, f"{printable(member.filename)} is not a log, so it is not read")
    return sorted(logs, key=lambda log: log[0])
