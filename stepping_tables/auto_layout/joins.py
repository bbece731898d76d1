"""Finds which section leads to which, from left to right, so that every step has a path."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby, pairwise, takewhile
from typing import Final

from stepping_tables.auto_layout.directions import Directions
from stepping_tables.auto_layout.ordering import Ordering
from stepping_tables.auto_layout.sections import Section, Sections
from stepping_tables.auto_layout.survey import Step, Survey

# A train that changes ends may be on this many sections at once.
_LONGEST_TRAIN: Final = 5
# A join is not drawn if a busier path does its job through no more than this many sections.
_MOST_SKIPPED: Final = 2


@dataclass(eq=False)
class Join:
    """Track from the right of one section to the left of another."""

    left: Section
    right: Section
    steps: list[Step] = field(default_factory=list)  # those that go over it

    @property
    def weight(self) -> int:
        return sum(step.weight for step in self.steps)


class Joins:
    """The joins between an area's sections. They never go round in a circle.

    Where steps do, as on a circuit or a triangle, the line is cut by a pair of connectors.
    """

    def __init__(self, survey: Survey, sections: Sections, directions: Directions) -> None:
        self.sections = sections.all()
        self._ordering = Ordering()
        self._from: defaultdict[Section, dict[Section, Join]] = defaultdict(dict)
        self._cuts: dict[tuple[Section, Section], tuple[Join, Join]] = {}
        paths = {step: _path(step, sections, directions) for step in survey.steps}
        moves = [step for step in survey.steps if not _changes_ends(step, directions)]
        uses: Counter[tuple[Section, Section]] = Counter()
        for step in moves:
            uses.update(dict.fromkeys(pairwise(paths[step]), step.weight))
        # The busiest are made first, so that any circle is cut where it matters least.
        for (left, right), _ in uses.most_common():
            self._between(left, right)
        for step in moves:
            path = paths.pop(step)
            # Its direction was misjudged if its own tracks already lie the other way round.
            if not (path[2:] and all(self._is_near(b, a) for a, b in pairwise(path))):
                self._follow(step, path, directions)
        for step, path in paths.items():
            if not (self._is_near(path[0], path[-1]) or self._is_near(path[-1], path[0])):
                self._follow(step, path, directions)
        for join in sorted(self.all(), key=lambda join: join.weight):
            self._drop_if_needless(join)

    def all(self) -> list[Join]:
        return [join for joins in self._from.values() for join in joins.values()]

    def add(self, step: Step, left: Section, right: Section, *, is_cut: bool) -> None:
        """Adds one more step, straight from section to section or else by connectors."""
        direct = None if is_cut else self._between(left, right)
        for join in [direct] if direct else self._cut(left, right):
            join.steps.append(step)

    def _between(self, left: Section, right: Section) -> Join | None:
        """Finds or makes a join. None if it would make a circle."""
        if right not in self._from[left] and self._ordering.add(left, right):
            self._from[left][right] = Join(left, right)
        return self._from[left].get(right)

    def _follow(self, step: Step, path: list[Section], directions: Directions) -> None:
        """Adds a step to each join of its path. It leaves out a track that is out of order."""
        at = path[0]
        for onward in path[1:]:
            if join := self._between(at, onward):
                joins = [join]
            elif onward is path[-1] and at is not onward:
                joins = [*self._cut(at, onward)]
            else:
                continue
            for join in joins:
                join.steps.append(step)
                join.left.traffic.add(directions.steps[step])
                join.right.traffic.add(directions.steps[step])
            at = onward

    def _cut(self, left: Section, right: Section) -> tuple[Join, Join]:
        if (left, right) not in self._cuts:
            number = len(self._cuts)
            out, back = Section(connector=(number, "right")), Section(connector=(number, "left"))
            self.sections += [out, back]
            leaving, returning = self._between(left, out), self._between(back, right)
            assert leaving and returning, "a new section is on no circle"
            self._cuts[left, right] = leaving, returning
        return self._cuts[left, right]

    def _paths_from(self, start: Section, longest: int) -> Iterator[list[Join]]:
        """A shortest path to each section that is within `longest` joins to the right."""
        paths = [[join] for join in self._from[start].values()]
        seen = set()
        for path in paths:  # which grows as we go
            yield path
            if len(path) < longest and path[-1].right not in seen:
                seen.add(path[-1].right)
                paths += [[*path, join] for join in self._from[path[-1].right].values()]

    def _is_near(self, left: Section, right: Section) -> bool:
        paths = self._paths_from(left, _LONGEST_TRAIN)
        return left is right or any(path[-1].right is right for path in paths)

    def _drop_if_needless(self, join: Join) -> None:
        """Drops a join that only skips part of a busier path, as when a track is not listed."""
        for path in self._paths_from(join.left, _MOST_SKIPPED + 1):
            is_other_way = path[-1].right is join.right and path != [join]
            if is_other_way and all(each.weight >= join.weight for each in path):
                del self._from[join.left][join.right]
                for each in path:
                    each.steps += join.steps
                return


def _path(step: Step, sections: Sections, directions: Directions) -> list[Section]:
    """The sections that a step goes over, from the left."""
    source, target = sections.of_berth[step.source], sections.of_berth.get(step.target)
    tracks = [sections.of_track[track] for track in step.tracks]
    # A route's list may go on beyond its last signal, into the overlap.
    between = [
        each for each in takewhile(lambda each: each is not target, tracks) if each is not source
    ]
    path = [section for section, _ in groupby([source, *between, *filter(None, [target])])]
    return path if directions.steps[step] == "right" else path[::-1]


def _changes_ends(step: Step, directions: Directions) -> bool:
    """True if a step is from one end of a train to the other, which need not move the train."""
    facings = directions.berths[step.source], directions.berths.get(step.target)
    return not step.tracks and facings[1] not in (None, facings[0])
