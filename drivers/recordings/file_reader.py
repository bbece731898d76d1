"""Recognises each file of a recording by its content, and gives it to the reader for its kind."""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from functools import partial
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Final

from drivers.network_rail.loose_messages import TD_FIELD, LooseMessageReader
from drivers.network_rail.messages import MESSAGE_START, MessageReader, TdMessage
from drivers.network_rail.translation import message_time
from drivers.recordings.events import Event, RecordingReport
from drivers.recordings.feed_log import OPENING, read_feed_log
from drivers.recordings.log_sheets import has_log_header
from drivers.recordings.packing import ZIP_MARKS, gunzipped, why_not_text
from drivers.recordings.plain_log import PlainLog
from drivers.recordings.td_recording import TdRecording
from stepping_tables.area import Area
from stepping_tables.files.pages import separator_that_fits, text_page
from stepping_tables.files.text import text_stream
from stepping_tables.files.times import DateOrder
from stepping_tables.files.workbooks import is_workbook, workbook_pages

MAX_LINE_LENGTH: Final = 64 * 1024
MAX_ZIPPED_WORKBOOK_BYTES: Final = 64 * 1024 * 1024

_CHUNK_LENGTH: Final = 32 * 1024
_JSON: Final = re.compile(r'[\[\s]*(\{|"[\[{])')
# Wrapped messages that are the value of some field, as in an export from a broker.
_HELD_IN_A_FIELD: Final = re.compile(r'"\s?:[\[\s]{0,200}\{\s*"\w\w_MSG"')
_EXAMPLE: Final = '{"time": "1772438400000", "area_id": "NT", "msg_type": "CA", ...}'

_TdReader = MessageReader | LooseMessageReader


class FileReader:
    """Reads the files of one recording, in turn. Each goes on from the state that the last left."""

    def __init__(
        self,
        areas: Sequence[Area],
        report: RecordingReport,
        order: DateOrder | None,
        encoding: str | None,
    ) -> None:
        self._areas = areas
        self._report = report
        self._encoding = encoding
        self._plain_log = PlainLog(areas, report, order)
        self._td: TdRecording | None = None

    def workbook(self, path: Path) -> Iterator[Event]:
        return self._plain_log.read(workbook_pages(path, self._report))

    def stream(self, binary: io.BufferedReader) -> Iterator[Event]:
        """Reads text, which may be gzipped."""
        if opened := self._opened(binary):
            yield from self._events_in(*opened)

    def member(self, binary: io.BufferedReader) -> Iterator[Event]:
        """Reads a file of a zip, which may also be a workbook."""
        if not binary.peek(4).startswith(ZIP_MARKS):
            yield from self.stream(binary)
            return
        with TemporaryDirectory(prefix="describer-", ignore_cleanup_errors=True) as folder:
            path = Path(folder, "log.xlsx")
            if path.write_bytes(binary.read(MAX_ZIPPED_WORKBOOK_BYTES)) and binary.read(1):
                self._report.error(None, "it is too large to be read inside a zip: unzip it first")
            elif is_workbook(path):
                yield from self.workbook(path)
            else:
                self._report.error(None, "a zip inside a zip is not read: unzip it first")

    def finish(self) -> Iterator[Event]:
        """Yields what was held back in case another file should add to it."""
        return self._plain_log.finish_scans()

    def start_of(self, binary: io.BufferedReader) -> datetime | None:
        """The time at which a zip's file starts, if it can be read. This uses the reader up."""
        events: Iterator[Event] = iter(())
        if binary.peek(4).startswith(ZIP_MARKS):
            events = self.member(binary)
        elif opened := self._opened(binary):
            head, stream = opened
            if reader := _td_reader(head):
                return _first_time(reader.read(_chunks(head, stream)))
            events = self._events_in(head, stream)
        return next((event.time for event in events), None)

    def _opened(self, binary: io.BufferedReader) -> tuple[str, io.TextIOWrapper] | None:
        """Returns the start of a file's text, and the stream of the rest, unless it has none."""
        binary = gunzipped(binary, partial(self._report.warning, None))
        first_bytes = binary.peek(8)
        cause = why_not_text(first_bytes)
        if first_bytes.startswith(ZIP_MARKS):
            cause = "a zip or a workbook cannot be piped in or gzipped: name the file itself"
        if cause:
            self._report.error(None, cause)
            return None
        stream = text_stream(binary, self._report, self._encoding)
        head = stream.read(_CHUNK_LENGTH)
        if not head.strip("[], \t\r\n"):
            self._report.warning(None, "there is nothing in it")
            return None
        return head, stream

    def _events_in(self, head: str, stream: io.TextIOWrapper) -> Iterator[Event]:
        if reader := _td_reader(head):
            return self._td_events(reader, head, stream)
        head += stream.readline(MAX_LINE_LENGTH)
        lines = chain(io.StringIO(head), iter(partial(stream.readline, MAX_LINE_LENGTH), ""))
        if head.startswith(OPENING):
            return read_feed_log(lines, self._areas, self._report)
        if not _is_plain_log(head) and (cause := _why_not_a_log(head)):
            self._report.error(None, cause)
            return iter(())
        return self._plain_log.read([text_page(lines, has_log_header, self._report)])

    def _td_events(self, reader: _TdReader, head: str, stream: io.TextIOWrapper) -> Iterator[Event]:
        report = self._report
        self._td = self._td or TdRecording(self._areas, report)
        sound_before = report.messages - report.passed_over["damaged"]
        yield from self._td.read(reader, _chunks(head, stream))
        has_none = report.messages - report.passed_over["damaged"] == sound_before
        if has_none and not MESSAGE_START.search(head):
            report.error(None, _why_no_messages(head))


def _chunks(head: str, stream: io.TextIOWrapper) -> Iterator[str]:
    return chain([head], iter(partial(stream.read, _CHUNK_LENGTH), ""))


def _is_plain_log(head: str) -> bool:
    return bool(separator_that_fits(head.splitlines(keepends=True), has_log_header))


def _td_reader(head: str) -> _TdReader | None:
    """The reader for a file that starts like this, if it is JSON or has TD messages in it."""
    if head.startswith(OPENING):
        return None
    if first := MESSAGE_START.search(head):
        is_held = _HELD_IN_A_FIELD.search(head, 0, first.end())
        is_mixed = TD_FIELD.search(head, 0, first.start()) and _JSON.match(head)
        return LooseMessageReader() if is_held or is_mixed else MessageReader()
    if TD_FIELD.search(head) or (_JSON.match(head) and not _is_plain_log(head)):
        return LooseMessageReader()
    return None


def _first_time(messages: Iterable[object]) -> datetime | None:
    for message in messages:
        if isinstance(message, TdMessage):
            try:
                return message_time(message.time)
            except ValueError:
                continue
    return None


def _why_no_messages(head: str) -> str:
    if '"heard"' in head:
        return f"this is a recorded feed without its first line: put back {OPENING}"
    if re.search(r'"(W3si|eyJ)[\w+/]{20}', head):
        return "this is JSON whose messages are in base64: export them as text"
    return f"this is JSON, but it has no sound TD message, such as {_EXAMPLE}"


def _why_not_a_log(head: str) -> str | None:
    """Says what a file with no header is, if a header is not what it lacks."""
    if "\0" in head:
        return "this is not a text file: give CSV, xlsx or JSON, which may be in a gzip or a zip"
    if "msg_type" in head:
        return f"these TD messages are not in JSON, which is needed: {_EXAMPLE}"
    return None
