"""Which steps are arrivals, departures and passes: from reporting.csv, or from SMART and CORPUS."""

import gzip
import io
import re
import zlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Final, Literal, NamedTuple, cast

import msgspec

from stepping_tables.berths import DIRECTIONS, Direction
from stepping_tables.files.headings import Columns
from stepping_tables.files.sheets import read_sheet_file
from stepping_tables.files.text import text_stream
from stepping_tables.findings import FileReport, quoted
from stepping_tables.names import sheet_berth

Event = Literal["arrive", "depart", "pass"]

MAX_OFFSET_SECONDS: Final = 3600
MAX_REFERENCE_BYTES: Final = 128 * 1024 * 1024
COLUMNS: Final = Columns(
    required=("location", "event"),
    optional=(
        "from",
        "to",
        "direction",
        "platform",
        "line",
        "offset",
        "name",
        "timetable",
        "type",
        "miles",
        "km",
    ),
    other_headings={
        **dict.fromkeys(("from berth", "from address"), "from"),
        **dict.fromkeys(("to berth", "to address"), "to"),
        **dict.fromkeys(("offset seconds", "berth offset"), "offset"),
        **dict.fromkeys(("station", "place"), "location"),
        **dict.fromkeys(("location name", "station name"), "name"),
        "dir": "direction",
        "plat": "platform",
        "step type": "type",
        "kilometres": "km",
    },
    notes=("description",),
)

_KILOMETRES_PER_MILE: Final = 1.609344
_STANOX_DIGITS: Final = 5
_GZIP_SIGNATURE: Final = b"\x1f\x8b"
# Keyed by the first three letters, so that "arrival" and "arr." will also do.
_EVENTS: Final[dict[str, Event]] = {"arr": "arrive", "dep": "depart", "pas": "pass"}
_SMART_EVENTS: Final[dict[str, tuple[Event, Direction]]] = {
    "A": ("arrive", "up"),
    "B": ("depart", "up"),
    "C": ("arrive", "down"),
    "D": ("depart", "down"),
}
# SMART's step types, and whether each has a from berth and a to berth. B is a step between two
# berths, and D and E are moves over several. F is any step from a berth, and T any step to one.
# C is a clear out, and I an interpose.
_STEP_TYPES: Final = {
    **dict.fromkeys("BDE", (True, True)),
    **dict.fromkeys("FC", (True, False)),
    **dict.fromkeys("TI", (False, True)),
}


@dataclass(frozen=True, slots=True)
class ReportingPoint:
    """A step that counts as a train's arrival at, departure from or passing of a location."""

    step_type: str  # one of SMART's letters: see _STEP_TYPES
    source: str  # empty if the step type has no from berth
    target: str  # empty if it has no to berth
    location: str
    event: Event
    direction: Direction | None = None
    platform: str = ""
    line: str = ""
    offset_seconds: int = 0  # added to the time of the step
    name: str = ""
    # What timetables call the location.
    codes: tuple[str, ...] = ()
    area: str = ""  # the describer area, if it came from SMART
    file_line: int | None = None  # its line, if it came from reporting.csv
    kilometres: float | None = None  # how far along the line it is


class CorpusPlace(NamedTuple):
    """One of the timetable locations that CORPUS lists under a STANOX code."""

    tiploc: str
    name: str


# A STANOX code -> its places.
Corpus = dict[str, list[CorpusPlace]]


def location_code(text: str) -> str:
    """The one spelling of a location's code or name."""
    return " ".join(text.upper().split())


def read_reporting(
    path: Path, report: FileReport, encoding: str | None = None
) -> Iterator[ReportingPoint]:
    """Yields the points in reporting.csv. A row with a mistake is reported and left out."""
    for line, cells in read_sheet_file(path, COLUMNS, report, encoding):
        try:
            yield listed_point(line, cells)
        except ValueError as error:
            report.error(line, str(error))


def listed_point(line: int, cells: dict[str, str]) -> ReportingPoint:
    """Makes a point from a row of reporting.csv, or raises ValueError with the cause."""
    source, target = cells["from"].upper(), cells["to"].upper()
    if source == "INTERPOSE":
        step_type, source = "I", ""
    elif re.fullmatch(r"CLEAR[ _-]?OUT", target):
        step_type, target = "C", ""
    else:
        step_type = cells["type"].upper() or _implied_step_type(source, target)
    if (event := _EVENTS.get(cells["event"].lower()[:3])) is None:
        raise ValueError(f"the event is {quoted(cells['event'])}: use arrive, depart or pass")
    if cells["direction"] and cells["direction"].lower() not in DIRECTIONS:
        raise ValueError(f"the direction is {quoted(cells['direction'])}: use up or down")
    if not (location := location_code(cells["location"])):
        raise ValueError("the location is empty")
    codes = [location_code(code) for code in cells["timetable"].split("/") if code.strip()]
    source, target = _berths(step_type, source, target)
    return ReportingPoint(
        step_type=step_type,
        source=source,
        target=target,
        location=location,
        event=event,
        direction=DIRECTIONS.get(cells["direction"].lower()),
        platform=cells["platform"].removesuffix(".0").upper(),
        line=cells["line"],
        offset_seconds=_offset(cells["offset"]),
        name=cells["name"],
        codes=(location, *codes),
        file_line=line,
        kilometres=_kilometres(cells),
    )


