"""What an area knows of one link: what it owes the neighbour, and what it has heard.

Only the first message owed is ever on the line, under the link's current `number`. The number moves
on whenever that message changes, so that no number is ever used for two different messages.
"""

from datetime import datetime
from typing import Final, assert_never

from msgspec import Struct
from msgspec.structs import replace

from describer.messages import records as r
from describer.messages.records import Occupant, Timing

# How many of the neighbour's trains can still be corrected or withdrawn.
MAX_REMEMBERED: Final = 200


class Owed(Struct, frozen=True):
    """A message that the neighbour has not yet checked back: a train, a withdrawal or a report."""

    ref: int
    to: str
    occupant: Occupant
    withdrawal: bool = False
    # When the neighbour ought to have had it. None while it is early.
    due: datetime | None = None
    # If it is a report, and not a train.
    advice: r.Advice | None = None

    @property
    def content(self) -> object:
        """All that goes on the line. If this changes, it is a different message."""
        return self.ref, self.occupant, self.withdrawal, self.advice


class Offer(Struct, frozen=True):
    """A train here that has been transmitted, or is waiting to be."""

    ref: int
    to: str
    occupant: Occupant
    timing: Timing
    source: str | None  # the berth that it was sent from
    confirmed: bool = False  # it has been checked back
    given_up: bool = False  # it was too late to be delivered


class Arrival(Struct, frozen=True):
    """A train that the neighbour sent: its number here, and the description that they gave it."""

    train: int
    description: str


class LinkState(Struct):
    """One link, as its records leave it. It is stored as JSON, so field names may not change."""

    up: bool = False
    reason: str = "not heard yet"
    # Outwards. A ref names one train to the neighbour, and goes up with each.
    series: str = ""
    number: int = 0
    last_ref: int = 0
    highest_ref_sent: int = 0  # that has been checked back
    owed: list[Owed] = []
    offers: dict[int, Offer] = {}  # by train
    last_sent: str | None = None
    # Inwards.
    heard: r.Received | None = None  # the latest message
    highest_ref_heard: int = 0
    arrivals: dict[int, Arrival] = {}  # by the neighbour's ref
    last_received: str | None = None
    # By output: the journal position of the last report that it handed over.
    advised_upto: dict[str, tuple[int, int]] = {}

    def apply(self, record: r.LinkRecord) -> None:
        """Makes the change that a record tells of, and numbers any new first message."""
        first = self.owed[0].content if self.owed else None
        match record:
            case r.Transmitted():
                self._transmitted(record)
            case r.Passed():
                offer = self.offers[record.train]
                self.offers[record.train] = replace(offer, timing="final", source=record.source)
                if (at := self._owed_at(offer.ref)) is not None:
                    self.owed[at] = replace(self.owed[at], due=record.time)
            case r.Withdrawn():
                self._withdrawn(record)
            case r.CheckedBack():
                self._checked_back(record)
            case r.OfferClosed():
                del self.offers[record.train]
            case r.Received():
                self._received(record)
            case r.AdviceOwed():
                self.advised_upto[record.output] = record.position
                self.owed.append(
                    Owed(0, "", Occupant(record.advice.description, 0), advice=record.advice)
                )
            case r.AdviceTaken():
                del self.owed[0]
            case r.SeriesBegun():
                self.series = record.series
            case r.LinkChanged():
                self.up, self.reason = record.up, record.reason
            case _:
                assert_never(record)
        if self.owed and (self.owed[0].content != first or isinstance(record, r.AdviceTaken)):
            self.number += 1

    def _owed_at(self, ref: int) -> int | None:
        """Where in `owed` the message about this train is, if there is one."""
        return next((at for at, owed in enumerate(self.owed) if owed.ref == ref), None)

    def _offer_for(self, record: r.Withdrawn | r.CheckedBack) -> Offer | None:
        """The train's offer, unless it has been closed or the train has been offered again."""
        offer = self.offers.get(record.train)
        return offer if offer and offer.ref == record.ref else None

    def _transmitted(self, record: r.Transmitted) -> None:
        self.last_ref = max(self.last_ref, record.ref)
        if record.correction:
            self.offers[record.train] = replace(self.offers[record.train], occupant=record.occupant)
        else:
            offer = Offer(record.ref, record.to, record.occupant, record.timing, record.source)
            self.offers[record.train] = offer
        if (at := self._owed_at(record.ref)) is None:
            due = None if record.timing == "early" else record.time
            self.owed.append(Owed(record.ref, record.to, record.occupant, due=due))
        else:
            self.owed[at] = replace(self.owed[at], occupant=record.occupant)

    def _withdrawn(self, record: r.Withdrawn) -> None:
        withdrawal = Owed(record.ref, record.to, record.occupant, withdrawal=True)
        if offer := self._offer_for(record):
            self.offers[record.train] = replace(offer, given_up=True)
        at = self._owed_at(record.ref)
        if at is None:
            self.owed.append(withdrawal)
        elif at == 0 or record.ref <= self.highest_ref_sent:
            self.owed[at] = withdrawal  # the neighbour may have it, even with no check-back
        else:
            del self.owed[at]

    def _checked_back(self, record: r.CheckedBack) -> None:
        del self.owed[0]
        self.highest_ref_sent = max(self.highest_ref_sent, record.ref)
        if record.refusal or record.withdrawal:
            return
        self.last_sent = record.description
        if offer := self._offer_for(record):
            self.offers[record.train] = replace(offer, confirmed=True)

    def _received(self, record: r.Received) -> None:
        last = self.heard
        if last and (last.series != record.series or last.number == record.number):
            # The neighbour has started afresh, so its refs no longer name the same trains.
            self.arrivals.clear()
            self.highest_ref_heard = 0
        self.heard = record
        if record.train is not None and record.description is not None:
            self.highest_ref_heard = max(self.highest_ref_heard, record.ref)
            self.arrivals[record.ref] = Arrival(record.train, record.description)
            self.last_received = record.description
            if len(self.arrivals) > MAX_REMEMBERED:
                del self.arrivals[min(self.arrivals)]
