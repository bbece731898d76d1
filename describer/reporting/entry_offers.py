"""Fills entry queues from the timetable, behind the trains that are known to be coming.

An offer is a description that the timetable has queued, with a warning for the signaller to
acknowledge. It stays an offer until it steps, and until then it gives way to any real train.
"""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Final, NamedTuple

from describer.messages import commands as c
from describer.messages.alarms import AlarmKind
from describer.messages.inputs import AlarmEnds, AlarmStarts, ByTimetable, Written
from describer.messages.records import Companion, RunEnded
from describer.messages.state import AreaState
from describer.messages.workings import Working
from describer.reporting.train_progress import EngineInputs, TrainProgress
from describer.timetable.matching import Timetable, matched_to
from stepping_tables.area import Area
from stepping_tables.names import typed_description
from stepping_tables.settings.timetable import TimetableEntry

# A train that was due this long ago, as when the service has been off, has probably been and gone.
_NO_LONGER_OFFERED: Final = timedelta(minutes=2)


class _PlannedOffer(NamedTuple):
    """A working that comes in by one of the area's entries."""

    key: str
    description: str
    entry: TimetableEntry
    due: datetime  # at the entry's location

    @property
    def offer_time(self) -> datetime:
        return self.due - timedelta(minutes=self.entry.minutes_ahead)


class EntryOffers:
    """Makes offers as they fall due, and moves or withdraws them as real trains are described."""

    def __init__(
        self, area: Area, state: AreaState, timetable: Timetable, progress: TrainProgress
    ) -> None:
        self._area_id = area.id
        self._entries = area.settings.timetable.entries
        self._state = state
        self._timetable = timetable
        self._progress = progress
        # By the working's key, in booked order.
        self._planned: dict[str, _PlannedOffer] = {}
        self.plan()

    def plan(self) -> None:
        """Works out which workings to offer, and when. Call it when the timetable is amended."""
        if not self._entries:
            return
        workings = (working for working in self._timetable.workings() if not working.cancelled)
        offers = [offer for working in workings if (offer := self._offer_for(working))]
        offers.sort(key=lambda offer: (offer.due, offer.description, offer.key))
        self._planned = {offer.key: offer for offer in offers}

    def offer_times(self, now: datetime) -> list[datetime]:
        """When each of the offers that are still to be made falls due."""
        return [offer.offer_time for offer in self._still_to_offer(now)]

    def offer_due_trains(self, now: datetime) -> EngineInputs:
        for offer in self._still_to_offer(now):
            if offer.offer_time <= now:
                yield from self._make(offer, now)

    def offer_again(self, key: str, now: datetime) -> EngineInputs:
        """Puts back an offer that was withdrawn, however late, unless its train has come."""
        has_come = key in self._state.finished or self._state.runs_matched_to(key)
        if key in self._planned and not has_come:
            yield from self._make(self._planned[key], now)

    def make_way_for(self, train: int, now: datetime) -> EngineInputs:
        """Lets a train that is really coming replace its own offer, and go ahead of the others."""
        run = self._state.runs[train]
        if not self._entries or run.offered:
            return
        if run.working:
            yield from self.withdraw(run.working.key, now, "the train itself has been described")
        if place := self._state.place_of(train):
            ahead = [at for at, _ in self._movable_offers(place.berth) if at < place.position]
            if ahead:
                yield ByTimetable(c.Reorder(place.berth, place.position, to_position=ahead[0]))

    def withdraw(self, key: str, now: datetime, cause: str) -> EngineInputs:
        """Takes back the offer of a working. It does not count as having run."""
        for train, run in self._state.runs_matched_to(key).items():
            if not run.offered:
                continue
            if place := self._state.place_of(train):
                yield ByTimetable(c.Unqueue(place.berth, place.position))
            yield AlarmEnds(AlarmKind.OFFERED, str(train), cause)
            yield AlarmEnds(AlarmKind.OVERDUE, str(train), cause)
            yield Written(RunEnded(now, self._area_id, train, finished=False))

    def _offer_for(self, working: Working) -> _PlannedOffer | None:
        """The offer of a working at the first entry that it comes in by, if there is one."""
        for index, call in enumerate(working.calls):
            due = call.depart or call.passing or call.arrive
            entry = self._entry_at(working, index)
            if due and entry:
                try:
                    description = typed_description(working.description_at(index))
                except ValueError:
                    return None  # it has no description that a berth could show
                return _PlannedOffer(working.key, description, entry, due)
        return None

    def _entry_at(self, working: Working, index: int) -> TimetableEntry | None:
        """The entry that takes a working from the call with this index, if any does."""
        for entry in self._entries:
            if entry.at == working.calls[index].location and (
                entry.towards is None or entry.towards in working.locations_from(index + 1)
            ):
                return entry
        return None

    def _still_to_offer(self, now: datetime) -> list[_PlannedOffer]:
        """The planned offers for which no train is here or has been, and it is not too late."""
        here = self._state.runs_by_working()
        return [
            offer
            for key, offer in self._planned.items()
            if offer.due + _NO_LONGER_OFFERED > now
            and key not in here
            and key not in self._state.finished
        ]

    def _make(self, offer: _PlannedOffer, now: datetime) -> EngineInputs:
        """Queues an offer ahead of any that are due later, and tells the signaller."""
        berth = offer.entry.berth
        due_later = (
            position
            for position, key in self._movable_offers(berth)
            if key in self._planned and self._planned[key].due > offer.due
        )
        train = Companion(offer.description, self._state.last_train + 1)
        yield ByTimetable(c.Queue(berth, offer.description, position=next(due_later, None)))
        if self._state.last_train < train.train:
            del self._planned[offer.key]  # the engine refused it, so do not keep trying
            return
        result = matched_to(self._timetable.get(offer.key))
        yield from self._progress.record_match(train, result, now, offered=True)
        message = f"{offer.description} is offered at {berth}: acknowledge or replace it"
        yield AlarmStarts(AlarmKind.OFFERED, str(train.train), message, berth, offer.description)

    def _movable_offers(self, berth: str) -> Iterator[tuple[int, str]]:
        """The position and working's key of each offer at an entry, unless it is held there."""
        for position, occupant in enumerate(self._state.approaching(berth), 1):
            run = self._state.runs.get(occupant.train)
            if run and run.offered and run.working and not self._state.is_held(berth, position):
                yield position, run.working.key
