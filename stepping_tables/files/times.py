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
# Longer text is not searched for a time of day, which would be slow.
_MAX_MOMENT_LENGTH = 100
# The rows of a log may be this far out of order without meaning that the clocks have gone back.
_JITTER = timedelta(minutes=1)


class AmbiguousDateError(ValueError):
    """A date could be day first or month first, and no order was given."""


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
        is_pm = match["am_pm"].lower().startswith("p")
        hour = hour % 12 + (12 if is_pm else 0)
    offset = match["offset"] or ""
    if offset.isalpha():
        offset = "Z"
    try:
        return time.fromisoformat(f"{hour:02}:{rest}{offset}")
    except ValueError:
        raise ValueError(f"{quoted(match['clock'])} is not a time of day") from None
