"""Puts the lines of a part one above another, in lanes."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Final, NamedTuple

from stepping_tables.auto_layout.columns import Part
from stepping_tables.auto_layout.lines import Line
from stepping_tables.auto_layout.stacking import Stacking
from stepping_tables.diagrams.spacing import Spacing

# What it costs for a connection to cross a line.
_CROSSING: Final = 12
# Trains keep to the left, so a line that runs to the right goes above its partner.
_KEEPING_LEFT: Final = 2
# No more lines than this are weighed at one place, which bounds the work.
_MOST_WEIGHED: Final = 60
# For each lane: of a gap between two lines for one slot, of a slope's length, and of a swerve.
_EMPTY_LANE: Final = 2
_LONGER_SLOPE: Final = 4
_SWERVE: Final = 24
_NEVER: Final = 10**6
_LONG_STRETCH: Final = 14  # slots
_EFFORT: Final = 0.2

_Stretch = tuple[Line, int]  # a line, and the first slot of a stretch of it


class Swerve(NamedTuple):
    """Where a line moves to another lane, just before a slot."""

    slot: int
    line: Line
    start: int
    end: int


def from_the_top(part: Part) -> list[Line]:
    """The lines in an order that has few crossings, and keeps neighbours next to each other."""
    lines = sorted(part.lines, key=lambda line: -len(line.sections))
    numbers = {line: number for number, line in enumerate(lines)}
    directions = {line: line.direction for line in lines}
    in_slot = _lines_in_slots(part, lines)
    line_of = part.line_of
    ties = [(join.left, join.right, part.slots[join], _CROSSING) for join in part.connections]
    ties += [(n.one, n.other, part.slots[n.one], n.closeness) for n in part.neighbours]
    stacking = Stacking(len(lines))
    for one, other, slot, weight in ties:
        if line_of[one] is line_of[other]:
            continue
        others = [numbers[line] for line in in_slot[slot][:_MOST_WEIGHED]]
        stacking.wish_together(numbers[line_of[one]], numbers[line_of[other]], others, weight)
        for upper, lower in ((line_of[one], line_of[other]), (line_of[other], line_of[one])):
            if (directions[upper], directions[lower]) == ("right", "left"):
                stacking.wish_before(numbers[upper], numbers[lower], _KEEPING_LEFT)
    return [lines[number] for number in stacking.solve()]


class Lanes:
    """The lane of each line at each slot, from 0 at the top. The part's lines are in that order.

    A line keeps to one lane, unless it would then be far from its neighbours for a long way. It can
    swerve only where another line begins or ends, and the longest lines are the last to.
    """

    def __init__(self, part: Part) -> None:
        self._spans = spans = part.spans()
        # The first slot of each stretch, in which no line begins or ends.
        self._starts = sorted({edge for span in spans.values() for edge in (span.start, span.stop)})
        self._lanes = self._solve(part, None)
        # A swerve of one lane makes a line harder to follow, unless plain line comes beside it.
        long = [pair for pair in pairwise(self._starts) if pair[1] - pair[0] >= _LONG_STRETCH]
        worthwhile = {
            (each.line, each.slot)
            for each in self.swerves()
            if abs(each.end - each.start) > 1 or any(each.slot in pair for pair in long)
        }
        if any(self.swerves()):
            self._lanes = self._solve(part, worthwhile)

    def _solve(self, part: Part, may_swerve: set[_Stretch] | None) -> dict[_Stretch, int]:
        in_slot = _lines_in_slots(part, part.lines)
        spacing = Spacing(_EFFORT)
        for start, stop in pairwise(self._starts):
            for upper, lower in pairwise(in_slot[start]):
                spacing.keep((upper, start), (lower, start), 1)
                spacing.wish((lower, start), (upper, start), -1, _EMPTY_LANE * (stop - start))
        for line in part.lines:
            for one, other in pairwise(self._stretches_of(line)):
                is_free = may_swerve is None or (line, other) in may_swerve
                cost = _SWERVE + min(len(line.sections), _SWERVE) if is_free else _NEVER
                spacing.pull((line, one), (line, other), cost)
        for join in part.connections:
            start = self._stretch_at(part.slots[join])
            ends = (part.line_of[join.left], start), (part.line_of[join.right], start)
            spacing.pull(*ends, _LONGER_SLOPE)
        solved = spacing.solve()
        heights = {(a, b): solved[a, b] for a in part.lines for b in self._stretches_of(a)}
        lanes = {height: lane for lane, height in enumerate(sorted({*heights.values()}))}
        return {key: lanes[height] for key, height in heights.items()}

    def of(self, line: Line, slot: int) -> int:
        return self._lanes[line, self._stretch_at(slot)]

    def swerves(self) -> Iterator[Swerve]:
        for line in self._spans:
            for before, slot in pairwise(self._stretches_of(line)):
                if (start := self._lanes[line, before]) != (end := self._lanes[line, slot]):
                    yield Swerve(slot, line, start, end)

    def _stretch_at(self, slot: int) -> int:
        return self._starts[bisect_right(self._starts, slot) - 1]

    def _stretches_of(self, line: Line) -> list[int]:
        span, starts = self._spans[line], self._starts
        return starts[bisect_right(starts, span.start) - 1 : bisect_right(starts, span[-1])]


def _lines_in_slots(part: Part, lines: list[Line]) -> defaultdict[int, list[Line]]:
    in_slot = defaultdict(list)
    spans = part.spans()
    for line in lines:
        for slot in spans[line]:
            in_slot[slot].append(line)
    return in_slot
