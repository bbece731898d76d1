"""Reads dates and times as people and spreadsheets write them."""

import re
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import Literal

from stepping_tables.files.wall_clock import moment_meant, wall_reading
from stepping_tables.findings import quoted

DateOrder = Literal["day-first", "month-first"]

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
# Days, as a spreadsheet keeps them when a cell loses its date format.
_SPREADSHEET_SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?")
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b", re.IGNORECASE)
_TIME_OF_DAY = re.compile(
    r"(?:^|[\sT,]+)(?P<clock>\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?)\s*(?P<am_pm>[ap]\.?m\.?)?"
    r"\s*(?P<offset>Z|UTC|GMT|[+-]\d\d:?\d\d)?$",
    re.IGNORECASE,
)
# A time of day with no date: 8:00, 08.00.30, 8h00, 0800, 080030 or 25:10.
_CLOCK_ALONE = re.compile(
    r"(?!0[.,]\d\d?$)(?P<hour>\d\d?)[:.h]?(?P<minute>\d\d)"
    r"(?:[:.]?(?P<second>\d\d)(?P<fraction>[.,]\d+)?)?\s?(?P<am_pm>[ap]\.?m\.?)?"
    r"\s?(?:hrs?\.?)?\s?(?P<offset>Z|UTC|GMT|BST|[+-]\d\d:?\d\d)?",
    re.IGNORECASE,
)
# What a spreadsheet keeps of a time of day: a part of a day, or a time on one of its first days.
_PART_OF_A_DAY = re.compile(r"0[.,](\d{3,}|5)")
_FIRST_DAYS = re.compile(r"(?:1899-12-3[01]|1900-01-0(?P<days>[01]))[T ](?P<clock>.*)")
_NAMED_OFFSETS = {"Z": "+00:00", "UTC": "+00:00", "GMT": "+00:00", "BST": "+01:00"}
LAST_HOUR = 47  # a time after midnight may be written as 24:10
# Longer text is not searched for a time of day, which would be slow.
_MAX_MOMENT_LENGTH = 100
# The rows of a log may be this far out of order without meaning that the clocks have gone back.
_JITTER = timedelta(minutes=1)


class AmbiguousDateError(ValueError):
    """A date could be day first or month first, and no order was given."""

    @property
    def with_option(self) -> str:
        """The message for a command that has the option."""
        return f"{self}, or say which with --dates"


def parse_date(text: str, order: DateOrder | None = None) -> date:
    """Parses a date in any common spelling, or raises ValueError.

    Without an `order`, it does not guess whether 02/03/2026 is in March or February.
    """
    if _SPREADSHEET_SERIAL.fullmatch(text.strip()):
        return _SPREADSHEET_EPOCH.date() + timedelta(int(text.strip()[:5]))
    text = re.sub(r"[T ]00:00(:00)?$", "", text.strip())  # a spreadsheet's dates have a time
    parts = re.findall(r"\d+|[a-z]{3,}", _WEEKDAY.sub("", text.strip()).lower())
    if len(parts) == 1 and len(parts[0]) == len("20260302"):
        [digits] = parts
        parts = [digits[:4], digits[4:6], digits[6:]]
    numbers = [part for part in parts if part.isdigit() and len(part) <= 4]
    months = [_MONTHS.index(part[:3]) + 1 for part in parts if part[:3] in _MONTHS]
    if len(parts) != 3 or len(numbers) + len(months) != 3 or len(months) > 1:
        raise ValueError(f"{quoted(text)} is not a date such as 2026-03-02")
    if len(numbers[0]) == 4:
        year, day = int(numbers[0]), int(numbers[-1])
        month = months[0] if months else int(numbers[1])
    elif months:
        [month] = months
        day, year = map(int, numbers)
    else:
        day, month, year = map(int, numbers)
        if order is None and day != month and max(day, month) <= 12:
            raise AmbiguousDateError(
                f"{quoted(text)} could be day first or month first: write it year first"
            )
        if order == "month-first" or (order is None and month > 12):
            day, month = month, day
    two_digit_year = all(len(number) <= 2 for number in numbers)
    try:
        return date(year + 2000 if two_digit_year else year, month, day)
    except ValueError:
        raise ValueError(f"{quoted(text)} is not a date in the calendar") from None


def parse_day(text: str, today: date, order: DateOrder | None = None) -> date:
    """Parses a date, or one of the words "yesterday", "today" and "tomorrow"."""
    days = {"yesterday": -1, "today": 0, "tomorrow": 1}.get(text.strip().lower())
    day = parse_date(text, order) if days is None else today + timedelta(days)
    _check_year(day.year, text)
    return day


