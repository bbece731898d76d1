"""Puts the parts in order from the left, and the links in order from the top.

Each line starts as a band of its own. The parts are taken from the left, and a junction between
two bands makes them one. If other links are between the two that meet at a junction, one of the
two crosses them by bridges, or by connectors if they are many.
"""

from bisect import insort
from collections.abc import Iterator
from dataclasses import dataclass, field
from heapq import merge
from typing import Final

from describer.commissioning.layouts.drawing.graph import (
    LEVEL,
    SLOPING,
    Arm,
    Band,
    Link,
    Part,
    cut,
)

_MOST_BRIDGES_IN_A_ROW: Final = 8


@dataclass(eq=False)
class _Growing:
    """A band so far, and its open links from the top."""

    parts: list[Part] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    open: list[Link] = field(default_factory=list)


class Sweep:
    """One pass over the parts. A junction waits for the links in its way to end, if they can."""

    def __init__(self, parts: list[Part], connectors: Iterator[int]) -> None:
        self._parts = parts
        self._connectors = connectors
        self._band_of: dict[Link, _Growing] = {}
        self._started_at: dict[Link, complex] = {}
        # A link that has been bridged or cut -> the one that now carries it on, and the reverse.
        self._carried_on: dict[Link, Link] = {}
        self._first_piece: dict[Link, Link] = {}

    def bands(self) -> list[Band]:
        """The bands, of which there is one for each piece of railway that is joined to no other."""
        number = {part: number for number, part in enumerate(self._parts)}
        ends = {arm.link: part for part in self._parts for arm in part.left}
        awaited = {part: len(part.left) for part in self._parts}
        ready: list[Part] = []

        def release(part: Part) -> None:
            for end in (ends[arm.link] for arm in part.right):
                awaited[end] -= 1
                if not awaited[end]:
                    insort(ready, end, key=lambda each: (each.along, number[each]))

        for part in self._parts:
            if not part.left:
                self._add(_Growing(), part)
                release(part)
        while ready:
            part = self._choose(ready)
            ready.remove(part)
            self._take(part)
            release(part)
        return [Band(band.parts, band.links) for band in dict.fromkeys(self._band_of.values())]

    def _choose(self, ready: list[Part]) -> Part:
        clear = next((part for part in ready if not self._in_the_way(part)), None)
        return clear or min(ready, key=self._in_the_way)

    def _entering(self, part: Part) -> list[Link]:
        return [self._carried_on.get(arm.link, arm.link) for arm in part.left]

    def _in_the_way(self, part: Part) -> int:
        """How many links must be crossed to reach a part."""
        if len(part.left) < 2:
            return 0
        upper, lower = self._entering(part)
        above, below = self._band_of[upper].open, self._band_of[lower].open
        if above is below:
            return abs(above.index(upper) - above.index(lower)) - 1
        return min(len(above) - 1 - above.index(upper), below.index(lower))

    def _take(self, part: Part) -> None:
        if len(part.left) == 2:
            self._join_bands(*self._entering(part))
            self._bring_together(part)
        placed = part.with_links(self._carried_on)
        band = self._band_of[placed.left[0].link]
        if band.open.index(placed.left[0].link) > band.open.index(placed.left[-1].link):
            placed.left, placed.right = placed.left[::-1], placed.right[::-1]
        self._add(band, placed)

    def _add(self, band: _Growing, part: Part, beside: Link | None = None) -> None:
        """Adds a part where the links on its left are, or else just above another link."""
        beside = part.left[0].link if part.left else beside
        started = [arm.link for arm in part.right]
        at = band.open.index(beside) if beside else 0
        band.open[at : at + len(part.left)] = started
        at = band.links.index(beside) if beside else 0
        band.links[at:at] = started
        band.parts.append(part)
        self._band_of.update(dict.fromkeys(started, band))
        self._started_at.update(dict.fromkeys(started, part.at))

    def _join_bands(self, upper: Link, lower: Link) -> None:
        """Makes one band of two, with these links as near to each other as they can be."""
        above, below = self._band_of[upper], self._band_of[lower]
        if above is below:
            return
        under_upper = len(above.open) - 1 - above.open.index(upper)
        over_lower = below.open.index(lower)
        if not under_upper and not over_lower:
            # Neither is inside the other, so they run side by side from their beginnings.
            parts = list(merge(above.parts, below.parts, key=lambda part: part.along))
            joined = _Growing(parts, above.links + below.links, above.open + below.open)
        elif over_lower <= under_upper:
            joined = _nested(above, below, upper, 1)
        else:
            joined = _nested(below, above, lower, 0)
        self._band_of.update(dict.fromkeys(joined.links, joined))

    def _bring_together(self, part: Part) -> None:
        """Takes one of a junction's links across to the other: the one that has further to come."""
        while distance := self._in_the_way(part):
            pieces = self._entering(part)
            first = {piece: self._first_piece.get(piece, piece) for piece in pieces}
            stays, moves = sorted(
                pieces, key=lambda piece: abs((self._started_at[first[piece]] - part.at).imag)
            )
            band = self._band_of[moves]
            at = band.open.index(moves)
            if distance > _MOST_BRIDGES_IN_A_ROW:
                end, start = cut(moves, next(self._connectors), part)
                self._add(band, end)
                self._add(band, start, beside=stays)
                self._carry_on(moves, start.right[0].link)
            else:
                upper = at if at < band.open.index(stays) else at - 1
                self._bridge(band, band.open[upper : upper + 2], moves, part)

    def _bridge(self, band: _Growing, links: list[Link], moves: Link, near: Part) -> None:
        bridge = Part("bridge", at=near.at, sheet=near.sheet, along=near.along)
        for link in links:
            stiffness = SLOPING if link is moves else LEVEL
            bridge.left.append(Arm(link, stiffness=stiffness))
            bridge.right.insert(0, Arm(link.continuation(), stiffness=stiffness))
            self._carry_on(link, bridge.right[0].link)
        self._add(band, bridge)

    def _carry_on(self, link: Link, piece: Link) -> None:
        first = self._first_piece[piece] = self._first_piece.get(link, link)
        self._carried_on[first] = piece


def _nested(outer: _Growing, inner: _Growing, beside: Link, offset: int) -> _Growing:
    """Puts a whole band just above a link of another, or with an offset of 1 just below it."""
    at, open_at = outer.links.index(beside) + offset, outer.open.index(beside) + offset
    return _Growing(
        outer.parts + inner.parts,
        outer.links[:at] + inner.links + outer.links[at:],
        outer.open[:open_at] + inner.open + outer.open[open_at:],
    )
