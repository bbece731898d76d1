"""Reads dates and times as people and spreadsheets write them."""

import re
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import Literal

from stepping_tables.findings import quoted

DateOrder = Literal["day-first", "month-first"]

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
# Days, as a spreadsheet keeps them when a cell loses its date format.
_SPREADSHEET_SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?")
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b", re.IGNORECASE)
_TIME_OF_DAY = re.compile(
    r"(?:^|[\sT,]+)(\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?)\s*([ap]\.?m\.?)?"
    r"\s*(Z|UTC|GMT|[+-]\d\d:?\d\d)?$",
    re.IGNORECASE,
)


class AmbiguousDateError(ValueError):
    pass


def parse_date(text: str, order: DateOrder | None = None) -> date:
    """Raises ValueError, rather than guess between 2 March and 3 February."""
    if _SPREADSHEET_SERIAL.fullmatch(text.strip()):
        return _SPREADSHEET_EPOCH.date() + timedelta(int(text.strip()[:5]))
    text = re.sub(r"[T ]00:00(:00)?$", "", text.strip())  # a spreadsheet's dates have a time
    parts = re.findall(r"\d+|[a-z]{3,}", _WEEKDAY.sub("", text.strip()).lower())
    if len(parts) == 1 and len(parts[0]) == 8:
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    numbers = [part for part in parts if part.isdigit() and len(part) <= 4]
    months = [_MONTHS.index(part[:3]) + 1 for part in parts if part[:3] in _MONTHS]
    if len(parts) != 3 or len(numbers) + len(months) != 3 or len(months) > 1:
        raise ValueError(f"{quoted(text)} is not a date such as 2026-03-02")
    if len(numbers[0]) == 4:
        year, month, day = int(numbers[0]), (months or [int(numbers[1])])[0], int(numbers[-1])
    elif months:
        year, month, day = int(numbers[1]), months[0], int(numbers[0])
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
    days = {"yesterday": -1, "today": 0, "tomorrow": 1}.get(text.strip().lower())
    day = parse_date(text, order) if days is None else today + timedelta(days)
    if not 1900 <= day.year < 2200:
        raise ValueError(f"{quoted(text)} is not between the years 1900 and 2200")
    return day


def parse_moment(
    text: str,
    zone: tzinfo,
    order: DateOrder | None = None,
    *,
    today: date | None = None,
    after: datetime | None = None,
) -> datetime:
    """A date and time, in UTC. With no offset it is in `zone`, and with no date it is `today`.

    In the hour that comes twice when the clocks go back, the first is meant, unless that is well
    before `after`.
    """
    moment = _as_written(text.strip(), order, today)
    if not 1900 <= moment.year < 2200:
        raise ValueError(f"{quoted(text)} is not between the years 1900 and 2200")
    if moment.tzinfo:
        return moment.astimezone(UTC)
    first = moment.replace(tzinfo=zone).astimezone(UTC)
    if first.astimezone(zone).replace(tzinfo=None) != moment:
        raise ValueError(f"{quoted(text)} did not happen in {zone}: the clocks went forward")
    if after and after - first > timedelta(minutes=1):
        return moment.replace(tzinfo=zone, fold=1).astimezone(UTC)
    return first


def _as_written(text: str, order: DateOrder | None, today: date | None) -> datetime:
    if serial := _SPREADSHEET_SERIAL.fullmatch(text):
        return _SPREADSHEET_EPOCH + timedelta(
            seconds=round(float(serial[0].replace(",", ".")) * 86400)
        )
    if len(text) > len("2026-03-02"):
        try:
            return datetime.fromisoformat(text)
        except ValueError:
            pass
    match = _TIME_OF_DAY.search(text) if len(text) < 100 else None
    if match is None or not (match.start() or today):
        raise ValueError(f"{quoted(text)} is not a date and time such as 2026-03-02T08:00:00")
    hours, _, rest = match[1].partition(":")
    hour = int(hours)
    if match[2] and hour <= 12:
        hour = hour % 12 + (12 if match[2][0] in "pP" else 0)
    offset = "Z" if (match[3] or "").isalpha() else match[3] or ""
    try:
        time_of_day = time.fromisoformat(f"{hour:02}:{rest}{offset}")
    except ValueError:
        raise ValueError(f"{quoted(match[1])} is not a time of day") from None
    day = today if today and not match.start() else parse_date(text[: match.start()], order)
    return datetime.combine(day, time_of_day)
