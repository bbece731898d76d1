"""Paints an area's state on its diagram."""

from typing import Final

from rich.cells import cell_len

from describer.messages.records import Note
from describer.messages.state import AreaState, Place
from describer.panel.indications import Indications, Lamp, RouteWays
from stepping_tables.diagrams.model import Diagram, SignalPost
from stepping_tables.files.text import printable
from tui.model.area_view import AreaView, DrawOptions
from tui.panel.berth_faces import berth_face
from tui.panel.canvas import Canvas
from tui.panel.rails import paint_track

# For each lamp: its character when it faces left and right, and its colour.
_LAMPS: Final[dict[Lamp, tuple[str, str]]] = {
    "on": ("●●", "signal_danger"),
    "off": ("◀▶", "signal_proceed"),
    "subsidiary": ("◁▷", "signal_subsidiary"),
    "unknown": ("??", "signal_unknown"),
    "board": ("□□", "label"),
}
_LEAST_NOTE_WIDTH: Final = 4
_UNDRAWN_WIDTH: Final = 78


def paint(view: AreaView, options: DrawOptions) -> Canvas:
    """Paints the track, then lettering, signals, berths and notes, each over those before."""
    canvas = Canvas()
    diagram = view.plan.diagram
    state = view.state if options.valid else AreaState()  # in which all is unknown
    shown = Indications(RouteWays(diagram), state)
    paint_track(canvas, diagram, shown)
    _paint_lettering(canvas, diagram, names=options.names)
    for post in diagram.signals.values():
        _paint_signal(canvas, post, shown.lamp(post), named=options.names)
    for window in diagram.windows:
        place = Place(window.berth, window.position)
        text, colour = berth_face(view, place, options, window.width)
        # A face that is too wide for its window spills to the left.
        canvas.put(window.x + window.width - cell_len(text), window.y, text, colour, place)
    if view.plan.follows:
        _paint_undrawn(canvas, view, options)
    for note in view.state.notes.values():
        _paint_note(canvas, note)
    if options.cursor:
        canvas.put(*options.cursor, "✎", "selected")
    return canvas


def _paint_undrawn(canvas: Canvas, view: AreaView, options: DrawOptions) -> None:
    """Lists, under the railway, the trains in berths that are new to a followed area."""
    drawn = {window.berth for window in view.plan.diagram.windows}
    blind = {name for name, berth in view.plan.berths.items() if berth.blind}
    x, y = 0, len(canvas.rows) + 1
    for berth in sorted(view.state.berths.keys() - drawn - blind):
        text, colour = berth_face(view, Place(berth), options)
        if x + len(berth) + cell_len(text) >= _UNDRAWN_WIDTH:
            x, y = 0, y + 1
        canvas.put(x, y, berth, "berth_empty", Place(berth))
        canvas.put(x + len(berth), y, text, colour, Place(berth))
        x += len(berth) + cell_len(text) + 2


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


def _paint_signal(canvas: Canvas, post: SignalPost, lamp: Lamp, *, named: bool) -> None:
    """Paints a lamp, and behind it the post or the signal's name."""
    if post.facing == "right":
        stem = post.name if named else "├"
        canvas.put(post.x - cell_len(stem), post.y, stem, "name")
    else:
        canvas.put(post.x + 1, post.y, post.name if named else "┤", "name")
    characters, colour = _LAMPS[lamp]
    canvas.put(post.x, post.y, characters[post.facing == "right"], colour)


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
