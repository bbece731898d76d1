r"""The characters of diamonds, bridges, slips and scissors crossovers.

A slip has one line level and the other sloping. Its curves join points on the one to points on the
other. A joint on the slope needs a row of its own, as the lower curve has here. In a scissors both
lines slope.

         \(1)
          +-:-                   -----+-----+-----
        (3)\  \                   (5)  \ :/  (6)
    ------+--X--+----                   X
           \  \  (2)              (7)  / :\  (8)
            \  :\                -----+-----+-----
             ----+
               (4)\
"""

from typing import Final

from describer.commissioning.layouts.drawing.graph import SLIP_ROWS, Arm, Curve, Link, Part, Section
from describer.commissioning.layouts.drawing.shapes import LEFT, RIGHT, Shape, Text, slope_towards
from describer.commissioning.layouts.drawing.track_names import section_texts
from stepping_tables.diagrams.rails import Spot
from stepping_tables.diagrams.spelling import points_name

# The least distance along the level line from a slip's diamond to its points.
_SLIP_COLUMNS: Final = 3


def crossing_shape(part: Part, drops: dict[Arm, int], named: set[Section]) -> Shape:
    middle = Text(0, 0, "X" if part.kind == "diamond" else "=")
    shape = Shape([middle], junctions=[middle])
    # The arms that set off from the points of a curve, and the place of those points.
    starts: dict[Arm, Spot] = {}
    for down, left, right in zip((-1, 1), part.left, part.right, strict=True):
        curve = part.curves.get(left.port)
        if curve and part.is_scissors:
            starts[left], starts[right] = _add_half_scissors(shape, curve, down, named)
        elif curve:
            side = LEFT if left in part.sloping_arms() else RIGHT
            on_slope, on_level = (left, right) if side == LEFT else (right, left)
            starts[on_slope], starts[on_level] = _add_curve(shape, curve, side, down, named)
    for way in part.ways_across():
        slopes = way[0] in part.sloping_arms() if part.curves else all(drops[arm] for arm in way)
        for side, arm in zip((LEFT, RIGHT), way, strict=True):
            if not slopes:
                shape.rails.append(Text(side, 0, "-"))
            shape.add_arm(arm.link, side, drops[arm], *starts.get(arm, (0 if slopes else side, 0)))
    return shape


def _add_curve(
    shape: Shape, curve: Curve, side: int, down: int, named: set[Section]
) -> tuple[Spot, Spot]:
    """Adds a curve that meets the slope on one side. Gives where it meets that, and the level."""
    on_slope, on_level = (curve.left, curve.right) if side == LEFT else (curve.right, curve.left)
    landing, level, bend = (_marks(each.link, named) for each in (on_slope, on_level, curve))
    rows, slope = on_slope.rows, slope_towards(side, down)
    # These two count columns away from the diamond, on opposite sides of it.
    out = rows + len(landing)
    back = max(_SLIP_COLUMNS, len(level) + 2, len(bend) + rows - out)
    shape.rails.append(Text(side, down, slope))
    if landing:
        shape.rails.append(_between(side, side * (out - 1), 2 * down, landing))
        shape.rails.append(Text(side * (out - 1), 2 * down, slope))
    shape.rails.append(_between(side * out, -side * (back - rows + 1), down * rows, bend))
    shape.rails += [Text(-side * (back - n), down * n, slope) for n in range(1, rows)]
    shape.rails.append(_between(-side, -side * back, 0, level))
    # Straight on is the curve for the points on the slope, and the diamond for those on the level.
    name = points_name(on_slope.points, inverted=on_slope.port == "reverse")
    shape.add_points(side * out, down * rows, _from(side * out, -side, down * (rows + 1), name))
    name = points_name(on_level.points, inverted=on_level.port == "normal")
    shape.add_points(-side * back, 0, _from(-side * (back + 1), -side, -down, name))
    return (side * out, down * rows), (-side * back, 0)


def _add_half_scissors(
    shape: Shape, curve: Curve, down: int, named: set[Section]
) -> tuple[Spot, Spot]:
    """Adds the upper or lower half of a scissors, and gives the places of its two points."""
    straight, y = _marks(curve.link, named), down * SLIP_ROWS
    columns = []
    for side, end in ((LEFT, curve.left), (RIGHT, curve.right)):
        marks = _marks(end.link, named)
        # Each leg is long enough to make room for half of the straight line.
        x = side * max(len(marks) + 2, len(straight) // 2 + 1)
        shape.rails.append(_between(0, x - side, down, marks))
        shape.rails.append(Text(x - side, down, slope_towards(side, down)))
        name = points_name(end.points, inverted=end.port == "reverse")
        shape.add_points(x, y, _from(x + side, side, down, name))
        columns.append(x)
    left, right = columns
    shape.rails.append(_between(left, right, y, straight))
    return (left, y), (right, y)


def _marks(link: Link, named: set[Section]) -> str:
    return ":".join(section_texts(link, named))


def _between(one: int, other: int, y: int, marks: str) -> Text:
    """Level line that fills the space between two columns."""
    return Text(min(one, other) + 1, y, marks.center(abs(one - other) - 1, "-"))


def _from(x: int, side: int, y: int, text: str) -> Text:
    """Text that has one end in a column, and goes from there towards a side."""
    return Text(x if side == RIGHT else x + 1 - len(text), y, text)
