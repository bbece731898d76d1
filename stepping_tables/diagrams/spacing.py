"""Places things along one axis, so that every rule is kept and wishes are met as far as can be.

This is a linear program over differences, which is the dual of a least-cost flow. Each rule or
wish is an arc, and its weight is the arc's capacity. The places are the flow's potentials.
"""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass
from graphlib import TopologicalSorter
from heapq import heappop, heappush
from typing import Final

_UNBREAKABLE: Final = 10**12
# The rules hold at every stage, so a huge problem can stop here and only be less tidy.
_MOST_VISITS: Final = 300_000


@dataclass(slots=True)
class _Arc:
    """Asks for `head` to be at least `gap` beyond the thing that the arc leaves."""

    head: int
    gap: int
    room: int  # for more flow
    back: int  # where its opposite is, among the arcs of `head`


class Spacing:
    """The rules and wishes for some things. The rules must not go round in a circle."""

    def __init__(self, effort: float = 1) -> None:
        """With less `effort`, a big problem is solved sooner and less tidily."""
        self._most_visits = effort * _MOST_VISITS
        self._numbers: dict[Hashable, int] = {}
        self._arcs: defaultdict[int, list[_Arc]] = defaultdict(list)
        self._places: list[int] = []
        self._excess: list[int] = []
        self._visits = 0

    def keep(self, first: Hashable, second: Hashable, gap: int) -> None:
        """Makes it a rule that `second` is at least `gap` beyond `first`."""
        self.wish(first, second, gap, _UNBREAKABLE)

    def wish(self, first: Hashable, second: Hashable, gap: int, weight: int) -> None:
        """Asks for `second` to be at least `gap` beyond `first`. Each unit short costs `weight`."""
        tail = self._numbers.setdefault(first, len(self._numbers))
        head = self._numbers.setdefault(second, len(self._numbers))
        if tail != head:
            leaving, returning = self._arcs[tail], self._arcs[head]
            leaving.append(_Arc(head, gap, weight, len(returning)))
            returning.append(_Arc(tail, -gap, 0, len(leaving) - 1))

    def pull(self, first: Hashable, second: Hashable, weight: int, gap: int = 0) -> None:
        """Asks for `second` to be just `gap` beyond `first`."""
        self.wish(first, second, gap, weight)
        self.wish(second, first, -gap, weight)

    def solve(self) -> defaultdict[Hashable, int]:
        """The place of each thing. One that was never mentioned is at 0."""
        self._keep_rules()
        self._excess = [0] * len(self._places)
        for tail, arcs in self._arcs.items():
            for arc in arcs:
                if self._places[arc.head] - self._places[tail] < arc.gap:
                    self._send(tail, arc, arc.room)
        for start in range(len(self._places)):
            while self._excess[start] > 0 and self._visits < self._most_visits:
                self._relieve(start)
        return defaultdict(int, zip(self._numbers, self._places, strict=True))

    def _keep_rules(self) -> None:
        """Puts each thing as early as the rules allow."""
        self._places = places = [0] * len(self._numbers)
        rules = {
            tail: [arc for arc in self._arcs[tail] if arc.room == _UNBREAKABLE]
            for tail in range(len(places))
        }
        heads = {tail: [arc.head for arc in arcs] for tail, arcs in rules.items()}
        for tail in reversed([*TopologicalSorter(heads).static_order()]):
            for arc in rules[tail]:
                places[arc.head] = max(places[arc.head], places[tail] + arc.gap)

    def _send(self, tail: int, arc: _Arc, flow: int) -> None:
        arc.room -= flow
        self._arcs[arc.head][arc.back].room += flow
        self._excess[tail] -= flow
        self._excess[arc.head] += flow

    def _relieve(self, start: int) -> None:
        """Sends flow to the nearest thing that lacks it, and moves what was passed on the way."""
        end, distances, came_by = self._search(start)
        for thing, distance in distances.items():
            self._places[thing] += distances[end] - distance
        path = [came_by[end]]
        while path[-1][0] != start:
            path.append(came_by[path[-1][0]])
        flow = min(self._excess[start], -self._excess[end], *(arc.room for _, arc in path))
        for tail, arc in path:
            self._send(tail, arc, flow)

    def _search(self, start: int) -> tuple[int, dict[int, int], dict[int, tuple[int, _Arc]]]:
        """Dijkstra's search, in which an arc is as long as it is slack."""
        places = self._places
        distances: dict[int, int] = {}
        came_by: dict[int, tuple[int, _Arc]] = {}
        best = {start: 0}
        queue = [(0, 0, start)]
        while True:
            distance, _, tail = heappop(queue)
            if tail in distances:
                continue
            distances[tail] = distance
            self._visits += 1
            if self._excess[tail] < 0:
                return tail, distances, came_by
            for arc in self._arcs[tail]:
                if arc.room:
                    further = distance + places[arc.head] - places[tail] - arc.gap
                    if further < best.get(arc.head, _UNBREAKABLE):
                        best[arc.head] = further
                        came_by[arc.head] = tail, arc
                        heappush(queue, (further, self._visits, arc.head))
