"""Finds which of a table's points a slope is, from the lies that its steps need."""

from collections.abc import Sequence

from stepping_tables.auto_layout.joins import Join
from stepping_tables.diagrams.spelling import points_name


class PointsNames:
    """Gives each name to one slope at most."""

    def __init__(self, straight: Sequence[Join]) -> None:
        self._straight_from = {join.left: join for join in straight}
        self._straight_into = {join.right: join for join in straight}
        self._given: set[str] = set()

    def over(self, joins: Sequence[Join]) -> str:
        """The name to draw at a slope that these joins go over. Blank if it cannot be told.

        Every step over the slope must need one lie, and a step that goes straight on the other.
        """
        needs = [set(step.points) for join in joins for step in join.steps]
        beside = [self._straight_from.get(join.left) for join in joins]
        beside += [self._straight_into.get(join.right) for join in joins]
        straight = [set(step.points) for join in filter(None, beside) for step in join.steps]
        for name, lie in sorted(set.intersection(*needs) if needs else ()):
            lies = {other for points in straight for each, other in points if each == name}
            is_theirs = lies - {lie} or (lie == "reverse" and not lies)
            if is_theirs and name not in self._given and not {"(", ")", '"'} & set(name):
                self._given.add(name)
                return points_name(name, inverted=lie == "normal")
        return ""
