"""Finds an order for some things that keeps them out from between others.

No quick method finds the best order. This one puts each thing where it costs least, and then
takes a few related things out and puts them back, again and again, keeping whatever is no worse.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import accumulate
from random import Random
from typing import Final

# The search stops after this much work, or sooner for a small problem.
_MOST_WORK: Final = 600_000
_TRIES_FOR_EACH_THING: Final = 12
_MOST_MOVED_AT_ONCE: Final = 10

# What is wished, and what it costs if the wish is not met. `middle` is None for `wish_before`.
_Wish = tuple[int, int | None, int, int]


class Stacking:
    """Wishes about the order of the numbers from 0. The same wishes always give the same order."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._costs: Counter[tuple[int, int | None, int]] = Counter()
        self._wishes: defaultdict[int, list[_Wish]] = defaultdict(list)
        self._related: defaultdict[int, Counter[int]] = defaultdict(Counter)
        self._random = Random(0)
        self._work = 0

    def wish_together(self, one: int, other: int, apart: Iterable[int], cost: int) -> None:
        """Asks that none of `apart` comes between two things. Each that does has the cost."""
        self._related[one][other] += cost
        self._related[other][one] += cost
        for middle in apart:
            if middle not in (one, other):
                self._costs[min(one, other), middle, max(one, other)] += cost

    def wish_before(self, first: int, second: int, cost: int) -> None:
        self._costs[first, None, second] += cost

    def solve(self) -> list[int]:
        for (first, middle, last), cost in self._costs.items():
            for thing in (first, last) if middle is None else (first, middle, last):
                self._wishes[thing].append((first, middle, last, cost))
        order: list[int] = []
        for thing in self._most_related_first():
            self._insert(thing, order)
        for _ in range(_TRIES_FOR_EACH_THING * self._count):
            if self._work > _MOST_WORK:
                break
            moved = self._some_related()
            changed = [thing for thing in order if thing not in moved]
            added = sum(self._insert(thing, changed) for thing in moved)
            if added <= self._cost_of(moved, order):
                order = changed
        return min(order, order[::-1], key=lambda each: self._cost_of(order, each))

    def _most_related_first(self) -> Iterable[int]:
        """Starts from 0, and goes on to whichever thing has most to do with those before."""
        waiting = dict.fromkeys(range(self._count), 0)
        while waiting:
            thing = max(waiting, key=waiting.__getitem__)
            del waiting[thing]
            for other, cost in self._related[thing].items():
                if other in waiting:
                    waiting[other] += cost
            yield thing

    def _some_related(self) -> list[int]:
        things = [self._random.randrange(self._count)]
        for _ in range(self._random.randrange(_MOST_MOVED_AT_ONCE)):
            related = [t for t in self._related[self._random.choice(things)] if t not in things]
            things += self._random.sample(related, min(1, len(related)))
        return things

    def _insert(self, thing: int, order: list[int]) -> int:
        """Puts a thing where it costs least, and gives that cost."""
        places = {each: place for place, each in enumerate(order)}
        self._work += len(order) + len(self._wishes[thing])
        changes = [0] * (len(order) + 2)  # in the cost, from each place to the next
        for first, middle, last, cost in self._wishes[thing]:
            if thing == middle:
                if first not in places or last not in places:
                    continue
                low, high = sorted((places[first], places[last]))
            else:
                other = last if thing == first else first
                pivot = other if middle is None else middle
                if other not in places or pivot not in places:
                    continue
                costs_after = thing == first if middle is None else places[other] < places[pivot]
                low, high = (places[pivot], len(order)) if costs_after else (-1, places[pivot])
            changes[low + 1] += cost
            changes[high + 1] -= cost
        costs = list(accumulate(changes[:-1]))
        least = min(costs)
        best = [place for place, cost in enumerate(costs) if cost == least]
        order.insert(self._random.choice(best), thing)
        return least

    def _cost_of(self, things: Sequence[int], order: list[int]) -> int:
        """The cost of the unmet wishes that any of some things is in."""
        places = {each: place for place, each in enumerate(order)}
        wishes = {wish for thing in things for wish in self._wishes[thing]}
        self._work += len(order) + len(wishes)
        return sum(
            cost
            for first, middle, last, cost in wishes
            if (
                places[first] > places[last]
                if middle is None
                else (places[first] < places[middle]) == (places[middle] < places[last])
            )
        )
