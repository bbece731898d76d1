"""Recognises a timetable by its content, unpacking it if need be."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import IO, Final

from describer.timetable.formats.cif import looks_like_cif, read_cif
from describer.timetable.formats.gtfs import GtfsReader
from describer.timetable.formats.network_rail_json import looks_like_json, read_json
from describer.timetable.formats.typed import shapes
from describer.timetable.formats.typed.timetable import TypedTimetable
from describer.timetable.schedules import Edit, ImportContext, TimetableError
from stepping_tables.files.headings import TOP_ROWS
from stepping_tables.files.pages import Fits, separator_that_fits, text_page
from stepping_tables.files.text import encoding_of, text_stream
from stepping_tables.files.workbooks import is_workbook, workbook_pages
from stepping_tables.findings import FileReport, Finding

MAX_UNPACKED_BYTES: Final = 16 << 30

_HEAD_BYTES: Final = 32 * 1024  # how much is looked at to recognise a format
_BUFFER_BYTES: Final = 256 * 1024
_ZIP_MAGIC: Final = b"PK"
_GZIP_MAGIC: Final = b"\x1f\x8b"
_CIF_SUFFIXES: Final = (".mca", ".cfa", ".cif")
_GTFS_FILE: Final = "stop_times.txt"
_EXTENSIONS: Final = re.compile(r"(?<=.)(\.(csv|tsv|txt|xlsx|gz|zip))+$", re.IGNORECASE)
_DAMAGE: Final = (EOFError, zlib.error, gzip.BadGzipFile, zipfile.BadZipFile, RuntimeError)
_UNKNOWN_FORMAT: Final = (
    "this is not CIF, Network Rail JSON or GTFS, nor a typed timetable: "
    f"that is CSV or xlsx, with {shapes.WANTED}"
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


class _MemberReport(FileReport):
    """Passes on what is found in one file of a zip or a folder, with that file's name."""

    def __init__(self, whole: FileReport, member: str) -> None:
        super().__init__(f"{whole.file}/{member}", whole.findings)
        self._whole = whole

    def add(self, finding: Finding) -> None:
        self._whole.add(finding)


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
                inner = next(path.glob(f"*/{_GTFS_FILE}"), None)
                if inner and not (path / _GTFS_FILE).is_file():
                    raise TimetableError(f"name the feed's own folder, such as {inner.parent}")
                yield from GtfsReader(
                    lambda name: _open_if_present(path / name, context), context
                ).edits()
                return
            file = stack.enter_context(path.open("rb"))

            def buffered(source: IO[bytes] | gzip.GzipFile) -> io.BufferedReader:
                metered = _MeteredStream(source, lambda: progress(file.tell()))
                return io.BufferedReader(metered, _BUFFER_BYTES)

            if is_workbook(path):
                pages = workbook_pages(path, context.report)
                yield from TypedTimetable(_sheet_name(path.name), context).edits(pages)
            elif file.peek(2).startswith(_ZIP_MAGIC):
                archive = stack.enter_context(zipfile.ZipFile(file))
                yield from _from_zip(archive, lambda name: buffered(archive.open(name)), context)
            else:
                binary = buffered(_gunzipped(file))
                yield from _from_text(binary, path.name, context, context.report)
    except _DAMAGE as error:
        raise TimetableError(f"it is cut off or damaged ({error})") from None
    except OSError as error:
        raise TimetableError(f"cannot be read: {error.strerror or error}") from None


def looks_like_timetable(path: Path) -> bool:
    """Whether the start of a file, or a folder, is that of a timetable. It never raises."""
    try:
        if path.is_dir():
            return (path / _GTFS_FILE).is_file()
        if is_workbook(path):
            pages = workbook_pages(path, FileReport(path, []))
            return any(shapes.is_timetable(list(islice(p.rows, TOP_ROWS))) for p in pages)
        return path.is_file() and _starts_as_timetable(path)
    except (OSError, TimetableError, *_DAMAGE):
        return False


