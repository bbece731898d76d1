"""Reads times and running days as people write them in a working timetable."""

import re
from typing import Final

from describer.timetable.schedules import DAY_SECONDS, EVERY_DAY, day_seconds, days_text
from stepping_tables.files.times import LAST_HOUR, hour_of_day
from stepping_tables.findings import quoted

_TIME: Final = re.compile(
    r"(?:\S+T)?"  # the date that a spreadsheet may put first
    r"(?P<hour>\d{1,2})[:./+ ]?(?P<minute>[0-5]\d)"
    r"(?::(?P<second>[0-5]\d)(?:\.0+)?|\s*(?P<half>½|H|1/2|\.5))?"
    r"\s*(?:(?P<am_pm>[AP])\.?M\.?)?"
)
# Patterns for text in capitals.
DAY_NAME: Final = (
    r"(?:(?:MON|TUES|WEDNES|THURS|FRI|SATUR|SUN)DAY|MON|TUE|WED|THUR?|FRI|SAT|SUN)(?:'?S)?"
)
DAY_CODE: Final = r"(?:TH|TU|SUN?|SAT?|[MTWFS]){1,7}[OX]"
_WEEK: Final = frozenset(range(7))
_NAMES: Final = ("MO", "TU", "WE", "TH", "FR", "SA", "SU")
_LETTERS: Final = {"M": 0, "T": 1, "W": 2, "F": 4, "S": 5}
_GROUPS: Final = {
    **dict.fromkeys(("DAILY", "EVERYDAY", "ALL", "ALLDAYS", "ALLWEEK"), _WEEK),
    **dict.fromkeys(("WEEKDAY", "WEEKDAYS", "MTWTF", "MTWTHF"), frozenset(range(5))),
    **dict.fromkeys(("WEEKEND", "WEEKENDS", "SSU", "SASU"), frozenset((5, 6))),
    "MWF": frozenset((0, 2, 4)),
}
_EXCEPT: Final = re.compile(r"\b(?:BUT NOT|NOT|EXCEPT(?:ING)?|EXCLUDING|EXCL?|EX)\b")
# A place for each day, as in MTWTF-- and YYYYYNN.
_WEEK_IN_LETTERS: Final = re.compile("".join(f"[{letter}YN._-]" for letter in "MTWTFSS"))
_LONGEST_DAYS: Final = 200


def typed_time(text: str) -> int | None:
    """Reads a time as seconds from midnight. A blank gives None, and nonsense a ValueError."""
    text = text.strip().upper()
    if not text.strip("-. "):
        return None
    if re.fullmatch(r"0[.,]\d{3,}", text):  # a spreadsheet's fraction of a day
        return round(float(text.replace(",", ".")) * DAY_SECONDS)
    match = _TIME.fullmatch(text)
    if not match or int(match["hour"]) > (12 if match["am_pm"] else LAST_HOUR):
        raise ValueError(f"{quoted(text)} is not a time such as 10:15, 1015 or 10:15½")
    hour = int(match["hour"])
    if match["am_pm"]:
        hour = hour_of_day(hour, match["am_pm"])
    second = 30 if match["half"] else int(match["second"] or 0)
    return day_seconds(hour, int(match["minute"]), second)


def typed_days(text: str) -> str:
    """Reads running days as seven 0s and 1s, Monday first. Nonsense gives a ValueError."""
    text = " ".join(text.upper().split())
    if not text:
        return EVERY_DAY
    if re.fullmatch(r"[01]{1,7}", text):
        return text.zfill(7)  # a spreadsheet drops the leading zeros
    days = _days(text) if len(text) <= _LONGEST_DAYS else None
    if not days:
        raise ValueError(f"{quoted(text)} is not days such as Mon-Fri, Sat Sun, SO or daily")
    return days_text(days)


def is_exception(text: str) -> bool:
    """Whether running days name only those on which a train does not run, as MX does."""
    text = text.upper().strip(" ().")
    return bool(_EXCEPT.match(text)) or text.endswith(("X", "EXCEPTED"))


def _days(text: str) -> frozenset[int] | None:
    if _WEEK_IN_LETTERS.fullmatch(text):
        return frozenset(day for day, letter in enumerate(text) if letter not in "N._-")
    text = re.sub(r"\b(EVERY|ALL|WEEK)[ -](DAY|WEEK|END)", r"\1\2", text)
    text = re.sub(r"[().]|\b(ONLY|ON|RUNS|EVERY|INCLUSIVE)\b", " ", text).strip()
    if code := re.fullmatch(rf"({DAY_CODE})|(.+) EXCEPTED", text):
        letters = re.findall("TH|TU|SUN?|SAT?|.", text[:-1])
        days = frozenset(map(_weekday, letters)) if code[1] else _listed(code[2])
        # "Excepted" is from a weekday timetable, which is Monday to Saturday.
        return days if text.endswith("O") else days and _WEEK - {6} - days
    codes = re.split(r"[\s,/&+]+", text)
    if all(re.fullmatch(DAY_CODE, each) and each.endswith("O") for each in codes):
        return frozenset(day for each in codes for day in _days(each) or ())
    usual, *excepted = _EXCEPT.split(text, maxsplit=1)
    if not excepted:
        return _listed(usual)
    days, left_out = _listed(usual) if usual else _WEEK, _listed(excepted[0])
    return days and left_out and days - left_out


def _listed(text: str) -> frozenset[int] | None:
    """Reads names and spans such as "MON TO WED AND SAT"."""
    text = re.sub(r"\s*(-|\b(TO|THRU|THROUGH)\b)\s*", "-", text)
    days: frozenset[int] = frozenset()
    for span in filter(None, re.split(r"[\s,;/&+]+|\bAND\b", text)):
        ends = span.split("-")
        if span in _GROUPS:
            days |= _GROUPS[span]
        elif len(ends) <= 2 and all(map(_is_day, ends)):
            first, last = _weekday(ends[0]), _weekday(ends[-1])
            length = (last - first) % 7 + 1  # a span may run on past Sunday
            days |= {(first + step) % 7 for step in range(length)}
        else:
            return None
    return days


def _is_day(word: str) -> bool:
    """T and S are left out, as each could be either of two days."""
    return word in (*_NAMES, "M", "W", "F") or bool(re.fullmatch(DAY_NAME, word))


def _weekday(name: str) -> int:
    return _LETTERS[name] if name in _LETTERS else _NAMES.index(name[:2])
