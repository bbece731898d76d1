"""Network Rail's CIF, full extracts and updates.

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

NOT_TRAINS: Final = ("B", "5", "S", "4")
DAYS_LATER: Final = {"N": 1, "P": -1}

_CHUNK: Final = 1 << 20
_MAX_SCHEDULE_LENGTH: Final = 1 << 20
_TIME = r"(?:[01]\d|2[0-3])[0-5]\d"
_WORKING = rf"{_TIME}[ H]"
_CALL_TIMES = rf"{_WORKING}{_TIME}| {{10}}{_TIME}|{_WORKING} {{5}}| {{5}}{_TIME}"
_NOTES = r"(?:(?:CR|LN|TN).*\n|\s*\n)*+"
_JOURNEY: Final = re.compile(
    rf"(?:BX.*\n)?{_NOTES}(LO.{{8}}{_TIME}.*\n{_NOTES}"
    rf"(?:LI.{{8}}(?:{_CALL_TIMES}).*\n{_NOTES})*+"
    rf"LT.{{8}}{_TIME}.*\n)"
)
_BLOCK_START: Final = re.compile(r"\n(?=BS|AA|T[IAD]|ZZ|HD)")
_PUBLIC_ACTIVITIES: Final = {"T ", "TB", "TF", "U ", "D ", "R "}


def looks_like_cif(head: str) -> bool:
    return bool(
        re.match(
            r"\s*(?:/!!.*\n\s*)*(?:HD.{20}\d{10}|(?:BS|AA)[NDR].{6}.{0,6}\d{6}|T[IA].{7}[\d ]{8})",
            head,
        )
    )


def read_cif(stream: TextIO, reading: ImportContext) -> Iterator[Edit]:
    headed = ended = False
    for line, block in _blocks(stream):
        first, _, rest = block.partition("\n")
        record, kind = first.ljust(80), first[:2]
        if not headed and kind in ("HD", "BS", "AA", "TI", "TA", "TD"):
            headed = True
            yield _heading(record, reading)
        elif kind == "HD":
            raise TimetableError(f"line {line}: a second header; import joined files separately")
        try:
            if kind == "BS":
                edit, rest = _schedule(record, rest, line, reading)
                yield edit
            elif kind == "AA":
                yield _association(record)
            elif kind in ("TI", "TA", "TD"):
                yield from _location(record)
            elif kind not in ("HD", "ZZ"):
                rest = block
        except ValueError as error:
            reading.skip("records that could not be read")
            reading.report.warning(line, f"{kind} record skipped: {error}")
            continue
        ended = kind == "ZZ"
        if rest:
            _count_strays(rest, reading)
    if not ended:
        reading.report.warning(None, "there is no ZZ trailer: it may be a broken download")


def _blocks(stream: TextIO) -> Iterator[tuple[int, str]]:
    """Each record that stands alone, with those that belong to it, and its line number."""
    line, held = 1, ""
    for chunk in iter(partial(stream.read, _CHUNK), ""):
        *whole, held = _BLOCK_START.split(held + chunk)
        if len(held) > _MAX_SCHEDULE_LENGTH:  # only a run of strays is so long
            part, _, held = held.rpartition("\n")
            if not part:
                raise TimetableError(f"line {line} is far too long to be a CIF record")
            whole.append(part)
        for block in whole:
            yield line, block + "\n"
            line += block.count("\n") + 1
    yield line, held + "\n"


def _count_strays(text: str, reading: ImportContext) -> None:
    text = "\n" + text
    if changes := text.count("\nCR"):
        reading.skip("CR records that belong to no schedule", changes)
    if others := len(re.findall(r"\n(?!CR|TN|LN|/!!)[^\s\x1a]", text)):
        reading.skip("other records that belong to no schedule", others)


def _heading(record: str, reading: ImportContext) -> s.Heading:
    if not record.startswith("HD"):
        reading.report.warning(1, "there is no HD header: it may be a broken download")
        return s.Heading("cif", full=False)
    source = f"cif {record[7:13].strip()}"
    return s.Heading(source, record[46] != "U", record[32:39].strip(), record[39:46].strip())


@lru_cache(maxsize=4096)
def _date(text: str) -> date:
    if text in ("991231", "999999"):
        return date.max
    try:
        year = int(text[:2])
        return date(year + (1900 if year >= 60 else 2000), int(text[2:4]), int(text[4:]))
    except ValueError:
        raise ValueError(f"{text!r} is not a date") from None


def running_days(text: str) -> str:
    if len(text) != 7 or text.strip("01"):
        raise ValueError(f"{text!r} is not the days that it runs")
    return text


def _schedule(record: str, rest: str, line: int, reading: ImportContext) -> tuple[Edit, str]:
    """The edit, and whatever followed that is no part of it."""
    uid, start, stp = record[3:9].strip(), _date(record[9:15]), record[79].strip() or "P"
    if record[2] == "D":
        return s.ScheduleDeletion(NETWORK_RAIL, uid, start, stp), rest
    end, days = _date(record[15:21]), running_days(record[21:28])
    operator, stops = rest[11:13].strip() if rest.startswith("BX") else "", ""
    if journey := _JOURNEY.match(rest):
        stops, rest = journey[1] if stp != "C" else "", rest[journey.end() :]
    elif stp != "C":
        reading.skip("schedules whose calls could not be read")
        reading.report.warning(line, f"schedule {uid} is skipped: its calls are damaged or cut off")
        rest = ""
    is_train, description, category = (
        record[29] not in NOT_TRAINS,
        record[32:36].strip(),
        record[30:32].strip(),
    )
    schedule = s.Schedule(
        NETWORK_RAIL,
        uid,
        start,
        stp,
        end,
        days,
        is_train,
        description,
        category,
        operator,
        reading.zone,
        "cif",
        stops,
    )
    return schedule, rest


def _association(record: str) -> Edit:
    main, other, location = record[3:9].strip(), record[9:15].strip(), record[37:44].strip()
    key = NETWORK_RAIL, main, other, _date(record[15:21]), location, record[79].strip() or "P"
    if record[2] == "D":
        return s.AssociationDeletion(*key)
    days = running_days(record[27:34])
    return s.ScheduleAssociation(
        *key, _date(record[21:27]), days, record[34:36], DAYS_LATER.get(record[36], 0)
    )


def _location(record: str) -> Iterator[Edit]:
    code = record[2:9].strip()
    renamed = record[72:79].strip() if record.startswith("TA") else ""
    if renamed or record.startswith("TD"):
        yield s.LocationDeletion(code)
    if not record.startswith("TD"):
        yield s.Location(renamed or code, record[18:44].strip(), record[44:49].strip())


def working_time(text: str) -> int | None:
    """`hhmm`, then `H` for half a minute more."""
    if not text.strip():
        return None
    return int(text[:2]) * 3600 + int(text[2:4]) * 60 + (30 if text[4:5] == "H" else 0)


def is_public(activities: str) -> bool:
    padded = activities.ljust(12)
    slots = {padded[at : at + 2] for at in range(0, 12, 2)}
    return bool(slots & _PUBLIC_ACTIVITIES) and "N " not in slots


def cif_stops(text: str) -> list[Stop]:
    stops, becomes = [], ""
    for line in text.split("\n"):
        record, kind = line.ljust(80), line[:2]
        if kind == "CR":
            becomes = record[12:16].strip()
        if kind not in ("LO", "LI", "LT"):
            continue
        stop = Stop(record[2:9].strip(), becomes=becomes, visit=record[9].strip())
        if kind == "LI":
            stop.arrive, stop.depart, stop.passing = (_time_at(record, at) for at in (10, 15, 20))
            stop.platform, activities = record[33:36].strip(), record[42:54]
        elif kind == "LO":
            stop.depart, stop.platform, activities = (
                _time_at(record, 10),
                record[19:22].strip(),
                record[29:41],
            )
        else:
            stop.arrive, stop.platform, activities = (
                _time_at(record, 10),
                record[19:22].strip(),
                record[25:37],
            )
        stop.public = is_public(activities)
        stops.append(stop)
        becomes = ""
    return s.past_midnight(stops)


def _time_at(record: str, at: int) -> int | None:
    # The import checked the times that a record needs, and not what else may stand beside them.
    return working_time(record[at : at + 5]) if record[at : at + 4].isdecimal() else None
