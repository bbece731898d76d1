"""What an area knows of one link: what it owes the neighbour, and what it has heard.

Only the first message owed is ever on the line, under the link's current `number`. The number moves
on whenever that message changes, so that no number is ever used for two different messages.

The history, and the stamps, are kept only from the link's first `LinkNoted`. So the records of a
release that had neither still add up to that release's snapshots.
"""

from typing import Final, assert_never

from msgspec import Struct
from msgspec.structs import replace

from describer.messages import records as r
from describer.messages.link_history import HISTORY
from describer.messages.link_messages import (
    UNKNOWN_TYPE,
    Offer,
    Sent,
    Summary,
    new_stamp,
    shortened,
)
from describer.messages.link_messages import Owed as Owed
from describer.messages.occupants import Occupant

# How many of the neighbour's trains can still be corrected or withdrawn.
MAX_REMEMBERED: Final = 200


class Arrival(Struct, frozen=True):
    """A train that the neighbour sent: its number here, and the description that they gave it."""

    train: int
    description: str
    # The second description that they gave it, as a summary has it. None if that is not known.
    attached: tuple[str, ...] | None = None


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
    # Where it leads.
    port: str = ""
    neighbour: str = ""
    is_removed: bool = False
    # The latest messages each way, oldest first.
    has_history: bool = False
    sent: list[Sent] = []
    had: list[Summary] = []
    # By train: what the neighbour has for a train here that this end has forgotten sending.
    twins: dict[int, Summary] = {}

    def is_undelivered(self, offer: Offer) -> bool:
        """True of an offer that was refused or given up, so that the neighbour lacks its train."""
        return offer.given_up or not (offer.confirmed or self._owed_at(offer.ref) is not None)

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
                self._settle_first(record.unsent)
            case r.SeriesBegun():
                self.series = record.series
            case r.LinkNoted():
                self._noted(record)
            case r.Reconciled():
                self._reconciled(record)
            case r.LinkChanged():
                self.up, self.reason = record.up, record.reason
            case _:
                assert_never(record)
        is_afresh = isinstance(record, r.AdviceTaken | r.Reconciled)
        if self.owed and (self.owed[0].content != first or is_afresh):
            self.number += 1
            self._remember_first()

    def _remember_first(self) -> None:
        if self.has_history:
            self.sent.append(Sent(self.owed[0].summary(self.series, self.number), self.owed[0]))

    def _settle_first(self, unsent: bool) -> None:
        """Ends the first message owed, which the neighbour has answered or will never be sent."""
        del self.owed[0]
        if self.has_history:
            last = self.sent.pop()
            if not unsent:
                self.sent.append(replace(last, checked_back=True))
                del self.sent[:-HISTORY]

    def _noted(self, record: r.LinkNoted) -> None:
        self.port, self.neighbour = record.port, record.neighbour
        self.is_removed = record.removed
        if self.has_history:
            return
        # The history begins with what little is known of the last message each way.
        self.has_history = True
        if self.owed:
            self._remember_first()
        elif self.number:
            self.sent.append(Sent(Summary(self.series, self.number, UNKNOWN_TYPE), None, True))
        if heard := self.heard:
            names = shortened(filter(None, [heard.description]))
            self.had.append(Summary(heard.series, heard.number, UNKNOWN_TYPE, descriptions=names))

    def _reconciled(self, record: r.Reconciled) -> None:
        self.series, self.number = record.series, record.number
        self.last_ref, self.highest_ref_sent = record.last_ref, record.highest_ref_sent
        self.owed, self.sent = list(record.owed), list(record.sent)
        self.offers = {offer.occupant.train: offer for offer in record.offers}
        self.twins = dict(record.twins)

    def _stamp_for(self, record: r.Transmitted | r.Withdrawn) -> str:
        """The stamp of the train that has this record's ref, or a new one for a new ref."""
        if not self.has_history:
            return ""
        if record.ref > self.last_ref:
            return new_stamp(record.time, record.ref, record.description)
        known: list[Offer | Owed | Summary] = [*self.offers.values(), *self.owed]
        known += self.twins.values()
        return next((each.stamp for each in known if each.ref == record.ref), "")

    def _owed_at(self, ref: int) -> int | None:
        """Where in `owed` the message about this train is, if there is one."""
        return next((at for at, owed in enumerate(self.owed) if owed.ref == ref), None)

    def _offer_for(self, record: r.Withdrawn | r.CheckedBack) -> Offer | None:
        """The train's offer, unless it has been closed or the train has been offered again."""
        offer = self.offers.get(record.train)
        return offer if offer and offer.ref == record.ref else None

    def _transmitted(self, record: r.Transmitted) -> None:
        stamp, amended = self._stamp_for(record), self.has_history and record.ref <= self.last_ref
        self.last_ref = max(self.last_ref, record.ref)
        self.twins.pop(record.train, None)
        if record.correction:
            self.offers[record.train] = replace(self.offers[record.train], occupant=record.occupant)
        else:
            offer = Offer(record.ref, record.to, record.occupant, record.timing, record.source)
            self.offers[record.train] = replace(offer, stamp=stamp)
        if (at := self._owed_at(record.ref)) is None:
            due = None if record.timing == "early" else record.time
            self.owed.append(
                Owed(record.ref, record.to, record.occupant, due=due, stamp=stamp, amended=amended)
            )
        else:
            self.owed[at] = replace(self.owed[at], occupant=record.occupant, amended=amended)

    def _withdrawn(self, record: r.Withdrawn) -> None:
        stamp = self._stamp_for(record)
        withdrawal = Owed(record.ref, record.to, record.occupant, withdrawal=True, stamp=stamp)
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
        self._settle_first(record.unsent)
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
        if record.summary:
            self.had.append(record.summary)
            del self.had[:-HISTORY]
        if record.train is not None and record.description is not None:
            self.highest_ref_heard = max(self.highest_ref_heard, record.ref)
            attached = record.summary.descriptions[1:] if record.summary else None
            self.arrivals[record.ref] = Arrival(record.train, record.description, attached)
            self.last_received = record.description
            if len(self.arrivals) > MAX_REMEMBERED:
                del self.arrivals[min(self.arrivals)]
