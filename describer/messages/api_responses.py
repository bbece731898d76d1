"""What the service's routes answer."""

from collections.abc import Container, Iterable
from datetime import datetime, tzinfo
from itertools import pairwise
from typing import Literal

from msgspec import UNSET, Struct, UnsetType

from describer.messages.alarms import Severity
from describer.messages.interrogation import Sighting
from describer.messages.record_text import sentence
from describer.messages.records import Record
from describer.messages.state import AreaState
from describer.messages.stream import Change, is_notable
from describer.messages.workings import Standing, Working
from stepping_tables.bit_maps import Bit
from stepping_tables.findings import line_name


class Outcome(Struct):
    """The answer to a change, given once it is durable."""

    seq: int
    records: list[Record]
    # Inputs in a scan that the area does not have.
    ignored: list[str] = []
    # Inputs that a gap has made unknown, and that the caller should post again. Absent if none.
    unknown: list[str] | UnsetType = UNSET


class Reloaded(Struct):
    """The answer to reading an area's files again."""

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
        """The occasion as lines of text, with its row and a line for each condition."""
        lines = [f"{self.time.astimezone(zone):%H:%M:%S}  {self.what}"]
        if self.row:
            lines.append(f"{'':10}line {line_name(self.row)}: {self.rule}")
        for test, holds, state in self.conditions:
            lines.append(f"{'':12}{'yes' if holds else 'NO '}  {test}: {state}")
        return lines


class Identity(Struct, omit_defaults=True):
    """Who the service takes a caller to be, and where they may act."""

    role: str
    name: str = ""  # empty unless it is a user or a named token
    areas: tuple[str, ...] = ()  # empty: all
    token: str = ""  # only in the answer to a sign-on


class GraphPlace(Struct):
    """A location on a train graph's distance axis. A junction is on each of its routes."""

    name: str
    position: float  # from 0 to 1
    route: int = 0  # the busiest is 0, and the others follow it down the graph


class GraphPath(Struct):
    """One train's line on one of a graph's routes, as times and positions."""

    description: str
    direction: str | None
    actual: list[tuple[datetime, float]]
    booked: list[tuple[datetime, float]]


class GraphMark(Struct):
    """An alarm or a note, marked on a graph at its time."""

    time: datetime
    kind: Literal["alarm", "warning", "note"]
    text: str


class Graph(Struct):
    """A train graph: time against distance, booked beside actual."""

    title: str
    start: datetime
    end: datetime
    places: list[GraphPlace]
    paths: list[GraphPath]
    marks: list[GraphMark]

    def levels(self, height: int, least_gap: int) -> dict[float, int]:
        """How far down to draw each place, by its position, so that every name can be read.

        Places are `least_gap` apart or more, and routes twice that. The last is at `height`,
        unless that leaves too little room.
        """
        least = [0]
        for above, below in pairwise(self.places):
            least.append(least[-1] + least_gap * (1 if above.route == below.route else 2))
        spare = max(height - least[-1], 0)
        levels, extra = {}, 0
        for place, lowest in zip(self.places, least, strict=False):
            extra = min(max(extra, round(place.position * height) - lowest), spare)
            levels[place.position] = lowest + extra
        return levels


class TrainRunning(Struct):
    """A train in the area, and how it is running against the timetable."""

    train: int
    description: str
    berth: str
    standing: Standing
    candidates: tuple[str, ...]
    working: Working | None
    late_seconds: int | None
    # By `CallEvent.number`: 2n is the arrival at call n, and 2n + 1 its departure.
    actual: dict[int, datetime]
    expected: dict[int, datetime]


class Expected(Struct):
    """A booked train that has not yet been reported here."""

    working: str
    description: str
    journey: str
    location: str
    platform: str
    booked: datetime
    expected: datetime
    described: bool


class FeedStatus(Struct):
    """A feed's health, with counts of what it has sent and of the inputs that nothing names."""

    name: str
    type: str
    where: str
    up: bool
    reason: str
    counts: dict[str, int]
    unnamed: dict[str, int]
    warning: str = ""  # if it is up, but has heard nothing that is named, or has lost some inputs


class AreaInputs(Struct):
    """The inputs that an area has, and the bits that carry them."""

    keys: list[str]
    bits: list[Bit]


class LinkStatus(Struct):
    """A link's health, what is owed on it, and counts of its frames."""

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
    """Some bytes that were sent or received on a link."""

    serial: int
    sent: bool
    data: str


class NeighbourAnswer(Struct):
    """A neighbour's answer to an interrogation."""

    link: str
    answered: bool
    total: int
    # The first few of `total`.
    sightings: list[Sighting]

    def beyond(self, known: Container[str]) -> tuple[list[Sighting], str]:
        """The sightings outside the `known` areas, and a remark on any that are missing."""
        new = [each for each in self.sightings if each.area not in known]
        if not self.answered:
            return new, f"{self.link} could not be asked"
        more = self.total - len(self.sightings)
        all_known = bool(self.sightings) and not new  # then so are the rest
        return new, f"{self.link} has {more} more" if more and not all_known else ""


class HistoryPage(Struct):
    """The state after journal entry `seq`, made at `time`, and the next changes."""

    seq: int
    time: datetime | None
    state: AreaState
    changes: list[Change]


class LogLine(Struct):
    """A line of the signaller's log: an alarm, or something that was done by hand."""

    time: datetime
    kind: str
    text: str
    origin: str

    @classmethod
    def all_of(cls, records: Iterable[tuple[str, Record]]) -> list["LogLine"]:
        """The lines that some records give. Each record comes after its origin."""
        return [
            cls(record.time, getattr(record, "severity", record.type), sentence(record), origin)
            for origin, record in records
            # The acknowledgement has a line of its own.
            if is_notable(record) and getattr(record, "cause", "") != "acknowledged"
        ]

    def matches(self, search: str) -> bool:
        """True if the line has every word of `search`."""
        text = f"{self.kind} {self.text} {self.origin}".lower()
        return all(word in text for word in search.lower().split())


class OutstandingAlarm(Struct):
    """An alarm or a warning that has not cleared."""

    id: int
    time: datetime
    alarm: str
    severity: Severity
    berth: str | None
    description: str | None
    message: str
    count: int
    acknowledged: bool
