"""Divides things in two, by votes on whether pairs of them are alike or opposite."""

from collections import defaultdict
from collections.abc import Hashable
from heapq import heapify, heappop, heappush


class Votes:
    """Votes that may disagree. Groups are joined where the vote is clearest, one pair at a time.

    The votes between two groups are added up, so many weak ones can outweigh one that is wrong.
    """

    def __init__(self) -> None:
        self._numbers: dict[Hashable, int] = {}
        self._totals: defaultdict[int, dict[int, int]] = defaultdict(dict)

    def add(self, one: Hashable, other: Hashable, weight: int) -> None:
        """Votes that two things are alike or, if `weight` is below zero, opposite."""
        first = self._numbers.setdefault(one, len(self._numbers))
        second = self._numbers.setdefault(other, len(self._numbers))
        self._count(first, second, weight)

    def decide(self) -> dict[Hashable, tuple[int, int]]:
        """Gives each thing the number of its group, and 1 or -1 for its side within the group."""
        votes, totals = {thing: dict(row) for thing, row in self._totals.items()}, self._totals
        queue = [(-abs(total), a, b) for a in totals for b, total in totals[a].items() if a < b]
        heapify(queue)
        joined: list[tuple[int, int, int]] = []
        while queue:
            clarity, kept, taken = heappop(queue)
            if taken not in totals[kept] or abs(totals[kept][taken]) != -clarity:
                continue
            if len(totals[kept]) < len(totals[taken]):
                kept, taken = taken, kept
            side = -1 if totals[kept].pop(taken) < 0 else 1
            del totals[taken][kept]
            for other, total in totals.pop(taken).items():
                del totals[other][taken]
                self._count(kept, other, total * side)
                heappush(queue, (-abs(totals[kept][other]), min(kept, other), max(kept, other)))
            joined.append((taken, kept, side))
        places = {number: (number, 1) for number in self._numbers.values()}
        for taken, kept, side in reversed(joined):
            group, side_of_kept = places[kept]
            places[taken] = group, side * side_of_kept
        # What was joined early may be outvoted once all its neighbours have taken sides.
        for number, row in votes.items():
            group, side = places[number]
            if side * sum(weight * places[other][1] for other, weight in row.items()) < 0:
                places[number] = group, -side
        return {thing: places[number] for thing, number in self._numbers.items()}

    def _count(self, first: int, second: int, weight: int) -> None:
        total = self._totals[first].get(second, 0) + weight
        self._totals[first][second] = self._totals[second][first] = total
