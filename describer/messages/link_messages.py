"""The messages of a link: as they are owed, and as each end remembers them afterwards.

They are stored as JSON, so field names may not change and new ones need defaults.
"""

from binascii import crc32
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Final, Literal

from msgspec import Struct

from describer.messages.occupants import Occupant
from describer.messages.workings import Event

# When a train was sent: ahead of it, as it passed the last transmission point, or by hand.
Timing = Literal["early", "final", "manual"]
# What became of a message at the end that received it. "here" is of a train that it still has.
Fate = Literal["taken", "here", "refused"]

# A summary's type when all that is known of the message is its serial.
UNKNOWN_TYPE: Final = "?"
# A stamp begins with this many digits of the time, so that stamps sort by age.
STAMP_TIME_DIGITS: Final = 6

_DIGITS: Final = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"
_STAMP_EPOCH: Final = datetime(2020, 1, 1, tzinfo=UTC)
_STAMP_HASH_DIGITS: Final = 4
_SUMMARY_BYTES: Final = 24  # of each description, so that a summary always fits in a frame


class Advice(Struct, frozen=True):
    """A report, as it crosses a link and as the regulator sees it."""

    description: str
    location: str
    event: Event
    time: datetime
    late_seconds: int | None


class Notice(Struct, frozen=True):
    """Tells the neighbour's signaller that the ends were out of step, and over which trains."""

    kind: str  # what happened to them; docs/link-protocol.md has the list
    names: tuple[str, ...] = ()


class Summary(Struct, frozen=True, omit_defaults=True):
    """What both ends remember of a numbered message, and compare when they meet."""

    series: str
    number: int
    type: str  # its frame's letter
    ref: int = 0
    stamp: str = ""
    descriptions: tuple[str, ...] = ()
    fate: Fate = "taken"

    @property
    def name(self) -> str:
        return "+".join(self.descriptions)


class Owed(Struct, frozen=True):
    """A message that is not yet checked back: a train, a withdrawal, a report or a notice."""

    ref: int
    to: str
    occupant: Occupant
    withdrawal: bool = False
    # When the neighbour ought to have had it. None while it is early.
    due: datetime | None = None
    # If it is a report or a notice, and not a train.
    advice: Advice | None = None
    notice: Notice | None = None
    # Names the train as its ref does, but a box that has been restored never uses it for another.
    stamp: str = ""
    amended: bool = False  # the train is no longer as it was first offered

    @property
    def content(self) -> object:
        """All that goes on the line. If this changes, it is a different message."""
        return self.ref, self.occupant, self.withdrawal, self.advice, self.notice

    @property
    def is_train(self) -> bool:
        return not (self.advice or self.notice)

    def summary(self, series: str = "", number: int = 0) -> Summary:
        if about := self.advice or self.notice:
            return summary_of(series, number, about)
        letter = "X" if self.withdrawal else "I"
        return Summary(series, number, letter, self.ref, self.stamp, names_in(self.occupant))


class Offer(Struct, frozen=True):
    """A train here that has been transmitted, or is waiting to be."""

    ref: int
    to: str
    occupant: Occupant
    timing: Timing
    source: str | None  # the berth that it was sent from
    confirmed: bool = False  # it has been checked back
    given_up: bool = False  # the neighbour does not have it, and it is too late to be delivered
    stamp: str = ""


class Sent(Struct, frozen=True, omit_defaults=True):
    """A message that has had a number, and so may have reached the neighbour."""

    summary: Summary
    owed: Owed | None = None  # None if this end knows of it only from the neighbour
    checked_back: bool = False


def summary_of(series: str, number: int, about: Advice | Notice) -> Summary:
    """The summary of a report or a notice. Its stamp comes of what it says, so is never sent."""
    if isinstance(about, Notice):
        return Summary(series, number, "G", stamp=_hash(about.kind, *about.names))
    stamp = _hash(about.description, about.event, f"{about.time:%d%H%M%S}")
    return Summary(series, number, "T", stamp=stamp)


def new_stamp(time: datetime, ref: int, description: str) -> str:
    """The stamp of a train that is first offered at this time."""
    seconds = int((time - _STAMP_EPOCH).total_seconds())
    return base_36(seconds, STAMP_TIME_DIGITS) + _hash(time.isoformat(), str(ref), description)


def base_36(value: int, length: int) -> str:
    """The last `length` digits of a number, in 0-9 A-Z."""
    return "".join(_DIGITS[value // 36**place % 36] for place in reversed(range(length)))


def names_in(occupant: Occupant) -> tuple[str, ...]:
    """An occupant's descriptions, as a summary has them."""
    return shortened(train.description for train in occupant.trains)


def shortened(descriptions: Iterable[str]) -> tuple[str, ...]:
    return tuple(
        each.encode(errors="replace")[:_SUMMARY_BYTES].decode(errors="ignore")
        for each in descriptions
    )


def _hash(*words: str) -> str:
    return base_36(crc32(" ".join(words).encode(errors="replace")), _STAMP_HASH_DIGITS)
