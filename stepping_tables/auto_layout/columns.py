"""Puts each section in a column, and each connection in the gap between two columns."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Final

from stepping_tables.auto_layout.joins import Join
from stepping_tables.auto_layout.lines import Line, Railway
from stepping_tables.auto_layout.neighbours import Neighbours
from stepping_tables.auto_layout.sections import Section
from stepping_tables.diagrams.spacing import Spacing

# What it costs to draw a line, or the approach to a connection, one column longer than it need be.
LONGER_LINE: Final = 3
_LONGER_CONNECTION: Final = 2


@dataclass
class Part:
    """Lines that are drawn in one picture, because they are connected or run side by side.

    Its slots are counted from the left. The even ones are columns, and the odd ones are gaps.
    """

    line_of: dict[Section, Line]
    lines: list[Line] = field(default_factory=list)
    connections: list[Join] = field(default_factory=list)
    neighbours: list[Neighbours] = field(default_factory=list)
    slots: dict[Section | Join, int] = field(default_factory=dict)

    def spans(self) -> dict[Line, range]:
        """The slots that each line runs through."""
        used = {line: [self.slots[each] for each in line.sections] for line in self.lines}
        for join in self.connections:
            used[self.line_of[join.left]].append(self.slots[join])
            used[self.line_of[join.right]].append(self.slots[join])
        return {line: range(min(slots), max(slots) + 1) for line, slots in used.items()}


def parts_of(railway: Railway, neighbours: list[Neighbours]) -> Iterator[Part]:
    """Divides a railway into the parts that have nothing to do with each other."""
    line_of = railway.line_of
    beside: defaultdict[Line, list[Line]] = defaultdict(list)
    ties = [(join.left, join.right) for join in railway.connections]
    for one, other in [*ties, *((each.one, each.other) for each in neighbours)]:
        beside[line_of[one]].append(line_of[other])
        beside[line_of[other]].append(line_of[one])
    part_of: dict[Line, Part] = {}
    parts = []
    for first in railway.lines:
        if first not in part_of:
            part_of[first] = part = Part(line_of, [first])
            parts.append(part)
            for line in part.lines:  # which grows as we go
                new = [other for other in dict.fromkeys(beside[line]) if other not in part_of]
                part_of |= dict.fromkeys(new, part)
                part.lines += new
    for join in railway.connections:
        part_of[line_of[join.left]].connections.append(join)
    for each in neighbours:
        part_of[line_of[each.one]].neighbours.append(each)
    for part in parts:
        _fill_slots(part, railway)
        yield part


def _fill_slots(part: Part, railway: Railway) -> None:
    """A connection has the number of the column before its gap."""
    spacing = Spacing()
    sections = [section for line in part.lines for section in line.sections]
    for section in sections:
        if onward := railway.after.get(section):
            spacing.keep(section, onward, 1)
            spacing.wish(onward, section, -1, LONGER_LINE)
    for join in part.connections:
        spacing.keep(join.left, join, 0)
        spacing.keep(join, join.right, 1)
        spacing.wish(join, join.left, 0, _LONGER_CONNECTION)
        spacing.wish(join.right, join, -1, _LONGER_CONNECTION)
        if onward := railway.after.get(join.left):
            spacing.keep(join, onward, 1)
        if behind := railway.before.get(join.right):
            spacing.keep(behind, join, 0)
    for one, other, levelness, _ in part.neighbours:
        spacing.pull(one, other, levelness)
    columns = spacing.solve()
    used = sorted({columns[each] for each in (*sections, *part.connections)})
    slots = {column: 2 * number for number, column in enumerate(used)}
    part.slots |= {section: slots[columns[section]] for section in sections}
    part.slots |= {join: slots[columns[join]] + 1 for join in part.connections}
