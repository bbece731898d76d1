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
from stepping_tables.files.pages import separator_that_fits
from stepping_tables.files.sheets import has_header, read_sheet, read_sheet_file
from stepping_tables.files.text import encoding_of, text_stream
from stepping_tables.files.workbooks import is_workbook

MAX_UNPACKED_BYTES: Final = 16 << 30

_HEAD_BYTES: Final = 32 * 1024  # how much is looked at to recognise a format
_BUFFER_BYTES: Final = 256 * 1024
_ZIP_MAGIC: Final = b"PK"
_GZIP_MAGIC: Final = b"\x1f\x8b"
_CIF_SUFFIXES: Final = (".mca", ".cfa", ".cif")
_UNKNOWN_FORMAT: Final = (
    "this is not CIF, Network Rail JSON or GTFS, nor a sheet with the columns train and location"
)


class _MeteredStream(io.RawIOBase):
    """Passes on the bytes of a stream, calling `on_read` as it goes, and refuses too many."""

    def __init__(self, source: IO[bytes] | gzip.GzipFile, on_read: Callable[[], None]) -> None:
        self._source = source
        self._on_read = on_read
        self._total = 0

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
    path: Path, context: ImportContext, progress: Callable[[int], None]
) -> Iterator[Edit]:
    """Yields the edits in a timetable file of any format, or in a folder of GTFS.

    `progress` is called with how many of the file's bytes have been read. A file that cannot be
    read raises TimetableError.
    """
    try:
        with ExitStack() as stack:
            if path.is_dir():
                yield from GtfsReader(
                    lambda name: _open_if_present(path / name, context), context
                ).edits()
                return
            file = stack.enter_context(path.open("rb"))

            def buffered(source: IO[bytes] | gzip.GzipFile) -> io.BufferedReader:
                metered = _MeteredStream(source, lambda: progress(file.tell()))
                return io.BufferedReader(metered, _BUFFER_BYTES)

            if is_workbook(path):
                rows = read_sheet_file(path, COLUMNS, context.report)
                yield from TypedTimetable(path.stem, context).edits(rows)
            elif file.peek(2).startswith(_ZIP_MAGIC):
                archive = stack.enter_context(zipfile.ZipFile(file))
                yield from _from_zip(archive, lambda name: buffered(archive.open(name)), context)
            else:
                is_gzipped = file.peek(2).startswith(_GZIP_MAGIC)
                binary = buffered(gzip.GzipFile(fileobj=file) if is_gzipped else file)
                yield from _from_text(binary, path.name, context)
    except (EOFError, zlib.error, gzip.BadGzipFile, zipfile.BadZipFile, RuntimeError) as error:
        raise TimetableError(f"it is cut off or damaged ({error})") from None
    except OSError as error:
        raise TimetableError(f"cannot be read: {error.strerror or error}") from None


def _open_if_present(path: Path, context: ImportContext) -> io.TextIOWrapper | None:
    return _decoded(path.open("rb"), context) if path.is_file() else None


def _decoded(binary: io.BufferedReader, context: ImportContext) -> io.TextIOWrapper:
    return text_stream(binary, context.report, context.encoding)


def _from_zip(
    archive: zipfile.ZipFile,
    open_member: Callable[[str], io.BufferedReader],
    context: ImportContext,
) -> Iterator[Edit]:
    """Reads the GTFS feed in a zip, or else its one CIF file, or else its only file."""
    # Each file's path in the zip, by its own name in lower case.
    members = {
        PurePosixPath(name).name.lower(): name
        for name in archive.namelist()
        if not name.endswith("/") and "__MACOSX" not in name
    }

    def open_text(name: str) -> io.TextIOWrapper | None:
        return _decoded(open_member(members[name]), context) if name in members else None

    if "stop_times.txt" in members:
        return GtfsReader(open_text, context).edits()
    likely = [name for name in members if name.endswith(_CIF_SUFFIXES)] or list(members)
    if len(likely) != 1:
        raise TimetableError("the zip must hold a GTFS feed, or just one timetable")
    [name] = likely
    return _from_text(open_member(members[name]), name, context)


def _from_text(binary: io.BufferedReader, name: str, context: ImportContext) -> Iterator[Edit]:
    """Reads a text file in whichever format its start shows it to be."""
    start = binary.peek(_HEAD_BYTES)[:_HEAD_BYTES]
    head = start.decode(encoding_of(start), "replace")
    stream = _decoded(binary, context)
    if looks_like_cif(head):
        return read_cif(stream, context)
    if looks_like_json(head):
        return read_json(stream, context)
    if separator_that_fits(head.splitlines(keepends=True), has_header(COLUMNS)):
        stem, _, _ = name.partition(".")
        return TypedTimetable(stem, context).edits(read_sheet(stream, COLUMNS, context.report))
    raise TimetableError(_UNKNOWN_FORMAT)
