"""Timetables as they are imported and stored, in which each schedule covers many days.

Every format is read into these types, which follow CIF. `days` turns them into one day's workings.
"""

from collections import Counter
from collections.abc import Container, Iterable
from dataclasses import dataclass, field
from datetime import date
from typing import Final, NamedTuple

from msgspec import Struct

from stepping_tables.files.times import DateOrder
from stepping_tables.findings import FileReport

DAY_SECONDS: Final = 86_400
# The family of CIF, JSON and VSTP, which speak of the same trains and can revise each other's.
NETWORK_RAIL: Final = "nr"
# How the source of a GTFS feed, and of a typed timetable, starts. Each is a family of its own.
GTFS: Final = "gtfs"
TYPED: Final = "typed"
VSTP: Final = "vstp"  # the source of loose VSTP messages
EVERY_DAY: Final = "1111111"

# The values of `stp`, CIF's short-term planning indicator.
PERMANENT: Final = "P"
OVERLAY: Final = "O"
NEW: Final = "N"
CANCELLATION: Final = "C"

# The kinds of association, as CIF writes them.
FORMS: Final = "NP"
DIVIDES: Final = "VV"
JOINS: Final = "JJ"


class TimetableError(Exception):
    """A file cannot be loaded. The message is for the user."""


class Stop(Struct, array_like=True):
    """A place at which a schedule is timed, whether the train stops there or passes.

    Times are seconds from the start of the schedule's day, and may pass midnight. It is stored as
    a JSON array, so the order of the fields cannot change.
    """

    location: str
    arrive: int | None = None
    depart: int | None = None
    passing: int | None = None
    platform: str = ""
    becomes: str = ""  # the train's description from here on, if it is given
    public: bool = True  # passengers can join or leave here
    visit: str = ""  # CIF's suffix, which tells apart two visits to one place


class Schedule(NamedTuple):
    """One train's journey, on certain weekdays between two dates.

    The first four fields are its key. A train may have several, of which `stp` decides the one
    that holds on a day.
    """

    family: str  # the timetable within which its UID is unique
    uid: str
    start: date
    stp: str
    end: date
    days: str  # seven 0s and 1s, Monday first
    is_train: bool  # false for a bus or a ship
    description: str
    category: str
    operator: str
    zone: str
    # How `stops` is written. "cif" is the file's own lines, read only when they are wanted. "json"
    # is a list of Stop, and "gtfs" is the same but timed from noon less twelve hours.
    form: str
    # Empty for a cancellation, and for a schedule that is kept only because it overrides another.
    stops: str
    # From GTFS, as in "2026-01-01/2026-02-27 +2026-03-08 -2026-01-05": the dates between which
    # `days` applies, and then dates on which it runs or does not, whatever `days` says.
    exceptions: str = ""


class ScheduleDeletion(NamedTuple):
    """Deletes the schedule with this key."""

    family: str
    uid: str
    start: date
    stp: str


class ScheduleAssociation(NamedTuple):
    """Says that at a location the `main` train forms, divides into, or is joined by the `other`.

    Both are UIDs. The dates and days are those of the main train. The first six fields are its key.
    """

    family: str
    main: str
    other: str
    start: date
    location: str
    stp: str
    end: date
    days: str
    kind: str  # FORMS, DIVIDES or JOINS
    days_later: int  # how long after the main train's day the other's is: -1, 0 or 1


class AssociationDeletion(NamedTuple):
    """Deletes the association with this key."""

    family: str
    main: str
    other: str
    start: date
    location: str
    stp: str


class Location(NamedTuple):
    """A place's code in the timetable, with its name and Network Rail's STANOX code for it."""

    code: str
    name: str
    stanox: str = ""


class LocationDeletion(NamedTuple):
    """Deletes the location with this code."""

    code: str


class Heading(NamedTuple):
    """Says what kind of file this is. It is the first edit that a reader yields."""

    source: str  # who made it, such as "vstp" or "typed summer"
    full: bool  # it is a whole timetable, and may replace an earlier one from its source
    reference: str = ""  # its own name in a series of updates
    previous: str = ""  # the reference of the file that it follows


# One change to the stored timetables.
Edit = (
    Heading
    | Schedule
    | ScheduleDeletion
    | ScheduleAssociation
    | AssociationDeletion
    | Location
    | LocationDeletion
)


@dataclass
class ImportContext:
    """The options for reading one file, and where its reader reports faults and what it skips."""

    report: FileReport
    zone: str  # for a file that names no time zone
    dates: DateOrder | None = None
    describe_by_trip_id: bool = False
    skipped: Counter[str] = field(default_factory=Counter)  # how many, by reason
    encoding: str | None = None  # for a file that is not in Unicode

    def skip(self, why: str, count: int = 1) -> None:
        self.skipped[why] += count


def day_seconds(hours: int, minutes: int, seconds: int = 0) -> int:
    """Converts a time of day to seconds from midnight."""
    return hours * 3600 + minutes * 60 + seconds


def hhmm(seconds: int) -> str:
    """Writes seconds from midnight as hours and minutes, such as 0905."""
    return f"{seconds // 3600:02}{seconds // 60 % 60:02}"


def days_text(weekdays: Container[int]) -> str:
    """Writes weekdays, in which Monday is 0, as a schedule's `days`."""
    return "".join("1" if day in weekdays else "0" for day in range(7))


def past_midnight(stops: Iterable[Stop]) -> list[Stop]:
    """Adds a day to each time that comes after midnight, in place, and returns the stops.

    Timetables do not mark midnight, so a step back of over twelve hours is taken to be it. A
    smaller step back is a fault in the timetable, and is left.
    """
    stops = list(stops)
    previous = None
    for stop in stops:
        for name in ("arrive", "passing", "depart"):
            seconds = getattr(stop, name)
            if seconds is None:
                continue
            while previous is not None and previous - seconds > DAY_SECONDS // 2:
                seconds += DAY_SECONDS
            setattr(stop, name, seconds)
            previous = seconds
    return stops
