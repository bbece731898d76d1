"""A train's timetable on one day (a working), and how a train is running against it (a run).

A working is a list of calls, and each call has up to two events: the arrival, and the departure or
pass. Code handles an event as a `CallEvent`. Records, stored state and routes carry its `number`.
"""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import Final, Literal, NamedTuple

from msgspec import Struct, field
from msgspec.structs import replace

Event = Literal["arrive", "depart", "pass"]
# Whether a train is taken to be one working, none, or any of several.
Standing = Literal["matched", "unmatched", "ambiguous"]

# The shortest stop that a late train can be expected to make.
_LEAST_DWELL: Final = timedelta(seconds=60)


class CallEvent(NamedTuple):
    """The arrival at one of a working's calls, or the departure from it.

    A pass counts as a departure. Events compare in the order in which they happen.
    """

    call: int  # an index into `Working.calls`
    is_departure: bool

    @classmethod
    def from_number(cls, number: int) -> "CallEvent":
        return cls(number // 2, number % 2 == 1)

    @property
    def number(self) -> int:
        """The stored form: 2n is the arrival at call n, and 2n + 1 the departure."""
        return 2 * self.call + self.is_departure


# Comes before every real event. It is how far a train has got until it is first reported.
NOT_STARTED: Final = CallEvent.from_number(-1)


def call_events(call: int) -> tuple[CallEvent, CallEvent]:
    """The arrival at the call with this index, and the departure from it."""
    return CallEvent(call, False), CallEvent(call, True)


class Call(Struct, frozen=True, omit_defaults=True):
    """A place at which a working is timed, whether it stops there or passes."""

    location: str  # the timetable's code for it
    arrive: datetime | None = None
    depart: datetime | None = None
    passing: datetime | None = field(default=None, name="pass")
    platform: str = ""
    name: str = ""
    becomes: str = ""  # the train's description from here on, where it changes
    public: bool = True  # passengers can join or leave here

    @property
    def title(self) -> str:
        """What to call the place: its name if the timetable has one, or else its code."""
        return self.name or self.location

    @property
    def spare_time(self) -> timedelta:
        """How much time a late train can make up by cutting this stop short."""
        if not (self.arrive and self.depart):
            return timedelta()
        return max(self.depart - self.arrive - _LEAST_DWELL, timedelta())


class Association(Struct, frozen=True):
    """What a working does with another at a location.

    It forms the other as its next working, divides to give it, joins it, or is joined by it.
    """

    kind: Literal["forms", "divides", "joins", "joined-by"]
    location: str
    other: str  # the other working's key


class Working(Struct, frozen=True, omit_defaults=True):
    """One journey in the timetable, on one day."""

    uid: str
    day: date  # on which it starts
    description: str  # with which it starts
    calls: tuple[Call, ...]
    category: str = ""
    operator: str = ""
    associations: tuple[Association, ...] = ()
    cancelled: bool = False

    @property
    def key(self) -> str:
        return working_key(self.uid, self.day)

    def booked(self, event: CallEvent) -> datetime | None:
        """The time that the timetable gives for an event, if it gives one."""
        if not 0 <= event.call < len(self.calls):
            return None  # a revised working may be shorter than a run's progress through the old
        call = self.calls[event.call]
        return (call.depart or call.passing) if event.is_departure else call.arrive

    def events(self, after: CallEvent = NOT_STARTED) -> Iterator[tuple[CallEvent, datetime]]:
        """The events that have a booked time, in order, each with that time."""
        for index in range(after.call, len(self.calls)):
            for event in call_events(index):
                if event > after and (time := self.booked(event)):
                    yield event, time

    def locations_from(self, call: int) -> set[str]:
        """The locations of the call with this index and of all those after it."""
        return {later.location for later in self.calls[call:]}

    def description_at(self, call: int) -> str:
        """The description with which it leaves the call with this index."""
        changes = (earlier.becomes for earlier in reversed(self.calls[: call + 1]))
        return next(filter(None, changes), self.description)

    @property
    def descriptions(self) -> set[str]:
        """Every description that it has on the way."""
        return {self.description, *(call.becomes for call in self.calls)} - {""}

    @property
    def train_class(self) -> str:
        """The first character of its description, if that is a digit."""
        return self.description[0] if self.description[:1].isdigit() else ""

    @property
    def journey(self) -> str:
        return f"{self.calls[0].title} to {self.calls[-1].title}"


def working_key(uid: str, day: date) -> str:
    """Names a working uniquely. A UID alone does not, for it is used on many days."""
    return f"{uid}/{day}"


class Run(Struct, omit_defaults=True):
    """A train in the area, the working that it is taken to be, and how far it has got."""

    standing: Standing
    description: str
    working: Working | None = None
    # If it is ambiguous, the keys of the workings that it could be.
    candidates: tuple[str, ...] = ()
    # The signaller chose the match.
    by_hand: bool = False
    # The timetable put it in an entry queue, and it has not yet moved.
    offered: bool = False
    # The number of `last_event`.
    progress: int = NOT_STARTED.number
    # When each event was reported, by its number.
    actual: dict[int, datetime] = {}
    # At the last report. It is negative if the train was early.
    late_seconds: int | None = None
    # The number of `awaited_event`.
    next_event: int | None = None
    # Where it was last reported, whether or not it is timed there.
    last_location: str = ""
    last_platform: str = ""

    @property
    def last_event(self) -> CallEvent:
        """The event that was last reported, or `NOT_STARTED`."""
        return CallEvent.from_number(self.progress)

    @property
    def awaited_event(self) -> CallEvent | None:
        """The next event that this area can report, if it is known which that is."""
        return None if self.next_event is None else CallEvent.from_number(self.next_event)

    @property
    def current_call(self) -> int:
        """The index of the call at which it was last reported, or else of the first."""
        return max(self.last_event.call, 0)

    def copy(self) -> "Run":
        """A copy that later reports will not change."""
        return replace(self, actual=dict(self.actual))

    def is_matched_to(self, key: str) -> bool:
        return self.working is not None and self.working.key == key

    def actual_time(self, event: CallEvent) -> datetime | None:
        return self.actual.get(event.number)

    def late_at_last_event(self) -> int | None:
        """Seconds late at the last report, by its working as that is now booked."""
        booked = self.working.booked(self.last_event) if self.working else None
        actual = self.actual_time(self.last_event)
        return round((actual - booked).total_seconds()) if booked and actual else None

    def late_at(self, now: datetime) -> int | None:
        """Seconds late: as last reported, or more if the next report is already later than that."""
        awaited = self.awaited_event
        if self.working and awaited and (due := self.working.booked(awaited)):
            waiting = int((now - due).total_seconds())
            if waiting > (self.late_seconds or 0):
                return waiting
        return self.late_seconds

    def expected(self, now: datetime | None = None) -> dict[CallEvent, datetime]:
        """The times of the events ahead, found by carrying its lateness forward.

        A long stop makes up time, and no train leaves early. If `now` is given, the awaited event
        is expected no sooner than that.
        """
        if self.working is None:
            return {}
        late = timedelta(seconds=self.late_seconds or 0)
        awaited = self.awaited_event
        times = {}
        for event, booked in self.working.events(after=self.last_event):
            call = self.working.calls[event.call]
            if event.is_departure and call.depart:
                late = max(late - call.spare_time, timedelta())
            if now and event == awaited:
                late = max(late, now - booked)
            times[event] = booked + late
        return times
