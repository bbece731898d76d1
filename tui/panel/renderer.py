"""Paints an area's state on its diagram, as a grid of characters and the names of their colours."""

import re
from typing import Final

from rich.cells import cell_len

from describer.messages.state import AreaState
from stepping_tables.diagrams.model import Diagram, Piece, SignalPost
from stepping_tables.files.text import printable
from stepping_tables.names import UNDETECTED, UNKNOWN, key_of
from tui.model.area_view import AreaView, Look, Place
from tui.panel.berth_faces import berth_face

Cell = tuple[str, str]
Spot = tuple[int, int]

BLANK: Final[Cell] = (" ", "background")

# Level, rising and falling track.
_RAILS: Final = {
    "clear": "─╱╲",
    "route": "═╱╲",
    "occupied": "■▞▚",
    "unknown": "╌⋰⋱",
    "unlit": "─╱╲",
}
_FIXTURES: Final = {":": " ", "|": "┃", "<": "◂", ">": "▸"}
_SUBSIDIARY_CLASS: Final = re.compile(r"\([SC]\)|\d[A-Z]?\d?[SC]$")


class Canvas:
    def __init__(self) -> None:
        self.rows: list[list[Cell]] = []
        # What a click at each spot selects: a berth, or the id of a note.
        self.targets: dict[Spot, Place | int] = {}

    @property
    def width(self) -> int:
        return max(map(len, self.rows), default=0)

    def is_blank(self, x: int, y: int) -> bool:
        return y >= len(self.rows) or x >= len(self.rows[y]) or self.rows[y][x] == BLANK

    def put(
        self, x: int, y: int, text: str, colour: str, target: Place | int | None = None
    ) -> None:
        # A wide character takes two cells, and one of no width cannot be placed.
        cells = [(each, colour) for c in text for each in (c, "")[: cell_len(c)]]
        x = max(x, 0)
        self.rows += [[] for _ in range(y + 1 - len(self.rows))]
        row = self.rows[y]
        row += [BLANK] * (x - len(row))
        row[x : x + len(cells)] = cells
        if target is not None:
            self.targets.update({(each, y): target for each in range(x, x + len(cells))})


def paint(view: AreaView, look: Look) -> Canvas:
    canvas, diagram = Canvas(), view.plan.diagram
    state = view.state if look.valid else AreaState()
    routed, subsidiary = _set_routes(diagram, state)
    for index, piece in enumerate(diagram.pieces):
        canvas.put(piece.x, piece.y, *_rail(diagram, piece, state, index in routed))
    colours = {(piece.x, piece.y): canvas.rows[piece.y][piece.x][1] for piece in diagram.pieces}
    for each in diagram.lettering:
        if each.role == "label":
            canvas.put(each.x, each.y, each.text, "label")
        elif each.role == "platform":
            canvas.put(each.x, each.y, each.text.replace("#", "░"), "platform")
        elif look.names:
            canvas.put(each.x, each.y, each.text, colours.get((each.x, each.y), "name"))
    for post in diagram.signals.values():
        _paint_signal(canvas, post, state, look, post.name in subsidiary)
    for window in diagram.windows:
        place = Place(window.berth, window.position)
        text, colour = berth_face(view, place, look, window.width)
        canvas.put(window.x + window.width - cell_len(text), window.y, text, colour, place)
    for note in view.state.notes.values():
        _paint_note(canvas, note.x, note.y, f"✎ {printable(note.title)}", note.id)
    if look.cursor:
        canvas.put(*look.cursor, "✎", "selected")
    return canvas


def _set_routes(diagram: Diagram, state: AreaState) -> tuple[set[int], set[str]]:
    """The pieces under a set route, and the signals whose route is a shunt or a call-on."""
    starts = [(key_of("route", name), name, line.signal) for name, line in diagram.routes.items()]
    if not starts:  # an interlocking that reports no routes: a signal that is off implies one
        starts = [(key_of("signal", name), "", name) for name in diagram.signals]
    routed, subsidiary = set(), set()
    for key, route, signal in starts:
        if (setting := state.inputs.get(key)) is None or setting.state not in ("set", "off"):
            continue
        if _SUBSIDIARY_CLASS.search(route):
            subsidiary.add(signal)
        pieces = diagram.routes[route].pieces if route else []
        if not pieces and (post := diagram.signals.get(signal)):
            pieces = list(diagram.trace(post, lambda points: state.state_of("points", points)))
        for index in pieces:
            track = state.inputs.get(key_of("track", diagram.pieces[index].track))
            # The route releases behind the train.
            if not (track and track.was == "occupied" and track.since > setting.since):
                routed.add(index)
    return routed, subsidiary


def _rail(diagram: Diagram, piece: Piece, state: AreaState, routed: bool) -> Cell:
    condition = state.state_of("track", piece.track) if piece.track else "unlit"
    if any(state.state_of("points", points) != lie for points, lie in piece.needs):
        if any(diagram.pieces[at].points for at in piece.left + piece.right):
            return "·", "track_unlit"  # the gap at the switch that is open
        condition = "unlit"
    elif routed and (condition == "clear" or not piece.track):
        condition = "route"
    if piece.points and state.state_of("points", piece.points) in (UNDETECTED, UNKNOWN):
        return "?", f"track_{condition}"
    if piece.shape == ":" or (piece.shape in _FIXTURES and condition in ("clear", "unlit")):
        return _FIXTURES[piece.shape], f"track_{condition}"
    return _RAILS[condition][{"/": 1, "\\": 2}.get(piece.shape, 0)], f"track_{condition}"


def _paint_signal(
    canvas: Canvas, post: SignalPost, state: AreaState, look: Look, subsidiary: bool
) -> None:
    right = post.facing == "right"
    match state.state_of("signal", post.name):
        case "on":
            lamp, colour = "●", "signal_danger"
        case "off" if subsidiary:
            lamp, colour = "▷" if right else "◁", "signal_subsidiary"
        case "off":
            lamp, colour = "▶" if right else "◀", "signal_proceed"
        case _:
            lamp, colour = "?", "signal_unknown"
    stem = post.name if look.names else "├" if right else "┤"
    canvas.put(post.x - cell_len(stem) if right else post.x + 1, post.y, stem, "name")
    canvas.put(post.x, post.y, lamp, colour)


def _paint_note(canvas: Canvas, x: int, y: int, title: str, number: int) -> None:
    """A note never hides the railway: it takes the nearest space, and is cut to fit."""
    rows = (row for step in range(len(canvas.rows) + 1) for row in (y - step, y + step) if row >= 0)
    y = next(row for row in rows if all(canvas.is_blank(x + n, row) for n in range(4)))
    while not all(canvas.is_blank(x + n, y) for n in range(cell_len(title))):
        title = title[:-1]
    canvas.put(x, y, title, "note", number)
