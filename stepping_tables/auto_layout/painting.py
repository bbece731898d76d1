"""Writes the rails, berths, signals and points of a part, in the places found for them."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise, product
from typing import Final

from stepping_tables.auto_layout.ladders import LANE_ROWS, Rung
from stepping_tables.auto_layout.lines import Line
from stepping_tables.auto_layout.placing import Placing
from stepping_tables.auto_layout.points_names import PointsNames
from stepping_tables.auto_layout.sections import Section
from stepping_tables.diagrams.picture import Picture
from stepping_tables.diagrams.rails import CROSS, SLOPES
from stepping_tables.diagrams.sketch import UNREPORTED

_SLOPE_FOR_FALL: Final = {fall: shape for shape, fall in SLOPES.items()}


def paint(placing: Placing, points_names: PointsNames) -> Picture:
    picture = Picture()
    rungs = []
    # The columns at which slopes leave each line, and join it.
    leaving: defaultdict[Line, list[int]] = defaultdict(list)
    joining: defaultdict[Line, list[int]] = defaultdict(list)
    swerves: defaultdict[Line, list[Rung]] = defaultdict(list)
    for ladder in placing.ladders:
        for rung in ladder.rungs(placing.x[ladder]):
            rungs.append(rung)
            if ladder.connections:
                leaving[ladder.lines[rung.start]].append(rung.x)
                joining[ladder.lines[rung.end]].append(rung.end_x)
            else:
                swerves[ladder.lines[rung.start]].append(rung)
    for line in placing.part.lines:
        rows = _rows_along(placing, line, leaving[line] + joining[line], swerves[line])
        picture.characters |= dict.fromkeys(rows.items(), "-")
        for section in line.sections:
            _paint_section(picture, placing, section)
        for one, other in pairwise(line.sections):
            between = [
                x for x in range(placing.columns_of(one).stop, placing.x[other]) if x in rows
            ]
            for x in _joints(placing, one, other, between, leaving[line], joining[line]):
                picture.write(x, rows[x], ":")
        for x in _end_joints(placing, line):
            if x in rows:
                picture.write(x, rows[x], ":")
    for rung in rungs:
        for along in range(1, rung.end_x - rung.x):
            spot = rung.x + along, LANE_ROWS * rung.start + rung.fall * along
            picture.write(
                *spot, CROSS if spot in picture.characters else _SLOPE_FOR_FALL[rung.fall]
            )
    for rung in rungs:
        _paint_points(picture, rung, points_names.over(rung.joins))
    return picture


def _rows_along(
    placing: Placing, line: Line, points: list[int], swerves: list[Rung]
) -> dict[int, int]:
    """The row of a line in each column where it is level."""
    first, last = line.sections[0], line.sections[-1]
    ends = placing.x[first], placing.columns_of(last)[-1], *points
    swerves = sorted(swerves, key=lambda swerve: swerve.x)
    x, y = min(ends), LANE_ROWS * swerves[0].start if swerves else placing.row_of(first)
    rows: dict[int, int] = {}
    for swerve in swerves:
        rows |= dict.fromkeys(range(x, swerve.x + 1), y)
        x, y = swerve.end_x, LANE_ROWS * swerve.end
    return rows | dict.fromkeys(range(x, max(ends) + 1), y)


def _paint_section(picture: Picture, placing: Placing, section: Section) -> None:
    cell, columns, y = placing.cells[section], placing.columns_of(section), placing.row_of(section)
    picture.write(columns.start, y, cell.rails)
    picture.write(columns.start + cell.left_tail, y + 1, cell.left_signal)
    picture.write(columns.stop - cell.right_tail - len(cell.right_signal), y - 1, cell.right_signal)
    if cell.left_signal and not cell.right_signal:
        picture.write(columns.stop - 2 - len(cell.queue), y + 1, cell.queue)
    else:
        picture.write(columns.start + 2, y - 1, cell.queue)


def _joints(
    placing: Placing,
    one: Section,
    other: Section,
    between: list[int],
    leaving: list[int],
    joining: list[int],
) -> list[int]:
    """The joints that are needed between two sections, besides any at their signals.

    `between` has the level columns from one to the other.
    """
    ends_one = bool(placing.cells[one].right_signal)
    begins_other = bool(placing.cells[other].left_signal)
    leaving = [x for x in leaving if x in between]
    has_points = leaving or any(x in between for x in joining)
    if not between or ((ends_one or begins_other) and not has_points):
        return []
    if one.track and other.track:
        # Points belong to the track that a train is on as it takes them.
        return [] if ends_one or begins_other else [max(leaving) + 1 if leaving else between[0]]
    # A name spreads over points, and must not reach a section that has none.
    is_named = one.track or other.track or (has_points and placing.has_tracks)
    bounds = (between[0], one.track or ends_one), (between[-1], other.track or begins_other)
    return [x for x, needs_none in bounds if is_named and not needs_none]


def _end_joints(placing: Placing, line: Line) -> Iterator[int]:
    """Where joints would keep a name from spreading to a line's ends, from the points beyond."""
    first, last = line.sections[0], line.sections[-1]
    if placing.has_tracks and not (first.track or placing.cells[first].left_signal):
        yield placing.x[first] - 1
    if placing.has_tracks and not (last.track or placing.cells[last].right_signal):
        yield placing.columns_of(last).stop


def _paint_points(picture: Picture, rung: Rung, name: str) -> None:
    """Marks each end of a slope that is points and not a bend, and names them if there is room."""
    for x, lane, onward in ((rung.x, rung.start, 1), (rung.end_x, rung.end, -1)):
        y, away = LANE_ROWS * lane, -rung.fall * onward
        if (x + onward, y) not in picture.characters:
            continue
        picture.write(x, y, "+")
        _name_points(picture, name, x, (y + away, y - away), onward)


def _name_points(picture: Picture, name: str, x: int, rows: tuple[int, int], onward: int) -> None:
    """Writes a name over or under some points, or else the shorter mark for those with none."""
    for text in filter(None, (name, f"({UNREPORTED})")):
        half = len(text) // 2
        for row, shift in product(rows, (0, half, -half, 2)):
            left = x - half + shift * onward
            if picture.is_blank(left, row, len(text), margin=0):
                picture.write(left, row, text)
                return
