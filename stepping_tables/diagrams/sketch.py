"""Cuts the text of diagram.txt into its parts, without yet joining them up."""

import re
from dataclasses import dataclass, field
from typing import Final, NamedTuple

from stepping_tables.berths import DISPLAYED_APPROACHES
from stepping_tables.diagrams.legend import Legend, read_legend_line
from stepping_tables.diagrams.misreadings import Misreading, misreading, unclosed_quote
from stepping_tables.diagrams.model import BerthWindow, Lettering, Side
from stepping_tables.diagrams.rails import CROSS, Spot, crossing_lines
from stepping_tables.files.text import plain_typography, printable
from stepping_tables.findings import FileReport, errors_in
from stepping_tables.names import berth_name, input_name

MAX_WIDTH: Final = 2000
MAX_HEIGHT: Final = 1000
UNREPORTED: Final = "?"  # in place of the name of points that nothing reports
MAX_UNREAD: Final = 200  # parts that make no sense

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
# What people draw with in place of the plain characters. Names and labels keep theirs.
_LOOKALIKES: Final = str.maketrans("─━═‐‒―╱╲╳┬┴┼→▶►▸←◀◄◂", "------/\\X+++>>>><<<<")
_KEPT_OR_DRAWN: Final = re.compile(r'("[^"]*"|\{[^{}]*\}|\([^()]*\))|[^\x00-\x7f]')


class Name(NamedTuple):
    """A name in the picture, and the columns that it takes up with any brackets or arrow."""

    text: str
    x: int
    y: int
    width: int

    @property
    def spot(self) -> Spot:
        return self.x, self.y


@dataclass
class Sketch:
    """The parts of a picture, each at its place, not yet joined to each other."""

    width: int = 0
    height: int = 0
    text: list[str] = field(default_factory=list)  # the lines of the file, made printable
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
    # Where there is something that made no sense, and has been reported.
    unread: set[Spot] = field(default_factory=set)


def read_sketch(text: str, report: FileReport) -> Sketch:
    """Reads the text of diagram.txt. A part that makes no sense is reported and left out."""
    sketch = Sketch()
    report.text = sketch.text
    found_before = len(report.findings)
    for line, raw in enumerate(text.rstrip().split("\n"), 1):
        row = plain_typography(raw).expandtabs().rstrip()
        sketch.text.append(printable(row))
        if len(row) <= MAX_WIDTH and (
            row.lstrip().startswith(";") or read_legend_line(row, line, sketch.legend, report)
        ):
            continue
        if len(row) > MAX_WIDTH or len(sketch.lines) >= MAX_HEIGHT:
            report.error(line, f"a diagram is at most {MAX_WIDTH} wide and {MAX_HEIGHT} high")
            return Sketch()
        if "\t" in raw:
            cause = "a tab is taken to the next multiple of 8 columns; use spaces"
            report.warning_at(line, raw.index("\t"), cause)
        misreadings = _add_row(sketch, row, line)
        for start, _, cause in misreadings:
            report.error_at(line, start, cause)
        if misreadings and len(errors_in(report.findings[found_before:])) >= MAX_UNREAD:
            report.error(line, "there are too many mistakes to read on: is this a drawing?")
            return Sketch()
    _run_track_under_berths(sketch)
    _find_crossings(sketch)
    return sketch


def _add_row(sketch: Sketch, row: str, line: int) -> list[Misreading]:
    """Adds a row of the picture, and returns the parts of it that make no sense."""
    y = len(sketch.lines)
    sketch.lines.append(line)
    if row:
        sketch.width, sketch.height = max(sketch.width, len(row)), y + 1
    row = _KEPT_OR_DRAWN.sub(lambda match: match[1] or match[0].translate(_LOOKALIKES), row)
    if any(part["stray"] == '"' for part in _PART.finditer(row)):
        sketch.unread.update((x, y) for x in range(len(row)))
        return [unclosed_quote(row)]
    misreadings: list[Misreading] = []
    x = 0
    while part := _PART.search(row, x):
        x = part.end()
        if wrong := _read_part(sketch, part, y):
            if (wrong.start - 1, y) not in sketch.unread:
                misreadings.append(wrong)
            sketch.unread.update((column, y) for column in range(wrong.start, wrong.end))
            x = wrong.end
    return misreadings


def _read_part(sketch: Sketch, part: re.Match[str], y: int) -> Misreading | None:
    row = part.string
    around = row[part.start() - 1 : part.start()] + row[part.end() : part.end() + 1]
    is_loose = part["track"] and not set(around) & set("-+:=|<>[]/\\")
    if is_loose and part[0].upper() == CROSS:
        sketch.rails[part.start(), y] = CROSS
    elif is_loose or part["stray"]:
        return misreading(row, part.start())
    else:
        try:
            _add_part(sketch, part, y)
        except ValueError as error:
            return Misreading(*part.span(), str(error))
    return None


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
        sketch.tracks.append(name("track"))
        sketch.lettering.append(Lettering(x, y, name("track").text, "track"))
        lay("-")
    elif part["rail"] == "=":
        sketch.bridges.add((x, y))
        lay("-")
    else:
        lay(part[0])


def _run_track_under_berths(sketch: Sketch) -> None:
    """Lays rails under each berth that touches track, which puts it in the line.

    Berths side by side touch through each other, so they are gone over in both directions.
    """
    for window in [*sketch.windows, *reversed(sketch.windows)]:
        y = window.y
        end = window.x + window.width
        if (window.x - 1, y) in sketch.rails or (end, y) in sketch.rails:
            sketch.rails.update({(x, y): "-" for x in range(window.x, end)})


def _find_crossings(sketch: Sketch) -> None:
    """Tells a diamond from a track called X, and finds the bridges of one slope over another."""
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
