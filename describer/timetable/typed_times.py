"""Times and running days as people write them in a working timetable."""

import re
from typing import Final

from describer.timetable.schedules import DAY_SECONDS, EVERY_DAY
from stepping_tables.findings import quoted

_TIME: Final = re.compile(
    r"(?:\S+T)?(\d{1,2})[:./+ ]?([0-5]\d)(?::([0-5]\d)(?:\.0+)?|\s*(½|H|1/2|\.5))?"
    r"\s*(?:([AP])\.?M\.?)?"
)
_DAY_NAMES: Final = ("MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN")
_DAY_LETTERS: Final = {"M": 0, "T": 1, "W": 2, "TH": 3, "F": 4, "S": 5, "SU": 6}
_DAY_WORDS: Final = {
    **dict.fromkeys(("", "DAILY", "EVERY DAY", "ALL"), EVERY_DAY),
    **dict.fromkeys(("WEEKDAY", "WEEKDAYS"), "1111100"),
    **dict.fromkeys(("WEEKEND", "WEEKENDS"), "0000011"),
}


def typed_time(text: str) -> int | None:
    """Seconds from midnight; None for a blank. Raises ValueError."""
    text = text.strip().upper()
    if not text.strip("-. "):
        return None
    if re.fullmatch(r"0[.,]\d{3,}", text):  # a spreadsheet's fraction of a day
        return round(float(text.replace(",", ".")) * DAY_SECONDS)
    match = _TIME.fullmatch(text)
    if not match or int(match[1]) > (12 if match[5] else 47):
        raise ValueError(f"{quoted(text)} is not a time such as 10:15, 1015 or 10:15½")
    hour = int(match[1]) % 12 + 12 * (match[5] == "P") if match[5] else int(match[1])
    return hour * 3600 + int(match[2]) * 60 + (30 if match[4] else int(match[3] or 0))


def typed_days(text: str) -> str:
    """As seven 0s and 1s, Monday first. Raises ValueError."""
    text = " ".join(text.upper().split())
    if text in _DAY_WORDS:
        return _DAY_WORDS[text]
    if re.fullmatch(r"[01]{1,7}", text):
        return text.zfill(7)  # a spreadsheet drops the leading zeros
    days: set[int] = set()
    if code := re.fullmatch(r"((?:TH|SU|[MTWFS])+)([OX])", text):
        days = {_DAY_LETTERS[letter] for letter in re.findall("TH|SU|.", code[1])}
        # "Excepted" is from a weekday timetable, which is Monday to Saturday.
        days = days if code[2] == "O" else set(range(6)) - days
    else:
        spans = re.sub(r"\s*(-|\bTO\b)\s*", "-", re.sub(r"\b(AND|ONLY)\b", " ", text))
        for span in filter(None, re.split(r"[\s,;/&+]+", spans)):
            ends = [name[:3] for name in span.split("-")]
            if len(ends) > 2 or not set(ends) <= set(_DAY_NAMES):
                days = set()
                break
            first, last = _DAY_NAMES.index(ends[0]), _DAY_NAMES.index(ends[-1])
            days |= {(first + step) % 7 for step in range((last - first) % 7 + 1)}
    if not days:
        raise ValueError(f"{quoted(text)} is not days such as Mon-Fri, Sat Sun, SO or daily")
    return "".join("1" if day in days else "0" for day in range(7))
