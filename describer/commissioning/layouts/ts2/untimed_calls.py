"""Gives a time to the calls that have none at each end of a service.

They say where a train comes in and goes out, so they are worth a guess. One in the middle is not.
"""

from collections import defaultdict
from heapq import heappop, heappush
from math import ceil
from typing import Final

from describer.commissioning.layouts.ts2.graph import Graph
from describer.commissioning.layouts.ts2.notes import Notes
from describer.commissioning.layouts.ts2.simulation import Call, Service
from describer.timetable.schedules import DAY_SECONDS

_HALF_MINUTE: Final = 30


class RunningTimes:
    """The seconds that it takes from one place to another, at the speed limits."""

    def __init__(self, graph: Graph) -> None:
        self._neighbours: dict[str, list[tuple[float, str]]] = defaultdict(list)
        self._middles: dict[str, list[tuple[float, str]]] = defaultdict(list)
        self._from_place: dict[str, dict[str, float]] = {}
        for port, segment in graph.segment_at.items():
            self._neighbours[port.node].append((segment.seconds, segment.far_from(port).node))
            if segment.line and segment.line.place:
                self._middles[segment.line.place].append((segment.seconds / 2, port.node))

    def between(self, one: str, other: str) -> int | None:
        """Rounds up to a half minute. None if no track joins them."""
        if one not in self._middles:
            return None
        if one not in self._from_place:
            self._from_place[one] = self._times_from(one)
        if (seconds := self._from_place[one].get(other)) is None:
            return None
        return max(ceil(seconds / _HALF_MINUTE), 1) * _HALF_MINUTE

    def _times_from(self, start: str) -> dict[str, float]:
        reached: dict[str, float] = {}
        waiting = sorted(self._middles[start])
        while waiting:
            seconds, node = heappop(waiting)
            if node not in reached:
                reached[node] = seconds
                for more, neighbour in self._neighbours[node]:
                    heappush(waiting, (seconds + more, neighbour))
        return {
            place: min(times)
            for place, ends in self._middles.items()
            if (times := [reached[node] + rest for rest, node in ends if node in reached])
        }


def with_ends_timed(service: Service, running: RunningTimes, notes: Notes) -> Service:
    """A service with no time at all starts when its train appears."""
    calls = list(service.calls)
    if calls and service.appears and not any(map(_time, calls)):
        calls[0] = calls[0]._replace(depart=service.appears)
    if timed := [at for at, call in enumerate(calls) if _time(call)]:
        _time_outwards(calls, range(timed[0], -1, -1), running)
        _time_outwards(calls, range(timed[-1], len(calls)), running)
    for given, call in zip(service.calls, calls, strict=True):
        if given != call:
            notes.add("Guessed a time for {} that had none", "call", call.place)
    return service._replace(calls=calls)


def _time(call: Call) -> int | None:
    return call.depart or call.arrive


def _time_outwards(calls: list[Call], positions: range, running: RunningTimes) -> None:
    """The call at the first position has its time."""
    known = calls[positions[0]]
    time = (known.arrive if positions.step < 0 else None) or _time(known) or 0
    for at in positions[1:]:
        if seconds := running.between(known.place, calls[at].place):
            time = (time + seconds * positions.step) % DAY_SECONDS or DAY_SECONDS
            known = calls[at] = calls[at]._replace(depart=time)
