"""What the console knows of one area, live or in replay."""

from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple
from zoneinfo import ZoneInfo

from describer.messages.alarms import AlarmKind
from describer.messages.records import Occupant
from describer.messages.state import AreaState, Place
from describer.messages.stream import AreaPlan
from stepping_tables.names import berth_name


class Spot(NamedTuple):
    """A column and a row of characters, from 0 at the top left."""

    x: int
    y: int

    def moved(self, across: int = 0, down: int = 0) -> "Spot":
        return Spot(self.x + across, self.y + down)


@dataclass
class AreaView:
    """An area's plan, which changes only when it is reloaded, and its state."""

    plan: AreaPlan
    state: AreaState

    def local(self, time: datetime) -> datetime:
        """A time in the area's own time zone."""
        return time.astimezone(ZoneInfo(self.plan.timezone))

    def occupant(self, place: Place) -> Occupant | None:
        trains = self.state.approaching(place.berth)
        return trains[place.position - 1] if place.position <= len(trains) else None

    @property
    def berth_names(self) -> list[str]:
        """Every berth, in order, with any that are in use though the plan does not have them."""
        return sorted({*self.plan.berths, *self.state.berths, *self.state.held})

    def berth_named(self, text: str) -> str | None:
        """The berth that some text names, in its proper spelling, if the area has it."""
        try:
            berth = berth_name(text)
        except ValueError:
            return None
        state = self.state
        is_known = berth in self.plan.berths or berth in state.berths or berth in state.held
        return berth if is_known else None

    def is_entry(self, berth: str) -> bool:
        return berth in self.plan.berths and self.plan.berths[berth].role == "entry"

    @property
    def lost_feeds(self) -> list[str]:
        """The names of the feeds that are lost now."""
        return [
            alarm.subject
            for alarm in self.state.alarms.values()
            if alarm.alarm == AlarmKind.FEED_LOST
        ]


@dataclass(frozen=True)
class DrawOptions:
    """How an area is to be drawn just now."""

    now: datetime | None = None  # for lateness, which is not shown without it
    names: bool = False  # show the names of signals, tracks and points
    valid: bool = True  # False if the state may be out of date
    selected: Place | None = None  # keyed at the control unit
    found: frozenset[Place] = frozenset()  # by an interrogation
    cursor: Spot | None = None  # where the note that is being written will go
