"""Makes rightward lines into parts and links, and notes how the source arranges them."""

from collections import defaultdict
from typing import Final, cast

from describer.commissioning.layouts.drawing.graph import (
    LEVEL,
    SLOPING,
    STRAIGHT,
    Arm,
    Kind,
    Link,
    Part,
    Post,
    Section,
)
from describer.commissioning.layouts.drawing.lines import Line, Step
from describer.commissioning.layouts.network import Network, Port
from stepping_tables.diagrams.sketch import UNREPORTED
from stepping_tables.diagrams.spacing import Spacing
from stepping_tables.diagrams.spelling import connector_name
from stepping_tables.names import berths_named_after

# Where a line ends, the loader shows a berth in this many columns.
_ROOM_FOR_A_BERTH: Final = 10
_NARROWEST_BERTH: Final = 6
# A schematic may run leftwards for this share of its length.
_MOST_BACKWARDS: Final = 0.02


def is_schematic(lines: list[Line]) -> bool:
    """Whether the source runs from left to right, so that its x can be kept."""
    moves = [step.move for line in lines for step in line.steps]
    backwards = sum(-move.real for move in moves if move.real < 0)
    upright = sum(abs(move.imag) for move in moves)
    length = sum(map(abs, moves))
    return backwards <= _MOST_BACKWARDS * length and upright < length / 2


def unroll(parts: list[Part]) -> None:
    """Sets how far along each part is by the lengths of the links, and not by its x."""
    starts = {arm.link: part for part in parts for arm in part.right}
    longest = max((_length(link) for link in starts), default=0) or 1
    spacing = Spacing()
    for part in parts:
        for arm in part.left:
            spacing.keep(starts[arm.link], part, 1)
            spacing.pull(starts[arm.link], part, 1, round(100 * _length(arm.link) / longest))
    places = spacing.solve()
    for part in parts:
        part.along = places[part]


def _length(link: Link) -> float:
    return sum(section.length for section in link.sections)


