"""Finds the columns of a plain log, under whatever headings it has."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice
from typing import Final, NamedTuple

from stepping_tables.files.headings import (
    TOP_ROWS,
    Columns,
    Header,
    find_header,
)
from stepping_tables.files.pages import Page, PageRow
from stepping_tables.files.rival_headings import outranked, with_notes
from stepping_tables.files.sheets import SheetRow, fitting_pages, read_pages
from stepping_tables.findings import FileReport, nearest, quoted

_TIMES: Final = ("time", "timestamp", "date time", "date and time", "time of day", "event time")
# The best heading is first, for a log that has two of them.
_OTHER_HEADINGS: Final = {
    "time": (
        *_TIMES[1:],
        *(f"{time} {zone}" for time in _TIMES for zone in ("utc", "gmt", "local")),
        *(f"{zone} {time}" for time in _TIMES for zone in ("utc", "gmt", "local")),
        "when",
    ),
    "date": ("date utc", "event date", "day"),
    "event": ("event type", "type", "kind", "action"),
    "name": ("berth", "input", "identity", "equipment", "object", "element", "id"),
    "value": ("state", "new state", "new value", "status"),
    "description": ("headcode", "train description", "descr", "train"),
}
COLUMNS: Final = Columns(
    required=("time", "event", "name"),
    optional=("value", "area", "date", "description"),
    other_headings={other: name for name, others in _OTHER_HEADINGS.items() for other in others},
    notes=(
        *("user", "user name", "operator", "signaller", "source", "origin", "host", "terminal"),
        *("workstation", "panel", "device", "sequence", "line", "record", "entry", "event id"),
        *("location", "level", "severity", "priority", "message", "detail", "text", "weekday"),
        *("old state", "old value", "previous", "previous state", "previous value", "duration"),
    ),
    as_typed=("name", "value", "description"),
    may_share=("date", "time"),
)
# With no other column for times, one that is headed "date" holds them.
_BY_DATE_ALONE: Final = replace(
    COLUMNS,
    optional=("value", "area", "description"),
    other_headings={
        **{text: name for text, name in COLUMNS.other_headings.items() if name != "date"},
        **dict.fromkeys(("date", "date utc"), "time"),
    },
)
_WANTED: Final = "the columns time, event, name, value, area"
_IN_UTC: Final = re.compile(r"(?<![a-z])(utc|gmt)\b", re.IGNORECASE)
# An unknown heading that is this like "area" or "date" is a slip, and is left to be an error.
_SLIP_LIKENESS: Final = 0.75


class LogSheet(NamedTuple):
    """The rows of a CSV log, or of one sheet of a workbook."""

    rows: Iterator[SheetRow]
    is_in_utc: bool  # by its heading


def has_log_header(rows: Sequence[PageRow]) -> bool:
    return _header_in(rows) is not None


def _header_in(rows: Sequence[PageRow]) -> tuple[Header, Columns] | None:
    for columns in (COLUMNS, _BY_DATE_ALONE):
        if header := find_header(rows, columns):
            return header, columns
    return None


def log_sheets(pages: Iterable[Page], report: FileReport) -> Iterator[LogSheet]:
    """Yields each page that is a log. Take all of its rows before the next."""
    for page in fitting_pages(pages, has_log_header, _WANTED, report):
        rows = iter(page.rows)
        head = list(islice(rows, TOP_ROWS))
        found = _header_in(head)
        assert found, "the page was found to fit"
        header, columns = found
        unread = _unread_headings(header, columns, report)
        [time, *_] = (t for t, name in header.headings if name == "time" and t not in unread)
        whole = page._replace(rows=chain(head, rows))
        cells = read_pages([whole], with_notes(columns, unread), report)
        yield LogSheet(cells, bool(_IN_UTC.search(time)))


def _unread_headings(header: Header, columns: Columns, report: FileReport) -> list[str]:
    """Chooses the columns to pass over, besides those that are plainly for notes.

    A row that has its time, event, name and value is whole, whatever else it has.
    """
    unread = outranked(header.headings, columns, columns.names)
    present = {name: text.lower() for text, name in header.headings if text not in unread}
    if present.get("value") == "value":
        unread += [text for text, name in header.headings if name == "description"]
    if "value" in present and columns is COLUMNS:
        absent = [name for name in ("area", "date") if name not in present]
        for text, name in header.headings:
            if text and not name and not nearest(text.lower(), absent, _SLIP_LIKENESS):
                report.warning(
                    header.line, f"the column {quoted(text)} is not read; head it notes to say so"
                )
                unread.append(text)
    return unread
