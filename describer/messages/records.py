"""What the engine says happened. An area's state is nothing but its records, added up.

Records are stored as JSON under these tags and field names, so neither may change; new fields
need defaults.
"""

from datetime import datetime
from typing import Literal

from msgspec import Struct, field

from describer.messages.alarms import Severity
from describer.messages.link_messages import Advice as Advice
from describer.messages.link_messages import Offer, Owed, Sent, Summary
from describer.messages.link_messages import Timing as Timing
from describer.messages.occupants import Companion as Companion
from describer.messages.occupants import Occupant as Occupant
from describer.messages.workings import Event, Run, Standing, Working

CancelCause = Literal[
    "signaller", "clear-out", "exit", "followed", "link", "timetable", "recovered", "set-aside"
]
# How a doubt ended. "seen" is where it was shown, and "left" is out of the area, still unsure.
DoubtOutcome = Literal["recovered", "seen", "left", "dismissed", "dealt with", "given up"]


class Leg(Struct, frozen=True, omit_defaults=True):
    """One step of a path: the berth that a train entered, or "" for leaving the area, and when."""

    berth: str
    time: datetime
    seen: bool = False  # a marker made this step, so its time is no guess


class BaseRecord(Struct, frozen=True, tag_field="type", omit_defaults=True, gc=False):
    """Something that happened in an area, at a time in UTC."""

    time: datetime
    area: str

    @property
    def type(self) -> str:
        """Its tag in JSON, such as "step"."""
        return str(self.__struct_config__.tag)


class TrainRecord(BaseRecord, frozen=True, kw_only=True):
    """A record about one occupant of a berth, whose fields it carries."""

    description: str
    train: int
    copy: bool = False
    attached: Companion | None = None

    @property
    def occupant(self) -> Occupant:
        return Occupant(self.description, self.train, self.copy, self.attached)


class Stepped(TrainRecord, frozen=True, tag="step"):
    """A description moved from one berth to another."""

    source: str = field(name="from")
    to: str
    cause: Literal["table", "ripple", "signaller", "followed", "recovered"]
    row: int | None = None  # its line in steps.csv
    replaced: str | None = None  # what `to` held
    # `from` is not to be emptied: another train has filled it, or this one had been set aside.
    refilled: bool = False
    # When following: what `from` held, if it was not this description.
    vacated: str | None = None
    # `to` is not filled: it stands for the world outside, or shows a train that left later.
    outside: bool = False
    # When following: this is the first that was heard of the train.
    appeared: bool = False
    # When recovered: about when the train made this step, and the busy berths that it went through.
    estimated: datetime | None = None
    via: tuple[Leg, ...] = ()
    # When recovered: the train had never left `to`, so this is no movement of its own.
    taken_back: bool = False


class Interposed(TrainRecord, frozen=True, tag="interpose"):
    """A description was put into a berth, other than by a step."""

    to: str
    cause: Literal["signaller", "copy", "queue", "followed", "undo", "link", "timetable"]
    row: int | None = None
    replaced: str | None = None
    outside: bool = False


class Cancelled(TrainRecord, frozen=True, tag="cancel"):
    """A description was taken out of a berth, and went nowhere."""

    source: str = field(name="from")
    cause: CancelCause
    row: int | None = None


class Transmitted(TrainRecord, frozen=True, tag="transmit"):
    """A description, or a correction of one, is now owed to a neighbour."""

    source: str | None = field(name="from")
    link: str
    to: str
    ref: int  # names this train to the neighbour, for a correction or a withdrawal
    timing: Timing
    row: int | None = None
    correction: bool = False


class Passed(BaseRecord, frozen=True, tag="transmit-due"):
    """A train that was sent ahead has passed the last transmission point."""

    link: str
    train: int
    source: str = field(name="from")
    row: int | None = None


