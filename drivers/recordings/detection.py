"""Opens a recording of any kind, recognising it by its content."""

import gzip
import io
import sys
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Final, cast

from drivers.network_rail.messages import MESSAGE_START, Damage, MessageReader
from drivers.network_rail.translation import Translation
from drivers.recordings.events import Event, RecordingReport
from drivers.recordings.feed_log import OPENING, read_feed_log
from drivers.recordings.plain_log import PlainLog
from stepping_tables.area import Area
from stepping_tables.files.text import text_stream
from stepping_tables.files.times import DateOrder
from stepping_tables.files.workbooks import is_workbook, workbook_lines

STANDARD_INPUT: Final = "-"
MAX_LINE_LENGTH: Final = 64 * 1024

_CHUNK: Final = 32 * 1024
# The processor is a fifth quicker at many of one job and then many of another, than turn about.
_READ_AHEAD: Final = 256
_GZIP_MARK: Final = b"\x1f\x8b"


class _SalvagedGzip(io.RawIOBase):
    """Gives all that can be unpacked of a file that was cut off, and then ends."""

    def __init__(self, packed: io.BufferedReader, tell: Callable[[str], None]) -> None:
        self._unpacked = gzip.GzipFile(fileobj=packed)
        self._tell = tell
        self._broken = False

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        try:
            return 0 if self._broken else self._unpacked.readinto1(buffer)
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            self._broken = True
            self._tell(f"the gzip file is cut off or damaged, so its end is missing ({error})")
            return 0


def read_recording(
    path: Path | str,
    areas: Sequence[Area],
    report: RecordingReport,
    order: DateOrder | None = None,
) -> Iterator[Event]:
    try:
        if path != STANDARD_INPUT and Path(path).is_file() and is_workbook(Path(path)):
            yield from PlainLog(areas, report, order).read(workbook_lines(Path(path), report))
            return
        with ExitStack() as stack:
            if path == STANDARD_INPUT:
                binary = cast(io.BufferedReader, sys.stdin.buffer)
            else:
                binary = stack.enter_context(Path(path).open("rb"))
            if binary.peek(2).startswith(_GZIP_MARK):
                binary = io.BufferedReader(_SalvagedGzip(binary, partial(report.warning, None)))
            yield from _events_in(text_stream(binary), areas, report, order)
    except OSError as error:
        report.error(None, f"cannot be read: {error.strerror or error}")


def _events_in(
    stream: io.TextIOWrapper,
    areas: Sequence[Area],
    report: RecordingReport,
    order: DateOrder | None,
) -> Iterator[Event]:
    head = stream.read(_CHUNK)
    if not head.strip("[], \t\r\n"):
        report.warning(None, "there is nothing in it")
        return iter(())
    if MESSAGE_START.search(head) and not head.startswith(OPENING):
        return _read_td(chain([head], iter(partial(stream.read, _CHUNK), "")), areas, report)
    head += stream.readline(MAX_LINE_LENGTH)
    lines = chain(io.StringIO(head), iter(partial(stream.readline, MAX_LINE_LENGTH), ""))
    if head.startswith(OPENING):
        return read_feed_log(lines, areas, report)
    return PlainLog(areas, report, order).read(lines)


def _read_td(
    chunks: Iterable[str], areas: Sequence[Area], report: RecordingReport
) -> Iterator[Event]:
    reader = MessageReader()
    translation = Translation(areas)
    report.passed_over = translation.passed_over

    def skip(cause: str) -> None:
        report.passed_over["damaged"] += 1
        report.warning(
            reader.line, f"damaged message skipped (near number {reader.count}): {cause}"
        )

    translate, events = translation.translate, list[Event]()
    for message in reader.read(chunks):
        report.messages += 1
        if isinstance(message, Damage):
            skip(message.cause)
            continue
        try:
            event = translate(message)
        except ValueError as error:
            skip(str(error))
            continue
        if event is not None:
            events.append(event)
            if len(events) == _READ_AHEAD:
                yield from events
                events.clear()
    yield from events
