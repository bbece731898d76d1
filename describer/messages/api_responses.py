"""What the service's routes answer."""

from collections.abc import Container
from datetime import datetime, tzinfo
from typing import Literal

from msgspec import Struct

from describer.messages.interrogation import Sighting
from describer.messages.record_text import sentence
from describer.messages.records import Record
from describer.messages.state import AreaState
from describer.messages.stream import Change, is_notable
from describer.messages.workings import Standing, Working
from stepping_tables.bit_maps import Bit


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

    def beyond(self, known: Container[str]) -> tuple[list[Sighting], str]:
        """Those in areas that have not been answered for already, and what is missing."""
        new = [each for each in self.sightings if each.area not in known]
        if not self.answered:
            return new, f"{self.link} could not be asked"
        more = self.total - len(self.sightings)
        return new, f"{self.link} has {more} more" if more and (new or not self.sightings) else ""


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
            # The acknowledgement has a line of its own.
            if is_notable(record) and getattr(record, "cause", "") != "acknowledged"
        ]

    def matches(self, search: str) -> bool:
        text = f"{self.kind} {self.text} {self.origin}".lower()
        return all(word in text for word in search.lower().split())
