"""A train's timetable on one day, and how it is running against it.

Progress is counted in events: 2n is the arrival at call n, and 2n + 1 its departure or pass.
"""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import Final, Literal

from msgspec import Struct, field

Event = Literal["arrive", "depart", "pass"]
Standing = Literal["matched", "unmatched", "ambiguous"]

# The shortest stop that a late train can be expected to make.
_LEAST_DWELL: Final = timedelta(seconds=60)


class Call(Struct, frozen=True, omit_defaults=True):
    location: str
    arrive: datetime | None = None
    depart: datetime | None = None
    passing: datetime | None = field(default=None, name="pass")
    platform: str = ""
    name: str = ""
    becomes: str = ""  # the train's description from here on, where it changes
    public: bool = True  # passengers can join or leave here

    @property
    def title(self) -> str:
        return self.name or self.location


class Association(Struct, frozen=True):
    """This train forms, divides from itself, joins, or is joined by, the other."""

    kind: Literal["forms", "divides", "joins", "joined-by"]
    location: str
    other: str  # its key


class Working(Struct, frozen=True, omit_defaults=True):
    uid: str
    day: date
    description: str
    calls: tuple[Call, ...]
    category: str = ""
    operator: str = ""
    associations: tuple[Association, ...] = ()
    cancelled: bool = False

    @property
    def key(self) -> str:
        return working_key(self.uid, self.day)

    def booked(self, event: int) -> datetime | None:
        if not 0 <= event < 2 * len(self.calls):
            return None  # a revised working may be shorter than a run's progress through the old
        call = self.calls[event // 2]
        return (call.depart or call.passing) if event % 2 else call.arrive

    def events(self, after: int = -1) -> Iterator[tuple[int, datetime]]:
        for event in range(after + 1, 2 * len(self.calls)):
            if time := self.booked(event):
                yield event, time

    def description_at(self, call: int) -> str:
        changes = (each.becomes for each in reversed(self.calls[: call + 1]) if each.becomes)
        return next(changes, self.description)

    @property
    def train_class(self) -> str:
        return self.description[0] if self.description[:1].isdigit() else ""

    @property
    def journey(self) -> str:
        return f"{self.calls[0].title} to {self.calls[-1].title}"


def working_key(uid: str, day: date) -> str:
    return f"{uid}/{day}"


class Run(Struct, omit_defaults=True):
    """A train in the area, and the working that it is taken to be."""

    standing: Standing
    description: str
    working: Working | None = None
    candidates: tuple[str, ...] = ()
    by_hand: bool = False
    # The timetable put it in an entry queue, and it has not yet moved.
    offered: bool = False
    progress: int = -1
    actual: dict[int, datetime] = {}
    late_seconds: int | None = None
    # The next event that this area can report.
    next_event: int | None = None
    last_location: str = ""
    last_platform: str = ""

    def late_at(self, now: datetime) -> int | None:
        """As last reported, or more if the next report is already later than that."""
        due = (
            self.working.booked(self.next_event)
            if self.working and self.next_event is not None
            else None
        )
        waiting = int((now - due).total_seconds()) if due else None
        if waiting is not None and waiting > (self.late_seconds or 0):
            return waiting
        return self.late_seconds

    def expected(self, now: datetime | None = None) -> dict[int, datetime]:
        """The times of the events ahead. A long stop makes up time, and no train leaves early."""
        if (working := self.working) is None:
            return {}
        late = timedelta(seconds=self.late_seconds or 0)
        times = {}
        for event, booked in working.events(after=self.progress):
            call = working.calls[event // 2]
            if event % 2 and call.depart:
                spare = max(call.depart - (call.arrive or call.depart) - _LEAST_DWELL, timedelta())
                late = max(late - spare, timedelta())
            if now and event == self.next_event:
                late = max(late, now - booked)
            times[event] = booked + late
        return times
