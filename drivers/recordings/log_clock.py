"""Puts together the date and the time of each row of a plain log."""

import re
from datetime import UTC, date, datetime, time, timedelta
from typing import Final

from stepping_tables.files.times import (
    AmbiguousDateError,
    DateOrder,
    parse_as_written,
    parse_date,
    parse_time_of_day,
)
from stepping_tables.findings import FileReport, quoted

# A time that goes back by more than this is on the next day, if the row has no date of its own.
_MIDNIGHT: Final = timedelta(hours=12)
# The same, if it repeats the date above, as every row of a merged cell does.
_MIDNIGHT_UNDER_ONE_DATE: Final = timedelta(hours=18)
_DAY: Final = timedelta(days=1)
_OUT_OF_ORDER: Final = timedelta(hours=1)
# Seconds or milliseconds since 1970, from 2001 to 2033.
_UNIX_TIME: Final = re.compile(r"(1\d{9})(?:(\d{3})|[.,](\d+))?")
_SERIAL: Final = re.compile(r"\d{5}[.,]\d+")  # a spreadsheet's number for a date and a time
# A workbook's dates are all at midnight, so that is no time.
_HAS_TIME: Final = re.compile(r"[T ](?!0?0:00(:00)?$)\d\d?:\d\d")
_SHORTEST_MOMENT: Final = len("2/3/26 8:00")
_HHMMSS_DIGITS: Final = 6


class LogClock:
    """Gives a row that has only a time of day its date: its own, or the last that was given."""

    def __init__(self, order: DateOrder | None, report: FileReport) -> None:
        self._order = order
        self._report = report
        self._date_text = ""  # the latest that has a date in it; parsed only if it is needed
        self._day: date | None = None
        self._latest: timedelta | None = None  # since that day began
        self._has_seconds = False  # whether times are written as 080000
        self._is_by_day = False  # whether dates are given apart from times

    def take_title(self, text: str) -> bool:
        """Takes a title as the date of the rows below, if it is a date."""
        try:
            parse_date(text, self._order)
        except AmbiguousDateError:
            pass
        except ValueError:
            return False
        self._take_date(text)
        return True

    def moment(self, date_cell: str, time_cell: str, line: int) -> str:
        """Returns a row's date and time as one text, for `parse_moment`."""
        if date_cell:
            self._take_date(date_cell)
            self._is_by_day = True
        if not (time_cell or _HAS_TIME.search(date_cell)):
            raise ValueError("the row has no time")
        if not (of_day := parse_time_of_day(self._with_leading_zeros(time_cell))):
            text = time_cell or date_cell
            if unix := _UNIX_TIME.fullmatch(text):
                seconds = float(f"{unix[1]}.{unix[2] or unix[3] or 0}")
                return datetime.fromtimestamp(seconds, UTC).isoformat()
            if self._is_by_day and len(text) < _SHORTEST_MOMENT and not _SERIAL.fullmatch(text):
                raise ValueError(f"{quoted(text)} is not a time of day such as 08:00:00")
            self._take_date(text)
            return text
        since_midnight, zone = of_day
        day = self._parsed_day(time_cell)
        self._latest = self._past_midnight(since_midnight, date_cell, line)
        return (datetime.combine(day, time(), zone) + self._latest).isoformat()

    def _take_date(self, text: str) -> None:
        if text != self._date_text:
            self._date_text, self._day, self._latest = text, None, None

    def _with_leading_zeros(self, cell: str) -> str:
        """Puts back what a spreadsheet drops from 080000, once the log is known to be so."""
        if not (len(cell) <= _HHMMSS_DIGITS and cell.isdecimal()):
            return cell
        self._has_seconds |= len(cell) == _HHMMSS_DIGITS
        return cell.zfill(_HHMMSS_DIGITS) if self._has_seconds else cell

    def _parsed_day(self, time_cell: str) -> date:
        if not self._date_text:
            raise ValueError(
                f"{quoted(time_cell)} has no date: add a date column, "
                "or write it as in 2026-03-02T08:00:00"
            )
        if self._day is None:
            if ":" in self._date_text or _SERIAL.fullmatch(self._date_text):
                written = parse_as_written(self._date_text, self._order, None)
                self._day = written.date()
                self._latest = written - datetime.combine(written, time(), written.tzinfo)
            else:
                self._day = parse_date(self._date_text, self._order)
        return self._day

    def _past_midnight(self, since_midnight: timedelta, date_cell: str, line: int) -> timedelta:
        """Adds the days by which the log has run past its last date."""
        if self._latest is None or since_midnight >= _DAY:
            return since_midnight
        meant = since_midnight + timedelta(self._latest.days)
        if self._latest - meant > (_MIDNIGHT_UNDER_ONE_DATE if date_cell else _MIDNIGHT):
            if date_cell:
                self._report.warning(
                    line,
                    f"the time has passed midnight, so it is taken as the day after {date_cell}",
                )
            return meant + _DAY
        is_just_before_midnight = self._latest.days and meant - self._latest > _DAY - _OUT_OF_ORDER
        return meant - _DAY if is_just_before_midnight else meant
