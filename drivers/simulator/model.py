"""What the simulator knows of a railway: its tracks, the routes over them, and trains' journeys."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Final, NamedTuple

METRES_PER_SECOND_IN_MPH: Final = 0.44704
TOP_MPH: Final = 250
DAY_MINUTES: Final = 1440


Reported = tuple[str, str, str]  # an input's kind, its name and its state


class Track(NamedTuple):
    """A track circuit, or a stretch of line that has none."""

    metres: float
    metres_per_second: float = TOP_MPH * METRES_PER_SECOND_IN_MPH


@dataclass(frozen=True, slots=True, eq=False)
class Route:
    """The way from one signal to the next, or from the edge of the area to the first."""

    name: str
    signal: str  # empty if there is none, or nothing reports it
    tracks: tuple[str, ...]
    # Where a train's description belongs once it has passed the signal. For a permissive
    # platform, one berth for each train, from the buffer stop out. Empty if there is none.
    berths: tuple[str, ...]
    points: tuple[tuple[str, str], ...] = ()  # the name of each set, and the lie that it needs
    metres_per_second: float = TOP_MPH * METRES_PER_SECOND_IN_MPH
    automatic: bool = False  # the signal clears with the track
    is_reported: bool = True  # it is indicated as set and unset
    # The route to use in its place when a train already stands in the last track.
    call_on: str | None = None
    # The track that a train stands on at the signal, where a journey has a choice of signals.
    from_track: str | None = None
    # Run over first, before anything shows that the train has passed the signal.
    lead_in: tuple[str, ...] = ()
    # No track shows that a train has passed, so the signal going back is the only news of it.
    is_seen_by_signal: bool = False
    # What else must be free, such as the other line at a diamond. It is kept to the route's end.
    locks: tuple[str, ...] = ()
    # Stands for the berths at its end, which are kept until the train has gone on.
    place: tuple[str, ...] = ()

    @property
    def needs(self) -> tuple[str, ...]:
        """All that a train books to take it, with the last track last."""
        return (*self.locks, *self.place, *self.lead_in, *self.tracks)


@dataclass(frozen=True, slots=True)
class RunLeg:
    """A part of a journey: run over one of these routes."""

    choices: tuple[Route, ...]

    @property
    def has_choice_of_signals(self) -> bool:
        """Whether the routes start at different signals, as from the platforms of a station."""
        return len({route.signal for route in self.choices}) > 1


@dataclass(frozen=True, slots=True)
class StopLeg:
    """A part of a journey: stand for about this long."""

    seconds: float


@dataclass(frozen=True, slots=True)
class WaitLeg:
    """A part of a journey: go no further until this time."""

    until: datetime


@dataclass(frozen=True, slots=True)
class ReverseLeg:
    """A part of a journey: change ends, and take a new description with this stem, if any."""

    description: str | None


@dataclass(frozen=True, slots=True)
class RenameLeg:
    """A part of a journey: take this description."""

    description: str


@dataclass(frozen=True, slots=True)
class TokenLeg:
    """A part of a journey: take or give up the token for a line where trains could meet."""

    name: str
    take: bool


@dataclass(frozen=True, slots=True)
class LiftLeg:
    """The last part of a journey that ends inside the area: be taken off the track."""


Leg = RunLeg | StopLeg | WaitLeg | ReverseLeg | RenameLeg | TokenLeg | LiftLeg


class Start(NamedTuple):
    """How a train gets to its first signal."""

    berth: str
    way_in: Route
    # It is described some minutes ahead, in the entry's queue. Otherwise, as it comes.
    is_queued: bool = True
    # It is put on the track inside the area, and does not run in.
    is_placed: bool = False


class Stock(NamedTuple):
    """A train's length and top speed."""

    metres: float = 100
    metres_per_second: float = 60 * METRES_PER_SECOND_IN_MPH


@dataclass(frozen=True, slots=True)
class Journey:
    """All that one train does."""

    description: str
    start: Start
    legs: tuple[Leg, ...]
    stock: Stock
    # It has no choices or tokens, and the `Dispatcher` keeps it out of deadlock.
    is_dispatched: bool


@dataclass(frozen=True, slots=True)
class TrainService(Journey):
    """A journey that is made at regular intervals. Its description is a stem, such as 1A."""

    every_minutes: int
    first_minute: int


@dataclass(frozen=True, slots=True)
class BookedJourney(Journey):
    """A journey that is made once, to a timetable."""

    due: datetime  # when it comes in, or is put on the track


@dataclass(frozen=True, slots=True)
class TimingPoint:
    """A timetable location that a train reaches a fixed time after passing a route's signal."""

    event: str  # arrive, depart or pass
    location: str
    seconds_after_signal: int
    platform: str


class Step(NamedTuple):
    """A route that a train can take next, and whether it must change ends first."""

    route: Route
    reverses: bool = False


@dataclass(frozen=True, slots=True)
class Connections:
    """What leads to what, by which journeys are planned. Routes are keyed by name."""

    # Each way to start, with the steps that can come first.
    starts: dict[Start, tuple[Step, ...]] = field(default_factory=dict)
    after: dict[str, tuple[Step, ...]] = field(default_factory=dict)
    exits: frozenset[str] = frozenset()  # the routes that leave the area
    dead_ends: frozenset[str] = frozenset()  # the routes, and the ways in, that end at buffer stops

    def steps_after(self, last: Start | Step) -> tuple[Step, ...]:
        return self.starts[last] if isinstance(last, Start) else self.after[last.route.name]


@dataclass(frozen=True, slots=True)
class Layout:
    """A whole railway, from its drawing and its railway.toml."""

    tracks: dict[str, Track]
    routes: dict[str, Route]
    services: tuple[TrainService, ...] = ()
    # For each platform that trains may leave by either end, the berths at its ends.
    both_way: tuple[tuple[str, ...], ...] = ()
    timing: dict[str, tuple[TimingPoint, ...]] = field(default_factory=dict)  # by route
    stock: Stock = Stock()  # of a train that has none of its own  # noqa: RUF009 - a tuple
    connections: Connections = field(default_factory=Connections)
    # For a state of an input that the area derives, what to report so that it has that state.
    sources: dict[Reported, tuple[Reported, ...]] = field(default_factory=dict)

    def seconds_over(self, route: Route) -> float:
        """How long an ordinary train takes over a route, if it is not stopped."""
        speed = min(route.metres_per_second, self.stock.metres_per_second)
        tracks = (self.tracks[name] for name in (*route.lead_in, *route.tracks))
        return sum(track.metres / min(track.metres_per_second, speed) for track in tracks)

    def places_of(self, berth: str) -> tuple[str, ...]:
        """A train's berth, with the other end of its platform if that is used both ways."""
        return next((ends for ends in self.both_way if berth in ends), (berth,))
