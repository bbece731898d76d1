"""The period that a report covers, from dates and times as people type them."""

import re
from datetime import datetime, time, timedelta, tzinfo
from typing import Final

from describer.messages.enquiries import Enquiry
from stepping_tables.files.times import parse_day, parse_moment

MAX_DAYS: Final = 400

_AGO: Final = re.compile(r"-?(\d{1,5}) ?(m|min|mins|minutes?|h|hours?|d|days?)(?: ago)?")
_DAY: Final = timedelta(days=1)


class Period:
    """Raises ValueError, with words for the user."""

    def __init__(self, asked: Enquiry, now: datetime, zone: tzinfo) -> None:
        self._now, self._zone, self._order = now, zone, asked.dates
        self._day = parse_day(asked.date or "today", now.astimezone(zone).date(), asked.dates)
        midnight = datetime.combine(self._day, time(), zone)
        self.start = self.moment(asked.start) if asked.start else midnight
        is_open = asked.start and not asked.date
        last_day = self.start.astimezone(zone).date() if is_open else self._day
        self.end = datetime.combine(last_day + _DAY, time(), zone)
        if asked.end:
            self._day = last_day
            self.end = self.moment(asked.end, ending=True)
            if self.end <= self.start and re.fullmatch(r"[\d:. apm]{1,8}", asked.end):
                self.end += _DAY  # 23:00 to 01:00
        elif is_open:
            self.end = max(self.end, now + timedelta(hours=1))
        if not timedelta() < self.end - self.start <= MAX_DAYS * _DAY:
            raise ValueError(f"the period must end after it starts, and within {MAX_DAYS} days")

    def moment(self, text: str, *, ending: bool = False) -> datetime:
        text = " ".join(text.lower().split())
        if text == "now":
            return self._now
        if ago := _AGO.fullmatch(text):
            return (
                self._now - int(ago[1]) * {"m": _DAY / 1440, "h": _DAY / 24, "d": _DAY}[ago[2][0]]
            )
        today, order = self._now.astimezone(self._zone).date(), self._order
        word, _, rest = text.partition(" ")
        day, text = (
            (parse_day(word, today), rest)
            if word in ("today", "yesterday") and rest
            else (self._day, text)
        )
        text = re.sub(
            r"^(\d\d?)\.?(\d\d)$", r"\1:\2", re.sub(r"^(\d\d?) ?([ap]m)$", r"\1:00\2", text)
        )
        if ":" in text:
            return parse_moment(text.upper(), self._zone, order, today=day)
        return datetime.combine(parse_day(text, today, order) + _DAY * ending, time(), self._zone)

    def __str__(self) -> str:
        start, end = (each.astimezone(self._zone) for each in (self.start, self.end))
        if start.time() == end.time() == time() and end.date() - start.date() == _DAY:
            return f"{start:%A %d %B %Y}"
        return f"{start:%a %d %b %Y %H:%M} to {end:%a %d %b %Y %H:%M}"