class Withdrawn(TrainRecord, frozen=True, tag="withdraw"):
    """A train that was transmitted is no longer coming, or is too late to be delivered."""

    link: str
    to: str
    ref: int
    cause: str


class CheckedBack(TrainRecord, frozen=True, tag="check-back"):
    """The neighbour has taken, or refused, a transmission or a withdrawal."""

    link: str
    ref: int
    withdrawal: bool = False
    refusal: str | None = None
    unsent: bool = False  # it was refused at this end, as unfit for the line


class OfferClosed(BaseRecord, frozen=True, tag="offer-closed"):
    """A transmitted train is no longer followed here, so it will not be corrected."""

    link: str
    train: int


class Received(BaseRecord, frozen=True, tag="receive"):
    """A numbered message from the neighbour has been acted on, and must not be again."""

    link: str
    series: str
    number: int
    content: str
    ref: int
    train: int | None = None
    description: str | None = None
    refusal: str | None = None
    summary: Summary | None = None  # for the link's history


class AdviceOwed(BaseRecord, frozen=True, tag="advice-owed"):
    """A report is now owed to a neighbour."""

    link: str
    output: str
    position: tuple[int, int]  # the report's, in the journal
    advice: Advice


class AdviceTaken(BaseRecord, frozen=True, tag="advice-taken"):
    """The neighbour has checked back the report, or the notice, that was owed first."""

    link: str
    unsent: bool = False  # it was refused at this end, as unfit for the line


class Advised(BaseRecord, frozen=True, tag="advice"):
    """A neighbour has sent a report."""

    link: str
    advice: Advice


class SeriesBegun(BaseRecord, frozen=True, tag="series"):
    """A link's messages are numbered in a new series from now on."""

    link: str
    series: str


class LinkNoted(BaseRecord, frozen=True, tag="link-noted"):
    """Where a link leads. The first of these begins its history of messages."""

    link: str
    port: str  # a digest, by which the link is known if it is renamed
    neighbour: str = ""
    removed: bool = False  # the area no longer has it


class LinkRenamed(BaseRecord, frozen=True, tag="link-renamed"):
    """All that was known of the link `was` now belongs to `link`."""

    link: str
    was: str


class Reconciled(BaseRecord, frozen=True, tag="reconciled"):
    """The ends of a link were out of step. This is its sending side, brought into line."""

    link: str
    series: str
    number: int
    last_ref: int
    highest_ref_sent: int
    owed: tuple[Owed, ...]
    offers: tuple[Offer, ...]
    sent: tuple[Sent, ...]
    twins: dict[int, Summary] = {}


class LinkChanged(BaseRecord, frozen=True, tag="link"):
    """A link has failed, or is working."""

    link: str
    up: bool
    reason: str


class Redescribed(TrainRecord, frozen=True, tag="redescribe"):
    """A train waiting in a queue has a new description."""

    berth: str
    position: int
    replaced: str


class Queued(TrainRecord, frozen=True, tag="queue"):
    """A train joined the end of the queue behind an entry berth; by a step, if from a berth."""

    to: str
    position: int
    source: str | None = field(default=None, name="from")
    row: int | None = None
    refilled: bool = False
    taken_back: bool = False


class Unqueued(TrainRecord, frozen=True, tag="unqueue"):
    """A train was taken out of the queue behind an entry berth."""

    berth: str
    position: int


class Reordered(TrainRecord, frozen=True, tag="reorder"):
    """A train at an entry changed its position among those approaching."""

    berth: str
    position: int
    to_position: int


class Attached(TrainRecord, frozen=True, tag="attach"):
    """A second description now travels with the one in `to`."""

    to: str
    source: str | None = field(default=None, name="from")


class Detached(TrainRecord, frozen=True, tag="detach"):
    """One of two descriptions left the other, for the berth `to` or for nowhere."""

    source: str = field(name="from")
    to: str | None = None


class Held(BaseRecord, frozen=True, tag="hold"):
    """A berth was held, so the table will not move its description."""

    berth: str


