"""Reads Network Rail's CIF, both full extracts and updates.

Each line is a record of 80 fixed columns, of which the first two give its kind:

    HD, ZZ      the header and the trailer
    TI, TA, TD  a location inserted, amended or deleted
    AA          an association
    BS, BX      a schedule, and its extra details
    LO, LI, LT  that schedule's origin, intermediate locations and terminus
    CR          a change en route, at the location that follows
    TN, LN      notes

A national extract has millions of location records, and a describer wants few of them. So on import
each schedule's records are only checked, by one regular expression, and are read when it is used.
"""

import re
from collections.abc import Iterator
from datetime import date
from functools import lru_cache, partial
from typing import Final, TextIO

from describer.timetable import schedules as s
from describer.timetable.schedules import NETWORK_RAIL, Edit, ImportContext, Stop, TimetableError

# The train statuses of buses and ships.
NOT_TRAINS: Final = ("B", "5", "S", "4")
# An association's date indicator: the other train runs on the next day, or on the previous one.
DAYS_LATER: Final = {"N": 1, "P": -1}

_RECORD_LENGTH: Final = 80
_CHUNK: Final = 1 << 20  # characters read at once
_MAX_SCHEDULE_LENGTH: Final = 1 << 20
_LOCATION_KINDS: Final = ("TI", "TA", "TD")
_STOP_KINDS: Final = ("LO", "LI", "LT")

_TIME = r"(?:[01]\d|2[0-3])[0-5]\d"
_WORKING = rf"{_TIME}[ H]"
# Arrival and departure, a pass, an arrival alone, or a departure alone.
_CALL_TIMES = rf"{_WORKING}{_TIME}| {{10}}{_TIME}|{_WORKING} {{5}}| {{5}}{_TIME}"
_NOTES = r"(?:(?:CR|LN|TN).*\n|\s*\n)*+"
# What follows a sound BS record. The group is its stops, from LO to LT.
_JOURNEY: Final = re.compile(
    rf"(?:BX.*\n)?{_NOTES}(LO.{{8}}{_TIME}.*\n{_NOTES}"
    rf"(?:LI.{{8}}(?:{_CALL_TIMES}).*\n{_NOTES})*+"
    rf"LT.{{8}}{_TIME}.*\n)"
)
_BLOCK_START: Final = re.compile(r"\n(?=BS|AA|T[IAD]|ZZ|HD)")
_FILE_START: Final = re.compile(
    r"\s*(?:/!!.*\n\s*)*(?:HD.{20}\d{10}|(?:BS|AA)[NDR].{6}.{0,6}\d{6}|T[IA].{7}[\d ]{8})"
)
# Stops for passengers, begins, finishes, takes up only, sets down only, and stops on request.
_PUBLIC_ACTIVITIES: Final = {"T ", "TB", "TF", "U ", "D ", "R "}
_NOT_ADVERTISED: Final = "N "


def looks_like_cif(head: str) -> bool:
    """True if text starts, after any comments, with a record that a CIF file may start with."""
    return bool(_FILE_START.match(head))


def read_cif(stream: TextIO, context: ImportContext) -> Iterator[Edit]:
    """Yields a file's edits. A damaged record is skipped, with a warning."""
    has_heading = has_trailer = False
    for line, block in _blocks(stream):
        first, _, rest = block.partition("\n")
        record, kind = first.ljust(_RECORD_LENGTH), first[:2]
        if not has_heading and kind in ("HD", "BS", "AA", *_LOCATION_KINDS):
            has_heading = True
            yield _heading(record, context)
        elif kind == "HD":
            raise TimetableError(f"line {line}: a second header; import joined files separately")
        try:
            if kind == "BS":
                edit, rest = _schedule(record, rest, line, context)
                yield edit
            elif kind == "AA":
                yield _association(record)
            elif kind in _LOCATION_KINDS:
                yield from _location(record)
            elif kind not in ("HD", "ZZ"):
                rest = block
        except ValueError as error:
            context.skip("records that could not be read")
            context.report.warning(line, f"{kind} record skipped: {error}")
            continue
        has_trailer = kind == "ZZ"
        if rest:
            _count_strays(rest, context)
    if not has_trailer:
        context.report.warning(None, "there is no ZZ trailer: it may be a broken download")


def _blocks(stream: TextIO) -> Iterator[tuple[int, str]]:
    """Splits a file into blocks, and yields each with the number of its first line.

    A block is a record that can stand alone, with the lines after it that cannot.
    """
    line, pending = 1, ""
    for chunk in iter(partial(stream.read, _CHUNK), ""):
        *whole, pending = _BLOCK_START.split(pending + chunk)
        if len(pending) > _MAX_SCHEDULE_LENGTH:  # only a run of strays is so long
            part, _, pending = pending.rpartition("\n")
            if not part:
                raise TimetableError(f"line {line} is far too long to be a CIF record")
            whole.append(part)
        for block in whole:
            yield line, block + "\n"
            line += block.count("\n") + 1
    yield line, pending + "\n"


def _count_strays(text: str, context: ImportContext) -> None:
    """Counts as skipped the records in text that belongs to no schedule, other than notes."""
    text = "\n" + text
    if changes := text.count("\nCR"):
        context.skip("CR records that belong to no schedule", changes)
    if others := len(re.findall(r"\n(?!CR|TN|LN|/!!)[^\s\x1a]", text)):
        context.skip("other records that belong to no schedule", others)


