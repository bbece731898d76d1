"""What the service sends on its stream, and which records go there."""

from datetime import datetime
from typing import TYPE_CHECKING, Final, Literal, get_args

from msgspec import Struct

from describer.messages import records as r
from describer.messages.records import Bookkeeping, Record
from describer.messages.state import AreaState
from stepping_tables.berths import Berth
from stepping_tables.diagrams.model import Diagram
from stepping_tables.settings.description_pattern import HEADCODES

if TYPE_CHECKING:
    from stepping_tables.area import Area

HEARTBEAT_SECONDS: Final = 0.5
ON_STANDBY: Final = "this node is on standby"

_MOVES: Final = (r.Stepped, r.Interposed, r.Cancelled)
_ROUTINE: Final = (
    r.Indicated | r.Speed | r.StandClear | r.Advised | r.CheckedBack | r.Housekeeping | Bookkeeping
)
_UNSHOWN: Final = frozenset(get_args(Bookkeeping))


class AreaSummary(Struct):
    """An area, as the list of them gives it."""

    id: str
    name: str


class AreaPlan(AreaSummary):
    """What a console needs to know of an area, apart from its state."""

    timezone: str
    follows: bool
    berths: dict[str, Berth]
    diagram: Diagram
    links: list[str]
    reports: bool
    description_pattern: str = HEADCODES

    @classmethod
    def of(cls, area: "Area", diagram: Diagram | None = None) -> "AreaPlan":
        """`diagram` takes the place of the area's own, as one from the steps seen does."""
        settings, diagram = area.settings, diagram or area.diagram
        # An area that follows lists no berths of its own, but has all those on its panel.
        on_panel = {window.berth: Berth(window.berth) for window in diagram.windows}
        return cls(
            area.id,
            area.name,
            settings.zone.key,
            settings.follows,
            on_panel | area.berths if settings.follows else area.berths,
            diagram,
            list(settings.links),
            bool(area.reporting or settings.timetable.entries),
            description_pattern=settings.description_pattern,
        )


class _StreamMessage(Struct, tag_field="type"):
    """What all messages on the stream share. In JSON, `type` says which one it is."""


class Snapshot(_StreamMessage, tag="snapshot"):
    """Replaces all that the client knew of the area. Changes follow from `seq` + 1."""

    area: str
    seq: int
    time: datetime
    plan: AreaPlan
    state: AreaState


class Change(_StreamMessage, tag="change"):
    """The records of one journal entry. `seq` goes up by one each time, with no gaps."""

    area: str
    seq: int
    time: datetime
    records: list[Record]


class Heartbeat(_StreamMessage, tag="heartbeat", omit_defaults=True):
    """Sent every half second, so that a client can tell a quiet area from a dead service."""

    time: datetime
    # For each area that keeps a feed's time: that time, and how fast it is running.
    clocks: dict[str, tuple[datetime, float]] = {}


class BoardRow(Struct):
    """One train on a departure board."""

    working: str
    description: str
    origin: str
    destination: str
    booked: datetime
    expected: datetime | None
    platform: str
    status: Literal["on time", "late", "delayed", "cancelled"]
    calling_at: list[str]


class Board(_StreamMessage, tag="board"):
    """A station's arrivals and departures."""

    area: str
    location: str
    name: str
    timezone: str
    arrivals: list[BoardRow]
    departures: list[BoardRow]


StreamMessage = Snapshot | Change | Heartbeat


def is_notable(record: Record) -> bool:
    """True of alarms and of what signallers did; false of ordinary working."""
    if isinstance(record, _MOVES):
        return record.cause in ("signaller", "undo", "timetable")
    if isinstance(record, r.Doubted):
        return False  # its alarm is
    if isinstance(record, r.Matched | r.Report | r.DoubtEnded):
        return record.by_hand
    if isinstance(record, r.Queued | r.Transmitted):
        return record.row is None and not getattr(record, "taken_back", False)
    return not isinstance(record, _ROUTINE)


def public(records: list[Record]) -> list[Record]:
    """The records that may be shown or sent, which leaves out the engine's notes to itself."""
    return [record for record in records if type(record) not in _UNSHOWN]
