"""Fills entry queues from the timetable, behind the trains that are known to be coming."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Final, NamedTuple

from describer.messages import commands as c
from describer.messages.alarms import AlarmKind
from describer.messages.inputs import AlarmEnds, AlarmStarts, ByTimetable, Written
from describer.messages.records import RunEnded
from describer.messages.workings import Working
from describer.reporting.train_progress import EngineInputs, TrainProgress
from describer.timetable.matching import MatchResult
from stepping_tables.names import typed_description
from stepping_tables.settings.timetable import TimetableEntry

# A train that was due longer ago than this, as when the service has been off, has probably been.
_NO_LONGER_OFFERED: Final = timedelta(minutes=2)


class _Due(NamedTuple):
    time: datetime
    description: str
    key: str
    entry: TimetableEntry

    @property
    def offered_at(self) -> datetime:
        return self.time - timedelta(minutes=self.entry.minutes_ahead)


class EntryOffers:
    def __init__(self, running: TrainProgress) -> None:
        self._running = running
        self._state = running.state
        self._entries = running.area.settings.timetable.entries
        self._due: dict[str, _Due] = {}
        self.plan()

    def plan(self) -> None:
        workings = self._running.timetable.everything() if self._entries else ()
        found = (
            due for working in workings if not working.cancelled for due in self._ways_in(working)
        )
        self._due = {due.key: due for due in sorted(found, key=lambda due: due[:3])}

    def _ways_in(self, working: Working) -> Iterator[_Due]:
        for at, call in enumerate(working.calls):
            ahead = {each.location for each in working.calls[at + 1 :]}
            for entry in self._entries:
                time = call.depart or call.passing or call.arrive
                if (
                    time
                    and entry.at == call.location
                    and (entry.towards is None or entry.towards in ahead)
                ):
                    with suppress(ValueError):  # it has no description that could be shown
                        yield _Due(
                            time, typed_description(working.description_at(at)), working.key, entry
                        )
                    return

    def waiting(self, now: datetime) -> Iterator[_Due]:
        state = self._state
        taken = (
            {run.working.key for run in state.runs.values() if run.working} if self._due else set()
        )
        for key, due in self._due.items():
            if (
                due.time + _NO_LONGER_OFFERED > now
                and key not in taken
                and key not in state.finished
            ):
                yield due

    def make(self, now: datetime) -> EngineInputs:
        for due in [due for due in self.waiting(now) if due.offered_at <= now]:
            yield from self._offer(due, now)

    def _offer(self, due: _Due, now: datetime) -> EngineInputs:
        berth, state = due.entry.berth, self._state
        later = [
            at
            for at, key in self._offered_at(berth)
            if key in self._due and self._due[key].time > due.time
        ]
        before = state.last_train
        yield ByTimetable(c.Queue(berth, due.description, self._first_free(berth, later)))
        if state.last_train > before:
            verdict = MatchResult("matched", self._running.timetable.get(due.key))
            yield from self._running.match(now, before + 1, due.description, verdict, offered=True)
            message = f"{due.description} is offered at {berth}: acknowledge or replace it"
            yield AlarmStarts(AlarmKind.OFFERED, str(before + 1), message, berth, due.description)
        else:
            del self._due[due.key]

    def make_way_for(self, train: int, now: datetime) -> EngineInputs:
        """A train that is really coming replaces its own offer, and goes ahead of the others."""
        state = self._state
        own = state.runs.get(train)
        if not self._entries or (own and own.offered):
            return
        if own and own.working:
            yield from self.withdraw(own.working.key, now, "the train itself has been described")
        if (place := state.place_of(train)) and place[1] > 1:
            ahead = [at for at, _ in self._offered_at(place[0]) if at < place[1]]
            if position := self._first_free(place[0], ahead):
                yield ByTimetable(c.Reorder(*place, position))

    def withdraw(self, key: str, now: datetime, cause: str) -> EngineInputs:
        for train, run in list(self._state.runs.items()):
            if run.offered and run.working and run.working.key == key:
                if place := self._state.place_of(train):
                    yield ByTimetable(c.Unqueue(*place))
                yield AlarmEnds(AlarmKind.OFFERED, str(train), cause)
                yield AlarmEnds(AlarmKind.OVERDUE, str(train), cause)
                yield Written(RunEnded(now, self._running.area.id, train, finished=False))

    def _offered_at(self, berth: str) -> Iterator[tuple[int, str]]:
        for position, occupant in enumerate(self._state.approaching(berth), 1):
            run = self._state.runs.get(occupant.train)
            if run and run.offered and run.working:
                yield position, run.working.key

    def _first_free(self, berth: str, positions: list[int]) -> int | None:
        return next((at for at in positions if at > 1 or berth not in self._state.held), None)
