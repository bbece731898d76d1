"""Gives each part and link of a band its row, keeping lines as level and as close as can be."""

from collections.abc import Hashable
from itertools import pairwise
from typing import Final

from describer.commissioning.layouts.drawing.graph import LEVEL, SLIP_ROWS, Arm, Band, Link, Part
from stepping_tables.diagrams.spacing import Spacing

Rows = dict[Part | Link, int]

# Between two lines is a row for names, or two if both have signals or platforms on that side.
_APART: Final = 2
_TRIES: Final = 6
_MOST_JUNCTIONS_TRIED_AGAIN: Final = 300


def rows_of(band: Band) -> Rows:
    """A slope of one row looks like a kink, so each try asks harder for those to be level."""
    level = _levels(band)
    junctions = [part for part in band.parts if part.is_junction]
    kinks: list[tuple[Part, Link, int]] = []
    for _ in range(_TRIES if len(junctions) <= _MOST_JUNCTIONS_TRIED_AGAIN else 1):
        spacing = Spacing()
        _keep_links_apart(band, level, spacing)
        for part in junctions:
            _place_junction(part, level, spacing)
        for part, link, row in kinks:
            spacing.pull(part, level[link], LEVEL, row)
        places = spacing.solve()
        rows = {thing: places[shared] for thing, shared in level.items()}
        found = [
            (part, link, row)
            for part in junctions
            for link, row in _level_rows(part).items()
            if abs(rows[link] - rows[part] - row) == 1
        ]
        if not found:
            break
        kinks += found
    return rows


def _level_rows(part: Part) -> dict[Link, int]:
    """The row that each link is in if its arm is level, counted from the junction's."""
    if part.is_scissors:
        rows = -SLIP_ROWS, SLIP_ROWS
        return {arm.link: row for arm, row in zip(part.arms, rows * 2, strict=True)}
    return {arm.link: 0 for arm in part.arms if arm not in part.sloping_arms()}


def _levels(band: Band) -> dict[Part | Link, Hashable]:
    """Maps the things that must share a row to the first of them. Only junctions have slopes."""
    level: dict[Part | Link, Hashable] = {}
    for part in band.parts:
        level[part] = level[part.left[0].link] if part.left and not part.is_junction else part
        for arm in part.right:
            level[arm.link] = arm.link if part.is_junction else level[part]
    return level


def _keep_links_apart(band: Band, level: dict[Part | Link, Hashable], spacing: Spacing) -> None:
    lettered_above = {level[p] for p in band.parts if p.rightward or p.kind == "platform"}
    lettered_below = {level[p] for p in band.parts if p.leftward}
    neighbours: dict[tuple[Hashable, Hashable], None] = {}
    for part, (links, at) in zip(band.parts, band.open_links(), strict=True):
        for upper, lower in pairwise(links[max(at - 1, 0) : at + len(part.right) + 1]):
            neighbours[level[upper], level[lower]] = None
    for above, below in neighbours:
        gap = _APART + (above in lettered_below and below in lettered_above)
        spacing.keep(above, below, gap)
        spacing.wish(below, above, -gap, 1)


def _place_junction(part: Part, level: dict[Part | Link, Hashable], spacing: Spacing) -> None:
    for arm in part.arms:
        spacing.pull(part, level[arm.link], arm.stiffness)
    drops = _least_drops(part)
    for arms in (part.left, part.right):
        if len(arms) == 2:
            upper, lower = arms
            spacing.keep(level[upper.link], part, drops.get(upper, 0))
            spacing.keep(part, level[lower.link], drops.get(lower, 0))


def _least_drops(part: Part) -> dict[Arm, int]:
    """How many rows up or down each arm must go, of those that must slope."""
    drops = dict.fromkeys(part.sloping_arms(), SLIP_ROWS if part.curves else 1)
    for left, right in zip(part.left, part.right, strict=False):
        if not part.is_scissors and (curve := part.curves.get(left.port)):
            arm, end = (left, curve.left) if left in drops else (right, curve.right)
            drops[arm] = end.rows
    return drops