def _starts_as_timetable(path: Path) -> bool:
    with path.open("rb") as file:
        if file.peek(2).startswith(_ZIP_MAGIC):
            with zipfile.ZipFile(file) as archive:
                members = _members(archive)
                if _GTFS_FILE in members:
                    return True
                with archive.open(members[_only_timetable(members)]) as member:
                    start = member.read(_HEAD_BYTES)
        else:
            start = _gunzipped(file).read(_HEAD_BYTES)
    head = start.decode(encoding_of(start), "replace")
    return looks_like_cif(head) or looks_like_json(head) or _fits(head, shapes.is_timetable)


def _gunzipped(file: io.BufferedReader) -> io.BufferedReader | gzip.GzipFile:
    return gzip.GzipFile(fileobj=file) if file.peek(2).startswith(_GZIP_MAGIC) else file


def _fits(head: str, fits: Fits) -> bool:
    return bool(separator_that_fits(head.splitlines(keepends=True), fits))


def _members(archive: zipfile.ZipFile) -> dict[str, str]:
    """Each file's path in a zip, by its own name in lower case."""
    return {
        PurePosixPath(name).name.lower(): name
        for name in archive.namelist()
        if not name.endswith("/") and "__MACOSX" not in name
    }


def _only_timetable(names: Collection[str]) -> str:
    """The one CIF file among a zip's files, or else its only file."""
    if "content.xml" in names:
        raise TimetableError("this kind of spreadsheet is not read: save it as xlsx or CSV")
    likely = [name for name in names if name.endswith(_CIF_SUFFIXES)] or list(names)
    if len(likely) != 1:
        raise TimetableError("the zip must hold a GTFS feed, or just one timetable")
    return likely[0]


def _sheet_name(file_name: str) -> str:
    """A file's name without its extensions. Any other dots are part of the name."""
    return _EXTENSIONS.sub("", file_name)


def _open_if_present(path: Path, context: ImportContext) -> io.TextIOWrapper | None:
    if not path.is_file():
        return None
    return text_stream(path.open("rb"), _MemberReport(context.report, path.name), context.encoding)


def _from_zip(
    archive: zipfile.ZipFile,
    open_member: Callable[[str], io.BufferedReader],
    context: ImportContext,
) -> Iterator[Edit]:
    """Reads the GTFS feed in a zip, or else its one CIF file, or else its only file."""
    members = _members(archive)

    def open_text(name: str) -> io.TextIOWrapper | None:
        if name not in members:
            return None
        report = _MemberReport(context.report, members[name])
        return text_stream(open_member(members[name]), report, context.encoding)

    paths = (PurePosixPath(name.lower()) for name in archive.namelist() if "__MACOSX" not in name)
    if sum(path.name == _GTFS_FILE for path in paths) > 1:
        raise TimetableError("the zip holds several GTFS feeds: unpack it, and import each folder")
    if _GTFS_FILE in members:
        return GtfsReader(open_text, context).edits()
    name = _only_timetable(members)
    report = _MemberReport(context.report, members[name])
    return _from_text(open_member(members[name]), name, context, report)


def _from_text(
    binary: io.BufferedReader, name: str, context: ImportContext, doubts: FileReport
) -> Iterator[Edit]:
    """Reads a text file in whichever format its start shows it to be.

    `doubts` is told of any doubt about its encoding.
    """
    start = binary.peek(_HEAD_BYTES)[:_HEAD_BYTES]
    head = start.decode(encoding_of(start), "replace")
    stream = text_stream(binary, doubts, context.encoding)
    if looks_like_cif(head):
        return read_cif(stream, context)
    if looks_like_json(head):
        return read_json(stream, context)
    for fits in shapes.is_timetable, shapes.is_meant_as_timetable:
        if _fits(head, fits):
            page = text_page(stream, fits, context.report)
            return TypedTimetable(_sheet_name(name), context).edits([page])
    raise TimetableError(_UNKNOWN_FORMAT)
