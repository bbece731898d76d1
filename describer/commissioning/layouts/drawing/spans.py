"""The characters of each link: its joints and names, with as much plain line as it must span."""

from typing import NamedTuple

from describer.commissioning.layouts.drawing.graph import Band, Link, Part, Section
from describer.commissioning.layouts.drawing.shapes import Corner, Shape
from describer.commissioning.layouts.drawing.track_names import section_texts


class Span(NamedTuple):
    """A link as it is drawn, from the corner of one part to the corner of the next."""

    link: Link
    start: Part
    end: Part
    first: Corner
    last: Corner
    names: list[str]  # what each section shows, which may be nothing

    @property
    def least_width(self) -> int:
        marks = len(":".join(self.names))
        taken = self.first.is_taken + self.last.is_taken
        if not marks and self._is_within_a_slope and taken < 2:
            return 1
        # A slope in the link's own row must not point at the other leg of the next junction.
        is_exposed = taken and not (self.first.slope and self.last.slope)
        return max(marks, 2 if is_exposed else 1) + taken

    @property
    def _is_within_a_slope(self) -> bool:
        return self.first.slope == self.last.slope != ""

    def text(self, width: int) -> str:
        if width == 1 and self._is_within_a_slope and self.names == [""]:
            return self.first.slope
        before = self.first.slope * self.first.is_taken
        after = self.last.slope * self.last.is_taken
        spare = width - len(before + ":".join(self.names) + after)
        sections = list(self.names)
        stretched = self._stretched()
        for number, at in enumerate(stretched):
            share = (spare + number) // len(stretched)
            sections[at] = "-" * (share // 2) + sections[at] + "-" * (share - share // 2)
        return before + ":".join(sections) + after

    def _stretched(self) -> range:
        """The sections that take up spare columns. Joints stay close to junctions if they can."""
        every = range(len(self.names))
        return every[self.start.is_junction : len(every) - self.end.is_junction] or every


def spans_of(band: Band, shapes: dict[Part, Shape], named: set[Section]) -> list[Span]:
    starts = {arm.link: part for part in band.parts for arm in part.right}
    spans = []
    for end in band.parts:
        for link in (arm.link for arm in end.left):
            start = starts[link]
            names = section_texts(link, named, start.is_junction, end.is_junction)
            corners = shapes[start].corners[link], shapes[end].corners[link]
            spans.append(Span(link, start, end, *corners, names))
    return spans
