"""The characters of each part. Columns and rows are counted from the part's own place."""

import re
from dataclasses import dataclass, field
from typing import Final, NamedTuple

from describer.commissioning.layouts.drawing.graph import Arm, Link, Part, Post
from stepping_tables.diagrams.spelling import connector_mark, in_picture, in_quotes, points_name

LEFT: Final = -1
RIGHT: Final = 1


class Text(NamedTuple):
    """Characters along a row."""

    x: int
    y: int
    text: str


class Corner(NamedTuple):
    """The place where a link takes over from an arm, and the slope that leads there, if any."""

    x: int
    y: int
    slope: str = ""
    is_taken: bool = False  # by a slope of just one row, which has no other place for its character


@dataclass
class Shape:
    """A part as it is drawn."""

    rails: list[Text] = field(default_factory=list)
    words: list[Text] = field(default_factory=list)
    points_names: list[Text] = field(default_factory=list)
    # The places of points and diamonds, which would take any name in brackets that came near.
    junctions: list[Text] = field(default_factory=list)
    corners: dict[Link, Corner] = field(default_factory=dict)

    def add_arm(self, link: Link, side: int, row: int, x: int = 0, y: int = 0) -> None:
        """Adds the slope from the rail at x and y to a link's row."""
        length, down = abs(row - y), 1 if row > y else -1
        slope = slope_towards(side, down) if length else ""
        self.rails += [Text(x + side * n, y + down * n, slope) for n in range(1, length)]
        self.corners[link] = Corner(x + side * max(length, 1), row, slope, length == 1)

    def add_points(self, x: int, y: int, name: Text) -> None:
        self.rails.append(Text(x, y, "+"))
        self.junctions.append(Text(x, y, "+"))
        self.points_names.append(name)


def slope_towards(side: int, down: int) -> str:
    return "\\" if down == side else "/"


def level_shape(part: Part) -> Shape:
    """The shape of a signal, a platform or an end."""
    if part.kind == "signal":
        shape = _signal(part)
    elif part.kind == "platform":
        number = re.sub("[^A-Za-z0-9]", "", part.name)[:8]
        shape = Shape([Text(0, 0, "-")], [Text(-3, -1, f"###{number}###")])
    else:
        shape = _end(part)
    [line] = shape.rails
    shape.corners.update({arm.link: Corner(line.x - 1, 0) for arm in part.left})
    shape.corners.update({arm.link: Corner(line.x + len(line.text), 0) for arm in part.right})
    return shape


def _signal(part: Part) -> Shape:
    """A signal stands on the driver's left, with its berth just behind its joint."""
    shape, before, after = Shape(), "", ""
    if post := part.rightward:
        name, before = _signal_name(post), f"[{post.berth}]"
        shape.words.append(Text(-len(name), -1, f"{name}>"))
    if post := part.leftward:
        name, after = _signal_name(post), f"[{post.berth}]"
        shape.words.append(Text(0, 1, f"<{name}"))
    shape.rails.append(Text(-len(before), 0, f"{before}:{after}"))
    return shape


def _signal_name(post: Post) -> str:
    return "~" * post.is_board + in_picture(post.name)


def _end(part: Part) -> Shape:
    plain = "-" * part.plain
    if part.kind == "connector":
        stop, label = connector_mark(part.name), ""
    else:
        stop, label = "|" * (part.kind == "buffer"), in_quotes(part.name)
    if part.right:
        shape, label_at = Shape([Text(0, 0, stop + plain)]), -1 - len(label)
    else:
        shape, label_at = Shape([Text(1 - len(plain + stop), 0, plain + stop)]), 2
    if label:
        shape.words.append(Text(label_at, 0, label))
    return shape


def points_shape(part: Part, drops: dict[Arm, int]) -> Shape:
    shape = Shape()
    taken = set()
    for side, arms in ((LEFT, part.left), (RIGHT, part.right)):
        for arm in arms:
            shape.add_arm(arm.link, side, drops[arm])
            if drops[arm]:
                taken.add((side, 1 if drops[arm] > 0 else -1))
    upper, lower = part.left if len(part.left) == 2 else part.right
    # The level leg is read as straight on, or the upper if both slope.
    straight = upper if drops[lower] else lower
    name = points_name(part.name, straight.port == "reverse")
    starts = {(): -(len(name) // 2), (LEFT,): 1 - len(name), (RIGHT,): 0}
    clear = (
        Text(x, y, name)
        for sides, x in starts.items()
        for y in (1, -1)
        if not any((side, y) in taken for side in sides or (LEFT, RIGHT))
    )
    shape.add_points(0, 0, next(clear))
    return shape