class Released(BaseRecord, frozen=True, tag="release"):
    """A hold has ended."""

    berth: str


class Indicated(BaseRecord, frozen=True, tag="indication"):
    """An input has a new state."""

    kind: str
    name: str
    state: str
    # The state was found out, rather than seen to change.
    learnt: bool = False


def doubt_subject(train: int) -> str:
    """The subject of a train's `may-have-moved` alarm, which can outlast its doubt."""
    return f"train {train}"


class Doubted(BaseRecord, frozen=True, tag="doubt"):
    """A description may not be with its train. A later one for that train replaces this."""

    description: str
    train: int
    berth: str  # where the description is, or last was
    evidence: str  # what was seen, in words
    # Evidence counts from when the train was in `berth` or, if sure, at the end of `path`.
    since: datetime
    has_gone: bool = False  # the train is more likely to be elsewhere
    is_sure: bool = False  # it has certainly gone: to the end of `path`, if there is one
    path: tuple[Leg, ...] = ()  # to where the train most probably is
    others: tuple[str, ...] = ()  # berths that are nearly as likely
    marker: int | None = None  # the number of the marker that stands in for it
    # The tracks whose occupation raised the doubt, and when each began.
    signs: dict[str, datetime] = {}
    declined: bool = False  # a recovery was undone, so only the signaller may make another
    never_came: bool = False  # `path` leads back, for the last step may have been false
    attached: Companion | None = None

    @property
    def occupant(self) -> Occupant:
        return Occupant(self.description, self.train, attached=self.attached)

    @property
    def berths(self) -> tuple[str, ...]:
        """Its own berth, and then those in which the train may be."""
        return (self.berth, *(leg.berth for leg in self.path[-1:]), *self.others)

    @property
    def subject(self) -> str:
        """That of its `may-have-moved` alarm."""
        return doubt_subject(self.train)


class DoubtEnded(BaseRecord, frozen=True, tag="doubt-ended"):
    """A description is no longer in doubt."""

    description: str
    train: int
    berth: str
    outcome: DoubtOutcome
    by_hand: bool = False
    to: str | None = None  # where it was recovered to; "" is out of the area


class Alarm(BaseRecord, frozen=True, tag="alarm"):
    """An alarm or warning was raised. A repeat has the same id and a higher count."""

    id: int
    alarm: str  # an `AlarmKind`, kept as text so that a client can show a kind that is new to it
    severity: Severity
    berth: str | None
    message: str
    # What it is about: two alarms of one kind with one subject are repeats.
    subject: str
    count: int
    description: str | None = None


class AlarmAcknowledged(BaseRecord, frozen=True, tag="alarm-acknowledged"):
    """A signaller has acknowledged an alarm."""

    id: int
    alarm: str
    berth: str | None


class AlarmCleared(BaseRecord, frozen=True, tag="alarm-cleared"):
    """An alarm is over."""

    id: int
    alarm: str
    berth: str | None
    cause: str


class Note(BaseRecord, frozen=True, tag="note"):
    """A signaller's note was placed on the diagram, or changed."""

    id: int
    title: str
    text: str
    x: int
    y: int


class NoteRemoved(BaseRecord, frozen=True, tag="note-removed"):
    """A note was taken off the diagram."""

    id: int
    title: str


class Report(BaseRecord, frozen=True, tag="report"):
    """An arrival, a departure or a pass. Its time has the reporting point's offset applied."""

    description: str
    train: int
    location: str
    event: Event
    direction: str | None
    platform: str | None
    booked: datetime | None
    late_seconds: int | None
    line: str = ""
    name: str = ""
    working: str | None = None  # its key
    origin: str = ""
    destination: str = ""
    # Which of the working's events this is, and the next that the area can report.
    progress: int | None = None
    next_event: int | None = None
    by_hand: bool = False
    outputs: tuple[str, ...] = ()
    for_regulator: bool = False
    estimated: bool = False  # its step was missed, and made up by a recovery
    amendment: int = 0  # its number, if it was keyed and so can be undone


