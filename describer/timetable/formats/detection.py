"""Recognises a timetable by its content, unpacking it if need be."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path, PurePosixPath
from typing import IO, Final

from describer.timetable.formats.cif import looks_like_cif, read_cif
from describer.timetable.formats.gtfs import GtfsReader
from describer.timetable.formats.network_rail_json import looks_like_json, read_json
from describer.timetable.formats.typed import COLUMNS, TypedTimetable
from describer.timetable.schedules import Edit, ImportContext, TimetableError
from stepping_tables.files.sheets import has_header, read_sheet, read_sheet_file
from stepping_tables.files.text import encoding_of, text_stream
from stepping_tables.files.workbooks import is_workbook

MAX_UNPACKED_BYTES: Final = 16 << 30

_HEAD: Final = 32 * 1024
_UNKNOWN: Final = (
    "this is not CIF, Network Rail JSON or GTFS, nor a sheet with the columns train and location"
)


class _Metered(io.RawIOBase):
    def __init__(self, source: IO[bytes] | gzip.GzipFile, on_read: Callable[[], None]) -> None:
        self._source, self._on_read, self._total = source, on_read, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        data = self._source.read(len(buffer))
        buffer[: len(data)] = data
        self._total += len(data)
        if self._total > MAX_UNPACKED_BYTES:
            raise TimetableError(f"it unpacks to more than {MAX_UNPACKED_BYTES >> 30} GiB")
        self._on_read()
        return len(data)


def read_timetable(
    path: Path, reading: ImportContext, progress: Callable[[int], None]
) -> Iterator[Edit]:
    """`progress` is told how far into the file it has got."""
    try:
        with ExitStack() as stack:
            if path.is_dir():
                yield from GtfsReader(lambda name: _in_folder(path / name), reading).edits()
                return
            file = stack.enter_context(path.open("rb"))

            def buffered(source: IO[bytes] | gzip.GzipFile) -> io.BufferedReader:
                return io.BufferedReader(_Metered(source, lambda: progress(file.tell())), 1 << 18)

            if is_workbook(path):
                rows = read_sheet_file(path, COLUMNS, reading.report)
                yield from TypedTimetable(path.stem, reading).edits(rows)
            elif file.peek(2).startswith(b"PK"):
                archive = stack.enter_context(zipfile.ZipFile(file))
                yield from _from_archive(
                    archive, lambda name: buffered(archive.open(name)), reading
                )
            else:
                packed = file.peek(2).startswith(b"\x1f\x8b")
                binary = buffered(gzip.GzipFile(fileobj=file) if packed else file)
                yield from _from_text(binary, path.name.partition(".")[0], reading)
    except (EOFError, zlib.error, gzip.BadGzipFile, zipfile.BadZipFile, RuntimeError) as error:
        raise TimetableError(f"it is cut off or damaged ({error})") from None
    except OSError as error:
        raise TimetableError(f"cannot be read: {error.strerror or error}") from None


def _in_folder(path: Path) -> io.TextIOWrapper | None:
    return text_stream(path.open("rb")) if path.is_file() else None


def _from_archive(
    archive: zipfile.ZipFile, opened: Callable[[str], io.BufferedReader], reading: ImportContext
) -> Iterator[Edit]:
    members = {
        PurePosixPath(name).name.lower(): name
        for name in archive.namelist()
        if not name.endswith("/") and "__MACOSX" not in name
    }
    if "stop_times.txt" in members:
        return GtfsReader(
            lambda name: text_stream(opened(members[name])) if name in members else None, reading
        ).edits()
    likely = [name for name in members if name.endswith((".mca", ".cfa", ".cif"))] or list(members)
    if len(likely) != 1:
        raise TimetableError("the zip must hold a GTFS feed, or just one timetable")
    return _from_text(opened(members[likely[0]]), likely[0].partition(".")[0], reading)


def _from_text(binary: io.BufferedReader, name: str, reading: ImportContext) -> Iterator[Edit]:
    start = binary.peek(_HEAD)[:_HEAD]
    head = start.decode(encoding_of(start), "replace")
    stream = text_stream(binary)
    if looks_like_cif(head):
        return read_cif(stream, reading)
    if looks_like_json(head):
        return read_json(stream, reading)
    if has_header(head.splitlines(), COLUMNS):
        return TypedTimetable(name, reading).edits(read_sheet(stream, COLUMNS, reading.report))
    raise TimetableError(_UNKNOWN)
