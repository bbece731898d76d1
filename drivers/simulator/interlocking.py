"""A simple route-setting interlocking, and the indications that it gives."""

from collections import defaultdict
from collections.abc import Callable, Generator, Iterable
from functools import partial
from random import Random
from typing import Any, Final

import simpy

from describer.messages.inputs import Indication
from drivers.simulator.faults import Faults
from drivers.simulator.model import Layout, Route
from stepping_tables.names import UNDETECTED, UNKNOWN
from stepping_tables.plan.rails import is_named

# A SimPy process: a generator that yields each event that it waits for.
Process = Generator[simpy.Event, Any, None]

# Stands in for the overlap: a track is free only this long after a train has left it.
RELEASE_SECONDS: Final = 6
POINTS_SECONDS: Final = 4
# How long a driver waits at a failed track before being talked past the signal.
CAUTION_SECONDS: Final = 45

_ROUTE_LOCKING_SECONDS: Final = 0.5
_SIGNAL_CLEARING_SECONDS: Final = 1
_BLANK_SECONDS: Final = 1
# The least and the most that each fault is drawn from.
_LATE_ROUTE_SECONDS: Final = (5, 40)
_FAILED_TRACK_SECONDS: Final = (120, 600)
_BOBS_UNDER_A_TRAIN: Final = (1, 3)
_SECONDS_BEFORE_A_BOB: Final = (0.2, 8)
_BOB_SECONDS: Final = (0.2, 2.5)


