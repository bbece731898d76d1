"""Damages the indications on their way from the interlocking, which itself is not misled."""

from collections.abc import Callable, Iterable
from random import Random
from typing import Final

import simpy

from describer.messages.inputs import Indication
from drivers.simulator.faults import Faults
from drivers.simulator.interlocking import Process
from stepping_tables.names import STATES, UNDETECTED, UNKNOWN

HALF_HOUR_SECONDS: Final = 1800

# The least and the most that each fault is drawn from.
_FLICKER_SECONDS: Final = (0.5, 6)
_SECONDS_BEFORE_A_FLICKER: Final = (10, 120)
_LONG_BOB_SECONDS: Final = (4, 12)
_SECONDS_BEFORE_A_BOB: Final = (0.2, 8)
_UNDETECTED_SECONDS: Final = (20, 60)
_POWER_CUT_SECONDS: Final = (5, 30)
_FEED_GAP_SECONDS: Final = (20, 60)

_Input = tuple[str, str]  # its kind and name


class BadIndications:
    """Passes on what each input appears to show, which a fault may hold at something untrue.

    It has random numbers of its own, so the same seed runs the same trains whatever is damaged.
    """

    def __init__(
        self,
        clock: simpy.Environment,
        seed: int,
        faults: Faults,
        hear: Callable[[Indication], None],
    ) -> None:
        self._clock = clock
        self._random = Random(f"damage {seed}")
        self._faults = faults
        self._hear = hear
        self._true: dict[_Input, str] = {}
        self._heard: dict[_Input, str] = {}
        self._held: dict[_Input, list[str]] = {}  # what faults make each show; the last counts
        self._missed: set[_Input] = set()  # those that show nothing until they are next at rest
        self._is_feed_lost = False
        for chance, fault in (
            (faults.power_cut, self._power_cut),
            (faults.feed_gap, self._feed_gap),
        ):
            if chance:
                clock.process(self._now_and_then(chance, fault))

    def show(self, indication: Indication) -> None:
        """Takes a true change from the interlocking."""
        key, state, faults = (indication.kind, indication.name), indication.state, self._faults
        is_change = key in self._true
        self._true[key] = state
        self._missed.discard(key)
        chance_of_missing = {"occupied": faults.dead_track, "set": faults.lost_route}.get(state, 0)
        if is_change and self._happens(chance_of_missing):
            self._missed.add(key)
        elif is_change and state == "occupied" and self._happens(faults.long_bob):
            self._clock.process(
                self._falter(key, _SECONDS_BEFORE_A_BOB, "clear", _LONG_BOB_SECONDS)
            )
        elif is_change and state == "clear" and self._happens(faults.flicker):
            flicker = self._falter(key, _SECONDS_BEFORE_A_FLICKER, "occupied", _FLICKER_SECONDS)
            self._clock.process(flicker)
        elif is_change and state in STATES["points"] and self._happens(faults.undetected_points):
            self._clock.process(self._hold([key], UNDETECTED, _UNDETECTED_SECONDS))
        self._pass_on([key])

    def _happens(self, chance: float) -> bool:
        return bool(chance) and self._random.random() < chance

    def _pass_on(self, keys: Iterable[_Input]) -> None:
        for key in keys:
            state = STATES[key[0]][1] if key in self._missed else self._true[key]
            state = UNKNOWN if self._is_feed_lost else (self._held.get(key) or [state])[-1]
            if self._heard.get(key) != state:
                self._heard[key] = state
                self._hear(Indication(*key, state))

    def _falter(
        self, key: _Input, after: tuple[float, float], state: str, seconds: tuple[float, float]
    ) -> Process:
        """Holds a track at a state a little later, unless by then that is the truth."""
        yield self._clock.timeout(self._random.uniform(*after))
        if self._true[key] != state:
            yield from self._hold([key], state, seconds)

    def _hold(self, keys: list[_Input], state: str, seconds: tuple[float, float]) -> Process:
        for key in keys:
            self._held.setdefault(key, []).append(state)
        self._pass_on(keys)
        yield self._clock.timeout(self._random.uniform(*seconds))
        for key in keys:
            self._held[key].remove(state)
        self._pass_on(keys)

    def _now_and_then(self, chance: float, fault: Callable[[], Process]) -> Process:
        """Gives a fault its chance once in each half hour, at any moment of it."""
        while True:
            wait = self._random.uniform(0, HALF_HOUR_SECONDS)
            yield self._clock.timeout(wait)
            if self._happens(chance):
                self._clock.process(fault())
            yield self._clock.timeout(HALF_HOUR_SECONDS - wait)

    def _power_cut(self) -> Process:
        tracks = [key for key in self._true if key[0] == "track"]
        yield from self._hold(tracks, "clear", _POWER_CUT_SECONDS)

    def _feed_gap(self) -> Process:
        self._is_feed_lost = True
        self._pass_on(self._true)
        yield self._clock.timeout(self._random.uniform(*_FEED_GAP_SECONDS))
        self._is_feed_lost = False
        self._pass_on(self._true)
