"""Lays out small railways, and reads what matters from the result."""

from collections import Counter, defaultdict
from itertools import pairwise

from stepping_tables.auto_layout.layout import lay_out
from stepping_tables.auto_layout.survey import survey_steps
from stepping_tables.diagrams.drawing import Drawing
from stepping_tables.diagrams.model import Heading
from stepping_tables.diagrams.sketch import read_sketch
from stepping_tables.findings import FileReport
from stepping_tables.reporting_points import ReportingPoint


def counts_of(*journeys):
    """Each journey is berths parted by spaces, which one train has run through."""
    counts = defaultdict(Counter)
    for journey in journeys:
        names = journey.split()
        counts[names[0]] += Counter()
        for source, target in pairwise(names):
            counts[source][target] += 1
    return counts


def numbers(first, last):
    step = 2 if last > first else -2
    return " ".join(f"{number:04}" for number in range(first, last + step, step))


def arrival(source, target, location, **more):
    return ReportingPoint("B", source, target, location, "arrive", **more)


def followed(*journeys, reporting=()):
    return Panel(lay_out(survey_steps({}, counts_of(*journeys), reporting)))


class Panel:
    """A layout, with where each berth is."""

    def __init__(self, layout):
        self.text, self.diagram = layout
        windows = [window for window in self.diagram.windows if window.position == 1]
        self.shown = Counter(window.berth for window in windows)
        self.x = {window.berth: window.x for window in windows}
        self.y = {window.berth: window.y for window in windows}
        self.diamonds = sum(bool(piece.crosses) for piece in self.diagram.pieces) // 2
        self._under = self.diagram.pieces_under_berths()

    def findings(self):
        """What would be said of it if it were saved."""
        report = FileReport("diagram.txt", [])
        Drawing.of(read_sketch(self.text, report), report)
        return [str(finding) for finding in report.findings]

    def lettering(self, role="label"):
        return [each for each in self.diagram.lettering if each.role == role]

    def way(self, source, target):
        """The side that a train goes to from one berth to another. None if no rails lead there."""
        for side in ("right", "left") if {source, target} <= self._under.keys() else ():
            reached = [Heading(self._under[source], side)]
            seen = set(reached)
            for at in reached:
                if at.piece == self._under[target]:
                    return side
                reached += (new := set(self.diagram.onward(at)) - seen)
                seen |= new
        return None

    def is_level(self, berths):
        return len({self.y[name] for name in berths.split()}) == 1
