"""Finds the slips and scissors crossovers, and makes each of them one part.

Both are a crossing that is skirted by a curve from one line to the other, with points at each end.
Drawn as loose parts they would need more rows, and be hard to recognise.
"""

from typing import NamedTuple

from describer.commissioning.layouts.drawing.graph import Curve, Link, Part, SlipEnd


class _Found(NamedTuple):
    curve: Curve
    fork: Part
    merge: Part
    is_straight: bool  # it is the main way over both sets of points, as in a scissors


def with_slips(parts: list[Part]) -> list[Part]:
    """Gives each crossing the curves that skirt it, and leaves out the points that they take in."""
    starts = {arm.link: part for part in parts for arm in part.right}
    ends = {arm.link: part for part in parts for arm in part.left}
    taken: set[Part] = set()
    for crossing in (part for part in parts if part.is_crossing):
        sides = [
            _curve(starts[before.link], before.link, after.link, ends[after.link])
            for before, after in zip(crossing.left, crossing.right, strict=True)
        ]
        crossing.is_scissors = all(found and found.is_straight for found in sides)
        for place, found in enumerate(sides):
            if found and found.is_straight == crossing.is_scissors:
                _take_in(crossing, place, found)
                taken |= {found.fork, found.merge}
    return [part for part in parts if part not in taken]


def _curve(fork: Part, before: Link, after: Link, merge: Part) -> _Found | None:
    """The curve between the parts on each side of a crossing, if there is one."""
    if not (fork.kind == merge.kind == "points" and len(fork.right) == len(merge.left) == 2):
        return None
    inwards, leaving = sorted(fork.right, key=lambda arm: arm.link is not before)
    outwards, joining = sorted(merge.left, key=lambda arm: arm.link is not after)
    if leaving.link is not joining.link:
        return None
    left, right = SlipEnd(fork.name, leaving.port, before), SlipEnd(merge.name, joining.port, after)
    is_straight = leaving.stiffness > inwards.stiffness and joining.stiffness > outwards.stiffness
    return _Found(Curve(leaving.link, left, right), fork, merge, is_straight)


def _take_in(crossing: Part, place: int, found: _Found) -> None:
    """Makes a crossing's upper or lower arms those at the toes of a curve's points."""
    crossing.curves[crossing.left[place].port] = found.curve
    for arms, [toe] in ((crossing.left, found.fork.left), (crossing.right, found.merge.right)):
        arms[place] = toe._replace(port=arms[place].port)
