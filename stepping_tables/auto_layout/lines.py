"""Strings sections into straight lines. Every other join is a connection between two lines."""

from collections import Counter
from dataclasses import dataclass, field

from stepping_tables.auto_layout.directions import is_plain_line
from stepping_tables.auto_layout.joins import Join, Joins
from stepping_tables.auto_layout.numbering import likeness
from stepping_tables.auto_layout.ordering import Ordering
from stepping_tables.auto_layout.sections import Section
from stepping_tables.auto_layout.survey import Survey
from stepping_tables.diagrams.model import Side


@dataclass(eq=False)
class Line:
    """Sections that are drawn level with each other, from the left."""

    sections: list[Section] = field(default_factory=list)

    @property
    def direction(self) -> Side | None:
        """The way that trains run on it, if most of it is for one way only."""
        ways = Counter(
            side for each in self.sections if len(each.traffic) == 1 for side in each.traffic
        )
        return next((side for side, count in ways.items() if 2 * count > len(self.sections)), None)


class Railway:
    """An area's lines, and the connections between them."""

    def __init__(self, survey: Survey, joins: Joins) -> None:
        self.after: dict[Section, Section] = {}
        self.before: dict[Section, Section] = {}
        self.straight: list[Join] = []
        self._ordering = Ordering()
        others = []
        for join in sorted(joins.all(), key=lambda join: _straightness(survey, join), reverse=True):
            self._ordering.add(join.left, join.right)
            if join.left in self.after or join.right in self.before:
                others.append(join)
            else:
                self.after[join.left], self.before[join.right] = join.right, join.left
                self.straight.append(join)
        self.lines: list[Line] = []
        self.line_of: dict[Section, Line] = {}
        for section in joins.sections:
            if section not in self.before:
                self._add_line(section)
        self.connections: list[Join] = []
        for join in others:
            # A step that skips some of a line is drawn along it.
            if self.line_of[join.left] is not self.line_of[join.right]:
                self._connect(join)

    def _add_line(self, first: Section) -> None:
        line = Line([first])
        while onward := self.after.get(line.sections[-1]):
            line.sections.append(onward)
        self.lines.append(line)
        self.line_of |= dict.fromkeys(line.sections, line)

    def _connect(self, join: Join) -> None:
        """Makes one slope of a join if its lines can be side by side there, or else a new line."""
        passed, joined = self.before.get(join.right), self.after.get(join.left)
        if not (passed and joined) or self._ordering.add(passed, joined):
            self.connections.append(join)
            return
        between = Section(traffic=join.left.traffic & join.right.traffic)
        self._add_line(between)
        self.connections += [
            Join(join.left, between, join.steps),
            Join(between, join.right, join.steps),
        ]


def _straightness(survey: Survey, join: Join) -> tuple[int, ...]:
    """Sorts joins by how likely each is to be plain line, and not a way through points."""
    left, right = join.left, join.right
    lies = [{lie for _, lie in step.points} for step in join.steps]
    is_cut = left.connector is not None or right.connector is not None
    named_lines = [
        {survey.berths[name].line for name in each.berths} - {""} for each in (left, right)
    ]
    times_seen = sum(step.times_seen for step in join.steps)
    return (
        not is_cut,
        bool(named_lines[0] & named_lines[1]),
        not all("reverse" in each for each in lies),
        times_seen.bit_length() // 2,
        likeness(left.track, right.track),
        any(is_plain_line(survey, step) for step in join.steps),
        join.weight,
    )
