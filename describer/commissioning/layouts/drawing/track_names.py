"""Chooses where each track circuit is named: once in all that its joints enclose."""

from collections import defaultdict
from collections.abc import Iterator

from describer.commissioning.layouts.drawing.graph import Band, Link, Part, Section
from describer.commissioning.layouts.drawing.rows import Rows
from stepping_tables.diagrams.spelling import in_picture


def named_sections(band: Band, rows: Rows) -> set[Section]:
    """The sections that show their track's name. It goes on the longest that is off the slopes."""
    slopes: defaultdict[Section, int] = defaultdict(int)
    touching: defaultdict[Section, list[Section]] = defaultdict(list)
    in_slips = []
    for part in band.parts:
        for arm in part.arms:
            for section in arm.link.sections:
                slopes[section] += rows[arm.link] != rows[part]
        for curve in part.curves.values():
            in_slips += curve.left.link.sections + curve.right.link.sections + curve.link.sections
        for left, right in _ways_through(part):
            touching[left.sections[-1]].append(right.sections[0])
            touching[right.sections[0]].append(left.sections[-1])
    named: set[Section] = set()
    reached: set[Section] = set()
    for section in sorted(slopes, key=lambda each: (slopes[each], -each.length)) + in_slips:
        if section.track and section not in reached:
            named.add(section)
            ahead = [section]
            while ahead:
                reached.add(at := ahead.pop())
                ahead += [other for other in touching[at] if other not in reached]
    return named


def section_texts(
    link: Link, named: set[Section], from_junction: bool = True, to_junction: bool = True
) -> list[str]:
    """The least that each section of a link must show. One at a junction can do with nothing."""
    at_junctions = link.sections[:from_junction] + link.sections[-1:] * to_junction
    return [
        f"-{in_picture(each.track)}-" if each in named else "-" * (each not in at_junctions)
        for each in link.sections
    ]


def _ways_through(part: Part) -> Iterator[tuple[Link, Link]]:
    """The links that lead one to another within a part, with no joint between."""
    if part.is_crossing:
        inner = {arm: arm.link for arm in part.arms}
        for left, right in zip(part.left, part.right, strict=True):
            if curve := part.curves.get(left.port):
                inner[left], inner[right] = curve.left.link, curve.right.link
                yield from ((left.link, link) for link in (curve.link, inner[left]))
                yield from ((link, right.link) for link in (curve.link, inner[right]))
        yield from ((inner[left], inner[right]) for left, right in part.ways_across())
    elif part.kind != "signal":
        yield from ((left.link, right.link) for left in part.left for right in part.right)
