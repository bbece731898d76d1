"""Searches a drawing for the shortest paths between two berths that need no reversal."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterator
from heapq import heappop, heappush
from itertools import count
from typing import Final, NamedTuple

from stepping_tables.diagrams.model import Heading
from stepping_tables.plan.rails import Rails

# Berths for the other direction lie along a path too.
MAX_BERTHS_PASSED: Final = 8
MAX_PATHS: Final = 4

Setting = tuple[str, str]  # points, and normal or reverse


class Run(NamedTuple):
    """The rail from one berth or set of facing points, which is left out, to the next."""

    headings: tuple[Heading, ...]
    lies: frozenset[Setting]


class PathFinder:
    """Finds paths run by run. It enters each only a few times, however many points there are."""

    def __init__(self, rails: Rails, berth_pieces: set[int]) -> None:
        self._rails = rails
        self._berth_pieces = berth_pieces
        self._runs: dict[Heading, list[Run]] = {}
        self._behind: dict[int, dict[Heading, list[Heading]]] = {}

    def paths(
        self, start: int, end: int, barred: set[Setting], is_wanted: Callable[[Run], bool]
    ) -> Iterator[list[Heading]]:
        """Yields paths, shortest first, that need none of the `barred` lies.

        There are up to `MAX_PATHS` each way that have a run which `is_wanted`, and as many without.
        """
        useful = self._leading_to(start, end)
        order = count()
        visits: Counter[tuple[Heading, bool]] = Counter()
        # Length, a tie-break, berths passed, whether it has a wanted run, and the runs so far.
        heap: list[tuple[int, int, int, bool, tuple[Run, ...]]] = [
            (0, next(order), 1, False, (Run((Heading(start, side),), frozenset()),))
            for side in ("right", "left")
        ]
        while heap:
            length, _, berths, wanted, runs = heappop(heap)
            at = runs[-1].headings[-1]
            visits[at, wanted] += 1
            if visits[at, wanted] > MAX_PATHS:
                continue
            if at.piece == end:
                yield [heading for run in runs for heading in run.headings]
                continue
            for run in self._runs_from(at) if berths <= MAX_BERTHS_PASSED else ():
                if run.headings[-1] in useful and barred.isdisjoint(run.lies):
                    passed = berths + (run.headings[-1].piece in self._berth_pieces)
                    so_far = passed, wanted or is_wanted(run), (*runs, run)
                    heappush(heap, (length + len(run.headings), next(order), *so_far))

    def _leading_to(self, start: int, end: int) -> set[Heading]:
        """The ends of the runs that are on some path from one piece to another."""
        if start not in self._behind:
            self._behind[start] = self._explore(start)
        ahead = [Heading(end, "left"), Heading(end, "right")]
        useful = set(ahead)
        while ahead:
            behind = set(self._behind[start].get(ahead.pop(), ())) - useful
            useful |= behind
            ahead += behind
        return useful

    def _explore(self, start: int) -> dict[Heading, list[Heading]]:
        """The end of each run within reach of a piece, with the starts of the runs to it."""
        behind = defaultdict(list)
        queue = deque([(Heading(start, "left"), 1), (Heading(start, "right"), 1)])
        seen = set()
        while queue:
            at, berths = queue.popleft()
            if at in seen or berths > MAX_BERTHS_PASSED:
                continue
            seen.add(at)
            for run in self._runs_from(at):
                end = run.headings[-1]
                behind[end].append(at)
                if end.piece in self._berth_pieces:
                    queue.append((end, berths + 1))
                else:
                    queue.appendleft((end, berths))
        return behind

    def _runs_from(self, start: Heading) -> list[Run]:
        if start not in self._runs:
            self._runs[start] = [self._run(start, leg) for leg in self._rails.diagram.onward(start)]
        return self._runs[start]

    def _run(self, start: Heading, leg: Heading) -> Run:
        headings = {leg: None}
        at = leg
        while at.piece not in self._berth_pieces:
            ahead = self._rails.diagram.onward(at)
            if len(ahead) != 1 or ahead[0] in headings:  # the second is a continuous circuit
                break
            at = ahead[0]
            headings[at] = None
        lies = self._rails.lies([start, *headings])
        return Run(tuple(headings), frozenset((each.points, each.lie) for each in lies))
