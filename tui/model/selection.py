"""The trains that the signaller has asked about or chosen, wherever they have got to."""

from time import monotonic
from typing import Final

from describer.messages.records import Occupant
from describer.messages.state import Place
from tui.model.area_view import AreaView
from tui.model.interrogation import sightings

# How long the panel marks what an interrogation found.
POINTING_SECONDS: Final = 15


class Selection:
    """Remembers the latest interrogation, and the train whose running is listed."""

    def __init__(self) -> None:
        self._query = ""
        self._asked_at = 0.0
        self._train: int | None = None

    def point_at(self, query: str) -> None:
        """Starts marking whatever matches an interrogation. An empty query marks nothing."""
        self._query = query
        self._asked_at = monotonic()

    def found(self, view: AreaView) -> list[Place]:
        """The places to mark now. They are looked up afresh, so the marks follow the trains."""
        if not self._query or monotonic() - self._asked_at >= POINTING_SECONDS:
            return []
        return [Place(found.berth, found.position) for found in sightings(self._query, view, ())]

    def choose(self, view: AreaView, place: Place) -> bool:
        """Chooses the train at a place. False if there is none that the timetable knows of."""
        occupant = view.occupant(place)
        if occupant is None or occupant.train not in view.state.runs:
            return False
        self._train = occupant.train
        return True

    def forget_choice(self) -> None:
        self._train = None

    def chosen(self, view: AreaView) -> Occupant | None:
        """The chosen train, if it is still in the area."""
        place = None if self._train is None else view.state.place_of(self._train)
        return view.occupant(place) if place else None