def _implied_step_type(source: str, target: str) -> str:
    if source and target:
        return "B"
    return "F" if source else "T"


def _kilometres(cells: dict[str, str]) -> float | None:
    if not (text := cells["km"] or cells["miles"]):
        return None
    if not re.fullmatch(r"-?\d{1,5}([.,]\d+)?", text):
        raise ValueError(f"the distance is {quoted(text)}: use a number such as 12.5")
    return float(text.replace(",", ".")) * (1 if cells["km"] else _KILOMETRES_PER_MILE)


def _berths(step_type: str, source: str, target: str) -> tuple[str, str]:
    """Spells the berths that a type of step needs, and blanks any that it does not."""
    if step_type not in _STEP_TYPES:
        raise ValueError(f"the step type is {quoted(step_type)}: use {', '.join(_STEP_TYPES)}")
    has_source, has_target = _STEP_TYPES[step_type]
    if has_source and not source:
        raise ValueError("the from berth is missing")
    if has_target and not target:
        raise ValueError("the to berth is missing")
    source = sheet_berth(source) if has_source else ""
    target = sheet_berth(target) if has_target else ""
    return source, target


def _offset(text: str) -> int:
    """Reads whole seconds. 1,000 is refused, as it could be one or a thousand."""
    number = re.fullmatch(r"([+-]?\d{1,5})(?:[.,](?!000$)0*)?", text.strip() or "0")
    if not number or abs(int(number[1])) > MAX_OFFSET_SECONDS:
        raise ValueError(f"the offset is {quoted(text)}: use seconds, within {MAX_OFFSET_SECONDS}")
    return int(number[1])


def read_corpus(path: Path, report: FileReport, encoding: str | None = None) -> Corpus:
    """Reads CORPUS, which joins SMART's STANOX codes to the timetable's TIPLOCs."""
    places = defaultdict(list)
    for row in _reference_rows(path, "TIPLOCDATA", report, encoding):
        stanox, tiploc = _text(row, "STANOX"), _text(row, "TIPLOC")
        if stanox and tiploc:
            place = CorpusPlace(tiploc, _text(row, "NLCDESC"))
            places[stanox.zfill(_STANOX_DIGITS)].append(place)
    return places


def read_smart(
    path: Path, area: str | None, corpus: Corpus, report: FileReport, encoding: str | None = None
) -> Iterator[ReportingPoint]:
    """Yields the points in SMART for one area, or for every area if `area` is None."""
    for number, row in enumerate(_reference_rows(path, "BERTHDATA", report, encoding), 1):
        if area not in (None, _text(row, "TD").upper()):
            continue
        try:
            yield _smart_point(row, corpus)
        except ValueError as error:
            report.warning(None, f"row {number} is passed over: {error}")


def _smart_point(row: dict[str, Any], corpus: Corpus) -> ReportingPoint:
    event_letter = _text(row, "EVENT")
    if event_letter.upper() not in _SMART_EVENTS:
        raise ValueError(f"the event is {quoted(event_letter)}, and not A to D")
    event, direction = _SMART_EVENTS[event_letter.upper()]
    step_type = _text(row, "STEPTYPE").upper()
    source, target = _berths(step_type, _text(row, "FROMBERTH"), _text(row, "TOBERTH"))
    stanox = _text(row, "STANOX").zfill(_STANOX_DIGITS)
    places = corpus.get(stanox, [])
    return ReportingPoint(
        step_type=step_type,
        source=source,
        target=target,
        location=stanox,
        event=event,
        direction=direction,
        platform=_text(row, "PLATFORM"),
        line=_text(row, "TOLINE" if event == "depart" else "FROMLINE"),
        offset_seconds=_offset(_text(row, "BERTHOFFSET")),
        name=places[0].name if places else _text(row, "STANME"),
        codes=(stanox, *(place.tiploc for place in places)),
        area=_text(row, "TD").upper(),
    )


def _text(row: dict[str, Any], key: str) -> str:
    value = row.get(key)
    return "" if value is None else str(value).strip()


def _reference_rows(
    path: Path, key: str, report: FileReport, encoding: str | None
) -> list[dict[str, Any]]:
    """Reads the list under `key` in one of Network Rail's JSON files, which may be gzipped."""
    try:
        with path.open("rb") as file:
            opened = (
                gzip.GzipFile(fileobj=file) if file.peek(2).startswith(_GZIP_SIGNATURE) else file
            )
            data = opened.read(MAX_REFERENCE_BYTES + 1)
        if len(data) > MAX_REFERENCE_BYTES:
            raise ValueError(f"it is larger than {MAX_REFERENCE_BYTES >> 20} MiB")
        text = text_stream(io.BufferedReader(io.BytesIO(data)), report, encoding).read()
        start = re.search(r"^\s*[\[{]", text, re.MULTILINE)  # past any title
        document = msgspec.json.decode(text[start.start() if start else 0 :])
        rows = document.get(key) if isinstance(document, dict) else document
        if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
            raise ValueError(f"it has no list of {key}")
    except (
        OSError,
        EOFError,
        ValueError,
        RecursionError,
        zlib.error,
        msgspec.DecodeError,
    ) as error:
        report.error(None, f"cannot be read: {error}")
        return []
    return cast(list[dict[str, Any]], rows)
