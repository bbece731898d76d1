"""Paints an area's state on its diagram."""

import re
from collections.abc import Iterable, Iterator
from typing import Final, NamedTuple

from rich.cells import cell_len

from describer.messages.records import Note
from describer.messages.state import AreaState, Place, Reading
from stepping_tables.diagrams.model import Diagram, Piece, SignalPost
from stepping_tables.files.text import printable
from stepping_tables.names import UNDETECTED, UNKNOWN, key_of
from tui.colours import ColouredText
from tui.model.area_view import AreaView, DrawOptions
from tui.panel.berth_faces import berth_face
from tui.panel.canvas import Canvas

# For each condition of a track: its level, rising and falling characters. Unlit track has no
# track circuit, or is beyond points that do not lie towards it.
_RAILS: Final = {
    "clear": "─╱╲",
    "route": "═╱╲",
    "occupied": "■▞▚",
    "unknown": "╌⋰⋱",
    "unlit": "─╱╲",
}
_SLOPES: Final = {"/": 1, "\\": 2}  # indexes into those; any other shape is level
_IDLE: Final = ("track_unlit", "track_clear")
# Where two pieces share a cell, the later of these is shown.
_TELLING: Final = (*_IDLE, "track_unknown", "track_route", "track_occupied")
_JOINT: Final = ":"
# Buffer stops and arrows, which show only while the track under them has nothing to tell.
_FIXTURES: Final = {"|": "┃", "<": "◂", ">": "▸"}
# Matches the name of a shunt or call-on route, such as 210B(S) or 210BC.
_SUBSIDIARY_CLASS: Final = re.compile(r"\([SC]\)|\d[A-Z]?\d?[SC]$")
_LEAST_NOTE_WIDTH: Final = 4


class _SetRoute(NamedTuple):
    """A route that is set."""

    name: str  # empty if it is only implied by a signal that is off
    signal: str
    reading: Reading  # of the route, or of that signal


def paint(view: AreaView, options: DrawOptions) -> Canvas:
    """Paints the track, then lettering, signals, berths and notes, each over those before."""
    canvas = Canvas()
    diagram = view.plan.diagram
    indications = view.state if options.valid else AreaState()  # in which all is unknown
    routes = list(_set_routes(diagram, indications))
    _paint_track(canvas, diagram, indications, routes)
    _paint_lettering(canvas, diagram, names=options.names)
    subsidiary = {route.signal for route in routes if _SUBSIDIARY_CLASS.search(route.name)}
    for post in diagram.signals.values():
        lamp = _lamp(post, indications, subsidiary=post.name in subsidiary)
        _paint_signal(canvas, post, lamp, named=options.names)
    for window in diagram.windows:
        place = Place(window.berth, window.position)
        text, colour = berth_face(view, place, options, window.width)
        # A face that is too wide for its window spills to the left.
        canvas.put(window.x + window.width - cell_len(text), window.y, text, colour, place)
    for note in view.state.notes.values():
        _paint_note(canvas, note)
    if options.cursor:
        canvas.put(*options.cursor, "✎", "selected")
    return canvas


def _set_routes(diagram: Diagram, state: AreaState) -> Iterator[_SetRoute]:
    """The routes that are set. Where none are reported, each signal that is off implies one."""
    if diagram.routes:
        for name, line in diagram.routes.items():
            reading = state.inputs.get(key_of("route", name))
            if reading and reading.state == "set":
                yield _SetRoute(name, line.signal, reading)
    else:
        for signal in diagram.signals:
            reading = state.inputs.get(key_of("signal", signal))
            if reading and reading.state == "off":
                yield _SetRoute("", signal, reading)


def _lit_pieces(diagram: Diagram, state: AreaState, route: _SetRoute) -> Iterator[int]:
    """The indexes of the pieces under a route, less those that a train has since passed over."""
    pieces = diagram.routes[route.name].pieces if route.name else []
    if not pieces and (post := diagram.signals.get(route.signal)):
        pieces = list(diagram.trace(post, lambda points: state.state_of("points", points)))
    for index in pieces:
        track = state.inputs.get(key_of("track", diagram.pieces[index].track))
        is_released = track and track.was == "occupied" and track.since > route.reading.since
        if not is_released:
            yield index


