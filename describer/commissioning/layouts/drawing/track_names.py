"""Chooses where each track circuit is named: once in all that its joints enclose."""

from collections import defaultdict

from describer.commissioning.layouts.drawing.graph import Arm, Band, Section
from describer.commissioning.layouts.drawing.rows import Rows


def named_sections(band: Band, rows: Rows) -> set[Section]:
    """The sections that show their track's name. It goes on the longest that is off the slopes."""
    slopes: defaultdict[Section, int] = defaultdict(int)
    for part in band.parts:
        for arm in part.arms:
            for section in arm.link.sections:
                slopes[section] += rows[arm.link] != rows[part]
    touching = _touching(band)
    named: set[Section] = set()
    reached: set[Section] = set()
    for section in sorted(slopes, key=lambda section: (slopes[section], -section.length)):
        if section.track and section not in reached:
            named.add(section)
            ahead = [section]
            while ahead:
                reached.add(at := ahead.pop())
                ahead += [other for other in touching[at] if other not in reached]
    return named


def _touching(band: Band) -> defaultdict[Section, list[Section]]:
    """The sections that each one leads to through a part, with no joint between."""
    touching: defaultdict[Section, list[Section]] = defaultdict(list)
    for part in band.parts:
        ways: list[tuple[Arm, Arm]] = []
        if part.kind in ("diamond", "bridge"):
            ways = part.ways_across()
        elif part.kind != "signal":
            ways = [(left, right) for left in part.left for right in part.right]
        for left, right in ways:
            one, other = left.link.sections[-1], right.link.sections[0]
            touching[one].append(other)
            touching[other].append(one)
    return touching
