"""Sends descriptions to neighbours, and tells the signaller of any that do not get there."""

from datetime import datetime, timedelta
from typing import Final

from describer.engine.alarms import Alarms
from describer.engine.berths import fields_of
from describer.engine.context import EngineContext
from describer.messages import records as r
from describer.messages.alarms import AlarmKind
from describer.messages.link_messages import Offer, Owed, base_36, names_in
from describer.messages.record_text import both_descriptions
from describer.messages.records import Occupant, Timing
from stepping_tables.steps.rows import Row

MAX_OWED: Final = 1000  # messages on one link

_TRIES_BEFORE_FAULT: Final = 3
_SERIES_LENGTH: Final = 4


class OutboundLinks:
    """Offers trains to neighbours, and corrects or withdraws an offer when it is told to.

    A LINK row with a trigger is the last transmission point. One with none is an early
    transmission, which is withdrawn if the route is changed or the train goes another way. A train
    goes once, whichever rows fire for it.
    """

    def __init__(self, context: EngineContext, alarms: Alarms) -> None:
        self._context = context
        self._state = context.state
        self._boundaries = context.area.boundaries
        self._alarms = alarms

    def has_offered(self, link: str, train: int) -> bool:
        return train in self._state.link(link).offers

    def send_by_row(self, row: Row, occupant: Occupant) -> None:
        """Sends a train for a row that has fired, or notes that one sent early has now passed."""
        offers = self._state.link(row.link).offers
        doubt = self._state.doubt_about(occupant)
        # A marker is not sent as well as the train that it stands in for.
        offer = offers.get(occupant.train) or (offers.get(doubt.train) if doubt else None)
        if offer is None:
            timing: Timing = "final" if row.trigger else "early"
            self.send(row.link, row.target, occupant, timing, row.source, row.line)
        elif row.trigger and offer.timing != "final":
            self.note_passed(row.link, offer, row.source, row.line)

    def send(
        self,
        link: str,
        to: str,
        occupant: Occupant,
        timing: Timing,
        source: str | None,
        row: int | None = None,
    ) -> None:
        """Offers a train for the neighbour's berth `to`. It is owed until it is checked back."""
        context = self._context
        if not self._state.link(link).series:
            self.begin_series(link)
        self.give_up_on_stale(link)
        state = self._state.link(link)
        twin = state.twins.get(occupant.train)
        was_sent = timing != "manual" and twin and twin.descriptions == names_in(occupant)
        ref = twin.ref if twin and was_sent else state.last_ref + 1
        fields = fields_of(occupant)
        context.write(
            r.Transmitted(
                context.now, context.area_id, source, link, to, ref, timing, row, **fields
            )
        )
        self._await_check_back(link)

    def correct(self, link: str, offer: Offer, berth: str, occupant: Occupant) -> None:
        """Tells the neighbour what an offered train now is."""
        state = self._state.link(link)
        if state.is_undelivered(offer) and offer.ref < state.last_ref:
            # It was refused, and its ref is now too old for the neighbour to take as a new train's.
            self.send(link, offer.to, occupant, offer.timing, offer.source)
        else:
            self._send_again(link, offer, berth, occupant, correction=True)

    def hand_over(self, train: int, occupant: Occupant) -> None:
        """Has `occupant` take the place, at each neighbour, of a marker or of its pair's first."""
        for link in self._boundaries:
            offer = self._state.link(link).offers.get(train)
            if offer is None or offer.given_up:
                continue
            if self.has_offered(link, occupant.train):
                self.withdraw(link, offer, f"it was {occupant.description}")
            else:
                self._send_again(link, offer, offer.source, occupant, correction=False)
                self.close(link, offer)

    def _send_again(
        self, link: str, offer: Offer, source: str | None, occupant: Occupant, *, correction: bool
    ) -> None:
        context, fields = self._context, fields_of(occupant)
        place = source, link, offer.to
        context.write(
            r.Transmitted(
                context.now,
                context.area_id,
                *place,
                offer.ref,
                offer.timing,
                None,
                correction,
                **fields,
            )
        )
        self._await_check_back(link)

    def begin_series(self, link: str) -> None:
        context = self._context
        context.write(r.SeriesBegun(context.now, context.area_id, link, self.new_series(link)))

    def new_series(self, link: str) -> str:
        """A name for a new series of message numbers.

        It comes of the time, so that a box which has lost its records starts a different one.
        """
        value = int(self._context.now.timestamp() * 1000) + self._state.link(link).number
        return base_36(value, _SERIES_LENGTH)

    def give_up_on_stale(self, link: str) -> None:
        """Withdraws the undelivered trains that are too old, or the oldest if too many are owed.

        Delivered long after its train had gone by, a description would land on the next one.
        """
        state, settings = self._state.link(link), self._boundaries[link].link
        oldest = self._context.now - timedelta(minutes=settings.stale_minutes)
        for owed in list(state.owed):
            is_correction = owed.ref <= state.highest_ref_sent
            if owed.due is None or is_correction:
                continue
            if len(state.owed) >= MAX_OWED or owed.due < oldest:
                cause = "too late to be of use"
                self._write_withdrawal(link, owed, cause)
                if not settings.optional:
                    what = f"was never delivered, and is now {cause}"
                    self.report_lost(link, owed, what)

    def report_lost(self, link: str, owed: Owed, what: str) -> None:
        """Raises a fault for a message that will never get there. It stays until acknowledged."""
        kind, description = AlarmKind.TRANSMISSION_FAULT, owed.occupant.description
        name = both_descriptions(owed.occupant).strip() or "a blank description"
        if owed.advice:
            name = f"the report of {name} at {owed.advice.location}"
        elif owed.withdrawal:
            name = f"the withdrawal of {name}"
        subject = f"{link} {name} {what}"
        waiting = self._alarms.outstanding(kind, link)
        deadline = self._deadline(link, owed.due) if owed.due else None
        if waiting and (waiting.description == description or waiting.time == deadline):
            self._alarms.change_subject(kind, link, subject)  # its check-back will not come now
        message = f"Transmission fault to {link}: {name} {what}"
        self._alarms.raise_alarm(kind, subject, None, message, description)

    def restore_timers(self) -> None:
        for link in self._boundaries:
            for owed in self._state.link(link).owed:
                deadline = self._deadline(link, owed.due) if owed.due else None
                if deadline and deadline > self._context.now:
                    self._context.set_timer(deadline, "link", link)

    def check_for_check_backs(self, link: str, *, however_old: bool = False) -> None:
        """Raises a fault for each train whose time to be checked back has just run out."""
        state, now = self._state.link(link), self._context.now
        if self._boundaries[link].link.optional and not state.up:
            return
        for owed in state.owed:
            deadline = self._deadline(link, owed.due) if owed.due else None
            if deadline and (deadline == now or (however_old and deadline < now)):
                name = owed.occupant.description
                message = f"Transmission fault to {link}: {name} has not been checked back"
                self._alarms.raise_alarm(AlarmKind.TRANSMISSION_FAULT, link, None, message, name)

    def note_passed(self, link: str, offer: Offer, source: str, row: int | None) -> None:
        """Notes that an offered train has passed the last point, so its check-back is now due.

        If the neighbour does not have it after all, it is sent afresh.
        """
        context = self._context
        if self._state.link(link).is_undelivered(offer):
            self.send(link, offer.to, offer.occupant, "final", source, row)
            return
        context.write(
            r.Passed(context.now, context.area_id, link, offer.occupant.train, source, row)
        )
        self._await_check_back(link)

    def withdraw(self, link: str, offer: Offer, cause: str) -> None:
        if not offer.given_up:
            self._write_withdrawal(link, offer, cause)
        self.close(link, offer)

    def _write_withdrawal(self, link: str, sent: Offer | Owed, cause: str) -> None:
        context, fields = self._context, fields_of(sent.occupant)
        context.write(
            r.Withdrawn(context.now, context.area_id, link, sent.to, sent.ref, cause, **fields)
        )

    def close(self, link: str, offer: Offer) -> None:
        """Stops following an offered train. Whatever is still owed for it is still sent."""
        self._context.write(
            r.OfferClosed(self._context.now, self._context.area_id, link, offer.occupant.train)
        )

    def _await_check_back(self, link: str) -> None:
        self._context.set_timer(self._deadline(link, self._context.now), "link", link)

    def _deadline(self, link: str, due: datetime) -> datetime:
        seconds = self._boundaries[link].link.line.retry_seconds * _TRIES_BEFORE_FAULT
        return due + timedelta(seconds=seconds)
