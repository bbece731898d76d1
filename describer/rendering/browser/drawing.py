"""All of an area's panel that does not change, as shapes."""

from collections.abc import Iterator
from typing import Final, Literal, get_args

from msgspec import Struct

from describer.messages.stream import AreaPlan
from describer.panel.indications import Lamp, Rail
from describer.rendering.browser import fittings
from describer.rendering.browser.geometry import COLUMN, ROW, Point, centre, line_through
from describer.rendering.browser.strokes import Stroke, Track
from stepping_tables.diagrams.model import Diagram, Piece, SignalPost
from stepping_tables.files.text import printable

RAILS: Final[tuple[Rail, ...]] = get_args(Rail)
LAMPS: Final[tuple[Lamp, ...]] = get_args(Lamp)

_POST_HEIGHT: Final = 11
_ARM_LENGTH: Final = 4
_REACH: Final = 3  # the columns within which one thing belongs with another in its row
_FACING: Final = {"left": -1, "<": -1, "right": 1, ">": 1}


class Signal(Struct):
    """A signal or a stop board. Its lamp is just ahead of `at`, and its name just behind."""

    name: str
    at: Point
    facing: int  # -1 for leftwards, or 1
    post: str


class Window(Struct):
    """Where a berth, or a place in its queue, is shown."""

    berth: str
    position: int
    at: Point
    width: float
    is_in_line: bool
    has_signal: bool
    facing: int  # as its signal or an arrow beside it does, or 0 if neither way or both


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
        before = has_something(range(each.x - _REACH, each.x), each.y)
        after = has_something(range(end, end + _REACH), each.y)
        if each.role != "label" or before == after:
            yield Text(each.text, at, each.role)
        elif before:
            yield Text(each.text, Point(each.x * COLUMN, at.y), each.role, "start")
        else:
            yield Text(each.text, Point(end * COLUMN, at.y), each.role, "end")


def _signal(post: SignalPost, joint: Piece) -> Signal:
    """A post stands out from the line, and its arm points the way that trains go."""
    facing = _FACING[post.facing]
    outwards = 1 if post.y > joint.y else -1
    top = centre(post).moved(down=-2 * outwards)
    foot = top.moved(down=-_POST_HEIGHT * outwards)
    return Signal(post.name, top, facing, line_through(foot, top, top.moved(_ARM_LENGTH * facing)))


def _windows(diagram: Diagram, track: Track) -> Iterator[Window]:
    posts = [(diagram.pieces[post.joint], post.facing) for post in diagram.signals.values()]
    signalled = {(joint.x, joint.y, _FACING[facing]) for joint, facing in posts}
    for window in diagram.windows:
        y, end = window.y, window.x + window.width
        beyond = {-1: range(window.x - _REACH, window.x), 1: range(end, end + _REACH)}
        signals = {way for way, xs in beyond.items() if any((x, y, way) in signalled for x in xs)}
        beside = (track.piece_at(x, y) for xs in beyond.values() for x in xs)
        arrows = {_FACING[piece.shape] for piece in beside if piece and piece.shape in _FACING}
        yield Window(
            window.berth,
            window.position,
            centre(window, window.width),
            window.width * COLUMN,
            is_in_line=track.piece_at(window.x + window.width // 2, y) is not None,
            has_signal=bool(signals),
            facing=sum(signals or arrows),
        )