def parse_moment(
    text: str,
    zone: tzinfo,
    order: DateOrder | None = None,
    *,
    today: date | None = None,
    after: datetime | None = None,
    near: datetime | None = None,
    now: datetime | None = None,
) -> datetime:
    """Parses a date and time into UTC. With no offset it is in `zone`, and with no date it is on
    `today`.

    In the hour that comes twice when the clocks go back, the first is meant, unless:

    - that is more than a minute before `after`, which this time is known to follow; or
    - the second is closer to `near`; or
    - the second has come by `now`, which is on the same day.
    """
    written = parse_as_written(text, order, today)
    if written.tzinfo:
        return written.astimezone(UTC)
    if now and wall_reading(now, zone).date() != written.date():
        now = None
    earliest = after and after - _JITTER
    return moment_meant([written], zone, earliest=earliest, latest=now, near=near or now)


def parse_as_written(text: str, order: DateOrder | None, today: date | None) -> datetime:
    """Parses a date and time, which is left naive unless the text gives an offset."""
    written = _in_any_spelling(text.strip(), order, today)
    _check_year(written.year, text)
    return written


def parse_time_of_day(text: str) -> tuple[timedelta, tzinfo | None] | None:
    """Parses a time with no date, into the time since midnight and any offset that it gives.

    It may run into the next day, as 25:10 does. It returns None if the text is not of that shape,
    and raises ValueError if it is but no such time exists.
    """
    if _PART_OF_A_DAY.fullmatch(text):
        return timedelta(seconds=round(float(text.replace(",", ".")) * 86400)), None
    dated = _FIRST_DAYS.fullmatch(text)
    match = _CLOCK_ALONE.fullmatch(dated["clock"] if dated else text)
    if not match or _SPREADSHEET_SERIAL.fullmatch(text):
        return None
    hour, minute, second = (int(match[part] or 0) for part in ("hour", "minute", "second"))
    if hour > LAST_HOUR or max(minute, second) > 59:
        raise ValueError(f"{quoted(text)} is not a time of day")
    if match["am_pm"] and hour <= 12:
        hour = hour_of_day(hour, match["am_pm"])
    days = int(dated["days"] or 0) if dated else 0
    fraction = float((match["fraction"] or "0").replace(",", "."))
    offset = (match["offset"] or "").upper()
    zone = time.fromisoformat(f"00:00{_NAMED_OFFSETS.get(offset, offset)}").tzinfo
    return timedelta(days, hour * 3600 + minute * 60 + second + fraction), zone


def hour_of_day(hour: int, am_pm: str) -> int:
    """Turns an hour on the 12-hour clock into one from 0 to 23."""
    return hour % 12 + (12 if am_pm[0] in "pP" else 0)


def _check_year(year: int, text: str) -> None:
    if not 1900 <= year < 2200:
        raise ValueError(f"{quoted(text)} is not between the years 1900 and 2200")


def _in_any_spelling(text: str, order: DateOrder | None, today: date | None) -> datetime:
    if serial := _SPREADSHEET_SERIAL.fullmatch(text):
        return _SPREADSHEET_EPOCH + timedelta(
            seconds=round(float(serial[0].replace(",", ".")) * 86400)
        )
    if len(text) > len("2026-03-02"):
        try:
            return datetime.fromisoformat(text)
        except ValueError:
            pass
    match = _TIME_OF_DAY.search(text) if len(text) < _MAX_MOMENT_LENGTH else None
    if match is None or not (match.start() or today):
        raise ValueError(f"{quoted(text)} is not a date and time such as 2026-03-02T08:00:00")
    time_of_day = _time_of_day(match)
    date_text = text[: match.start()]
    day = today if today and not date_text else parse_date(date_text, order)
    return datetime.combine(day, time_of_day)


def _time_of_day(match: re.Match[str]) -> time:
    hours, _, rest = match["clock"].partition(":")
    hour = int(hours)
    if match["am_pm"] and hour <= 12:
        hour = hour_of_day(hour, match["am_pm"])
    offset = match["offset"] or ""
    if offset.isalpha():
        offset = "Z"
    try:
        return time.fromisoformat(f"{hour:02}:{rest}{offset}")
    except ValueError:
        raise ValueError(f"{quoted(match['clock'])} is not a time of day") from None
