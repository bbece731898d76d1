"""The trains that the signaller has asked about or chosen, wherever they have got to."""

from time import monotonic
from typing import Final

from describer.messages.records import Occupant
from tui.model.area_view import AreaView, Place
from tui.model.interrogation import sightings

POINTING_SECONDS: Final = 15


class Selection:
    def __init__(self) -> None:
        self._query, self._asked_at = "", 0.0
        self._train: int | None = None

    def point_at(self, query: str) -> None:
        """An empty query points at nothing."""
        self._query, self._asked_at = query, monotonic()

    def found(self, view: AreaView) -> list[Place]:
        if not self._query or monotonic() - self._asked_at >= POINTING_SECONDS:
            return []
        return [Place(each.berth, each.position) for each in sightings(self._query, view, ())]

    def choose(self, view: AreaView, place: Place) -> bool:
        """False if there is no train there that the timetable knows of."""
        occupant = view.occupant(place)
        if occupant is None or occupant.train not in view.state.runs:
            return False
        self._train = occupant.train
        return True

    def forget_choice(self) -> None:
        self._train = None

    def chosen(self, view: AreaView) -> Occupant | None:
        place = None if self._train is None else view.state.place_of(self._train)
        return view.occupant(Place(*place)) if place else None
