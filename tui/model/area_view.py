"""What the console knows of one area, live or in replay."""

from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple
from zoneinfo import ZoneInfo

from describer.messages.alarms import AlarmKind
from describer.messages.records import Occupant
from describer.messages.state import AreaState
from describer.messages.stream import AreaPlan


class Place(NamedTuple):
    berth: str
    position: int = 1


@dataclass
class AreaView:
    plan: AreaPlan
    state: AreaState

    def local(self, time: datetime) -> datetime:
        return time.astimezone(ZoneInfo(self.plan.timezone))

    def occupant(self, place: Place) -> Occupant | None:
        trains = self.state.approaching(place.berth)
        return trains[place.position - 1] if place.position <= len(trains) else None

    @property
    def berth_names(self) -> list[str]:
        return sorted({*self.plan.berths, *self.state.berths, *self.state.held})

    def is_entry(self, berth: str) -> bool:
        return berth in self.plan.berths and self.plan.berths[berth].role == "entry"

    @property
    def lost_feeds(self) -> list[str]:
        return [
            alarm.subject
            for alarm in self.state.alarms.values()
            if alarm.alarm == AlarmKind.FEED_LOST
        ]


@dataclass(frozen=True)
class Look:
    """How an area is to be drawn just now."""

    now: datetime | None = None
    names: bool = False
    valid: bool = True
    selected: Place | None = None
    found: frozenset[Place] = frozenset()
    cursor: tuple[int, int] | None = None
