"""Which steps are arrivals, departures and passes: from reporting.csv, or from SMART and CORPUS."""

import gzip
import re
import zlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Final, Literal, cast

import msgspec

from stepping_tables.berths import DIRECTIONS, Direction
from stepping_tables.files.sheets import Columns, read_sheet_file
from stepping_tables.files.text import encoding_of
from stepping_tables.findings import FileReport, quoted
from stepping_tables.names import berth_name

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
    other_headings={"offset_seconds": "offset", "from_berth": "from", "to_berth": "to"},
)

_EVENTS: Final[dict[str, Event]] = {"arr": "arrive", "dep": "depart", "pas": "pass"}
_SMART_EVENTS: Final[dict[str, tuple[Event, Direction]]] = {
    "A": ("arrive", "up"),
    "B": ("depart", "up"),
    "C": ("arrive", "down"),
    "D": ("depart", "down"),
}
# SMART's step types, and whether each has a from berth and a to berth.
_STEP_TYPES: Final = {
    **dict.fromkeys("BDE", (True, True)),
    **dict.fromkeys("FC", (True, False)),
    **dict.fromkeys("TI", (False, True)),
}


@dataclass(frozen=True, slots=True)
class ReportingPoint:
    step_type: str
    source: str
    target: str
    location: str
    event: Event
    direction: Direction | None = None
    platform: str = ""
    line: str = ""
    offset_seconds: int = 0
    name: str = ""
    # What timetables call the location.
    codes: tuple[str, ...] = ()
    area: str = ""  # SMART's
    file_line: int | None = None
    kilometres: float | None = None


def location_code(text: str) -> str:
    return " ".join(text.upper().split())


def read_reporting(path: Path, report: FileReport) -> Iterator[ReportingPoint]:
    for line, cells in read_sheet_file(path, COLUMNS, report):
        try:
            yield _listed_point(line, cells)
        except ValueError as error:
            report.error(line, str(error))


def _listed_point(line: int, cells: dict[str, str]) -> ReportingPoint:
    source, target = cells["from"].upper(), cells["to"].upper()
    if source == "INTERPOSE":
        step_type, source = "I", ""
    elif re.fullmatch(r"CLEAR[ _-]?OUT", target):
        step_type, target = "C", ""
    else:
        step_type = cells["type"].upper() or ("B" if source and target else "F" if source else "T")
    if (event := _EVENTS.get(cells["event"].lower()[:3])) is None:
        raise ValueError(f"the event is {quoted(cells['event'])}: use arrive, depart or pass")
    if cells["direction"] and cells["direction"].lower() not in DIRECTIONS:
        raise ValueError(f"the direction is {quoted(cells['direction'])}: use up or down")
    if not (location := location_code(cells["location"])):
        raise ValueError("the location is empty")
    codes = [location_code(code) for code in cells["timetable"].split("/") if code.strip()]
    return ReportingPoint(
        step_type,
        *_berths(step_type, source, target),
        location,
        event,
        DIRECTIONS.get(cells["direction"].lower()),
        cells["platform"].removesuffix(".0").upper(),
        cells["line"],
        _offset(cells["offset"]),
        cells["name"],
        (location, *codes),
        file_line=line,
        kilometres=_kilometres(cells),
    )


def _kilometres(cells: dict[str, str]) -> float | None:
    if not (text := cells["km"] or cells["miles"]):
        return None
    if not re.fullmatch(r"-?\d{1,5}([.,]\d+)?", text):
        raise ValueError(f"the distance is {quoted(text)}: use a number such as 12.5")
    return float(text.replace(",", ".")) * (1 if cells["km"] else 1.609344)


def _berths(step_type: str, source: str, target: str) -> tuple[str, str]:
    if step_type not in _STEP_TYPES:
        raise ValueError(f"the step type is {quoted(step_type)}: use {', '.join(_STEP_TYPES)}")
    has_source, has_target = _STEP_TYPES[step_type]
    if (has_source and not source) or (has_target and not target):
        raise ValueError(f"the {'from' if has_source and not source else 'to'} berth is missing")
    return berth_name(source) if has_source else "", berth_name(target) if has_target else ""


def _offset(text: str) -> int:
    number = re.fullmatch(r"([+-]?\d{1,5})(?:[.,]0*)?", text.strip() or "0")
    if not number or abs(int(number[1])) > MAX_OFFSET_SECONDS:
        raise ValueError(f"the offset is {quoted(text)}: use seconds, within {MAX_OFFSET_SECONDS}")
    return int(number[1])


def read_corpus(path: Path, report: FileReport) -> dict[str, list[tuple[str, str]]]:
    """STANOX -> each of its TIPLOCs, with its name."""
    places = defaultdict(list)
    for row in _reference_rows(path, "TIPLOCDATA", report):
        stanox, tiploc = _text(row, "STANOX"), _text(row, "TIPLOC")
        if stanox and tiploc:
            places[stanox.zfill(5)].append((tiploc, _text(row, "NLCDESC")))
    return places


def read_smart(
    path: Path, area: str | None, corpus: dict[str, list[tuple[str, str]]], report: FileReport
) -> Iterator[ReportingPoint]:
    """The rows for one area, or with None for all."""
    for number, row in enumerate(_reference_rows(path, "BERTHDATA", report), 1):
        if area not in (None, _text(row, "TD").upper()):
            continue
        stanox, step_type = _text(row, "STANOX").zfill(5), _text(row, "STEPTYPE").upper()
        try:
            if (meaning := _SMART_EVENTS.get(_text(row, "EVENT").upper())) is None:
                raise ValueError(f"the event is {quoted(_text(row, 'EVENT'))}, and not A to D")
            yield ReportingPoint(
                step_type,
                *_berths(step_type, _text(row, "FROMBERTH"), _text(row, "TOBERTH")),
                stanox,
                *meaning,
                _text(row, "PLATFORM"),
                _text(row, "TOLINE" if meaning[0] == "depart" else "FROMLINE"),
                _offset(_text(row, "BERTHOFFSET")),
                next((name for _, name in corpus.get(stanox, ())), _text(row, "STANME")),
                (stanox, *(tiploc for tiploc, _ in corpus.get(stanox, ()))),
                _text(row, "TD").upper(),
            )
        except ValueError as error:
            report.warning(None, f"row {number} is passed over: {error}")


def _text(row: dict[str, Any], key: str) -> str:
    value = row.get(key)
    return "" if value is None else str(value).strip()


def _reference_rows(path: Path, key: str, report: FileReport) -> list[dict[str, Any]]:
    try:
        with path.open("rb") as file:
            opened = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(b"\x1f\x8b") else file
            data = opened.read(MAX_REFERENCE_BYTES + 1)
        if len(data) > MAX_REFERENCE_BYTES:
            raise ValueError(f"it is larger than {MAX_REFERENCE_BYTES >> 20} MiB")
        text = data.decode(encoding_of(data), "windows-1252")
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
