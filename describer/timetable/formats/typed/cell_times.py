"""What one cell could mean as a time, as it was printed or after a spreadsheet has changed it.

Some cells could mean several: 10 is what is left of both 10.00 and 0010. `clocks` chooses.
"""

import re
from contextlib import suppress
from typing import Final, NamedTuple

from describer.timetable.schedules import DAY_SECONDS, day_seconds
from describer.timetable.typed_times import typed_time
from stepping_tables.files.cell_marks import means_nothing, spreadsheet_error
from stepping_tables.findings import quoted
from stepping_tables.names import memoised

# The styles in which a spreadsheet takes a time for a number.
DOTTED: Final = "10.15"
DIGITS: Final = "1015"
FRACTION: Final = "0.427"
DATE_OF_PASS: Final = "is a date, which a spreadsheet may have made of a pass such as 11/25"
RETYPE: Final = "format the cells as text, and type it again"
SIGNS: Final = "*†‡§¶#$@¤♦◆◊●■▲★"

_LONGEST: Final = 48
_FILLER: Final = re.compile(r"[-.…·|¦│↓↑⇣⬇▼→←:~_=\s]*|pass(es)?|non.?stop|stop", re.IGNORECASE)
_MONTHS: Final = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_NUMBER: Final = re.compile(r"(\d{1,5})(?:[.,](\d+))?")
_DATED: Final = re.compile(r"(\d{1,4})[-/.](\d\d?)[-/.](\d{1,4})(?:[T ](\d.*))?")
# A day and a month in either order, and a year from 20 on. So 1/2/3 and 20/21/22 are not dates.
_SHORT_DATE: Final = re.compile(
    r"(?=(\d\d?[-/.])?(0?\d|1[0-2])[-/.])\d\d?[-/.]\d\d?[-/.](\d\d)?[2-9]\d|\d{4}-\d\d-\d\d(T.*)?"
)
_MONTH_AND_NUMBER: Final = re.compile(
    rf"(?:(\d\d?)[-. ]+)?({_MONTHS})[a-z]*(?:[-. ]+(\d\d?))?", re.IGNORECASE
)
# 10:15.5, which a spreadsheet takes for ten minutes and some seconds.
_HALF_AS_SECONDS: Final = re.compile(r"0?0:(\d\d):(\d\d)\.50*")
_MARK: Final = rf"[A-Za-z]{{1,4}}|[{SIGNS}]{{1,3}}"
_MARK_WITHIN: Final = re.compile(rf"(\d\d?) ?({_MARK}) ?(\d\d\D*(?:1/2)?)")
_MARK_AFTER: Final = re.compile(rf"(.*?[\d½])\s*[(\[]?({_MARK})\.?[)\]]?")
_MARK_BEFORE: Final = re.compile(rf"[(\[]?({_MARK})\.?[)\]]?\s*(\d.*)")
_TWO_TIMES: Final = re.compile(r"(\d\d?[:.]?\d\d(?::\d\d|½|H)?)\s*[-/\s]\s*(\d\d?[:.]?\d\d\S*)")
_LAST_EPOCH: Final = 1904  # a spreadsheet dates a plain time in or before this year
# Each cell is asked about several times, and a timetable has few different ones.
_remembered: Final = memoised(longest=_LONGEST, most=8192)


class Reading(NamedTuple):
    """One time that a cell could mean."""

    seconds: int
    is_pass: bool = False
    style: str = ""


class CellTime(NamedTuple):
    """A cell's time. If it is `spoilt`, even a sole reading must be borne out by other cells."""

    readings: tuple[Reading, ...]
    spoilt: bool = False
    mark: str = ""  # a letter or a sign that is printed with it
    clock: int | None = None  # 12 with am or pm, and 24 if it cannot be on a 12-hour clock
    has_date: bool = False


@_remembered
def is_filler(text: str) -> bool:
    """Whether a cell only shows that the train has no time there."""
    return means_nothing(text) or bool(_FILLER.fullmatch(text))


@_remembered
def is_time(text: str) -> bool:
    """Whether a cell could be a time. A description such as 2A15 is not taken for one."""
    if not re.search(r"\d", text) or re.match(r"\d[A-Z]\d\d", text):
        return False
    try:
        return all(map(cell_time, split_times(text)))
    except ValueError:
        return False


@_remembered
def is_plain_time(text: str) -> bool:
    """Whether a cell is a time, and could not be a number or a date."""
    return bool(re.match(r"\d\d?[:/ ]\d\d", text)) and text.count("/") < 2 and is_time(text)


def is_dated(text: str) -> bool:
    """Whether a cell has the form of a date."""
    return bool(_DATED.fullmatch(text) or _MONTH_AND_NUMBER.fullmatch(text))


def is_surely_dated(text: str) -> bool:
    """Whether a cell is what a spreadsheet makes of 1/2, and is not just a list of numbers."""
    named = _MONTH_AND_NUMBER.fullmatch(text)
    return bool(_SHORT_DATE.fullmatch(text) or (named and (named[1] or named[3])))


def split_times(text: str) -> tuple[str, ...]:
    """Parts an arrival and a departure that share a cell, as in 10:20-10:22."""
    both = _TWO_TIMES.fullmatch(text) if len(text) <= _LONGEST else None
    return both.groups() if both else (text,)


