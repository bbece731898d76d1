"""Timetables as they are imported and stored: each schedule covers many days."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from typing import Final, NamedTuple

from msgspec import Struct

from stepping_tables.files.times import DateOrder
from stepping_tables.findings import FileReport

DAY_SECONDS: Final = 86_400
# Network Rail's CIF, JSON and VSTP speak of the same trains, and can revise each other's.
NETWORK_RAIL: Final = "nr"
EVERY_DAY: Final = "1111111"


class TimetableError(Exception):
    """A file cannot be loaded. The message is for the user."""


class Stop(Struct, array_like=True):
    """Times are seconds from the start of the schedule's day, and may pass midnight."""

    location: str
    arrive: int | None = None
    depart: int | None = None
    passing: int | None = None
    platform: str = ""
    becomes: str = ""
    public: bool = True
    visit: str = ""


class Schedule(NamedTuple):
    family: str
    uid: str
    start: date
    stp: str
    end: date
    days: str  # Monday first
    is_train: bool
    description: str
    category: str
    operator: str
    zone: str
    # "cif": the file's own lines, read only when they are wanted. "json" and "gtfs": a list of
    # Stop, in the second case timed from noon less twelve hours.
    form: str
    # Empty for a cancellation, and for a schedule that is kept only because it overrides another.
    stops: str
    # ISO dates, each after + or -, on which it runs or does not, whatever `days` says.
    exceptions: str = ""


class ScheduleDeletion(NamedTuple):
    family: str
    uid: str
    start: date
    stp: str


class ScheduleAssociation(NamedTuple):
    family: str
    main: str
    other: str
    start: date
    location: str
    stp: str
    end: date
    days: str
    kind: str  # NP, VV or JJ
    days_later: int


class AssociationDeletion(NamedTuple):
    family: str
    main: str
    other: str
    start: date
    location: str
    stp: str


class Location(NamedTuple):
    code: str
    name: str
    stanox: str = ""


class LocationDeletion(NamedTuple):
    code: str


class Heading(NamedTuple):
    """Comes first. A full file replaces all that came from its source before."""

    source: str
    full: bool
    reference: str = ""
    previous: str = ""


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
    """What a reader is told, and where it says what it passed over."""

    report: FileReport
    zone: str
    dates: DateOrder | None = None
    describe_by_trip_id: bool = False
    skipped: Counter[str] = field(default_factory=Counter)

    def skip(self, why: str, count: int = 1) -> None:
        self.skipped[why] += count


def past_midnight(stops: Iterable[Stop]) -> list[Stop]:
    """No day is marked. A step back of over twelve hours is midnight, and a smaller one a fault."""
    stops, last = list(stops), None
    for stop in stops:
        for name in ("arrive", "passing", "depart"):
            if (seconds := getattr(stop, name)) is None:
                continue
            while last is not None and last - seconds > DAY_SECONDS // 2:
                seconds += DAY_SECONDS
            setattr(stop, name, last := seconds)
    return stops
