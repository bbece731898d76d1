"""What a signaller can ask for. Names are checked and given their one spelling on creation."""

from datetime import datetime
from typing import Annotated, Final

from msgspec import Meta, Struct, field

from describer.messages.records import Occupant
from describer.messages.workings import Event
from stepping_tables.names import MAX_FOREIGN_DESCRIPTION, area_id, berth_name, typed_description

MAX_NOTE_TITLE: Final = 40
MAX_NOTE_TEXT: Final = 1000

Words = Annotated[str, Meta(min_length=1, max_length=100)]
Position = Annotated[int, Meta(ge=1, description="In an entry's queue; 1 is the berth itself")]


class Expectation(Struct, forbid_unknown_fields=True, omit_defaults=True):
    """What the sender saw there. If it has changed since, the command is refused."""

    description: str | None  # None: it was empty
    train: int | None = None


class BaseCommand(Struct, tag_field="command", forbid_unknown_fields=True, omit_defaults=True):
    """What all commands share. In JSON, `command` says which one it is."""


class BerthCommand(BaseCommand, kw_only=True):
    """A command that can be made to depend on what its sender saw in the berth."""

    expect: Expectation | None = None


class Interpose(BerthCommand, tag="interpose"):
    """Puts a description in a berth. If a train is there, it is that train's new description."""

    berth: str
    description: str

    def __post_init__(self) -> None:
        self.berth = berth_name(self.berth)
        self.description = typed_description(self.description)


class _OnBerth(BerthCommand):
    """A command about one named berth."""

    berth: str

    def __post_init__(self) -> None:
        self.berth = berth_name(self.berth)


class Cancel(_OnBerth, tag="cancel"):
    """Empties a berth."""


class Hold(_OnBerth, tag="hold"):
    """Keeps a berth's description where it is, whatever the interlocking says."""


class Release(_OnBerth, tag="release"):
    """Ends a hold."""


class Move(_OnBerth, tag="move"):
    """Steps a description by hand, into an empty berth."""

    to: str

    def __post_init__(self) -> None:
        super().__post_init__()
        self.to = berth_name(self.to)


class Queue(_OnBerth, tag="queue"):
    """Adds a train to those approaching an entry: last, unless a position is given."""

    description: str
    position: Position | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self.description = typed_description(self.description)


class Unqueue(_OnBerth, tag="unqueue"):
    """Removes one of the trains approaching an entry."""

    position: Position


class Reorder(_OnBerth, tag="reorder"):
    """Moves one of the trains approaching an entry to another position."""

    position: Position
    to_position: Position


class Attach(_OnBerth, tag="attach"):
    """Makes a second description travel with the first: a new one, or another berth's."""

    description: str | None = None
    source: str | None = field(default=None, name="from")

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.description is None) == (self.source is None):
            raise ValueError("attach needs either a description or a berth to take one from")
        if self.description is not None:
            self.description = typed_description(self.description)
        if self.source is not None:
            self.source = berth_name(self.source)


class Detach(_OnBerth, tag="detach"):
    """Parts two descriptions. The one named (by default the second) goes to `to`, or away."""

    description: str | None = None
    to: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.description is not None:
            self.description = typed_description(self.description)
        if self.to is not None:
            self.to = berth_name(self.to)


class Restore(_OnBerth, tag="restore"):
    """Undoes a cancel or a renaming: puts back what a record says was there, identity and all."""

    occupant: Occupant
    position: Position = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        for each in self.occupant.trains:
            if not 0 < len(each.description) <= MAX_FOREIGN_DESCRIPTION:
                raise ValueError(f"a description has 1 to {MAX_FOREIGN_DESCRIPTION} characters")


class Transmit(BerthCommand, tag="transmit"):
    """Sends a neighbour the train in a berth, or a description that is in none."""

    link: str
    berth: str | None = None
    description: str | None = None
    to: str | None = None  # needed unless the table names just one of the neighbour's berths

    def __post_init__(self) -> None:
        if (self.berth is None) == (self.description is None):
            raise ValueError("transmit needs either a berth or a description")
        self.link = area_id(self.link)
        if self.berth is not None:
            self.berth = berth_name(self.berth)
        if self.to is not None:
            self.to = berth_name(self.to)
        if self.description is not None:
            self.description = typed_description(self.description)


class _OnDoubt(BaseCommand):
    """A command about a description in doubt. `train` tells apart two that are alike."""

    description: str
    train: int | None = None

    def __post_init__(self) -> None:
        self.description = self.description.strip().upper()
        if not 0 < len(self.description) <= MAX_FOREIGN_DESCRIPTION:
            raise ValueError(f"a description has 1 to {MAX_FOREIGN_DESCRIPTION} characters")


