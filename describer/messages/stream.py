"""What the service says to its clients."""

from datetime import datetime
from typing import Final

from msgspec import Struct

from describer.messages.records import Bookkeeping, Record
from describer.messages.state import AreaState
from stepping_tables.area import Area
from stepping_tables.berths import Berth

HEARTBEAT_SECONDS: Final = 0.5


class AreaSummary(Struct):
    id: str
    name: str


class AreaPlan(AreaSummary):
    """What a console needs to know of an area, apart from its state."""

    timezone: str
    follows: bool
    berths: dict[str, Berth]

    @classmethod
    def of(cls, area: Area) -> "AreaPlan":
        settings = area.settings
        return cls(area.id, area.name, settings.zone.key, settings.follows, area.berths)


class Outcome(Struct):
    """The answer to a change, given once it is durable."""

    seq: int
    records: list[Record]
    # Inputs in a scan that the area does not have.
    ignored: list[str] = []


class _StreamMessage(Struct, tag_field="type"):
    pass


class Snapshot(_StreamMessage, tag="snapshot"):
    """Replaces all that the client knew of the area. Changes follow from `seq` + 1."""

    area: str
    seq: int
    time: datetime
    plan: AreaPlan
    state: AreaState


class Change(_StreamMessage, tag="change"):
    area: str
    seq: int
    time: datetime
    records: list[Record]


class Heartbeat(_StreamMessage, tag="heartbeat"):
    time: datetime


StreamMessage = Snapshot | Change | Heartbeat


def public(records: list[Record]) -> list[Record]:
    return [record for record in records if not isinstance(record, Bookkeeping)]