class Interlocking:
    """Books tracks for trains, sets their routes, and indicates each change of state.

    Trains are known here by number. A track is booked for a train until the train has left it.
    """

    def __init__(
        self,
        clock: simpy.Environment,
        layout: Layout,
        random: Random,
        faults: Faults,
        on_indication: Callable[[Indication], None],
    ) -> None:
        self._clock = clock
        self._layout = layout
        self._random = random
        self._faults = faults
        self._on_indication = on_indication
        self._shown: dict[tuple[str, str], str] = {}  # the latest state, by kind and name
        self._changed = clock.event()
        self._lies: defaultdict[str, str] = defaultdict(lambda: "normal")  # of each set of points
        self._set_routes: set[str] = set()
        self._tokens: dict[str, int] = {}  # the train that holds each
        self._bobbing: set[str] = set()
        self.failed: set[str] = set()
        # For each track, in order of arrival: the trains that have booked it, and those on it.
        # A route's locks and its place are booked too.
        self.booked: defaultdict[str, list[int]] = defaultdict(list)
        self.occupied: dict[str, list[int]] = {track: [] for track in layout.tracks}
        # Trains at rest in a platform, which another may be called on behind.
        self.standing: set[int] = set()
        # For each track, the routes over it whose signals are automatic.
        self._automatics: defaultdict[str, list[Route]] = defaultdict(list)
        for route in layout.routes.values():
            if route.automatic:
                for track in route.tracks:
                    self._automatics[track].append(route)

    def show_everything(self) -> None:
        """Indicates the starting state of every input."""
        for track in self._layout.tracks:
            self._show("track", track, "clear")
        for route in self._layout.routes.values():
            self._show("signal", route.signal, "off" if route.automatic else "on")
            if route.is_reported:
                self._show("route", route.name, "unset")
                if route.call_on:
                    self._show("route", route.call_on, "unset")
            for points, _ in route.points:
                self._show("points", points, "normal")
        for start in self._layout.connections.starts:
            for points, _ in start.way_in.points:
                self._show("points", points, "normal")

    def next_change(self) -> simpy.Event:
        """Returns the event to wait on for a track, a platform or a token to come free."""
        return self._changed

    def announce_change(self) -> None:
        """Wakes every train that is waiting on `next_change`."""
        changed = self._changed
        self._changed = self._clock.event()
        changed.succeed()

    def take_token(self, name: str, train: int) -> bool:
        """Gives the train the token if it is free, and returns whether the train now holds it."""
        return self._tokens.setdefault(name, train) == train

    def give_token(self, name: str, train: int) -> None:
        if self._tokens.get(name) == train:
            del self._tokens[name]
            self.announce_change()

    def free_as(self, route: Route, train: int) -> str | None:
        """The name that the route could be set under for the train, or None if it is not free.

        That is its own, or its call-on's if a train stands in the platform.
        """
        *on_approach, in_last_track = (
            [other for other in self.booked[name] if other != train] for name in route.needs
        )
        if any(on_approach):
            return None
        if not in_last_track:
            return route.name
        has_room = len(in_last_track) < len(route.berths)
        return route.call_on if has_room and self.standing.issuperset(in_last_track) else None

    def book(self, route: Route, train: int) -> None:
        for name in route.needs:
            self.booked[name].append(train)

    def unlock(self, names: Iterable[str], train: int) -> None:
        """Frees what a train booked and did not run over."""
        for name in names:
            self._after(RELEASE_SECONDS, partial(self._free, name, train))

    def set_route(self, route: Route, name: str) -> Process:
        """Moves the points, sets the route and clears the signal. It ends when the train may go."""
        if moving := [(p, lie) for p, lie in route.points if self._lies[p] != lie]:
            for points, _ in moving:
                self._show("points", points, UNDETECTED)
            yield self._clock.timeout(POINTS_SECONDS)
            for points, lie in moving:
                self._lies[points] = lie
                self._show("points", points, lie)
        if not route.automatic:
            yield self._clock.timeout(_ROUTE_LOCKING_SECONDS)
            if route.is_reported:
                self._set_routes.add(name)
                late = self._random.random() < self._faults.late_route
                delay = self._random.uniform(*_LATE_ROUTE_SECONDS) if late else 0
                self._after(delay, lambda: self._show_route(name))
            yield self._clock.timeout(_SIGNAL_CLEARING_SECONDS)
        if self.failed.intersection(route.tracks):
            yield self._clock.timeout(CAUTION_SECONDS)
        elif not route.automatic:
            self._show("signal", route.signal, "off")

    def replace_signal(self, route: Route) -> None:
        """Puts the route's signal back to danger."""
        self._show("signal", route.signal, "on")

    def release_route(self, name: str) -> None:
        if name in self._set_routes:
            self._set_routes.remove(name)
            self._show_route(name)

    def enter(self, track: str, train: int) -> None:
        self.occupied[track].append(train)
        self._show_track(track)
        if self._random.random() < self._faults.bobbing:
            self._clock.process(self._bob(track))

    def leave(self, track: str, train: int) -> None:
        self.occupied[track].remove(train)
        if self._random.random() < self._faults.failed_track and track not in self.failed:
            self.failed.add(track)
            self._after(self._random.uniform(*_FAILED_TRACK_SECONDS), lambda: self._mend(track))
        self._show_track(track)
        self._after(RELEASE_SECONDS, lambda: self._free(track, train))

    def blank(self, tracks: Iterable[str]) -> Process:
        """Makes tracks unknown for a moment, so that a train put on or taken off steps nothing."""
        for track in tracks:
            self._show("track", track, UNKNOWN)
        yield self._clock.timeout(_BLANK_SECONDS)

    def _free(self, track: str, train: int) -> None:
        self.booked[track].remove(train)
        self._clear_automatics(track)
        self.announce_change()

    def _mend(self, track: str) -> None:
        self.failed.remove(track)
        self._show_track(track)
        self._clear_automatics(track)

    def _clear_automatics(self, track: str) -> None:
        """Clears each automatic signal over this track, if its whole route is now clear."""
        for route in self._automatics.get(track, ()):
            if not any(self.occupied[name] or name in self.failed for name in route.tracks):
                self._show("signal", route.signal, "off")

    def _bob(self, track: str) -> Process:
        """Makes a track lose its train for a moment, a few times, while the train is on it."""
        for _ in range(self._random.randint(*_BOBS_UNDER_A_TRAIN)):
            yield self._clock.timeout(self._random.uniform(*_SECONDS_BEFORE_A_BOB))
            if track in self._bobbing or not self.occupied[track]:
                return
            self._bobbing.add(track)
            self._show_track(track)
            yield self._clock.timeout(self._random.uniform(*_BOB_SECONDS))
            self._bobbing.remove(track)
            self._show_track(track)

    def _after(self, seconds: float, callback: Callable[[], None]) -> None:
        self._clock.timeout(seconds).callbacks.append(lambda _: callback())

    def _show_track(self, track: str) -> None:
        detected = bool(self.occupied[track]) and track not in self._bobbing
        self._show("track", track, "occupied" if detected or track in self.failed else "clear")

    def _show_route(self, name: str) -> None:
        self._show("route", name, "set" if name in self._set_routes else "unset")

    def _show(self, kind: str, name: str, state: str) -> None:
        """Indicates an input's state, if it has changed and there is anything to report it."""
        if name and is_named(name) and self._shown.get((kind, name)) != state:
            self._shown[kind, name] = state
            if sources := self._layout.sources.get((kind, name, state)):
                for source in sources:
                    self._show(*source)
            else:
                self._on_indication(Indication(kind, name, state))
