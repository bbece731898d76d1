"""One train's journey: asking for routes, running over tracks, stopping and reversing."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from random import Random
from typing import Final, NamedTuple

import simpy

from describer.messages.commands import Interpose
from drivers.simulator.interlocking import Interlocking, Process
from drivers.simulator.layout import (
    Layout,
    Leg,
    ReverseLeg,
    Route,
    RunLeg,
    StopLeg,
    TimingPoint,
    TokenLeg,
    TrainService,
)
from stepping_tables.names import MARKER

# Away from a stand, a train averages this share of its speed over the first track.
_STARTING_SHARE: Final = 0.5
_DRIVER_SECONDS: Final = 3
# How often the signal and the route are reported back before the track that replaced them.
_NEWS_FIRST_CHANCE: Final = 0.3


@dataclass(frozen=True, slots=True)
class Surroundings:
    clock: simpy.Environment
    layout: Layout
    interlocking: Interlocking
    random: Random
    interpose: Callable[[Interpose], None]
    describe: Callable[[str, int], str]


@dataclass(frozen=True, slots=True)
class _Authority:
    route: Route
    name: str
    ready: simpy.Process


class Passing(NamedTuple):
    point: TimingPoint
    seconds: float
    working: int  # 0, until it forms another
    stem: str
    description: str
    stopped: bool  # since the last timing point


class Train:
    def __init__(
        self, number: int, service: TrainService, slot: int, description: str, around: Surroundings
    ):
        """`slot` is the minute at which it is booked to be announced."""
        self.slot = slot
        self.passings: list[Passing] = []
        self._working, self._stem, self._stopped = 0, service.description, False
        self.number = number
        self.service = service
        self.description = description
        # Where its description belongs. None until it passes the first signal.
        self.berth: str | None = None
        self.passed_signal_at: float | None = None
        self._around = around
        self._clock = around.clock
        self._interlocking = around.interlocking
        self._legs: deque[Leg] = deque(service.legs)
        self._route: Route | None = None
        self._authority: _Authority | None = None
        self._at_rest = False
        self._speed = service.metres_per_second
        self._metres_run = 0.0
        # The tracks under the train, rearmost first, and how far it will have run when it is clear.
        self._behind: deque[tuple[str, float]] = deque()

    def journey(self) -> Process:
        """Starts with the entry track booked for this train."""
        yield from self._run_over(self.service.track)
        while self._legs or self._authority:
            if self._authority or _needs_signaller(self._legs[0]):
                yield from self._run_next_route()
                continue
            match leg := self._legs.popleft():
                case StopLeg():
                    yield from self._stop(leg.seconds)
                case ReverseLeg():
                    yield from self._reverse(leg.description)
                case TokenLeg():
                    self._interlocking.give_token(leg.name, self.number)
        yield from self._run(self.service.metres, self._speed)
        for leg in self.service.legs:
            if isinstance(leg, TokenLeg):
                self._interlocking.give_token(leg.name, self.number)

    def _ask_for_route(self) -> None:
        while self._legs and isinstance(leg := self._legs[0], TokenLeg) and leg.take:
            if not self._interlocking.take_token(leg.name, self.number):
                return
            self._legs.popleft()
        if self._authority or not self._legs or not isinstance(leg := self._legs[0], RunLeg):
            return
        for route in self._routes_ahead(leg):
            if name := self._interlocking.book(route, self.number):
                self._interlocking.standing.discard(self.number)
                ready = self._clock.process(self._interlocking.set_route(route, name))
                self._authority = _Authority(route, name, ready)
                self._legs.popleft()
                return

    def _routes_ahead(self, leg: RunLeg) -> list[Route]:
        """The leg's routes that this train can take from where it is, the booked one first."""
        routes = list(leg.choices)
        if self._route and len({route.signal for route in routes}) > 1:
            routes = [route for route in routes if route.from_track == self._route.tracks[-1]]
        if self._route and self._route.call_on:
            platform = self._interlocking.booked[self._route.tracks[-1]]
            if platform[-1] != self.number:
                return []  # a later train is in the way
        booked = self.slot // self.service.every_minutes % max(len(routes), 1)
        return routes[booked:] + routes[:booked]

    def _run_next_route(self) -> Process:
        while True:
            self._ask_for_route()
            if self._authority or not _needs_signaller(self._legs[0]):
                break
            self._at_rest = True
            yield self._interlocking.change()
        if (authority := self._authority) is None:
            return
        if not authority.ready.processed:
            self._at_rest = True
            yield authority.ready
        if self._at_rest:
            yield self._clock.timeout(_DRIVER_SECONDS)
        yield from self._pass_signal(authority)

    def _pass_signal(self, authority: _Authority) -> Process:
        route, interlocking, random = authority.route, self._interlocking, self._around.random
        if random.random() < _NEWS_FIRST_CHANCE:
            interlocking.replace_signal(route)
            interlocking.release_route(authority.name)
            yield self._clock.timeout(random.uniform(0.1, 1.2))
        self._authority, self._route = None, route
        self.passed_signal_at = self._clock.now
        place = interlocking.booked[route.tracks[-1]].index(self.number) if route.call_on else 0
        self.berth = route.berths[place]
        for point in self._around.layout.timing.get(route.name, ()):
            seconds = self._clock.now + point.seconds_after_signal
            self.passings.append(
                Passing(point, seconds, self._working, self._stem, self.description, self._stopped)
            )
            self._stopped = False
        interlocking.replace_signal(route)
        self._speed = min(route.metres_per_second, self.service.metres_per_second)
        for track in route.tracks[:-1]:
            yield from self._run_over(track)
        yield from self._run_over(route.tracks[-1], ends_route=authority.name)

    def _run_over(self, track: str, ends_route: str | None = None) -> Process:
        metres = self._around.layout.track_metres[track]
        self._interlocking.enter(track, self.number)
        self._behind.append((track, self._metres_run + metres + self.service.metres))
        speed = self._speed * (_STARTING_SHARE if self._at_rest else 1)
        self._at_rest = False
        first_part = min(metres / 2, self.service.metres)
        yield from self._run(first_part, speed)
        if ends_route:
            self._interlocking.release_route(ends_route)
        if ends_route or self._route is None:
            self._ask_for_route()
        yield from self._run(metres - first_part, speed)

    def _run(self, metres: float, speed: float) -> Process:
        end = self._metres_run + metres
        while self._behind and self._behind[0][1] <= end + 0.001:
            track, clear_at = self._behind.popleft()
            yield self._clock.timeout(max(clear_at - self._metres_run, 0) / speed)
            self._metres_run = clear_at
            self._interlocking.leave(track, self.number)
        yield self._clock.timeout(max(end - self._metres_run, 0) / speed)
        self._metres_run = end

    def _stop(self, seconds: float) -> Process:
        self._at_rest = self._stopped = True
        self._interlocking.standing.add(self.number)
        self._interlocking.announce_change()
        yield self._clock.timeout(seconds * self._around.random.uniform(0.9, 1.3))

    def _reverse(self, stem: str | None) -> Process:
        """The train stands wholly in its platform, and its rear becomes its front."""
        while len(self._behind) > 1:
            self._interlocking.leave(self._behind.popleft()[0], self.number)
        self._behind[0] = self._behind[0][0], self._metres_run + self.service.metres
        yield from self._stop(15)
        if stem and self.berth:
            self.description = self._around.describe(stem, self.slot)
            self._working, self._stem = self._working + 1, stem
            self._around.interpose(Interpose(self.berth, self.description))

    @property
    def is_described(self) -> bool:
        return self.description != MARKER


def _needs_signaller(leg: Leg) -> bool:
    return isinstance(leg, RunLeg) or (isinstance(leg, TokenLeg) and leg.take)
