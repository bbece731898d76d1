"""What the service says to its clients."""

from datetime import datetime, tzinfo
from typing import Final, Literal

from msgspec import Struct

from describer.messages import records as r
from describer.messages.interrogation import Sighting
from describer.messages.records import Bookkeeping, Record
from describer.messages.state import AreaState
from describer.messages.wording import sentence
from describer.messages.workings import Standing, Working
from stepping_tables.area import Area
from stepping_tables.berths import Berth
from stepping_tables.bit_maps import Bit
from stepping_tables.diagrams.model import Diagram

HEARTBEAT_SECONDS: Final = 0.5
ON_STANDBY: Final = "this node is on standby"


class AreaSummary(Struct):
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

    @classmethod
    def of(cls, area: Area) -> "AreaPlan":
        settings = area.settings
        return cls(
            area.id,
            area.name,
            settings.zone.key,
            settings.follows,
            area.berths,
            area.diagram,
            list(settings.links),
            bool(area.reporting or settings.timetable.entries),
        )


class Outcome(Struct):
    """The answer to a change, given once it is durable."""

    seq: int
    records: list[Record]
    # Inputs in a scan that the area does not have.
    ignored: list[str] = []


class Reloaded(Struct):
    table: str  # its version, as the journal has it
    changed: bool
    warnings: list[str]
    records: list[Record]


class Occasion(Struct):
    """A moment at which a description moved, or might have."""

    time: datetime
    what: str
    row: int | None = None
    rule: str = ""
    conditions: list[tuple[str, bool, str]] = []  # each test, whether it held, and its state

    def lines(self, zone: tzinfo) -> list[str]:
        lines = [f"{self.time.astimezone(zone):%H:%M:%S}  {self.what}"]
        lines += [f"{'':10}line {self.row}: {self.rule}"] if self.row else []
        return lines + [
            f"{'':12}{'yes' if holds else 'NO ':3}  {test}: {state}"
            for test, holds, state in self.conditions
        ]


class Identity(Struct, omit_defaults=True):
    role: str
    name: str = ""  # empty unless it is a user or a named token
    areas: tuple[str, ...] = ()  # empty: all
    token: str = ""  # only in the answer to a sign-on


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


class Heartbeat(_StreamMessage, tag="heartbeat", omit_defaults=True):
    time: datetime
    # For each area that keeps a feed's time: that time, and how fast it is running.
    clocks: dict[str, tuple[datetime, float]] = {}


class BoardRow(Struct):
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
    area: str
    location: str
    name: str
    timezone: str
    arrivals: list[BoardRow]
    departures: list[BoardRow]


class GraphPlace(Struct):
    name: str
    position: float  # from 0 to 1


class GraphPath(Struct):
    description: str
    direction: str | None
    actual: list[tuple[datetime, float]]
    booked: list[tuple[datetime, float]]


class GraphMark(Struct):
    time: datetime
    kind: Literal["alarm", "warning", "note"]
    text: str


class Graph(Struct):
    title: str
    start: datetime
    end: datetime
    places: list[GraphPlace]
    paths: list[GraphPath]
    marks: list[GraphMark]


StreamMessage = Snapshot | Change | Heartbeat


class TrainRunning(Struct):
    train: int
    description: str
    berth: str
    standing: Standing
    candidates: tuple[str, ...]
    working: Working | None
    late_seconds: int | None
    # By event: 2n is the arrival at the working's call n, and 2n + 1 its departure or pass.
    actual: dict[int, datetime]
    expected: dict[int, datetime]


class Expected(Struct):
    working: str
    description: str
    journey: str
    location: str
    platform: str
    booked: datetime
    expected: datetime
    described: bool


class FeedStatus(Struct):
    name: str
    type: str
    where: str
    up: bool
    reason: str
    counts: dict[str, int]
    unnamed: dict[str, int]


class AreaInputs(Struct):
    keys: list[str]
    bits: list[Bit]


class LinkStatus(Struct):
    name: str
    port: str
    up: bool
    reason: str
    neighbour: str | None
    owed: int
    last_sent: str | None
    last_received: str | None
    frames: dict[str, int]


class TrafficLine(Struct):
    serial: int
    sent: bool
    data: str


class NeighbourAnswer(Struct):
    link: str
    answered: bool
    total: int
    # The first few of `total`.
    sightings: list[Sighting]


class HistoryPage(Struct):
    """The state after journal entry `seq`, made at `time`, and the next changes."""

    seq: int
    time: datetime | None
    state: AreaState
    changes: list[Change]


class LogLine(Struct):
    time: datetime
    kind: str
    text: str
    origin: str

    @classmethod
    def all_of(cls, records: list[Record], origin: str) -> list["LogLine"]:
        return [
            cls(record.time, getattr(record, "severity", record.type), sentence(record), origin)
            for record in records
            if is_notable(record)
        ]

    def matches(self, search: str) -> bool:
        text = f"{self.kind} {self.text} {self.origin}".lower()
        return all(word in text for word in search.lower().split())


def is_notable(record: Record) -> bool:
    """True of alarms and of what signallers did; false of the railway's ordinary working."""
    if isinstance(record, r.Stepped | r.Interposed | r.Cancelled):
        return record.cause in ("signaller", "undo", "timetable")
    if isinstance(record, r.Matched | r.Report):
        return record.by_hand
    if isinstance(record, r.Queued | r.Transmitted):
        return record.row is None
    return not isinstance(
        record,
        r.Indicated
        | r.Speed
        | r.StandClear
        | r.Advised
        | r.CheckedBack
        | r.Housekeeping
        | Bookkeeping,
    )


def public(records: list[Record]) -> list[Record]:
    return [record for record in records if not isinstance(record, Bookkeeping)]
