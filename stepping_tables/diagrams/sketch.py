"""Cuts the text of diagram.txt into its parts, without yet joining them up."""

import re
from dataclasses import dataclass, field
from typing import Final, NamedTuple

from stepping_tables.berths import DISPLAYED_APPROACHES
from stepping_tables.diagrams.legend import Legend, read_legend_line
from stepping_tables.diagrams.model import BerthWindow, Lettering, Side
from stepping_tables.diagrams.rails import CROSS, Spot, crossing_lines
from stepping_tables.files.text import plain_typography, printable
from stepping_tables.findings import FileReport, quoted
from stepping_tables.names import berth_name, input_name

MAX_WIDTH: Final = 2000
MAX_HEIGHT: Final = 1000

_NAME = r"(?:[A-Za-z0-9][A-Za-z0-9_.]*|\{[^{}]+\})"
# The alternatives are tried in order, so a name with an arrow is a signal and not a track.
_PART = re.compile(
    rf"""(?P<label>"[^"]*")
      | \[(?P<berth>[^\[\]:]+)(?::(?P<position>\d))?\]
      | \((?P<inverted>~)?(?P<points>[^()]+)\)
      | (?P<platform>\#(?:[#A-Za-z0-9]*\#)?)
      | @(?P<connector>[A-Za-z0-9]|\{{[^{{}}]+\}})
      | (?<![-+:=\]A-Za-z0-9])(?P<right>~?{_NAME})>(?![-+:\[])
      | (?<![-+:=\]])<(?P<left>~?{_NAME})(?![-+:\[A-Za-z0-9_.])
      | (?P<track>{_NAME})
      | (?P<rail>[-+:=|<>/\\])
      | (?P<stray>\S)""",
    re.VERBOSE,
)


class Name(NamedTuple):
    """A name in the picture, and the columns that it takes up with any brackets or arrow."""

    text: str
    x: int
    y: int
    width: int


@dataclass
class Sketch:
    """The parts of a picture, each at its place, not yet joined to each other."""

    width: int = 0
    height: int = 0
    # The line of the file that each row of the picture is on.
    lines: list[int] = field(default_factory=list)
    rails: dict[Spot, str] = field(default_factory=dict)
    tracks: list[Name] = field(default_factory=list)
    # Each set of points, with True if it is reverse when set straight on.
    points: list[tuple[Name, bool]] = field(default_factory=list)
    # Each signal, with the way that it faces.
    signals: list[tuple[Name, Side]] = field(default_factory=list)
    boards: list[tuple[Name, Side]] = field(default_factory=list)
    # Where lines cross without meeting.
    bridges: set[Spot] = field(default_factory=set)
    connectors: list[Name] = field(default_factory=list)
    windows: list[BerthWindow] = field(default_factory=list)
    lettering: list[Lettering] = field(default_factory=list)
    legend: Legend = field(default_factory=Legend)


def read_sketch(text: str, report: FileReport) -> Sketch:
    """Reads the text of diagram.txt. A part that makes no sense is reported and left out."""
    sketch = Sketch()
    for line, raw in enumerate(text.rstrip().split("\n"), 1):
        row = plain_typography(raw).expandtabs().rstrip()
        if len(row) > MAX_WIDTH or len(sketch.lines) >= MAX_HEIGHT:
            report.error(line, f"a diagram is at most {MAX_WIDTH} wide and {MAX_HEIGHT} high")
            return Sketch()
        if row.lstrip().startswith(";"):
            continue
        if read_legend_line(row, line, sketch.legend, report):
            continue
        if "\t" in raw:
            report.warning(line, "a tab is taken to the next multiple of 8 columns; use spaces")
        for part in _PART.finditer(row):
            try:
                _add_part(sketch, part, len(sketch.lines))
            except ValueError as error:
                report.error(line, f"column {part.start() + 1}: {error}")
        sketch.lines.append(line)
        if row:
            sketch.width = max(sketch.width, len(row))
            sketch.height = len(sketch.lines)
    _run_track_under_berths(sketch)
    _find_crossings(sketch, report)
    return sketch


