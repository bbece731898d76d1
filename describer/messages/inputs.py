"""Everything that can go into the engine."""

from typing import Literal

from msgspec import Struct

from describer.messages.alarms import AlarmKind
from describer.messages.commands import BoxCommand, Command
from describer.messages.records import (
    Advice,
    Cancelled,
    FrameHeard,
    Interposed,
    Refused,
    Report,
    TimetableRecord,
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
    pass


class Scan(_Input, tag="scan"):
    """Indications that arrived together. A refresh sets their states and triggers nothing."""

    indications: list[Indication]
    refresh: bool = False


class Tick(_Input, tag="tick"):
    """Only time has passed."""


class TakeUpTable(_Input, tag="table"):
    """The area's files may have been edited since the state was recorded."""


class FeedLost(_Input, tag="feed-lost"):
    """Its inputs become unknown: those with these keys, or all."""

    feed: str
    reason: str | None  # None: the service is starting, and that is no alarm
    inputs: list[str] | None = None


class FeedRestored(_Input, tag="feed-restored"):
    feed: str
    # Trains may have moved unseen, over these inputs or any.
    missed: bool = False
    inputs: list[str] | None = None


class LinkMessage(_Input, tag="link-message"):
    link: str
    series: str
    number: int
    verb: Literal["offer", "withdraw", "clear", "advice"]
    ref: int = 0
    berth: str = ""
    descriptions: tuple[str, ...] = ()
    advice: Advice | None = None


class SendReport(_Input, tag="send-report"):
    link: str
    output: str
    position: tuple[int, int]
    report: Report


class CheckBack(_Input, tag="check-back"):
    link: str
    series: str
    number: int
    refusal: str | None = None


class LinkHealth(_Input, tag="link-health"):
    link: str
    trouble: str | None


class TakeUpBook(_Input, tag="book"):
    """The area has been given a new day's timetable, or a revised one."""


class ByTimetable(_Input, tag="by-timetable"):
    command: BoxCommand


class Written(_Input, tag="written"):
    """A record from outside the engine, to be kept with its own."""

    record: TimetableRecord | Refused | FrameHeard | Interposed | Cancelled


class AlarmStarts(_Input, tag="alarm-starts"):
    alarm: AlarmKind
    subject: str
    message: str
    berth: str | None = None
    description: str | None = None


class AlarmEnds(_Input, tag="alarm-ends"):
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
    berth: str
    description: str

    def __post_init__(self) -> None:
        self.berth = berth_name(self.berth)
        _require_short(self.description)


class ForeignInterpose(_ForeignChange, tag="foreign-interpose"):
    pass


class ForeignCancel(_ForeignChange, tag="foreign-cancel"):
    pass


def _require_short(description: str) -> None:
    if len(description) > MAX_FOREIGN_DESCRIPTION:
        raise ValueError(f"the description {quoted(description)} is too long")


LinkInput = LinkMessage | CheckBack | LinkHealth | SendReport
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
