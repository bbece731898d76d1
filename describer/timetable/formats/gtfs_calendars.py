"""Works out the days on which each service of a GTFS feed runs."""

from collections import defaultdict
from datetime import date
from functools import lru_cache
from typing import Final, NamedTuple

from describer.timetable.formats.gtfs_files import Fields, GtfsFiles, whole_number
from stepping_tables.files.times import AmbiguousDateError, DateOrder, parse_date
from stepping_tables.findings import quoted

_WEEKDAYS: Final = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_YES: Final = ("1", "true", "yes", "y")
_NO: Final = ("0", "false", "no", "n", "")
# The values of exception_type.
_ADDED: Final = 1
_REMOVED: Final = 2


class GtfsCalendar(NamedTuple):
    """When a service runs. The fields are as in `Schedule`."""

    start: date
    end: date
    days: str
    exceptions: str = ""


_NEVER: Final = GtfsCalendar(date.max, date.min, "0000000")


def read_calendars(files: GtfsFiles, order: DateOrder | None) -> dict[str, GtfsCalendar]:
    """Returns each service's calendar by its id, from calendar.txt and calendar_dates.txt."""
    weekly: dict[str, GtfsCalendar] = {}
    for row in files.rows("calendar.txt", required=False):
        service = row["service_id"]
        calendar = GtfsCalendar(
            start=_date(row["start_date"], order),
            end=_date(row["end_date"], order),
            days="".join(_runs(row, day) for day in _WEEKDAYS),
        )
        if calendar.end < calendar.start:
            files.doubt("calendars that end before they start, and so never run", service)
        if weekly.get(service, calendar) != calendar:
            files.leave_out("calendars whose service_id a later one has too", service)
        weekly[service] = calendar
    exceptions: defaultdict[str, dict[date, bool]] = defaultdict(dict)
    for row in files.rows("calendar_dates.txt", required=False):
        kind = whole_number(row, "exception_type")
        if kind not in (_ADDED, _REMOVED):
            raise ValueError("exception_type must be 1 to add the date, or 2 to remove it")
        exceptions[row["service_id"]][_date(row["date"], order)] = kind == _ADDED
    return {
        service: _with_exceptions(weekly.get(service, _NEVER), exceptions[service])
        for service in weekly.keys() | exceptions.keys()
    }


@lru_cache(maxsize=4096)
def _date(text: str, order: DateOrder | None) -> date:
    try:
        return parse_date(text.removesuffix(".0"), order)
    except AmbiguousDateError as error:
        raise ValueError(error.with_option) from None


def _runs(row: Fields, weekday: str) -> str:
    """Reads a weekday's cell as "1" or "0"."""
    cell = row[weekday].lower().removesuffix(".0")
    if cell not in _YES + _NO:
        raise ValueError(f"{weekday} must be 1 or 0, not {quoted(row[weekday])}")
    return "1" if cell in _YES else "0"


def _with_exceptions(weekly: GtfsCalendar, runs_on: dict[date, bool]) -> GtfsCalendar:
    """Adds to a calendar the dates on which it runs, or does not, whatever its weekdays say.

    A date outside the calendar's own widens its start or end. The days in between must not run,
    so the exceptions begin with the calendar's own dates.
    """
    added = [day for day, runs in runs_on.items() if runs]
    listed = [f"{'+' if runs else '-'}{day}" for day, runs in runs_on.items()]
    return GtfsCalendar(
        start=min([weekly.start, *added]),
        end=max([weekly.end, *added]),
        days=weekly.days,
        exceptions=" ".join([f"{weekly.start}/{weekly.end}", *listed]),
    )
