"""Everything that can go into the engine."""

from typing import Literal

from msgspec import Struct

from describer.messages.alarms import AlarmKind
from describer.messages.commands import BoxCommand, Command
from describer.messages.link_messages import Notice, Summary
from describer.messages.records import (
    Advice,
    Cancelled,
    FrameHeard,
    Interposed,
    Refused,
    Report,
    RequestTaken,
    TimetableRecord,
    Undoable,
)
from stepping_tables.findings import quoted
from stepping_tables.names import (
    MAX_FOREIGN_DESCRIPTION,
    berth_name,
    input_kind,
    input_name,
    input_state,
)


class Indication(Struct, forbid_unknown_fields=True):
    """The state of one track, route, signal or set of points."""

    kind: str
    name: str
    state: str

    def __post_init__(self) -> None:
        self.kind = kind = input_kind(self.kind)
        self.name = input_name(self.name)
        self.state = input_state(kind, self.state)


class _Input(Struct, tag_field="input", omit_defaults=True):
    """What all inputs share. Each is stored in the journal under its tag."""


class Scan(_Input, tag="scan"):
    """Indications that arrived together. A refresh sets their states and triggers nothing."""

    indications: list[Indication]
    refresh: bool = False
    feed: str | None = None  # the name of the feed that gave it, and so owns these inputs


class Tick(_Input, tag="tick"):
    """Only time has passed."""


class TakeUpTable(_Input, tag="table"):
    """Puts the area's table in force, for its files may have changed since the last record."""


class FeedLost(_Input, tag="feed-lost"):
    """A feed has failed, so the inputs that it owns become unknown, or those with these keys."""

    feed: str
    reason: str | None  # None: the service is starting, and that is no alarm
    inputs: list[str] | None = None


class FeedRestored(_Input, tag="feed-restored"):
    """A feed that was lost is working again."""

    feed: str
    # Trains may have moved unseen, over the inputs that it owns, or those with these keys.
    missed: bool = False
    inputs: list[str] | None = None


class LinkMessage(_Input, tag="link-message"):
    """A numbered message from a neighbour, which may be a repeat."""

    link: str
    series: str
    number: int
    verb: Literal["offer", "withdraw", "clear", "advice", "notice", "unreadable"]
    ref: int = 0
    berth: str = ""
    descriptions: tuple[str, ...] = ()
    advice: Advice | None = None
    stamp: str = ""
    notice: Notice | None = None
    fault: str = ""  # why it is unreadable


class HistoryAsked(_Input, tag="history-asked"):
    """A neighbour asks what we have had. It waits its turn, so that the answer leaves out none."""

    link: str
    tag: int
    back: int  # 0 is the latest message


class HistoryTold(_Input, tag="history-told"):
    """What a neighbour has had from us, newest first, and the highest ref that it has heard."""

    link: str
    heard: tuple[Summary, ...]
    highest_ref: int


class SendReport(_Input, tag="send-report"):
    """An output asks for a report, at this `position` in the journal, to go over a link."""

    link: str
    output: str
    position: tuple[int, int]
    report: Report


class CheckBack(_Input, tag="check-back"):
    """A neighbour's answer to our message with this series and number."""

    link: str
    series: str
    number: int
    refusal: str | None = None
    unsent: bool = False  # it is our own end that refuses it, as unfit for the line


class LinkHealth(_Input, tag="link-health"):
    """How a link is: `trouble` is why it has failed, or None if it is working."""

    link: str
    trouble: str | None
    # While it is working: the other end's name, and whether it has told us its history.
    neighbour: str = ""
    compared: bool = False


class TakeUpBook(_Input, tag="book"):
    """The area has been given a new day's timetable, or a revised one."""


class ByTimetable(_Input, tag="by-timetable"):
    """A signaller's command that the timetable gives for itself."""

    command: BoxCommand


class Written(_Input, tag="written"):
    """A record from outside the engine, to be kept with its own."""

    record: (
        TimetableRecord | Undoable | Refused | FrameHeard | RequestTaken | Interposed | Cancelled
    )


class AlarmStarts(_Input, tag="alarm-starts"):
    """Raises an alarm that something outside the engine has noticed."""

    alarm: AlarmKind
    subject: str
    message: str
    berth: str | None = None
    description: str | None = None


class AlarmEnds(_Input, tag="alarm-ends"):
    """Clears the alarm of this kind and subject, if there is one."""

    alarm: AlarmKind
    subject: str
    cause: str


class ForeignStep(_Input, tag="foreign-step"):
    """Another describer's step. Its descriptions are kept as they came."""

    source: str
    target: str
    description: str

    def __post_init__(self) -> None:
        self.source, self.target = berth_name(self.source), berth_name(self.target)
        _require_short(self.description)


class _ForeignChange(_Input):
    """Another describer's change to one berth."""

    berth: str
    description: str

    def __post_init__(self) -> None:
        self.berth = berth_name(self.berth)
        _require_short(self.description)


class ForeignInterpose(_ForeignChange, tag="foreign-interpose"):
    """Another describer's interpose."""


class ForeignCancel(_ForeignChange, tag="foreign-cancel"):
    """Another describer's cancel."""


def _require_short(description: str) -> None:
    if len(description) > MAX_FOREIGN_DESCRIPTION:
        raise ValueError(f"the description {quoted(description)} is too long")


LinkInput = LinkMessage | CheckBack | LinkHealth | SendReport | HistoryAsked | HistoryTold
# What the timetable and the service have the engine do or record for them.
FromOutside = ByTimetable | Written | AlarmStarts | AlarmEnds
Foreign = ForeignStep | ForeignInterpose | ForeignCancel
Input = (
    Scan
    | Tick
    | TakeUpTable
    | FeedLost
    | FeedRestored
    | Foreign
    | LinkInput
    | FromOutside
    | TakeUpBook
    | Command
)
