"""Sends descriptions to neighbours, and keeps each neighbour's copy true."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Final

from describer.engine.alarms import Alarms
from describer.engine.berths import fields_of
from describer.engine.context import EngineContext
from describer.engine.stepping.conditions import ConditionEvaluator
from describer.messages import records as r
from describer.messages.alarms import AlarmKind
from describer.messages.link_state import Offer, Owed
from describer.messages.records import Occupant, Record, Timing
from stepping_tables.boundaries import Boundary
from stepping_tables.steps.rows import Row

MAX_OWED: Final = 1000  # messages on one link

_TRIES_BEFORE_FAULT: Final = 3
_SERIES_DIGITS: Final = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"
_SERIES_LENGTH: Final = 4
# The causes of a step or a cancel that say nothing about where the train has run.
_BY_HAND: Final = ("signaller", "link", "timetable")


class OutboundLinks:
    """Offers trains to neighbours, and corrects or withdraws each offer as its train changes.

    A LINK row with a trigger is the last transmission point. One with none is an early
    transmission, which is withdrawn if the route is changed or the train goes another way. A train
    goes once, whichever rows fire for it.
    """

    def __init__(
        self, context: EngineContext, conditions: ConditionEvaluator, alarms: Alarms
    ) -> None:
        self._context = context
        self._state = context.state
        self._boundaries = context.area.boundaries
        self._conditions = conditions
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
            self._pass(row.link, offer, row.source, row.line)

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
        ref = self._state.link(link).last_ref + 1
        fields = fields_of(occupant)
        context.write(
            r.Transmitted(
                context.now, context.area_id, source, link, to, ref, timing, row, **fields
            )
        )
        self._await_check_back(link)

    def hand_over(self, marker: int, occupant: Occupant) -> None:
        """Corrects what each neighbour was sent for a marker, now that its train is known."""
        context, fields = self._context, fields_of(occupant)
        for link in self._boundaries:
            offer = self._state.link(link).offers.get(marker)
            if offer is None or offer.given_up:
                continue
            if self.has_offered(link, occupant.train):
                self._withdraw(link, offer, f"it was {occupant.description}")
                continue
            self._close(link, offer)
            place = offer.source, link, offer.to
            context.write(
                r.Transmitted(
                    context.now, context.area_id, *place, offer.ref, offer.timing, **fields
                )
            )
            self._await_check_back(link)

    def begin_series(self, link: str) -> None:
        """Starts a new series of message numbers.

        It is named after the time, so that a box which has lost its records starts a different one.
        """
        context = self._context
        value = int(context.now.timestamp() * 1000) + self._state.link(link).number
        series = ""
        for _ in range(_SERIES_LENGTH):
            value, digit = divmod(value, len(_SERIES_DIGITS))
            series = _SERIES_DIGITS[digit] + series
        context.write(r.SeriesBegun(context.now, context.area_id, link, series))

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
                    self.raise_fault(link, owed.occupant.description, what)

    def raise_fault(self, link: str, description: str, what: str) -> None:
        message = f"Transmission fault to {link}: {description} {what}"
        self._alarms.raise_alarm(AlarmKind.TRANSMISSION_FAULT, link, None, message, description)

    def restore_timers(self) -> None:
        for key in self._context.area.boundary_routes:
            self.time_route(key)
        for link in self._boundaries:
            for owed in self._state.link(link).owed:
                deadline = self._deadline(link, owed.due) if owed.due else None
                if deadline and deadline > self._context.now:
                    self._context.set_timer(deadline, "link", link)

    def check_for_check_backs(self, link: str) -> None:
        """Raises a fault for each train whose time to be checked back has just run out."""
        state = self._state.link(link)
        if self._boundaries[link].link.optional and not state.up:
            return
        for owed in state.owed:
            if owed.due and self._deadline(link, owed.due) == self._context.now:
                self.raise_fault(link, owed.occupant.description, "has not been checked back")

    def time_route(self, key: str) -> None:
        """Sets a timer to look at a changed route or points again when grace has run out.

        A train drops its own route as it takes it, so the change cannot be believed at once.
        """
        due = self._conditions.grace_ends(key)
        if due and due > self._context.now:
            self._context.set_timer(due, "route", key)

    def check_route(self, key: str) -> None:
        """Withdraws the early offers of the trains that this route or points no longer lead out."""
        if self._conditions.grace_ends(key) != self._context.now:
            return
        for link, boundary in self._boundaries.items():
            for offer in list(self._state.link(link).offers.values()):
                found = self._locate(boundary, offer.occupant.train)
                if offer.timing != "early" or found is None:
                    continue
                berth, _ = found
                if self._may_have_left(berth, offer):
                    continue
                rows = boundary.rows_from.get(berth, [])
                if any(key in row.guard_keys for row in rows) and not self._is_routed(rows):
                    self._withdraw(link, offer, "the route was changed")

    def _may_have_left(self, berth: str, offer: Offer) -> bool:
        """True if a train may have dropped its route by taking it, and missed its step."""
        tracks = self._context.area.plan.standing.get(berth, ())
        is_clearing = any(
            self._conditions.may_be_bobbing(self._state.inputs.get(k)) for k in tracks
        )
        return is_clearing or offer.occupant.train in self._state.doubts

    def review(self, records: Sequence[Record]) -> None:
        """Follows up whatever has just happened to trains that have been offered."""
        about_trains = [record for record in records if isinstance(record, r.TrainRecord)]
        if not (about_trains or any(isinstance(record, r.DoubtEnded) for record in records)):
            return
        for link, boundary in self._boundaries.items():
            offers = self._state.link(link).offers
            for record in about_trains:
                offer = offers.get(record.train)
                if offer and record.copy == offer.occupant.copy:
                    self._follow_up(boundary, offer, record)
            for offer in list(offers.values()):
                self._keep_true(boundary, offer)

    def _follow_up(self, boundary: Boundary, offer: Offer, record: r.TrainRecord) -> None:
        """Withdraws, closes or finishes an offer, as one record about its train calls for."""
        link = boundary.link.name
        if getattr(record, "taken_back", False) or getattr(record, "cause", "") == "set-aside":
            return
        if _is_cancelled_by_hand(record):
            # Once it has passed and been received, it is the neighbour's train.
            if not (offer.timing == "final" and offer.confirmed):
                self._withdraw(link, offer, "it was cancelled")
        elif isinstance(record, r.Interposed):
            if offer.timing == "final" and record.to == offer.source:
                # The train has gone and left its description behind, so this is the next train's.
                self._close(link, offer)
        elif isinstance(record, r.Stepped | r.Cancelled) and offer.timing == "early":
            self._follow_early_train(boundary, offer, record)

    def _follow_early_train(
        self, boundary: Boundary, offer: Offer, move: r.Stepped | r.Cancelled
    ) -> None:
        """Decides whether a train that was sent early is still coming, has passed, or is not."""
        link = boundary.link.name
        rows = boundary.rows_from.get(move.source, [])
        if isinstance(move, r.Stepped) and move.cause == "recovered":
            # The route is long gone, so it is the way taken that tells.
            first = move.via[0].berth if move.via else move.to
            taken = self._context.area.plan.rows_with(move.source, first)
            on_course = not rows or any(row in taken for row in rows)
        else:
            on_course = not rows or self._is_routed(rows)
        if on_course and isinstance(move, r.Stepped) and move.to in boundary.approach:
            return
        # Where no row has a trigger, leaving the last berth is what passes the last point.
        is_last_point = bool(rows) and not any(row.trigger for row in rows)
        if on_course and is_last_point and move.cause not in _BY_HAND:
            self._pass(link, offer, move.source, None)
        else:
            self._withdraw(link, offer, "it went another way")

    def _keep_true(self, boundary: Boundary, offer: Offer) -> None:
        """Corrects the offer if its train has changed, and closes it if the train has gone."""
        context, link = self._context, boundary.link.name
        found = self._locate(boundary, offer.occupant.train)
        if found is None:
            if offer.occupant.train not in self._state.doubts:
                self._close(link, offer)
            return
        berth, occupant = found
        if offer.given_up or occupant == offer.occupant or occupant.copy != offer.occupant.copy:
            return
        context.write(
            r.Transmitted(
                context.now,
                context.area_id,
                berth,
                link,
                offer.to,
                offer.ref,
                offer.timing,
                correction=True,
                **fields_of(occupant),
            )
        )
        self._await_check_back(link)

    def _locate(self, boundary: Boundary, train: int) -> tuple[str, Occupant] | None:
        """Finds a train, or a copy of it in a berth from which a row could send it again."""
        copies = {}
        for place, occupant in self._state.showings_of(train):
            if occupant.train != train:
                continue  # it is attached to another, and travels under that one's offer
            if not occupant.copy:
                return place.berth, occupant
            if place.berth in boundary.rows_from:
                copies[place.berth] = occupant
        if len(copies) > 1:  # rare; the state's order decides, for that outlasts a restart
            copies = {berth: copies[berth] for berth in self._state.berths if berth in copies}
        return copies.popitem() if copies else None

    def _is_routed(self, rows: Sequence[Row]) -> bool:
        return any(self._conditions.is_routed(row.guard) for row in rows)

    def _pass(self, link: str, offer: Offer, source: str, row: int | None) -> None:
        """Notes that an offered train has passed the last point, so its check-back is now due."""
        context = self._context
        context.write(
            r.Passed(context.now, context.area_id, link, offer.occupant.train, source, row)
        )
        self._await_check_back(link)

    def _withdraw(self, link: str, offer: Offer, cause: str) -> None:
        self._write_withdrawal(link, offer, cause)
        self._close(link, offer)

    def _write_withdrawal(self, link: str, sent: Offer | Owed, cause: str) -> None:
        context, fields = self._context, fields_of(sent.occupant)
        context.write(
            r.Withdrawn(context.now, context.area_id, link, sent.to, sent.ref, cause, **fields)
        )

    def _close(self, link: str, offer: Offer) -> None:
        """Stops following an offered train. Whatever is still owed for it is still sent."""
        self._context.write(
            r.OfferClosed(self._context.now, self._context.area_id, link, offer.occupant.train)
        )

    def _await_check_back(self, link: str) -> None:
        self._context.set_timer(self._deadline(link, self._context.now), "link", link)

    def _deadline(self, link: str, due: datetime) -> datetime:
        seconds = self._boundaries[link].link.line.retry_seconds * _TRIES_BEFORE_FAULT
        return due + timedelta(seconds=seconds)


def _is_cancelled_by_hand(record: r.TrainRecord) -> bool:
    return isinstance(record, r.Unqueued) or (
        isinstance(record, r.Cancelled) and record.cause in _BY_HAND
    )