def _heading(record: str, context: ImportContext) -> s.Heading:
    if not record.startswith("HD"):
        context.report.warning(1, "there is no HD header: it may be a broken download")
        return s.Heading("cif", full=False)
    user_identity = record[7:13].strip()
    return s.Heading(
        source=f"cif {user_identity}",
        full=record[46] != "U",
        reference=record[32:39].strip(),
        previous=record[39:46].strip(),
    )


@lru_cache(maxsize=4096)
def _date(text: str) -> date:
    """Reads `yymmdd`, in which the years run from 1960 to 2059."""
    if text in ("991231", "999999"):  # both mean that there is no end
        return date.max
    try:
        year = int(text[:2])
        return date(year + (1900 if year >= 60 else 2000), int(text[2:4]), int(text[4:]))
    except ValueError:
        raise ValueError(f"{text!r} is not a date") from None


def running_days(text: str) -> str:
    """Returns the text if it is seven 0s and 1s, and otherwise raises ValueError."""
    if len(text) != 7 or text.strip("01"):
        raise ValueError(f"{text!r} is not the days that it runs")
    return text


def _schedule(record: str, rest: str, line: int, context: ImportContext) -> tuple[Edit, str]:
    """Reads a BS record and the lines after it. Returns the edit, and the lines left over."""
    uid = record[3:9].strip()
    start = _date(record[9:15])
    stp = _stp(record)
    if _is_deletion(record):
        return s.ScheduleDeletion(NETWORK_RAIL, uid, start, stp), rest
    end = _date(record[15:21])
    days = running_days(record[21:28])
    operator = rest[11:13].strip() if rest.startswith("BX") else ""
    stops = ""
    if journey := _JOURNEY.match(rest):
        rest = rest[journey.end() :]
        if stp != s.CANCELLATION:
            stops = journey[1]
    elif stp != s.CANCELLATION:
        context.skip("schedules whose calls could not be read")
        context.report.warning(line, f"schedule {uid} is skipped: its calls are damaged or cut off")
        rest = ""
    schedule = s.Schedule(
        family=NETWORK_RAIL,
        uid=uid,
        start=start,
        stp=stp,
        end=end,
        days=days,
        is_train=record[29] not in NOT_TRAINS,
        description=record[32:36].strip(),
        category=record[30:32].strip(),
        operator=operator,
        zone=context.zone,
        form="cif",
        stops=stops,
    )
    return schedule, rest


def _association(record: str) -> Edit:
    key = s.AssociationDeletion(
        family=NETWORK_RAIL,
        main=record[3:9].strip(),
        other=record[9:15].strip(),
        start=_date(record[15:21]),
        location=record[37:44].strip(),
        stp=_stp(record),
    )
    if _is_deletion(record):
        return key
    return s.ScheduleAssociation(
        *key,
        days=running_days(record[27:34]),
        end=_date(record[21:27]),
        kind=record[34:36],
        days_later=DAYS_LATER.get(record[36], 0),
    )


def _is_deletion(record: str) -> bool:
    return record[2] == "D"


def _stp(record: str) -> str:
    return record[79].strip() or s.PERMANENT


def _location(record: str) -> Iterator[Edit]:
    """Reads a TI, TA or TD record. An amendment that changes the code deletes the old one."""
    code = record[2:9].strip()
    new_code = record[72:79].strip() if record.startswith("TA") else ""
    if new_code or record.startswith("TD"):
        yield s.LocationDeletion(code)
    if not record.startswith("TD"):
        yield s.Location(new_code or code, name=record[18:44].strip(), stanox=record[44:49].strip())


def is_public(activities: str) -> bool:
    """True if a location's activities, six codes of two letters, let passengers join or leave."""
    padded = activities.ljust(12)
    codes = {padded[at : at + 2] for at in range(0, 12, 2)}
    return bool(codes & _PUBLIC_ACTIVITIES) and _NOT_ADVERTISED not in codes


def cif_locations(text: str) -> Iterator[str]:
    """Yields the code of each location in a schedule's stored lines."""
    return (line[2:9].strip() for line in text.split("\n") if line.startswith(_STOP_KINDS))


def cif_stops(text: str) -> list[Stop]:
    """Reads a schedule's stored lines."""
    stops = []
    becomes = ""
    for line in text.split("\n"):
        if line.startswith("CR"):
            becomes = line[12:16].strip()
        elif line.startswith(_STOP_KINDS):
            stops.append(_stop(line.ljust(_RECORD_LENGTH), becomes))
            becomes = ""
    return s.past_midnight(stops)


def _stop(record: str, becomes: str) -> Stop:
    """Reads an LO, LI or LT record."""
    stop = Stop(record[2:9].strip(), becomes=becomes, visit=record[9].strip())
    if record.startswith("LO"):
        stop.depart = _working_time(record[10:15])
        platform, activities = record[19:22], record[29:41]
    elif record.startswith("LI"):
        stop.arrive = _working_time(record[10:15])
        stop.depart = _working_time(record[15:20])
        stop.passing = _working_time(record[20:25])
        platform, activities = record[33:36], record[42:54]
    else:
        stop.arrive = _working_time(record[10:15])
        platform, activities = record[19:22], record[25:37]
    stop.platform = platform.strip()
    stop.public = is_public(activities)
    return stop


def _working_time(text: str) -> int | None:
    """Reads `hhmm`, followed by `H` for half a minute more, as seconds from midnight.

    Anything else gives None, for the import checked only the times that a record needs.
    """
    if not text[:4].isdecimal():
        return None
    return s.day_seconds(int(text[:2]), int(text[2:4]), 30 if text[4] == "H" else 0)
