"""What is drawn: parts such as points and signals, and the links of plain line between them."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Final, Literal, NamedTuple

from stepping_tables.diagrams.spelling import connector_name

Kind = Literal["points", "diamond", "bridge", "signal", "platform", "buffer", "edge", "connector"]

# How much it matters that an arm is level.
SLOPING: Final = 2
STRAIGHT: Final = 8
LEVEL: Final = 40
# How many rows from its diamond the curve of a slip is, at least.
SLIP_ROWS: Final = 2


@dataclass(eq=False)
class Section:
    """As much of a link as is in one track circuit."""

    track: str
    length: float = 0  # in the source


@dataclass(eq=False)
class Link:
    """Level line from one part to the next on its right. There is a joint between its sections."""

    sections: list[Section]

    def continuation(self) -> "Link":
        """A new link, to carry this one on beyond a bridge or a connector."""
        return Link([Section(self.sections[-1].track)])


class Arm(NamedTuple):
    """Where a link joins a part. At a junction it may slope, to reach the link's row."""

    link: Link
    port: str = ""
    stiffness: int = STRAIGHT


class Post(NamedTuple):
    """A signal or a stop board."""

    name: str
    is_board: bool
    berth: str  # padded to its width


class SlipEnd(NamedTuple):
    """The points at one end of a curve."""

    points: str
    port: str  # the one that leads to the curve
    link: Link  # between the points and the diamond

    @property
    def rows(self) -> int:
        """How far up or down from the diamond they are, if they are on the slope."""
        return SLIP_ROWS + (len(self.link.sections) > 1)


class Curve(NamedTuple):
    """A link that skirts a crossing from one line to the other, in a slip or a scissors."""

    link: Link
    left: SlipEnd
    right: SlipEnd


@dataclass(eq=False)
class Part:
    """Something on the line, which has a fixed shape. Its arms are listed from the top."""

    kind: Kind
    left: list[Arm] = field(default_factory=list)
    right: list[Arm] = field(default_factory=list)
    name: str = ""  # a platform's number, or the label of an end
    at: complex = 0j  # in the source
    sheet: int = 0
    along: float = 0  # how far from the left, once the source is unrolled
    # The signals at a joint, for trains that go each way.
    rightward: Post | None = None
    leftward: Post | None = None
    plain: int = 1  # the columns of plain line that an end needs
    is_scissors: bool = False
    # Those of a slip or a scissors, each by the port on the left that it leaves.
    curves: dict[str, Curve] = field(default_factory=dict)

    @property
    def arms(self) -> list[Arm]:
        return self.left + self.right

    @property
    def is_junction(self) -> bool:
        return len(self.left) + len(self.right) > 2

    @property
    def is_crossing(self) -> bool:
        return self.kind in ("diamond", "bridge")

    def ways_across(self) -> list[tuple[Arm, Arm]]:
        """The falling line and the rising line of a diamond or a bridge, each from its left."""
        return list(zip(self.left, reversed(self.right), strict=True))

    def sloping_arms(self) -> tuple[Arm, ...]:
        """The arms that must slope. Two lines cannot both be level where they cross."""
        if not self.is_crossing:
            return ()
        if self.is_scissors or (not self.curves and all(a.stiffness == SLOPING for a in self.arms)):
            return tuple(self.arms)
        return min(self.ways_across(), key=lambda way: sum(arm.stiffness for arm in way))

    def with_links(self, links: dict[Link, Link]) -> "Part":
        """A copy that is reached by other links, where these replace the ones on its left."""
        left = [arm._replace(link=links.get(arm.link, arm.link)) for arm in self.left]
        return replace(self, left=left)


@dataclass
class Band:
    """Parts that are drawn together, in order from the left, and their links from the top.

    A link is open from the part that starts it until the part that ends it. No open link is ever
    between two that meet at a part.
    """

    parts: list[Part]
    links: list[Link]

    def open_links(self) -> Iterator[tuple[list[Link], int]]:
        """After each part, yields the open links and the place of the part among them."""
        rank = {link: number for number, link in enumerate(self.links)}
        links: list[Link] = []
        for part in self.parts:
            at = bisect_left(links, rank[part.arms[0].link], key=rank.__getitem__)
            links[at : at + len(part.left)] = [arm.link for arm in part.right]
            yield links, at


def cut(link: Link, connector: int, near: Part) -> tuple[Part, Part]:
    """Makes the connector that ends a link, and the one that starts its continuation."""
    name = connector_name(connector)
    end = Part("connector", name=name, at=near.at, sheet=near.sheet, along=near.along)
    return replace(end, left=[Arm(link)]), replace(end, right=[Arm(link.continuation())])
