"""Reads times and running days as people write them in a working timetable."""

import re
from typing import Final

from describer.timetable.schedules import DAY_SECONDS, EVERY_DAY, day_seconds, days_text
from stepping_tables.findings import quoted

_TIME: Final = re.compile(
    r"(?:\S+T)?"  # the date that a spreadsheet may put first
    r"(?P<hour>\d{1,2})[:./+ ]?(?P<minute>[0-5]\d)"
    r"(?::(?P<second>[0-5]\d)(?:\.0+)?|\s*(?P<half>½|H|1/2|\.5))?"
    r"\s*(?:(?P<am_pm>[AP])\.?M\.?)?"
)
_LAST_HOUR: Final = 47  # a train that runs past midnight may be timed as 24:10
_DAY_NAMES: Final = ("MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN")
_DAY_LETTERS: Final = {"M": 0, "T": 1, "W": 2, "TH": 3, "F": 4, "S": 5, "SU": 6}
_DAY_WORDS: Final = {
    **dict.fromkeys(("", "DAILY", "EVERY DAY", "ALL"), EVERY_DAY),
    **dict.fromkeys(("WEEKDAY", "WEEKDAYS"), "1111100"),
    **dict.fromkeys(("WEEKEND", "WEEKENDS"), "0000011"),
}


def typed_time(text: str) -> int | None:
    """Reads a time as seconds from midnight. A blank gives None, and nonsense a ValueError."""
    text = text.strip().upper()
    if not text.strip("-. "):
        return None
    if re.fullmatch(r"0[.,]\d{3,}", text):  # a spreadsheet's fraction of a day
        return round(float(text.replace(",", ".")) * DAY_SECONDS)
    match = _TIME.fullmatch(text)
    if not match or int(match["hour"]) > (12 if match["am_pm"] else _LAST_HOUR):
        raise ValueError(f"{quoted(text)} is not a time such as 10:15, 1015 or 10:15½")
    hour = int(match["hour"])
    if match["am_pm"]:
        hour = hour % 12 + (12 if match["am_pm"] == "P" else 0)
    second = 30 if match["half"] else int(match["second"] or 0)
    return day_seconds(hour, int(match["minute"]), second)


def typed_days(text: str) -> str:
    """Reads running days as seven 0s and 1s, Monday first. Nonsense gives a ValueError."""
    text = " ".join(text.upper().split())
    if text in _DAY_WORDS:
        return _DAY_WORDS[text]
    if re.fullmatch(r"[01]{1,7}", text):
        return text.zfill(7)  # a spreadsheet drops the leading zeros
    days = _coded_days(text) or _named_days(text)
    if not days:
        raise ValueError(f"{quoted(text)} is not days such as Mon-Fri, Sat Sun, SO or daily")
    return days_text(days)


def _coded_days(text: str) -> set[int]:
    """Reads a code such as SO (Saturdays only) or MX (Mondays excepted), or else gives no days."""
    code = re.fullmatch(r"((?:TH|SU|[MTWFS])+)([OX])", text)
    if not code:
        return set()
    letters, only_or_excepted = code.groups()
    days = {_DAY_LETTERS[letter] for letter in re.findall("TH|SU|.", letters)}
    # "Excepted" is from a weekday timetable, which is Monday to Saturday.
    return days if only_or_excepted == "O" else set(range(6)) - days


def _named_days(text: str) -> set[int]:
    """Reads names and spans such as "MON TO WED AND SAT", or else gives no days."""
    text = re.sub(r"\b(AND|ONLY)\b", " ", text)
    text = re.sub(r"\s*(-|\bTO\b)\s*", "-", text)
    days: set[int] = set()
    for span in filter(None, re.split(r"[\s,;/&+]+", text)):
        ends = [name[:3] for name in span.split("-")]
        if len(ends) > 2 or not set(ends) <= set(_DAY_NAMES):
            return set()
        first, last = _DAY_NAMES.index(ends[0]), _DAY_NAMES.index(ends[-1])
        length = (last - first) % 7 + 1  # a span may run on past Sunday
        days |= {(first + step) % 7 for step in range(length)}
    return days