def _paint_track(
    canvas: Canvas, diagram: Diagram, state: AreaState, routes: Iterable[_SetRoute]
) -> None:
    routed = {index for route in routes for index in _lit_pieces(diagram, state, route)}
    cells: dict[tuple[int, int], ColouredText] = {}
    for index, piece in enumerate(diagram.pieces):
        rail = _rail(diagram, piece, state, routed=index in routed)
        if under := cells.get((piece.x, piece.y)):
            rail = _crossing(under, rail, is_diamond=bool(piece.crosses))
        cells[piece.x, piece.y] = rail
        canvas.put(piece.x, piece.y, *rail)


def _crossing(first: ColouredText, second: ColouredText, *, is_diamond: bool) -> ColouredText:
    """One cell for two pieces: the one with more to tell. An idle diamond is a cross."""
    shown = max(first, second, key=lambda rail: (rail.text == "?", _TELLING.index(rail.colour)))
    if is_diamond and shown.colour in _IDLE and shown.text != "?":
        return ColouredText("╳", shown.colour)
    return shown


def _rail(diagram: Diagram, piece: Piece, state: AreaState, *, routed: bool) -> ColouredText:
    """The character and colour of one piece of track."""
    condition = state.state_of("track", piece.track) if piece.track else "unlit"
    if any(state.state_of("points", points) != lie for points, lie in piece.needs):
        if any(diagram.pieces[index].points for index in piece.left + piece.right):
            return ColouredText("·", "track_unlit")  # the gap at the switch that is open
        condition = "unlit"
    elif routed and (condition == "clear" or not piece.track):
        condition = "route"
    if piece.points and state.state_of("points", piece.points) in (UNDETECTED, UNKNOWN):
        character = "?"
    elif piece.shape == _JOINT:
        character = " "
    elif piece.shape in _FIXTURES and condition in ("clear", "unlit"):
        character = _FIXTURES[piece.shape]
    else:
        character = _RAILS[condition][_SLOPES.get(piece.shape, 0)]
    return ColouredText(character, f"track_{condition}")


def _paint_lettering(canvas: Canvas, diagram: Diagram, *, names: bool) -> None:
    """Paints labels and platforms, and names if wanted. A name on a track takes its colour."""
    track_colours = {
        (piece.x, piece.y): canvas.rows[piece.y][piece.x].colour for piece in diagram.pieces
    }
    for lettering in diagram.lettering:
        x, y, text = lettering.x, lettering.y, lettering.text
        if lettering.role == "label":
            canvas.put(x, y, text, "label")
        elif lettering.role == "platform":
            canvas.put(x, y, text.replace("#", "░"), "platform")
        elif names:
            canvas.put(x, y, text, track_colours.get((x, y), "name"))


def _lamp(post: SignalPost, state: AreaState, *, subsidiary: bool) -> ColouredText:
    if post.is_board:
        return ColouredText("□", "label")
    faces_right = post.facing == "right"
    match state.state_of("signal", post.name):
        case "on":
            return ColouredText("●", "signal_danger")
        case "off" if subsidiary:
            return ColouredText("▷" if faces_right else "◁", "signal_subsidiary")
        case "off":
            return ColouredText("▶" if faces_right else "◀", "signal_proceed")
    return ColouredText("?", "signal_unknown")


def _paint_signal(canvas: Canvas, post: SignalPost, lamp: ColouredText, *, named: bool) -> None:
    """Paints a lamp, and behind it the post or the signal's name."""
    if post.facing == "right":
        stem = post.name if named else "├"
        canvas.put(post.x - cell_len(stem), post.y, stem, "name")
    else:
        canvas.put(post.x + 1, post.y, post.name if named else "┤", "name")
    canvas.put(post.x, post.y, *lamp)


def _paint_note(canvas: Canvas, note: Note) -> None:
    """Paints a note's title in the nearest row with space, cut to fit, so that it hides nothing."""
    nearest_first = (
        row
        for distance in range(len(canvas.rows) + 1)
        for row in (note.y - distance, note.y + distance)
        if row >= 0
    )
    y = next(row for row in nearest_first if canvas.is_blank(note.x, row, _LEAST_NOTE_WIDTH))
    title = f"✎ {printable(note.title)}"
    while not canvas.is_blank(note.x, y, cell_len(title)):
        title = title[:-1]
    canvas.put(note.x, y, title, "note", note.id)
