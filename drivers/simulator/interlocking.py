"""A simple route-setting interlocking, and the indications that it gives."""

from collections import defaultdict
from collections.abc import Callable, Generator
from random import Random
from typing import Any, Final

import simpy

from describer.messages.inputs import Indication
from drivers.simulator.faults import Faults
from drivers.simulator.layout import Layout, Route
from stepping_tables.names import UNDETECTED

Process = Generator[simpy.Event, Any, None]

# Stands in for the overlap: a track is free only this long after a train has left it.
RELEASE_SECONDS: Final = 6
POINTS_SECONDS: Final = 4
# How long a driver waits at a failed track before being talked past the signal.
CAUTION_SECONDS: Final = 45


class Interlocking:
    """Trains are known here by number. A track is booked for a train until it has left it."""

    def __init__(
        self,
        clock: simpy.Environment,
        layout: Layout,
        random: Random,
        faults: Faults,
        tell: Callable[[Indication], None],
    ) -> None:
        self._clock = clock
        self._layout = layout
        self._random = random
        self._faults = faults
        self._tell = tell
        self._shown: dict[tuple[str, str], str] = {}
        self._changed = clock.event()
        self._lies: dict[str, str] = {}
        self._set_routes: set[str] = set()
        self._tokens: dict[str, int] = {}
        self._bobbing: set[str] = set()
        self.failed: set[str] = set()
        self.booked: dict[str, list[int]] = {track: [] for track in layout.track_metres}
        self.occupied: dict[str, list[int]] = {track: [] for track in layout.track_metres}
        # Trains at rest in a platform, which another may be called on behind.
        self.standing: set[int] = set()
        self._automatics: defaultdict[str, list[Route]] = defaultdict(list)
        for route in layout.routes.values():
            for track in route.tracks if route.automatic else ():
                self._automatics[track].append(route)

    def show_everything(self) -> None:
        for track in self._layout.track_metres:
            self._show("track", track, "clear")
        for route in self._layout.routes.values():
            self._show("signal", route.signal, "off" if route.automatic else "on")
            for name in () if route.automatic else (route.name, route.call_on or route.name):
                self._show("route", name, "unset")
            for points, _ in route.points:
                self._lies[points] = "normal"
                self._show("points", points, "normal")

    def change(self) -> simpy.Event:
        """Happens when something that a waiting train needs may have come free."""
        return self._changed

    def announce_change(self) -> None:
        changed, self._changed = self._changed, self._clock.event()
        changed.succeed()

    def take_token(self, name: str, train: int) -> bool:
        return self._tokens.setdefault(name, train) == train

    def give_token(self, name: str, train: int) -> None:
        if self._tokens.get(name) == train:
            del self._tokens[name]
            self.announce_change()

    def book(self, route: Route, train: int) -> str | None:
        """Books the route if it is free, and returns the name that it will be set under."""
        *approach, last = ([t for t in self.booked[track] if t != train] for track in route.tracks)
        if any(approach):
            return None
        name = route.name
        if last:
            if not route.call_on or len(last) >= len(route.berths) or set(last) - self.standing:
                return None
            name = route.call_on
        for track in route.tracks:
            self.booked[track].append(train)
        return name

    def set_route(self, route: Route, name: str) -> Process:
        if moving := [(p, lie) for p, lie in route.points if self._lies[p] != lie]:
            for points, _ in moving:
                self._show("points", points, UNDETECTED)
            yield self._clock.timeout(POINTS_SECONDS)
            for points, lie in moving:
                self._lies[points] = lie
                self._show("points", points, lie)
        if not route.automatic:
            yield self._clock.timeout(0.5)
            self._set_routes.add(name)
            late = self._random.random() < self._faults.late_route
            self._after(self._random.uniform(5, 40) if late else 0, lambda: self._show_route(name))
            yield self._clock.timeout(1)
        if self.failed.intersection(route.tracks):
            yield self._clock.timeout(CAUTION_SECONDS)
        elif not route.automatic:
            self._show("signal", route.signal, "off")

    def replace_signal(self, route: Route) -> None:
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
            self._after(self._random.uniform(120, 600), lambda: self._mend(track))
        self._show_track(track)
        self._after(RELEASE_SECONDS, lambda: self._free(track, train))

    def _free(self, track: str, train: int) -> None:
        self.booked[track].remove(train)
        self._clear_automatics(track)
        self.announce_change()

    def _mend(self, track: str) -> None:
        self.failed.remove(track)
        self._show_track(track)
        self._clear_automatics(track)

    def _clear_automatics(self, track: str) -> None:
        for route in self._automatics.get(track, ()):
            if not any(self.occupied[each] or each in self.failed for each in route.tracks):
                self._show("signal", route.signal, "off")

    def _bob(self, track: str) -> Process:
        for _ in range(self._random.randint(1, 3)):
            yield self._clock.timeout(self._random.uniform(0.2, 8))
            if track in self._bobbing or not self.occupied[track]:
                return
            self._bobbing.add(track)
            self._show_track(track)
            yield self._clock.timeout(self._random.uniform(0.2, 2.5))
            self._bobbing.remove(track)
            self._show_track(track)

    def _after(self, seconds: float, act: Callable[[], None]) -> None:
        self._clock.timeout(seconds).callbacks.append(lambda _: act())

    def _show_track(self, track: str) -> None:
        detected = bool(self.occupied[track]) and track not in self._bobbing
        self._show("track", track, "occupied" if detected or track in self.failed else "clear")

    def _show_route(self, name: str) -> None:
        self._show("route", name, "set" if name in self._set_routes else "unset")

    def _show(self, kind: str, name: str, state: str) -> None:
        if self._shown.get((kind, name)) != state:
            self._shown[kind, name] = state
            self._tell(Indication(kind, name, state))
