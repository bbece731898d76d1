"""Keeps each neighbour's copy true, by following the trains that have been offered."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from functools import cached_property
from typing import Final

from describer.engine.context import EngineContext
from describer.engine.links.outbound import OutboundLinks
from describer.engine.stepping.conditions import ConditionEvaluator
from describer.messages import records as r
from describer.messages.link_messages import Offer
from describer.messages.records import Occupant, Record
from stepping_tables.boundaries import Boundary
from stepping_tables.steps.rows import Row

# The causes of a step or a cancel that say nothing about where the train has run.
_BY_HAND: Final = ("signaller", "link", "timetable")

# The records by which a train can leave a berth.
_Move = r.Stepped | r.Cancelled | r.Queued | r.Detached


class OfferUpkeep:
    """Corrects, withdraws or closes each offer as its train changes, moves or vanishes."""

    def __init__(
        self, context: EngineContext, conditions: ConditionEvaluator, outbound: OutboundLinks
    ) -> None:
        self._context = context
        self._state = context.state
        self._boundaries = context.area.boundaries
        self._conditions = conditions
        self._outbound = outbound

    def restore_timers(self) -> None:
        for key in self._context.area.boundary_routes:
            self.time_route(key)

    def time_route(self, key: str) -> None:
        """Sets a timer to look at a changed route or points again when grace has run out.

        A train drops its own route as it takes it, so the change cannot be believed at once.
        """
        due = self._conditions.grace_ends(key)
        if due and due > self._context.now:
            self._context.set_timer(due, "route", key)

    def check_route(self, key: str) -> None:
        """Withdraws the early offers of the trains that this route or points no longer lead out."""
        if self._conditions.grace_ends(key) == self._context.now:
            self._withdraw_unrouted([key])

    def check_tracks(self, keys: Iterable[str]) -> None:
        """Looks again at changed routes, once a track that may be bobbing has settled."""
        if not self._standing_tracks.isdisjoint(keys):
            self._withdraw_unrouted(self._context.area.boundary_routes)

    @cached_property
    def _standing_tracks(self) -> set[str]:
        """The tracks of the berths from which trains are transmitted."""
        standing = self._context.area.plan.standing
        berths = (berth for boundary in self._boundaries.values() for berth in boundary.rows_from)
        return {key for berth in berths for key in standing.get(berth, ())}

    def _withdraw_unrouted(self, keys: Iterable[str]) -> None:
        """Withdraws each early train whose way out was lost, by one of these, while it stood."""
        now = self._context.now
        changes = {key: end for key in keys if (end := self._conditions.grace_ends(key))}
        for link, boundary in self._boundaries.items():
            for offer in list(self._state.link(link).offers.values()):
                found = offer.timing == "early" and self._locate(boundary, offer.occupant.train)
                if not found:
                    continue
                rows = boundary.rows_from.get(found[0], [])
                came = min(self._state.filled_at.get(found[0], now), now)
                ends = (changes[key] for row in rows for key in row.guard_keys if key in changes)
                lost = max((end for end in ends if came <= end <= now), default=None)
                if lost and not (
                    self._is_routed(rows) or self._may_have_left(found[0], offer, lost)
                ):
                    self._outbound.withdraw(link, offer, "the route was changed")

    def _may_have_left(self, berth: str, offer: Offer, route_lost: datetime) -> bool:
        """True if a train may have dropped its route by taking it, and missed its step."""
        conditions, tracks = self._conditions, self._context.area.plan.standing.get(berth, ())
        readings = [reading for key in tracks if (reading := self._state.inputs.get(key))]
        has_cleared = all(reading.state == "clear" for reading in readings) and any(
            (conditions.settles_at(reading) or route_lost) > route_lost for reading in readings
        )
        is_clearing = any(map(conditions.may_be_bobbing, readings))
        return is_clearing or has_cleared or offer.occupant.train in self._state.doubts

    def review(self, records: Sequence[Record]) -> None:
        """Follows up whatever has just happened to trains that have been offered."""
        about_trains = [record for record in records if isinstance(record, r.TrainRecord)]
        ended = [record for record in records if isinstance(record, r.DoubtEnded)]
        is_edited = any(isinstance(record, r.LinkNoted | r.LinkRenamed) for record in records)
        if not (about_trains or ended or is_edited):
            return
        ran_out = {each.train for each in ended if each.outcome not in ("seen", "dealt with")}
        for link, boundary in self._boundaries.items():
            offers = self._state.link(link).offers
            for record in about_trains:
                offer = offers.get(record.train)
                if offer and record.copy == offer.occupant.copy:
                    self._follow_up(boundary, offer, record)
                if isinstance(record, r.Reordered):
                    self._withdraw_overtaken(link, record.berth)
            for offer in list(offers.values()):
                self._keep_true(boundary, offer, ran_out=offer.occupant.train in ran_out)
        if any(each.outcome in ("seen", "dismissed") for each in ended):
            self._withdraw_unrouted(self._context.area.boundary_routes)

    def _follow_up(self, boundary: Boundary, offer: Offer, record: r.TrainRecord) -> None:
        """Withdraws, closes or finishes an offer, as one record about its train calls for."""
        link = boundary.link.name
        if getattr(record, "taken_back", False) or getattr(record, "cause", "") == "set-aside":
            return
        if _is_cancelled_by_hand(record):
            # Once it has passed and been received, it is the neighbour's train.
            if not (offer.timing == "final" and offer.confirmed):
                self._outbound.withdraw(link, offer, "it was cancelled")
        elif isinstance(record, r.Interposed):
            if offer.timing == "final" and record.to == offer.source:
                # The train has gone and left its description behind, so this is the next train's.
                self._outbound.close(link, offer)
        elif isinstance(record, _Move) and offer.timing == "early":
            self._follow_early_train(boundary, offer, record)

    def _withdraw_overtaken(self, link: str, berth: str) -> None:
        """Withdraws a train that was sent early from an entry, and is no longer first there."""
        for waiting in self._state.queues.get(berth, ()):
            offer = self._state.link(link).offers.get(waiting.train)
            if offer and (offer.timing, offer.source) == ("early", berth):
                self._outbound.withdraw(link, offer, "another train is now ahead of it")

    def _follow_early_train(self, boundary: Boundary, offer: Offer, move: _Move) -> None:
        """Decides whether a train that was sent early is still coming, has passed, or is not."""
        if move.source is None:
            return
        link = boundary.link.name
        rows = boundary.rows_from.get(move.source, [])
        if isinstance(move, r.Stepped) and move.cause == "recovered":
            # The route is long gone, so it is the way taken that tells.
            first = move.via[0].berth if move.via else move.to
            taken = self._context.area.plan.rows_with(move.source, first)
            on_course = not rows or any(row in taken for row in rows)
        else:
            on_course = not rows or self._is_routed(rows)
        if on_course and not isinstance(move, r.Cancelled) and move.to in boundary.approach:
            return
        # Where no row has a trigger, leaving the last berth is what passes the last point.
        is_last_point = bool(rows) and not any(row.trigger for row in rows)
        if on_course and is_last_point and not _is_moved_by_hand(move):
            self._outbound.note_passed(link, offer, move.source, None)
        else:
            self._outbound.withdraw(link, offer, "it went another way")

    def _keep_true(self, boundary: Boundary, offer: Offer, *, ran_out: bool) -> None:
        """Corrects the offer if its train has changed, and ends it if the train has gone.

        `ran_out` is for a train that ran on without its description, so may well be coming.
        """
        link, train = boundary.link.name, offer.occupant.train
        if found := self._locate(boundary, train):
            berth, occupant = found
            has_changed = occupant != offer.occupant and occupant.copy == offer.occupant.copy
            if has_changed and not offer.given_up:
                self._outbound.correct(link, offer, berth, occupant)
        elif train not in self._state.doubts:
            if not ran_out and (cause := self._why_not_coming(link, offer)):
                self._outbound.withdraw(link, offer, cause)
            else:
                self._outbound.close(link, offer)

    def _why_not_coming(self, link: str, offer: Offer) -> str | None:
        """Why the neighbour must not keep a train that has no place here. None if it may."""
        showings = self._state.showings_of(offer.occupant.train)
        if host := next((shown for _, shown in showings if not shown.copy), None):
            is_sent_twice = self._outbound.has_offered(link, host.train)
            if is_sent_twice or offer.timing != "final":
                return f"it was attached to {host.description}"
        return "it is no longer described here" if offer.timing == "early" else None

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


def _is_cancelled_by_hand(record: r.TrainRecord) -> bool:
    return isinstance(record, r.Unqueued) or (
        isinstance(record, r.Cancelled) and record.cause in _BY_HAND
    )


def _is_moved_by_hand(move: _Move) -> bool:
    return isinstance(move, r.Detached) or getattr(move, "cause", "") in _BY_HAND