def _add_part(sketch: Sketch, part: re.Match[str], y: int) -> None:
    """Adds one match of `_PART` to the sketch, or raises ValueError with the cause."""
    x, width = part.start(), len(part[0])

    def name(group: str) -> Name:
        text = part[group] if group == "points" else part[group].removeprefix("~")
        return Name(input_name(text.strip("{}")), x, y, width)

    def lay(shape: str) -> None:
        sketch.rails.update({(column, y): shape for column in range(x, x + width)})

    if part["label"]:
        sketch.lettering.append(Lettering(x + 1, y, printable(part["label"].strip('"')), "label"))
    elif part["berth"]:
        position = int(part["position"] or 1)
        if not 1 <= position <= DISPLAYED_APPROACHES:
            raise ValueError(f"a queue shows its first {DISPLAYED_APPROACHES} places only")
        sketch.windows.append(BerthWindow(x, y, width, berth_name(part["berth"]), position))
    elif part["points"]:
        sketch.points.append((name("points"), bool(part["inverted"])))
        sketch.lettering.append(Lettering(x + 1, y, name("points").text, "points"))
    elif part["platform"]:
        sketch.lettering.append(Lettering(x, y, part[0], "platform"))
    elif part["connector"]:
        sketch.connectors.append(name("connector"))
        sketch.lettering.append(Lettering(x + 1, y, name("connector").text, "label"))
        lay("@")
    elif part["right"] or part["left"]:
        facing: Side = "right" if part["right"] else "left"
        posts = sketch.boards if part[facing].startswith("~") else sketch.signals
        posts.append((name(facing), facing))
    elif part["track"]:
        around = part.string[x - 1 : x] + part.string[part.end() : part.end() + 1]
        if not set(around) & set("-+:=|<>[]/\\"):
            if part[0].upper() == CROSS:
                lay(CROSS)
                return
            raise ValueError(f"{quoted(part[0])} is not in a line of track: put a label in quotes")
        sketch.tracks.append(name("track"))
        sketch.lettering.append(Lettering(x, y, name("track").text, "track"))
        lay("-")
    elif part["rail"] == "=":
        sketch.bridges.add((x, y))
        lay("-")
    elif part["rail"]:
        lay(part[0])
    else:
        raise ValueError(f"{quoted(part[0])} is not part of a diagram: put a label in quotes")


def _run_track_under_berths(sketch: Sketch) -> None:
    """Lays rails under each berth that touches track, which puts it in the line.

    Berths side by side touch through each other, so they are gone over in both directions.
    """
    for window in [*sketch.windows, *reversed(sketch.windows)]:
        y = window.y
        end = window.x + window.width
        if (window.x - 1, y) in sketch.rails or (end, y) in sketch.rails:
            sketch.rails.update({(x, y): "-" for x in range(window.x, end)})


def _find_crossings(sketch: Sketch, report: FileReport) -> None:
    """Tells a diamond from a track called X, and refuses an X or = that no two lines go through."""
    rails = sketch.rails
    for x, y in sketch.bridges:
        if (x - 1, y) not in rails and (x + 1, y) not in rails:
            rails[x, y] = CROSS
    named_x = {(name.x, name.y) for name in sketch.tracks if (name.text, name.width) == (CROSS, 1)}
    diamonds = {spot for spot in named_x if crossing_lines(rails, spot)}
    sketch.tracks = [name for name in sketch.tracks if (name.x, name.y) not in diamonds]
    sketch.lettering = [
        each
        for each in sketch.lettering
        if each.role != "track" or (each.x, each.y) not in diamonds
    ]
    for x, y in sorted(sketch.bridges | {spot for spot in rails if rails[spot] == CROSS}):
        if not crossing_lines(rails, (x, y)):
            report.error(sketch.lines[y], f"column {x + 1}: two lines must cross here")