class Speed(BaseRecord, frozen=True, tag="speed"):
    """A train's speed was measured over a section."""

    description: str
    train: int
    section: str
    mph: float
    plus_or_minus: float
    seconds: float
    outputs: tuple[str, ...] = ()


class StandClear(BaseRecord, frozen=True, tag="stand-clear"):
    """A train that is not booked to stop is nearing a platform."""

    description: str
    train: int
    location: str
    platform: str


class Setting(BaseRecord, frozen=True, tag="setting"):
    """A value was changed while running.

    Its name is "margin OUTPUT", "speed SECTION", or "following AREA" for an area that `id = "*"`
    has come across.
    """

    name: str
    value: float | bool  # earlier releases stored a switch as true or false
    amendment: int = 0  # its number, if it was keyed and so can be undone


class Matched(BaseRecord, frozen=True, tag="match"):
    """A train was matched to a working in the timetable, or could not be."""

    train: int
    description: str
    standing: Standing
    working: Working | None
    candidates: tuple[str, ...] = ()
    next_event: int | None = None
    by_hand: bool = False
    offered: bool = False
    amendment: int = 0  # its number, if it was keyed and so can be undone


class RunEnded(BaseRecord, frozen=True, tag="run-ended"):
    """A train has left the area or, if not `finished`, its offer was taken back."""

    train: int
    finished: bool = True


class Trail(BaseRecord, frozen=True, tag="trail"):
    """A train left a berth from which a move over several berths is timed."""

    train: int
    berth: str


class Amended(BaseRecord, frozen=True, tag="amend"):
    """A signaller changed the day's timetable, and this is the working as it now is."""

    working: Working
    change: str
    amendment: int = 0  # its number, if it was keyed and so can be undone


# The records that say what a signaller's amendment was, where `as_amendment` says that they do.
Amendment = Amended | Matched | Report | Setting


class Replaced(Struct, frozen=True, omit_defaults=True):
    """What an amendment took the place of. Only the field that suits its kind is used."""

    working: Working | None = None  # as already amended; None if it was as the timetable has it
    value: float | bool | None = None  # of a setting; None if it was as area.toml has it
    advice: Advice | None = None  # the train's line in the regulator's list


class RunChange(Struct, frozen=True):
    """A train's run, just before an amendment and just after it."""

    train: int
    before: Run
    after: Run


class Undoable(BaseRecord, frozen=True, tag="undoable"):
    """An amendment has been made, and this is all that is needed to undo it."""

    made: Amendment
    replaced: Replaced
    runs: tuple[RunChange, ...] = ()
    offers: tuple[str, ...] = ()  # the keys of the workings whose offers it withdrew


class AmendmentUndone(BaseRecord, frozen=True, tag="amendment-undone"):
    """An amendment was taken back. What it replaced is in force again, and so are these runs."""

    made: Amendment
    replaced: Replaced
    runs: dict[int, Run] = {}  # by train

    @property
    def train(self) -> int | None:
        """The train that was matched or reported, so that this is part of its story."""
        return self.made.train if isinstance(self.made, Matched | Report) else None


class Refused(BaseRecord, frozen=True, tag="refused"):
    """A command was not carried out, and nothing changed."""

    code: Literal["no-such-berth", "conflict"]
    reason: str


class TableTakenUp(BaseRecord, frozen=True, tag="table"):
    """The stepping table with this digest is in force from now on."""

    digest: str


class Armed(BaseRecord, frozen=True, tag="armed"):
    """A row's tracks have cleared; it fires if they stay clear."""

    meaning: str  # the row's, which outlasts edits to the rest of the table
    train: int | None
    graced: bool = False
    # Tracks in its other cells that had only just cleared, and may yet prove to be bobbing.
    relies_on: tuple[str, ...] = ()


