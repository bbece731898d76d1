"""Groups connections into ladders: slopes from lane to lane, with points where they meet."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Final, NamedTuple

from stepping_tables.auto_layout.columns import Part
from stepping_tables.auto_layout.joins import Join
from stepping_tables.auto_layout.lanes import Lanes
from stepping_tables.auto_layout.lines import Line

# From one lane to the next. Each has a row above it and a row below, for signals and platforms.
LANE_ROWS: Final = 3


class Connection(NamedTuple):
    """A join, and the lanes of its left and right ends."""

    join: Join
    start: int
    end: int


class Rung(NamedTuple):
    """One straight slope of a ladder, from a lane to the next that it serves."""

    x: int  # where it leaves the first
    start: int
    end: int
    joins: list[Join]  # those that go over it

    @property
    def fall(self) -> int:
        return 1 if self.end > self.start else -1

    @property
    def end_x(self) -> int:
        return self.x + LANE_ROWS * abs(self.end - self.start)


@dataclass(eq=False)
class Ladder:
    """Connections in one gap that all go up or all go down, and that share points.

    One with no connections is where a single line swerves, and comes before all else in its slot.
    """

    slot: int
    lines: dict[int, Line]  # those that it serves, by lane, from the left
    connections: list[Connection]

    def columns(self) -> dict[int, range]:
        """Where it is in each lane. It runs level for a column at those that it serves."""
        first, *between, last = self.lines
        fall = 1 if first < last else -1
        columns, x = {}, 0
        for lane in range(first, last + fall, fall):
            columns[lane] = range(x, x + 1 + (lane in between))
            x = columns[lane][-1] + LANE_ROWS
        return columns

    def rungs(self, x: int) -> Iterator[Rung]:
        """Its slopes, if it starts in column `x`."""
        columns = self.columns()
        for start, end in pairwise(self.lines):
            upper = min(start, end)
            over = [c.join for c in self.connections if (c.start <= upper) != (c.end <= upper)]
            yield Rung(x + columns[start][-1], start, end, over)


def ladders_of(part: Part, lanes: Lanes) -> Iterator[Ladder]:
    """Yields the swerves, and then each gap's ladders in the order that makes fewest diamonds."""
    # Of lines that swerve together, the one that is furthest on in that direction goes first.
    for slot, line, start, end in sorted(
        lanes.swerves(), key=lambda s: s.start if s.end < s.start else -s.start
    ):
        yield Ladder(slot, {start: line, end: line}, [])
    spans = part.spans()
    gaps = defaultdict(list)
    for join in part.connections:
        gaps[part.slots[join]].append(join)
    for slot, joins in sorted(gaps.items()):
        here = {lanes.of(line, slot): line for line, span in spans.items() if slot in span}
        from_left = {lane for lane, line in here.items() if slot - 1 in spans[line]}
        to_right = {lane for lane, line in here.items() if slot + 1 in spans[line]}
        connections = [
            Connection(
                join, *(lanes.of(part.line_of[end], slot) for end in (join.left, join.right))
            )
            for join in joins
        ]
        down, up = (
            [
                Ladder(slot, {lane: here[lane] for lane in served}, members)
                for served, members in _groups(connections, fall)
            ]
            for fall in (1, -1)
        )
        orders = [*down, *up], [*up, *down], [*down, *up][::-1], [*up, *down][::-1]
        yield from min(orders, key=lambda order: _diamonds(order, from_left, to_right))


def _groups(connections: list[Connection], fall: int) -> list[tuple[list[int], list[Connection]]]:
    """The connections that go one way, grouped wherever two have a lane in common.

    Those that are furthest on in that direction come first, so that the next can run beside them.
    """
    groups: list[tuple[set[int], list[Connection]]] = []
    for connection in connections:
        if (connection.end - connection.start) * fall > 0:
            lanes, members = {connection.start, connection.end}, [connection]
            for group in [group for group in groups if group[0] & lanes]:
                groups.remove(group)
                lanes, members = lanes | group[0], group[1] + members
            groups.append((lanes, members))
    in_order = [(sorted(lanes, reverse=fall < 0), members) for lanes, members in groups]
    return sorted(in_order, key=lambda group: -fall * group[0][0])


def _diamonds(order: list[Ladder], from_left: Collection[int], to_right: Collection[int]) -> int:
    """Counts the lines crossed. One that begins or ends in the gap does so at a ladder."""
    count = 0
    for place, ladder in enumerate(order):
        begun = {*from_left, *(lane for each in order[:place] for lane in each.lines)}
        going_on = {*to_right, *(lane for each in order[place + 1 :] for lane in each.lines)}
        count += len((ladder.columns().keys() - ladder.lines.keys()) & begun & going_on)
    return count
