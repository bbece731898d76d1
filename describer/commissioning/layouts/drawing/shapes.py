"""The characters of each part. Columns and rows are counted from the part's own place."""

import re
from dataclasses import dataclass, field
from typing import Final, NamedTuple

from describer.commissioning.layouts.drawing.graph import Arm, Link, Part, Post
from describer.commissioning.layouts.drawing.rows import Rows
from describer.commissioning.layouts.drawing.spelling import in_picture, in_quotes
from stepping_tables.files.text import plain_typography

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

    @property
    def is_taken(self) -> bool:
        """A slope of just one row has no other place for its character."""
        return abs(self.y) == 1


@dataclass
class Shape:
    """A part as it is drawn."""

    rails: list[Text] = field(default_factory=list)
    words: list[Text] = field(default_factory=list)
    points_names: list[Text] = field(default_factory=list)
    # The places of points and diamonds, which would take any name in brackets that came near.
    junctions: list[Text] = field(default_factory=list)
    corners: dict[Link, Corner] = field(default_factory=dict)

    def add_arm(self, link: Link, side: int, drop: int, start: int = 0) -> None:
        """Adds the slope from the column `start` to a link that is `drop` rows lower."""
        down = 1 if drop > 0 else -1
        slope = "" if not drop else "\\" if down == side else "/"
        self.rails += [Text(start + side * n, down * n, slope) for n in range(1, abs(drop))]
        self.corners[link] = Corner(start + side * max(abs(drop), 1), drop, slope)


def shape_of(part: Part, rows: Rows) -> Shape:
    drops = {arm: rows[arm.link] - rows[part] for arm in part.arms}
    if part.kind == "points":
        return _points(part, drops)
    if part.is_junction:
        return _crossing(part, drops)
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
        stop, label = "@" + (part.name if len(part.name) == 1 else f"{{{part.name}}}"), ""
    else:
        stop, label = "|" * (part.kind == "buffer"), in_quotes(part.name)
    if part.right:
        shape, label_at = Shape([Text(0, 0, stop + plain)]), -1 - len(label)
    else:
        shape, label_at = Shape([Text(1 - len(plain + stop), 0, plain + stop)]), 2
    if label:
        shape.words.append(Text(label_at, 0, label))
    return shape


def _points(part: Part, drops: dict[Arm, int]) -> Shape:
    shape = Shape([Text(0, 0, "+")], junctions=[Text(0, 0, "+")])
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
    shape.points_names.append(
        next(
            Text(x, y, name)
            for sides, x in starts.items()
            for y in (1, -1)
            if not any((side, y) in taken for side in sides or (LEFT, RIGHT))
        )
    )
    return shape


def points_name(name: str, inverted: bool) -> str:
    # A space keeps a name's own ~ from being read as the mark.
    mark = "~" if inverted else " " if name.startswith("~") else ""
    return f"({mark}{plain_typography(name)})"


def _crossing(part: Part, drops: dict[Arm, int]) -> Shape:
    middle = Text(0, 0, "X" if part.kind == "diamond" else "=")
    shape = Shape([middle], junctions=[middle])
    for left, right in part.ways_across():
        # A line that does not slope on both sides is level as it crosses.
        level = not (drops[left] and drops[right])
        for side, arm in ((LEFT, left), (RIGHT, right)):
            if level:
                shape.rails.append(Text(side, 0, "-"))
            shape.add_arm(arm.link, side, drops[arm], side * level)
    return shape