class Disarmed(BaseRecord, frozen=True, tag="disarmed"):
    """An armed row has fired, or no longer will."""

    meaning: str


class FrameHeard(BaseRecord, frozen=True, tag="frame"):
    """A broker's message was taken in. So it is known if it comes again, even after a restart."""

    digest: str
    # To tell afterwards how long the feed was away: its own time for the message, and ours.
    feed: str = ""
    stamp: datetime | None = None
    received: datetime | None = None


class Supplied(BaseRecord, frozen=True, tag="supplied"):
    """These inputs now belong to this feed, which is the latest to have reported them."""

    feed: str
    keys: tuple[str, ...]


class RequestTaken(BaseRecord, frozen=True, tag="request"):
    """A request with an idempotency key made this journal entry, so a repeat must do nothing."""

    key: str  # a digest of the key, with who gave it
    content: str  # a digest of what was asked
    seq: int
    is_news: bool = False  # it was a scan or a move, and not a command


class GapBegan(BaseRecord, frozen=True, tag="gap"):
    """The inputs that have just become unknown may have changed unheard from this earlier time."""

    since: datetime


class TrackBlamed(BaseRecord, frozen=True, tag="track-fault"):
    """A track is taken to have been wrong, and the signaller has been told."""

    key: str
    faults: tuple[datetime, ...]  # those that now count towards naming it as unreliable


# The engine's notes to itself: journalled, for recovery, and shown to nobody.
Bookkeeping = (
    Armed | Disarmed | FrameHeard | Supplied | RequestTaken | GapBegan | TrackBlamed | Undoable
)
# Those that change the engine's `Memory`, and not the area's state.
MemoryRecord = Bookkeeping | TableTakenUp

# Those that change a `LinkState`.
LinkRecord = (
    Transmitted
    | Passed
    | Withdrawn
    | CheckedBack
    | OfferClosed
    | Received
    | SeriesBegun
    | AdviceOwed
    | AdviceTaken
    | LinkChanged
    | LinkNoted
    | Reconciled
)
# Of no interest to people, though consoles need them to keep their state whole.
Housekeeping = (
    Passed
    | OfferClosed
    | Received
    | SeriesBegun
    | RunEnded
    | Trail
    | AdviceOwed
    | AdviceTaken
    | LinkNoted
    | Reconciled
)

# Those that change the `TimetableState`, or that reporting makes.
TimetableRecord = (
    Report
    | Matched
    | RunEnded
    | Trail
    | Amended
    | AmendmentUndone
    | Speed
    | StandClear
    | Setting
    | Advised
)
# Every kind of `TrainRecord`.
AnyTrainRecord = (
    Stepped
    | Interposed
    | Cancelled
    | Transmitted
    | Withdrawn
    | CheckedBack
    | Redescribed
    | Queued
    | Unqueued
    | Reordered
    | Attached
    | Detached
)
Record = (
    Stepped
    | Interposed
    | Cancelled
    | LinkRecord
    | LinkRenamed
    | Redescribed
    | Queued
    | Unqueued
    | Reordered
    | Attached
    | Detached
    | Held
    | Released
    | Indicated
    | Doubted
    | DoubtEnded
    | Alarm
    | AlarmAcknowledged
    | AlarmCleared
    | Note
    | NoteRemoved
    | TimetableRecord
    | Refused
    | TableTakenUp
    | Bookkeeping
)


def as_amendment(record: Record) -> Amendment | None:
    """The record itself, if it is of a kind that a signaller keys as an amendment."""
    if isinstance(record, Matched | Report):
        return record if record.by_hand else None
    return record if isinstance(record, Amended | Setting) else None


def trains_in(record: Record) -> list[int]:
    """The numbers of the trains whose story this record is part of."""
    train, attached = getattr(record, "train", None), getattr(record, "attached", None)
    if not train:
        return []
    return [train, attached.train] if attached else [train]
