"""Gives each section and ladder of a part its place in a picture."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import groupby, pairwise
from typing import Final, NamedTuple

from stepping_tables.auto_layout.cells import Cell
from stepping_tables.auto_layout.columns import LONGER_LINE, Part
from stepping_tables.auto_layout.ladders import LANE_ROWS, Ladder, ladders_of
from stepping_tables.auto_layout.lanes import Lanes
from stepping_tables.auto_layout.lines import Line
from stepping_tables.auto_layout.sections import Section
from stepping_tables.diagrams.spacing import Spacing

# The columns that are left clear along a lane.
_BETWEEN_SECTIONS: Final = 1
_BESIDE_POINTS: Final = 2
_BETWEEN_LADDERS: Final = 3
_BETWEEN_LINES: Final = 4
_OUT_TO_THE_EDGE: Final = 4 * LONGER_LINE


class _Standing(NamedTuple):
    """Something in one lane, and the columns that it takes there, counted from its own first."""

    thing: Section | Ladder
    columns: range
    line: Line | None  # none where a ladder only passes


class Placing:
    """Where everything is. Things keep their order along each lane, and are otherwise free."""

    def __init__(self, part: Part, cells: Mapping[Section, Cell]) -> None:
        self.part = part
        self.lanes = Lanes(part)
        self.ladders = list(ladders_of(part, self.lanes))
        self.has_tracks = any(section.track for section in part.line_of)
        self.cells = {}
        for line, span in part.spans().items():
            for section in line.sections:
                slot = part.slots[section]
                self.cells[section] = cells[section].ended(slot == span[0], slot == span[-1])
        solved = self._spacing().solve()
        things = [*self.cells, *self.ladders]
        left = min(solved[thing] for thing in things)
        self.x = {thing: solved[thing] - left for thing in things}
        self.width = max(self.columns_of(section).stop for section in self.cells)

    @property
    def length(self) -> int:
        """About how many characters of rail it has."""
        level = sum(
            self.x[line.sections[-1]] - self.x[line.sections[0]] for line in self.part.lines
        )
        return level + sum(LANE_ROWS * len(ladder.columns()) for ladder in self.ladders)

    def columns_of(self, section: Section) -> range:
        return range(self.x[section], self.x[section] + self.cells[section].width)

    def row_of(self, section: Section) -> int:
        return LANE_ROWS * self._lane_of(section)

    def _lane_of(self, section: Section) -> int:
        return self.lanes.of(self.part.line_of[section], self.part.slots[section])

    def _spacing(self) -> Spacing:
        spacing = Spacing()
        for standing in self._in_lanes().values():
            for one, other in pairwise(standing):
                gap = one.columns.stop + self._room(one, other) - other.columns.start
                spacing.keep(one.thing, other.thing, gap)
            for _, run in groupby((each for each in standing if each.line), lambda each: each.line):
                things = [each.thing for each in run]
                spacing.wish(things[-1], things[0], 0, LONGER_LINE)
        for pair in self.part.neighbours:
            off_centre = (self.cells[pair.one].width - self.cells[pair.other].width) // 2
            spacing.pull(pair.one, pair.other, pair.levelness, off_centre)
        # Where a line goes on in another band, it runs out to the edge of this one.
        for side in ("left", "right"):
            cut = [each for each in self.cells if each.is_fold and side in (each.connector or ())]
            for upper, lower in pairwise(cut):
                spacing.pull(upper, lower, _OUT_TO_THE_EDGE)
        return spacing

    def _in_lanes(self) -> dict[int, list[_Standing]]:
        part = self.part
        in_order: list[Section | Ladder] = [*self.ladders, *self.cells]
        in_order.sort(key=lambda each: each.slot if isinstance(each, Ladder) else part.slots[each])
        in_lanes = defaultdict(list)
        for thing in in_order:
            if isinstance(thing, Ladder):
                for lane, columns in thing.columns().items():
                    in_lanes[lane].append(_Standing(thing, columns, thing.lines.get(lane)))
            else:
                line, columns = part.line_of[thing], range(self.cells[thing].width)
                in_lanes[self._lane_of(thing)].append(_Standing(thing, columns, line))
        return in_lanes

    def _room(self, one: _Standing, other: _Standing) -> int:
        if isinstance(one.thing, Ladder) and isinstance(other.thing, Ladder):
            return _BETWEEN_LADDERS
        if one.line and other.line and one.line is not other.line:
            return _BETWEEN_LINES
        if isinstance(one.thing, Ladder) or isinstance(other.thing, Ladder):
            return _BESIDE_POINTS
        # A signal's joint is room enough, and two signals back to back share one.
        signals = self.cells[one.thing].right_signal, self.cells[other.thing].left_signal
        return _BETWEEN_SECTIONS - sum(map(bool, signals))
