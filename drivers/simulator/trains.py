"""One train's journey: asking for routes, running over tracks, stopping and reversing."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from random import Random
from typing import Final, NamedTuple

import simpy

from describer.messages.commands import Cancel, Interpose
from drivers.simulator.dispatcher import Dispatcher
from drivers.simulator.interlocking import Interlocking, Process
from drivers.simulator.model import (
    Journey,
    Layout,
    Leg,
    LiftLeg,
    RenameLeg,
    ReverseLeg,
    Route,
    RunLeg,
    StopLeg,
    TimingPoint,
    TokenLeg,
    TrainService,
    WaitLeg,
)
from drivers.simulator.train_body import TrainBody
from stepping_tables.names import MARKER

# Away from a stand, a train averages this share of its speed over the first track.
_STARTING_SHARE: Final = 0.5
_DRIVER_SECONDS: Final = 3  # from the signal clearing to the train moving
_REVERSING_SECONDS: Final = 15
# The least and the most that a stop lasts, as a share of its stated time.
_STOP_SHARE: Final = (0.9, 1.3)
# How often the signal and the route are reported back before the track that replaced them.
_NEWS_FIRST_CHANCE: Final = 0.3
_NEWS_FIRST_SECONDS: Final = (0.1, 1.2)  # the least and the most by which they lead it


@dataclass(frozen=True, slots=True)
class TrainContext:
    """The parts of the railway that every train uses."""

    clock: simpy.Environment
    layout: Layout
    interlocking: Interlocking
    dispatcher: Dispatcher
    random: Random
    command: Callable[[Interpose | Cancel], None]  # as a signaller would key it
    seconds_at: Callable[[datetime], float]  # by the clock
    describe: Callable[[str, int], str]  # makes a description from a stem and a slot


@dataclass(frozen=True, slots=True)
class _Authority:
    """A route that is booked for a train, which has not yet passed its signal."""

    route: Route
    name: str  # the route's own, or its call-on's
    ready: simpy.Process  # ends when the train may pass the signal


class TimedPassing(NamedTuple):
    """When a train really was at a timing point, and what it was running as."""

    point: TimingPoint
    seconds: float  # since midnight UTC on the first day
    working: int  # 0, until it forms another
    stem: str
    description: str
    stopped: bool  # since the last timing point


class Train:
    """One simulated train, which knows the berth that its description ought to be in."""

    def __init__(
        self, number: int, journey: Journey, slot: int, description: str, context: TrainContext
    ):
        self.slot = slot  # the minute at which it is booked to be described at its entry
        self.passings: list[TimedPassing] = []
        self._working = 0
        self._stem = journey.description
        self._stopped = False  # since the last timing point
        self.number = number
        self.journey = journey
        self.description = description
        # Where its description belongs. None while it is in an entry's queue, or has no berth.
        self.berth: str | None = None
        self.passed_signal_at: float | None = None
        self.routes_taken: list[Route] = []  # each from just before it passes the signal
        self.is_lifted = False
        self._context = context
        self._clock = context.clock
        self._interlocking = context.interlocking
        self._legs: deque[Leg] = deque(journey.legs)  # those still to do
        self._route = journey.start.way_in  # the one that it is on
        self._authority: _Authority | None = None  # for the next
        self._at_rest = False
        metres, self._speed = journey.stock
        self._body = TrainBody(number, metres, context.clock, context.interlocking)

    def book(self, route: Route) -> str | None:
        """Books a route if it may, and returns the name to set it under."""
        name = self._interlocking.free_as(route, self.number)
        if not name or (
            self.journey.is_dispatched and not self._context.dispatcher.allows(self.number)
        ):
            return None
        self._interlocking.book(route, self.number)
        return name

    def run(self) -> Process:
        """Runs every leg, and then out of the area. Its way in must be booked for it."""
        yield from self._come_in()
        while self._legs or self._authority:
            if self._authority or _may_have_to_wait(self._legs[0]):
                yield from self._run_next_route()
            else:
                yield from self._do(self._legs.popleft())
        yield from self._body.run(self._body.metres, self._speed)
        self._interlocking.unlock(self._route.place, self.number)
        for leg in self.journey.legs:
            if isinstance(leg, TokenLeg):
                self._interlocking.give_token(leg.name, self.number)

    def _come_in(self) -> Process:
        start = self.journey.start
        way_in = start.way_in
        if way_in.points:
            yield from self._interlocking.set_route(way_in, way_in.name)
        if start.is_placed:
            yield from self._interlocking.blank(way_in.tracks)
            self._body.enter(way_in.tracks[0], metres_ahead=0)
            self._at_rest = True
        if not start.is_queued:
            self.berth = way_in.berths[0]
            self._context.command(Interpose(self.berth, self.description))
        if not start.is_placed:
            yield from self._run_to_end(way_in.name)

    def _do(self, leg: Leg) -> Process:
        """Does a leg that needs nothing from any other train."""
        match leg:
            case StopLeg():
                yield from self._stop(leg.seconds)
            case WaitLeg() if (seconds := self._seconds_until(leg)) > 0:
                self._at_rest = True
                yield self._clock.timeout(seconds)
            case ReverseLeg():
                yield from self._reverse(leg.description)
            case RenameLeg():
                self._rename(leg.description)
            case TokenLeg():
                self._interlocking.give_token(leg.name, self.number)
            case LiftLeg():
                yield from self._lift()

    def _seconds_until(self, leg: WaitLeg) -> float:
        return self._context.seconds_at(leg.until) - self._clock.now

    def _ask_for_route(self) -> None:
        """Takes any tokens that come next in the journey, and books the next route if it can."""
        while self._legs and isinstance(leg := self._legs[0], WaitLeg):
            if self._seconds_until(leg) > 0:
                return
            self._legs.popleft()
        while self._legs and isinstance(leg := self._legs[0], TokenLeg) and leg.take:
            if not self._interlocking.take_token(leg.name, self.number):
                return
            self._legs.popleft()
        if self._authority or not self._legs or not isinstance(leg := self._legs[0], RunLeg):
            return
        for route in self._routes_ahead(leg):
            if name := self.book(route):
                self._interlocking.standing.discard(self.number)
                ready = self._clock.process(self._interlocking.set_route(route, name))
                self._authority = _Authority(route, name, ready)
                self._legs.popleft()
                return

    def _routes_ahead(self, leg: RunLeg) -> list[Route]:
        """Returns the routes that the train can take from where it is, the booked one first."""
        routes = list(leg.choices)
        if self.routes_taken and leg.has_choice_of_signals:
            routes = [route for route in routes if route.from_track == self._route.tracks[-1]]
        if self._route.call_on:
            platform = self._interlocking.booked[self._route.tracks[-1]]
            if platform[-1] != self.number:
                return []  # a later train is in the way
        journey = self.journey
        turn = self.slot // journey.every_minutes if isinstance(journey, TrainService) else 0
        booked = turn % max(len(routes), 1)
        return routes[booked:] + routes[:booked]

    def _run_next_route(self) -> Process:
        """Waits for the next tokens and route, and runs over the route."""
        while True:
            self._ask_for_route()
            if self._authority or not _may_have_to_wait(self._legs[0]):
                break
            self._at_rest = True
            yield self._interlocking.next_change()
        if (authority := self._authority) is None:
            return
        if not authority.ready.processed:
            self._at_rest = True
            yield authority.ready
        if self._at_rest:
            yield self._clock.timeout(_DRIVER_SECONDS)
        yield from self._pass_signal(authority)

    def _pass_signal(self, authority: _Authority) -> Process:
        """Passes the signal, and runs to the end of its route."""
        route = authority.route
        interlocking = self._interlocking
        random = self._context.random
        for track in route.lead_in:
            yield from self._run_over(track)
        self.routes_taken.append(route)
        if random.random() < _NEWS_FIRST_CHANCE and not route.is_seen_by_signal:
            interlocking.replace_signal(route)
            interlocking.release_route(authority.name)
            yield self._clock.timeout(random.uniform(*_NEWS_FIRST_SECONDS))
        self._authority = None
        interlocking.unlock(self._route.place, self.number)
        self._route = route
        self.passed_signal_at = self._clock.now
        place = interlocking.booked[route.tracks[-1]].index(self.number) if route.call_on else 0
        self.berth = route.berths[place] if route.berths else None
        self._note_passings(route)
        interlocking.replace_signal(route)
        self._speed = min(route.metres_per_second, self.journey.stock.metres_per_second)
        yield from self._run_to_end(authority.name)

    def _run_to_end(self, name: str) -> Process:
        """Runs over the route that it is on, which was set under this name."""
        route = self._route
        for track in route.tracks[:-1]:
            yield from self._run_over(track)
        yield from self._run_over(route.tracks[-1], ends_route=name)
        self._interlocking.unlock(route.locks, self.number)

    def _note_passings(self, route: Route) -> None:
        for point in self._context.layout.timing.get(route.name, ()):
            passing = TimedPassing(
                point=point,
                seconds=self._clock.now + point.seconds_after_signal,
                working=self._working,
                stem=self._stem,
                description=self.description,
                stopped=self._stopped,
            )
            self.passings.append(passing)
            self._stopped = False

    def _run_over(self, track: str, ends_route: str | None = None) -> Process:
        """Runs the front of the train over one track.

        Part of the way along a route's last track, it releases that route and asks for the next.
        """
        metres, limit = self._context.layout.tracks[track]
        self._body.enter(track, metres)
        speed = min(self._speed, limit) * (_STARTING_SHARE if self._at_rest else 1)
        self._at_rest = False
        first_part = min(metres / 2, self._body.metres)
        yield from self._body.run(first_part, speed)
        if ends_route:
            self._interlocking.release_route(ends_route)
            self._ask_for_route()
        yield from self._body.run(metres - first_part, speed)

    def _stop(self, seconds: float) -> Process:
        self._at_rest = self._stopped = True
        self._interlocking.standing.add(self.number)
        self._interlocking.announce_change()
        yield self._clock.timeout(seconds * self._context.random.uniform(*_STOP_SHARE))

    def _reverse(self, stem: str | None) -> Process:
        """Changes ends in a platform, and takes a new description if there is a stem for one."""
        self._body.turn()
        yield from self._stop(_REVERSING_SECONDS)
        if stem and self.berth:
            self._working += 1
            self._stem = stem
            self._rename(self._context.describe(stem, self.slot))

    def _rename(self, description: str) -> None:
        if self.berth:
            self.description = description
            self._context.command(Interpose(self.berth, description))

    def _lift(self) -> Process:
        """Takes the train off the track, and cancels its description."""
        if self.berth:
            self._context.command(Cancel(self.berth))
        self.berth = None
        self.is_lifted = True
        yield from self._body.lift()

    @property
    def is_described(self) -> bool:
        return self.description != MARKER


def _may_have_to_wait(leg: Leg) -> bool:
    """Whether the leg needs a route or a token, which another train may have."""
    return isinstance(leg, RunLeg) or (isinstance(leg, TokenLeg) and leg.take)