@_remembered
def cell_time(text: str) -> CellTime:
    """Reads a cell that is not a filler, or raises ValueError."""
    if error := spreadsheet_error(text):
        raise ValueError(f"the cell holds {error}")
    if len(text) <= _LONGEST:
        for read in _as_number, _as_date, _as_printed, _as_marked:
            with suppress(ValueError):
                if (time := read(" ".join(text.split()))) and time.readings:
                    return time
    if re.fullmatch(r"\d\d?[-/.]\d\d?[-/.]\d\d", text):  # not put back: 30 may be the seconds
        raise ValueError(f"{quoted(text)} {DATE_OF_PASS}: {RETYPE}")
    raise ValueError(f"{quoted(text)} is not a time such as 10:15, 1015 or 10:15½")


def _as_printed(text: str) -> CellTime | None:
    if half := _HALF_AS_SECONDS.fullmatch(text):
        text = f"{half[1]}:{half[2]}½"
    text = re.sub(r"(?<=\d\d)\+$", "½", text)
    text = re.sub(r"^(\d\d?)h(?=\d\d)", r"\1:", text)
    text = re.sub(r"^(\d\d?) (\d½?)$", r"\1:0\2", text)  # old timetables print 10:05 as 10 5
    text = re.sub(r"(?i)^(\d\d?) ?(?=[ap]\.?m\.?$)", r"\1:00", text)
    text = re.sub(r"(?i)^(12([:. ]00)? ?)?noon$", "12:00 pm", text)
    if re.search("T", text, re.IGNORECASE) or (seconds := typed_time(text)) is None:
        return None
    # A workbook puts a zero before every hour, so there it shows nothing.
    has_zero = text.startswith("0") and text.count(":") < 2
    clock = 24 if has_zero or not 3600 <= seconds < 13 * 3600 else None
    style = DIGITS if re.match(r"\d{3}", text) else DOTTED if re.match(r"\d+\.", text) else ""
    reading = Reading(seconds, bool(re.match(r"\d\d?/", text)), style)
    return CellTime((reading,), clock=12 if "M" in text.upper() else clock)


def _as_marked(text: str) -> CellTime | None:
    if match := _MARK_WITHIN.fullmatch(text):
        mark, bare = match[2], f"{match[1]}:{match[3]}"
    elif match := _MARK_AFTER.fullmatch(text):
        bare, mark = match.groups()
    elif match := _MARK_BEFORE.fullmatch(text):
        mark, bare = match.groups()
    else:
        return None
    time = _as_printed(bare)
    return time and time._replace(mark=mark)


def _as_number(text: str) -> CellTime | None:
    if not (number := _NUMBER.fullmatch(text)):
        return None
    whole, decimals = int(number[1]), number[2] or ""
    value = float(f"{whole}.{decimals}0")
    if len(number[1]) == 5:  # a date and time that has lost its format
        return CellTime((_fraction(value % 1),), has_date=True) if decimals else None
    if len(number[1]) > 2:
        half = {"": "", "5": "½"}.get(decimals.rstrip("0"))
        return None if half is None else _as_printed(number[1] + half)
    if len(decimals) > 10 and abs(value - round(value, 2)) < 1e-9:
        decimals = f"{value:.2f}"[-2:]  # as near as a spreadsheet can hold it
    if len(decimals) > 2:
        is_fraction = whole == 0 or (whole == 1 and len(decimals) > 3)
        return CellTime((_fraction(value),), clock=24) if is_fraction else None
    if whole and decimals not in ("", "0"):
        return _as_printed(f"{number[1]}.{decimals:0<2}")
    minutes = int(f"{decimals:0<2}")
    readings = [Reading(day_seconds(whole, minutes), style=DOTTED)] * (whole <= 24 and minutes < 60)
    if not whole:
        readings.append(_fraction(value))
    if not minutes and whole < 60:
        readings.append(Reading(whole * 60, style=DIGITS))
    return CellTime(tuple(readings), spoilt=True)


def _fraction(days: float) -> Reading:
    return Reading(round(days * DAY_SECONDS), style=FRACTION)


def _as_date(text: str) -> CellTime | None:
    """Reads a time that has a date before it, or a pass such as 11/25 that became a date."""
    if match := _MONTH_AND_NUMBER.fullmatch(text):
        month = _MONTHS.split("|").index(match[2].lower()) + 1
        if bool(match[1]) == bool(match[3]):
            return None
        number = int(match[1] or match[3])
        return CellTime(_passes((month, number), (number, month)), spoilt=True)
    if not (match := _DATED.fullmatch(text)):
        return None
    first, middle, last = map(int, match.groups()[:3])
    year, day = (first, last) if len(match[1]) == 4 else (last, first)
    time = _as_printed(match[4]) if match[4] else None
    is_real = not 1899 <= year <= _LAST_EPOCH
    if time and (time.readings[0].seconds or not is_real):
        return time._replace(has_date=is_real)
    if year < 1900 or (match[4] and not time):
        return None
    pairs = [(middle, day), (day, middle)]
    if 1 in (day, middle):  # it was taken for a month and a year
        pairs.append((day * middle, year % 100))
    return CellTime(_passes(*pairs) + (time.readings if time else ()), spoilt=True)


def _passes(*pairs: tuple[int, int]) -> tuple[Reading, ...]:
    times = {day_seconds(hour, minute) for hour, minute in pairs if hour < 24 and minute < 60}
    return tuple(Reading(seconds, is_pass=True) for seconds in sorted(times))
