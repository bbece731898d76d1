"""Gives each part and link of a band its row, keeping lines as level and as close as can be."""

from collections.abc import Hashable
from itertools import pairwise
from typing import Final

from describer.commissioning.layouts.drawing.graph import SLOPING, Band, Link, Part
from describer.commissioning.layouts.drawing.spacing import Spacing

Rows = dict[Part | Link, int]

# Between two lines is a row for names, or two if both have signals or platforms on that side.
_APART: Final = 2


def rows_of(band: Band) -> Rows:
    level = _levels(band)
    spacing = Spacing()
    _keep_links_apart(band, level, spacing)
    for part in band.parts:
        if part.is_junction:
            _place_junction(part, level, spacing)
    places = spacing.solve()
    return {thing: places[shared] for thing, shared in level.items()}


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
    slopes = set()
    if part.kind != "points":
        # At least one of two lines that cross must slope on both sides.
        ways = part.ways_across()
        stiffness = [left.stiffness + right.stiffness for left, right in ways]
        limit = max(min(stiffness), 2 * SLOPING)
        sloping = [way for way, stiff in zip(ways, stiffness, strict=True) if stiff <= limit]
        slopes = {arm for way in sloping[: 2 if limit == 2 * SLOPING else 1] for arm in way}
    for arms in (part.left, part.right):
        if len(arms) == 2:
            upper, lower = arms
            spacing.keep(level[upper.link], part, int(upper in slopes))
            spacing.keep(part, level[lower.link], int(lower in slopes))
