"""All of an area's panel that does not change, as shapes."""

from collections.abc import Iterator
from typing import Final, Literal, get_args

from msgspec import Struct

from describer.messages.stream import AreaPlan
from describer.panel.indications import Lamp, Rail
from describer.rendering.browser import fittings
from describer.rendering.browser.geometry import COLUMN, ROW, Point, centre, line_through
from describer.rendering.browser.strokes import Stroke, Track
from stepping_tables.diagrams.model import BerthWindow, Diagram, Piece, SignalPost
from stepping_tables.files.text import printable

RAILS: Final[tuple[Rail, ...]] = get_args(Rail)
LAMPS: Final[tuple[Lamp, ...]] = get_args(Lamp)

_POST_HEIGHT: Final = 11
_ARM_LENGTH: Final = 4
_LABEL_REACH: Final = 3  # the columns within which a label is against a line or a window
_SIGNAL_REACH: Final = 3  # the columns beyond a window in which its own signal may stand

Direction = Literal[-1, 0, 1]  # leftwards, neither, or rightwards


class Signal(Struct):
    """A signal or a stop board. Its lamp is just ahead of `at`, and its name just behind."""

    name: str
    at: Point
    facing: Direction
    post: str


class Window(Struct):
    """Where a berth, or a place in its queue, is shown."""

    berth: str
    position: int
    at: Point
    width: float
    is_in_line: bool
    facing: Direction  # as its signal does, if it has just one


class Text(Struct):
    """A label, or the name of a track circuit or of points."""

    text: str
    at: Point
    role: str
    anchor: Literal["start", "middle", "end"] = "middle"  # the part of it that is at `at`


class Drawing(Struct):
    """What a page draws once. A `Look` goes through its strokes, signals and points in order."""

    area: str
    name: str
    timezone: str
    width: float
    height: float
    strokes: list[str]
    buffer_stops: str
    arrows: str
    parapets: str
    platforms: list[fittings.Platform]
    connectors: list[fittings.Connector]
    points: list[Point]
    signals: list[Signal]
    windows: list[Window]
    lettering: list[Text]
    cell: Point = Point(COLUMN, ROW)
    # What the digits in a look stand for.
    rails: tuple[Rail, ...] = RAILS
    lamps: tuple[Lamp, ...] = LAMPS


def named_points(diagram: Diagram) -> list[Piece]:
    return [piece for piece in diagram.pieces if piece.points]


def draw(plan: AreaPlan, track: Track, strokes: list[Stroke]) -> Drawing:
    diagram = plan.diagram
    lettering = diagram.lettering
    return Drawing(
        plan.id,
        printable(plan.name),
        plan.timezone,
        diagram.width * COLUMN,
        diagram.height * ROW,
        strokes=[stroke.path for stroke in strokes],
        buffer_stops=fittings.buffer_stops(track),
        arrows=fittings.arrows(track),
        parapets=fittings.parapets(track),
        platforms=[fittings.platform(each, track) for each in lettering if each.role == "platform"],
        connectors=list(fittings.connectors(lettering, track)),
        points=[centre(piece) for piece in named_points(diagram)],
        signals=[_signal(post, diagram.pieces[post.joint]) for post in diagram.signals.values()],
        windows=list(_windows(diagram, track)),
        lettering=list(_texts(diagram, track)),
    )


def _texts(diagram: Diagram, track: Track) -> Iterator[Text]:
    """Each is narrower than its columns, so a label keeps to whatever it is written against."""
    windows = {(x, each.y) for each in diagram.windows for x in (each.x, each.x + each.width - 1)}

    def has_something(columns: range, y: int) -> bool:
        return any(x < 0 or (x, y) in windows or track.piece_at(x, y) for x in columns)

    for each in diagram.lettering:
        if each.role == "platform" or fittings.is_connector(each, track):
            continue
        width = len(each.text)
        at, end = centre(each, width), each.x + width
        before = has_something(range(each.x - _LABEL_REACH, each.x), each.y)
        after = has_something(range(end, end + _LABEL_REACH), each.y)
        if each.role != "label" or before == after:
            yield Text(each.text, at, each.role)
        elif before:
            yield Text(each.text, Point(each.x * COLUMN, at.y), each.role, "start")
        else:
            yield Text(each.text, Point(end * COLUMN, at.y), each.role, "end")


def _signal(post: SignalPost, joint: Piece) -> Signal:
    """A post stands out from the line, and its arm points the way that trains go."""
    facing: Direction = 1 if post.facing == "right" else -1
    outwards = 1 if post.y > joint.y else -1
    top = centre(post).moved(down=-2 * outwards)
    foot = top.moved(down=-_POST_HEIGHT * outwards)
    return Signal(post.name, top, facing, line_through(foot, top, top.moved(_ARM_LENGTH * facing)))


def _windows(diagram: Diagram, track: Track) -> Iterator[Window]:
    posts = [(diagram.pieces[post.joint], post.facing) for post in diagram.signals.values()]
    signalled = {(joint.x, joint.y, facing) for joint, facing in posts}

    def facing(window: BerthWindow) -> Direction:
        reach, end = range(_SIGNAL_REACH), window.x + window.width
        right = any((end + beyond, window.y, "right") in signalled for beyond in reach)
        left = any((window.x - 1 - beyond, window.y, "left") in signalled for beyond in reach)
        return 0 if left == right else 1 if right else -1

    for window in diagram.windows:
        yield Window(
            window.berth,
            window.position,
            centre(window, window.width),
            window.width * COLUMN,
            is_in_line=track.piece_at(window.x + window.width // 2, window.y) is not None,
            facing=facing(window),
        )
