"""Sends descriptions to neighbours, and keeps each neighbour's copy true.

A triggered LINK row is the last transmission point. A LINK ripple is an early transmission: it is
withdrawn if the route is changed or the train goes another way. A train goes once, whichever rows
fire for it.
"""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Final

from describer.engine.alarms import Alarms
from describer.engine.berths import fields_of
from describer.engine.context import EngineContext
from describer.engine.stepping.conditions import ConditionEvaluator
from describer.messages import records as r
from describer.messages.alarms import AlarmKind
from describer.messages.link_state import Offer
from describer.messages.records import Occupant, Record, Timing
from stepping_tables.settings.links import Boundary
from stepping_tables.steps.rows import Row

MAX_OWED: Final = 1000

_TRIES_BEFORE_FAULT: Final = 3
_SERIES_DIGITS: Final = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"
_BY_HAND: Final = ("signaller", "link", "timetable")


class OutboundLinks:
    def __init__(self, ledger: EngineContext, judge: ConditionEvaluator, alarms: Alarms) -> None:
        self._ledger = ledger
        self._state = ledger.state
        self._boundaries = ledger.area.boundaries
        self._judge = judge
        self._alarms = alarms

    def has_offered(self, link: str, train: int) -> bool:
        return train in self._state.link(link).offers

    def by_row(self, row: Row, occupant: Occupant) -> None:
        offer = self._state.link(row.link).offers.get(occupant.train)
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
        ledger = self._ledger
        if not self._state.link(link).series:
            self.begin_series(link)
        self.give_up_on_stale(link)
        ref = self._state.link(link).last_ref + 1
        fields = fields_of(occupant)
        ledger.write(
            r.Transmitted(ledger.now, ledger.id, source, link, to, ref, timing, row, **fields)
        )
        self._await_check_back(link)

    def begin_series(self, link: str) -> None:
        """Named after the time, so that a box which has lost its records starts a different one."""
        ledger = self._ledger
        value = int(ledger.now.timestamp() * 1000) + self._state.link(link).number
        series = "".join(_SERIES_DIGITS[value // 36**place % 36] for place in (3, 2, 1, 0))
        ledger.write(r.SeriesBegun(ledger.now, ledger.id, link, series))

    def give_up_on_stale(self, link: str) -> None:
        """Delivered long after its train had gone by, a description would land on the next one."""
        ledger, state = self._ledger, self._state.link(link)
        settings = self._boundaries[link].link
        oldest = ledger.now - timedelta(minutes=settings.stale_minutes)
        for owed in [owed for owed in state.owed if owed.due and owed.ref > state.highest_ref_sent]:
            if len(state.owed) >= MAX_OWED or (owed.due and owed.due < oldest):
                fields = fields_of(owed.occupant)
                cause = "too late to be of use"
                ledger.write(
                    r.Withdrawn(ledger.now, ledger.id, link, owed.to, owed.ref, cause, **fields)
                )
                if not settings.optional:
                    self.fault(
                        link, owed.occupant.description, f"was never delivered, and is now {cause}"
                    )

    def fault(self, link: str, description: str, what: str) -> None:
        message = f"Transmission fault to {link}: {description} {what}"
        self._alarms.raise_alarm(AlarmKind.TRANSMISSION_FAULT, link, None, message, description)

    def watch_check_backs(self, link: str) -> None:
        for owed in self._state.link(link).owed:
            if owed.due and (deadline := self._deadline(link, owed.due)) > self._ledger.now:
                self._ledger.remind(deadline, "link", link)

    def _await_check_back(self, link: str) -> None:
        self._ledger.remind(self._deadline(link, self._ledger.now), "link", link)

    def check_for_check_backs(self, link: str) -> None:
        state = self._state.link(link)
        if self._boundaries[link].link.optional and not state.up:
            return
        for owed in state.owed:
            if owed.due and self._deadline(link, owed.due) == self._ledger.now:
                self.fault(link, owed.occupant.description, "has not been checked back")

    def watch_route(self, key: str) -> None:
        """The train drops its own route, so a change counts only once grace has run out."""
        if (due := self._judge.grace_ends(key)) and due > self._ledger.now:
            self._ledger.remind(due, "route", key)

    def check_route(self, key: str) -> None:
        if self._judge.grace_ends(key) != self._ledger.now:
            return
        for link, boundary in self._boundaries.items():
            offers = self._state.link(link).offers if key in boundary.route_keys else {}
            for offer in [offer for offer in offers.values() if offer.timing == "early"]:
                berth, _ = self._locate(link, offer.occupant.train) or ("", None)
                rows = boundary.rows_from.get(berth, [])
                if any(key in row.guard_keys for row in rows) and not self._is_routed(rows):
                    self._withdraw(link, offer, "the route was changed")

    def review(self, records: Sequence[Record]) -> None:
        """Follows up whatever has just happened to trains that have been offered."""
        for link, boundary in self._boundaries.items():
            offers = self._state.link(link).offers
            for record in records if offers else ():
                if not isinstance(record, r.TrainRecord):
                    continue
                if (offer := offers.get(record.train)) and record.copy == offer.occupant.copy:
                    self._follow_up(boundary, offer, record)
            if offers and any(isinstance(record, r.TrainRecord) for record in records):
                for offer in list(offers.values()):
                    self._keep_true(link, offer)

    def _follow_up(self, boundary: Boundary, offer: Offer, record: r.TrainRecord) -> None:
        link = boundary.link.name
        by_hand = isinstance(record, r.Cancelled | r.Stepped) and record.cause in _BY_HAND
        if isinstance(record, r.Unqueued) or (by_hand and isinstance(record, r.Cancelled)):
            # Once it has passed and been received, it is the neighbour's train.
            if not (offer.timing == "final" and offer.confirmed):
                self._withdraw(link, offer, "it was cancelled")
        elif (
            isinstance(record, r.Interposed)
            and offer.timing == "final"
            and record.to == offer.source
        ):
            # The train has gone and left its description behind, so this is the next train's.
            self._close(link, offer)
        elif isinstance(record, r.Stepped | r.Cancelled) and offer.timing == "early":
            onward = isinstance(record, r.Stepped) and record.to in boundary.approach
            rows = boundary.rows_from.get(record.source, [])
            if rows and not self._is_routed(rows):
                self._withdraw(link, offer, "it went another way")
            elif onward:
                return
            elif rows and not by_hand and not any(row.trigger for row in rows):
                self._pass(link, offer, record.source, None)
            else:
                self._withdraw(link, offer, "it went another way")

    def _keep_true(self, link: str, offer: Offer) -> None:
        ledger = self._ledger
        found = self._locate(link, offer.occupant.train)
        if found is None:
            self._close(link, offer)
            return
        berth, occupant = found
        if (
            occupant.copy == offer.occupant.copy
            and occupant != offer.occupant
            and not offer.given_up
        ):
            ledger.write(
                r.Transmitted(
                    ledger.now,
                    ledger.id,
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

    def _locate(self, link: str, train: int) -> tuple[str, Occupant] | None:
        """The train itself, or else a copy of it where a row could transmit it again."""
        copy = None
        for berth in self._state.berths:
            for occupant in self._state.approaching(berth):
                if occupant.train == train and not occupant.copy:
                    return berth, occupant
                if occupant.train == train and berth in self._boundaries[link].rows_from:
                    copy = berth, occupant
        return copy

    def _is_routed(self, rows: Sequence[Row]) -> bool:
        return any(self._judge.is_routed(row.guard) for row in rows)

    def _pass(self, link: str, offer: Offer, source: str, row: int | None) -> None:
        ledger = self._ledger
        ledger.write(r.Passed(ledger.now, ledger.id, link, offer.occupant.train, source, row))
        self._await_check_back(link)

    def _withdraw(self, link: str, offer: Offer, cause: str) -> None:
        ledger = self._ledger
        fields = fields_of(offer.occupant)
        ledger.write(r.Withdrawn(ledger.now, ledger.id, link, offer.to, offer.ref, cause, **fields))
        self._close(link, offer)

    def _close(self, link: str, offer: Offer) -> None:
        self._ledger.write(
            r.OfferClosed(self._ledger.now, self._ledger.id, link, offer.occupant.train)
        )

    def _deadline(self, link: str, due: datetime) -> datetime:
        seconds = self._boundaries[link].link.line.retry_seconds * _TRIES_BEFORE_FAULT
        return due + timedelta(seconds=seconds)
