"""What an area's drawing shows at one moment."""

from datetime import datetime
from hashlib import sha256
from itertools import count
from typing import Final

import msgspec
from msgspec import Struct

from describer.messages.alarms import AlarmKind
from describer.messages.records import Note
from describer.messages.state import AreaState, Place
from describer.messages.stream import AreaPlan
from describer.panel.faces import Face, face_at
from describer.panel.indications import Indications, RouteWays
from describer.rendering.browser.drawing import LAMPS, RAILS, draw, named_points
from describer.rendering.browser.geometry import COLUMN, ROW, Point
from describer.rendering.browser.strokes import Stroke, Track
from stepping_tables.files.text import printable

_RAIL_DIGITS: Final = {rail: str(digit) for digit, rail in enumerate(RAILS)}
_LAMP_DIGITS: Final = {lamp: str(digit) for digit, lamp in enumerate(LAMPS)}


class PinnedNote(Struct):
    """A signaller's note, and where its title starts."""

    title: str
    text: str
    at: Point


class Look(Struct):
    """All that changes on a drawing. It stands alone, so a page may miss any number of them."""

    drawing: str  # the `key` of the drawing that it is for
    rails: str  # a digit for each stroke
    lamps: str  # a digit for each signal
    undetected: list[int]  # indexes into the drawing's points
    faces: list[Face]  # of every train, whether or not its place has a window
    held: list[str]
    notes: list[PinnedNote]
    lost_feeds: list[str]


class DrawnArea:
    """An area's drawing, and the maker of its looks. A large one takes a second to make."""

    def __init__(self, plan: AreaPlan) -> None:
        self.plan = plan
        self._track = Track(plan.diagram)
        self.strokes = list(self._track.strokes())
        self.drawing = msgspec.Raw(msgspec.json.encode(draw(plan, self._track, self.strokes)))
        self.key = sha256(self.drawing).hexdigest()[:16]
        self._points = [piece.points for piece in named_points(plan.diagram)]
        self._ways = RouteWays(plan.diagram)

    def look(self, state: AreaState, now: datetime) -> Look:
        shown = Indications(self._ways, state)
        places = (
            Place(berth, position)
            for berth in sorted({*state.berths, *state.queues})
            for position in range(1, len(state.approaching(berth)) + 1)
        )
        return Look(
            self.key,
            rails="".join(_rail_digit(stroke, shown) for stroke in self.strokes),
            lamps="".join(_LAMP_DIGITS[shown.lamp(p)] for p in self.plan.diagram.signals.values()),
            undetected=[at for at, name in enumerate(self._points) if shown.is_undetected(name)],
            faces=[face for at in places if (face := face_at(state, self.plan.berths, at, now))],
            held=sorted(state.held),
            notes=[self._pinned(note) for note in state.notes.values()],
            lost_feeds=[
                printable(alarm.subject)
                for alarm in state.alarms.values()
                if alarm.alarm == AlarmKind.FEED_LOST
            ],
        )

    def _pinned(self, note: Note) -> PinnedNote:
        """Puts a note in the first row from its own in which it would hide no track."""
        diagram = self.plan.diagram
        left, top = min(note.x, diagram.width), min(note.y, diagram.height)
        columns = range(left, left + len(note.title) + 1)
        row = next(y for y in count(top) if not any(self._track.piece_at(x, y) for x in columns))
        text = "\n".join(map(printable, note.text.splitlines()))
        return PinnedNote(printable(note.title), text, Point(left * COLUMN, (row + 0.5) * ROW))


def _rail_digit(stroke: Stroke, shown: Indications) -> str:
    is_routed = stroke.pieces[0] in shown.routed and stroke.other_leg not in shown.routed
    return _RAIL_DIGITS[shown.rail(stroke.track, stroke.needs, is_routed=is_routed)]
