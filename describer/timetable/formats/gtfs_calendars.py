"""Works out the days on which each service of a GTFS feed runs."""

from collections import defaultdict
from datetime import date
from typing import Final, NamedTuple

from describer.timetable.formats.gtfs_files import GtfsFiles

_WEEKDAYS: Final = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


class GtfsCalendar(NamedTuple):
    """When a service runs. The fields are as in `Schedule`."""

    start: date
    end: date
    days: str
    exceptions: str = ""


_NEVER: Final = GtfsCalendar(date.max, date.min, "0000000")


def read_calendars(files: GtfsFiles) -> dict[str, GtfsCalendar]:
    """Returns each service's calendar by its id, from calendar.txt and calendar_dates.txt."""
    weekly = {
        row["service_id"]: GtfsCalendar(
            start=date.fromisoformat(row["start_date"]),
            end=date.fromisoformat(row["end_date"]),
            days="".join("1" if row[day] == "1" else "0" for day in _WEEKDAYS),
        )
        for row in files.rows("calendar.txt", required=False)
    }
    exceptions: defaultdict[str, dict[date, bool]] = defaultdict(dict)
    for row in files.rows("calendar_dates.txt", required=False):
        runs = row["exception_type"] == "1"
        exceptions[row["service_id"]][date.fromisoformat(row["date"])] = runs
    return {
        service: _with_exceptions(weekly.get(service, _NEVER), exceptions[service])
        for service in weekly.keys() | exceptions.keys()
    }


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
