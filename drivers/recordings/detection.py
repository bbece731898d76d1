"""Opens a recording of any kind, recognising it by its content."""

import gzip
import io
import sys
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Final, cast

from drivers.network_rail.messages import MESSAGE_START
from drivers.recordings.events import Event, RecordingReport
from drivers.recordings.feed_log import OPENING, read_feed_log
from drivers.recordings.plain_log import COLUMNS, PlainLog
from drivers.recordings.td_recording import read_td_recording
from stepping_tables.area import Area
from stepping_tables.files.sheets import read_sheet, read_sheet_file
from stepping_tables.files.text import text_stream
from stepping_tables.files.times import DateOrder
from stepping_tables.files.workbooks import is_workbook

STANDARD_INPUT: Final = "-"
MAX_LINE_LENGTH: Final = 64 * 1024

_CHUNK_LENGTH: Final = 32 * 1024
_GZIP_MARK: Final = b"\x1f\x8b"


class _SalvagedGzip(io.RawIOBase):
    """Unpacks a gzip file. If it is cut off or damaged, this warns and ends without an error."""

    def __init__(self, packed: io.BufferedReader, warn: Callable[[str], None]) -> None:
        self._unpacked = gzip.GzipFile(fileobj=packed)
        self._warn = warn
        self._broken = False

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        try:
            return 0 if self._broken else self._unpacked.readinto1(buffer)
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            self._broken = True
            self._warn(f"the gzip file is cut off or damaged, so its end is missing ({error})")
            return 0


def read_recording(
    path: Path | str,
    areas: Sequence[Area],
    report: RecordingReport,
    order: DateOrder | None = None,
) -> Iterator[Event]:
    """Yields the events that a recording has for these areas. The path `-` is standard input.

    Whatever cannot be read goes to the report, and nothing is raised. `order` says how to read a
    date such as 02/03/2026.
    """
    try:
        if path != STANDARD_INPUT and Path(path).is_file() and is_workbook(Path(path)):
            yield from PlainLog(areas, report, order).read(
                read_sheet_file(Path(path), COLUMNS, report)
            )
            return
        with ExitStack() as stack:
            if path == STANDARD_INPUT:
                binary = cast(io.BufferedReader, sys.stdin.buffer)
            else:
                binary = stack.enter_context(Path(path).open("rb"))
            if binary.peek(2).startswith(_GZIP_MARK):
                binary = io.BufferedReader(_SalvagedGzip(binary, partial(report.warning, None)))
            yield from _events_in(text_stream(binary, report), areas, report, order)
    except OSError as error:
        report.error(None, f"cannot be read: {error.strerror or error}")


def _events_in(
    stream: io.TextIOWrapper,
    areas: Sequence[Area],
    report: RecordingReport,
    order: DateOrder | None,
) -> Iterator[Event]:
    """Chooses the reader from the first chunk of the text."""
    head = stream.read(_CHUNK_LENGTH)
    if not head.strip("[], \t\r\n"):
        report.warning(None, "there is nothing in it")
        return iter(())
    if MESSAGE_START.search(head) and not head.startswith(OPENING):
        chunks = chain([head], iter(partial(stream.read, _CHUNK_LENGTH), ""))
        return read_td_recording(chunks, areas, report)
    head += stream.readline(MAX_LINE_LENGTH)
    lines = chain(io.StringIO(head), iter(partial(stream.readline, MAX_LINE_LENGTH), ""))
    if head.startswith(OPENING):
        return read_feed_log(lines, areas, report)
    return PlainLog(areas, report, order).read(read_sheet(lines, COLUMNS, report))