class Recover(_OnDoubt, tag="recover"):
    """Moves a description in doubt to where its train probably is, or to the berth `to`."""

    to: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.to is not None:
            self.to = berth_name(self.to)


class UndoRecovery(_OnDoubt, tag="undo-recovery"):
    """Takes a recovery back, so that the description is where it was, and in doubt again."""


class Dismiss(_OnDoubt, tag="dismiss"):
    """Ends a doubt, and moves nothing. A description that has been set aside is dropped."""


class WriteNote(BaseCommand, tag="note"):
    """Places a note at a column and row of the diagram. With an id, changes that note."""

    title: Annotated[str, Meta(min_length=1, max_length=MAX_NOTE_TITLE)]
    text: Annotated[str, Meta(max_length=MAX_NOTE_TEXT)] = ""
    x: Annotated[int, Meta(ge=0, le=2000)] = 0
    y: Annotated[int, Meta(ge=0, le=10_000)] = 0
    id: int | None = None


class RemoveNote(BaseCommand, tag="remove-note"):
    """Takes a note off the diagram."""

    id: int


class Match(BaseCommand, tag="match"):
    """Says which working the train in a berth is, by key, UID or description; or none."""

    berth: str
    train: Words | None = None

    def __post_init__(self) -> None:
        self.berth = berth_name(self.berth)


class CancelTrain(BaseCommand, tag="cancel-train"):
    """Marks a working as cancelled in the day's timetable, or reinstates it."""

    train: Words
    reinstate: bool = False


class Retime(BaseCommand, tag="retime"):
    """Moves a train's booked times, from a location on or throughout."""

    train: Words
    minutes: Annotated[float, Meta(ge=-720, le=720)]
    location: Words | None = None


class Replatform(BaseCommand, tag="replatform"):
    """Changes a working's booked platform at a location."""

    train: Words
    location: Words
    platform: Annotated[str, Meta(max_length=8)]


class TypedCall(Struct, forbid_unknown_fields=True, omit_defaults=True):
    """One call of an added train. Its times are of the day, as in a typed timetable."""

    location: Words
    arrive: str = ""
    depart: str = ""
    passing: str = field(default="", name="pass")
    platform: Annotated[str, Meta(max_length=8)] = ""


class AddTrain(BaseCommand, tag="add-train"):
    """Adds a working to the day's timetable."""

    description: str
    calls: Annotated[list[TypedCall], Meta(min_length=2, max_length=200)]

    def __post_init__(self) -> None:
        self.description = typed_description(self.description)


class ReportByHand(BaseCommand, tag="report"):
    """Reports an arrival, a departure or a pass that no step has. The time is of the day."""

    description: str
    location: Words
    event: Event
    time: str = ""
    platform: Annotated[str, Meta(max_length=8)] = ""

    def __post_init__(self) -> None:
        self.description = typed_description(self.description)


class SetMargin(BaseCommand, tag="margin"):
    """Sets how late a train must be for an output that reports by exception."""

    output: Words
    minutes: Annotated[float, Meta(ge=0, le=1440)]


class SwitchSpeed(BaseCommand, tag="speed"):
    """Turns the measuring of speeds over a section on or off."""

    section: Words
    on: bool


class UndoAmendment(BaseCommand, tag="undo-amendment"):
    """Takes back the amendment with this number, unless the same thing has been amended since."""

    amendment: int
    # That of its record. It guards against a number that was given out again after a restore.
    time: datetime | None = None


class Acknowledge(BaseCommand, tag="acknowledge"):
    """Acknowledges the alarms with these ids, or all."""

    alarms: list[int] | None = None
    # By id, the count that the sender saw. An alarm that has been repeated since is left new.
    counts: dict[int, int] = {}


# Those that `describer.reporting` carries out.
AmendmentCommand = (
    Match | CancelTrain | Retime | Replatform | AddTrain | ReportByHand | SetMargin | SwitchSpeed
)
TimetableCommand = AmendmentCommand | UndoAmendment
# Those that change one berth, or its queue.
BerthChange = (
    Interpose
    | Cancel
    | Hold
    | Release
    | Move
    | Queue
    | Unqueue
    | Reorder
    | Attach
    | Detach
    | Restore
)
DoubtCommand = Recover | UndoRecovery | Dismiss
# Those that the engine carries out itself.
BoxCommand = BerthChange | DoubtCommand | Transmit | WriteNote | RemoveNote | Acknowledge
Command = BoxCommand | TimetableCommand