class PartMaker:
    """Makes the parts of one network."""

    def __init__(self, network: Network, bridges: set[str], is_schematic: bool) -> None:
        self._is_schematic = is_schematic
        self._network = network
        self._bridges = bridges
        self._parts: list[Part] = []
        self._at_node: dict[str, Part] = {}
        # Each line, as it is seen from the port at each of its ends.
        self._seen_from: dict[Port, Line] = {}
        berths = berths_named_after(signal.name for signal in network.signals)
        inside = max(network.description_length + 2, _NARROWEST_BERTH) - len("[]")
        self._posts: defaultdict[Port, list[Post | None]] = defaultdict(list)
        for signal in network.signals:
            berth = berths[signal.name].ljust(inside)
            self._posts[signal.port].append(Post(signal.name, signal.is_board, berth))

    def make(self, lines: list[Line]) -> list[Part]:
        for line in lines:
            self._add_line(line)
        for node, part in self._at_node.items():
            if part.is_junction:
                self._arrange_arms(node, part)
        return self._parts

    def _add_line(self, line: Line) -> None:
        first, arm = self._end_of(line, Link([]))
        first.right.append(arm)
        link = arm.link
        _extend(link, self._track_at(line))
        platform = None
        signals: list[Part] = []
        for number, step in enumerate(line.steps, 1):
            _extend(link, step.stretch.track, step.length)
            if step.stretch.platform not in (None, platform):
                middle = (step.start_at + step.end_at) / 2
                part = self._add("platform", step.start, middle, step.stretch.platform or "")
                link = _insert(part, link, step.stretch.track)
            platform = step.stretch.platform
            if number < len(line.steps):
                link = self._add_signals(link, step, line.steps[number], signals)
        last, arm = self._end_of(line.backwards(), link)
        last.left.append(arm)
        _extend(link, self._track_at(line.backwards()))
        for end in (first, last):
            leads_out = any(each.rightward if end is first else each.leftward for each in signals)
            if end.kind == "edge" or (end.kind == "buffer" and not leads_out):
                end.plain = _ROOM_FOR_A_BERTH

    def _add(self, kind: Kind, near: Port, at: complex, name: str) -> Part:
        sheet = self._network.nodes[near.node].sheet
        self._parts.append(Part(kind, name=name, at=at, sheet=sheet, along=at.real))
        return self._parts[-1]

    def _end_of(self, line: Line, link: Link) -> tuple[Part, Arm]:
        """The part that a line starts from, and the arm that will join a link to it."""
        port, step = line.start, line.steps[0]
        if line.start_connector is not None:
            name = connector_name(line.start_connector)
            return self._add("connector", step.end, step.end_at, name), Arm(link)
        if port.node not in self._at_node:
            node = self._network.nodes[port.node]
            name = node.name or (UNREPORTED if node.kind == "points" else "")
            kind = "bridge" if port.node in self._bridges else cast(Kind, node.kind)
            self._at_node[port.node] = self._add(kind, port, step.start_at, name)
        self._seen_from[port] = line
        return self._at_node[port.node], Arm(link, port.name, _stiffness(line, self._is_schematic))

    def _track_at(self, line: Line) -> str:
        """The track circuit over whatever a line starts from."""
        node = self._network.nodes[line.start.node]
        if line.start_connector is not None or node.kind not in ("points", "diamond"):
            return line.steps[0].stretch.track
        if node.kind == "points":
            return node.track
        own, other = node.track, node.other_track
        if line.start.name in ("b", "d"):
            own, other = other, own
        # In a drawing, a line with no track over a diamond takes that of the other line.
        return own if own or line.start.node in self._bridges else other

    def _add_signals(self, link: Link, step: Step, onward: Step, added: list[Part]) -> Link:
        """Adds the signals at a plain node, and gives the link beyond them.

        A joint holds one for each way. Any more have joints of their own, just before it.
        """
        *before, rightward = self._posts[step.end] or [None]
        *after, leftward = self._posts[onward.start] or [None]
        joints: list[tuple[Post | None, Post | None, Step]]
        joints = [(post, None, step) for post in before]
        joints += [(rightward, leftward, onward)] if rightward or leftward else []
        joints += [(None, post, onward) for post in reversed(after)]
        for rightward, leftward, beyond in joints:
            added.append(part := self._add("signal", step.end, step.end_at, ""))
            part.rightward, part.leftward = rightward, leftward
            link = _insert(part, link, beyond.stretch.track)
        return link

    def _arrange_arms(self, node: str, part: Part) -> None:
        """Puts a junction's arms in the order that the source has them, however it is turned."""
        legs = part.left if len(part.left) == 2 else part.right
        first, second = (self._seen_from[Port(node, arm.port)] for arm in legs)
        if (_turn(first, second) > 0) == (legs is part.left):
            legs.reverse()
        if part.is_crossing and (part.left[0].port in "ac") == (part.right[0].port in "ac"):
            part.right.reverse()


def _extend(link: Link, track: str, length: float = 0) -> None:
    if not link.sections or link.sections[-1].track != track:
        link.sections.append(Section(track))
    link.sections[-1].length += length


def _insert(part: Part, link: Link, track: str) -> Link:
    """Ends a link at a signal or a platform, and gives the link beyond it."""
    part.left.append(Arm(link))
    part.right.append(Arm(Link([Section(track)])))
    return part.right[0].link


def _stiffness(line: Line, is_schematic: bool) -> int:
    """How much it matters that a line sets off level."""
    if line.heading and abs(line.heading.imag) < 0.02:
        stays_level = abs(line.steps[-1].end_at.imag - line.steps[0].start_at.imag) < 1
        return LEVEL if stays_level else STRAIGHT
    ports = line.start.name, line.end.name
    diverges = ports[0] == "reverse" or (ports[0] in "abcd" and ports[1] == "reverse")
    return SLOPING if diverges or (is_schematic and line.heading) else STRAIGHT


def _turn(first: Line, second: Line) -> float:
    """Positive if the second of two lines from one node is clockwise from the first."""
    turn = (second.heading * first.heading.conjugate()).imag
    if abs(turn) > 0.01:
        return turn
    one, other = (line.steps[-1].end_at - line.steps[0].start_at for line in (first, second))
    return (other * one.conjugate()).imag
