"""Decides which working a train is, by description, place and time. It never guesses."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Final, NamedTuple

from describer.messages.state import AreaState
from describer.messages.workings import Run, Standing, Working
from describer.timetable.book import Book
from stepping_tables.reporting_points import ReportingPoint

MOST_EARLY: Final = timedelta(minutes=90)
MOST_LATE: Final = timedelta(hours=5)

# The likeliest working is taken only if the next is this many times, and this much, less likely.
_CLEAR_RATIO: Final = 3
_CLEAR_MARGIN: Final = timedelta(minutes=15)


class MatchResult(NamedTuple):
    standing: Standing
    working: Working | None = None
    candidates: tuple[str, ...] = ()


class Timetable:
    """The book, as the signaller has amended it."""

    def __init__(self, book: Book, state: AreaState) -> None:
        self.book = book
        self.places = book.places
        self._state = state

    def get(self, key: str) -> Working | None:
        return self._state.amended.get(key) or self.book.by_key.get(key)

    def everything(self) -> Iterator[Working]:
        amended = self._state.amended
        yield from (working for key, working in self.book.by_key.items() if key not in amended)
        yield from amended.values()

    def described(self, description: str) -> Iterator[Working]:
        amended = self._state.amended
        yield from (
            w for w in self.book.by_description.get(description, ()) if w.key not in amended
        )
        for working in amended.values():
            if description in (working.description, *(call.becomes for call in working.calls)):
                yield working

    def events_here(self, working: Working, after: int = -1) -> list[tuple[int, datetime]]:
        return [
            (e, time)
            for e, time in working.events(after)
            if working.calls[e // 2].location in self.places.all
        ]

    def next_event(self, working: Working, after: int) -> int | None:
        return next(
            (e for e, _ in working.events(after) if self.places.can_report(working, e)), None
        )

    def done_by_others(self, key: str, train: int | None) -> int:
        """How far another train has taken this working already."""
        state = self._state
        runs = (run for number, run in state.runs.items() if number != train)
        live = [run.progress for run in runs if run.working and run.working.key == key]
        return max([state.finished[key].progress if key in state.finished else -1, *live])

    def on_appearing(self, description: str, train: int | None, now: datetime) -> MatchResult:
        """With no place to go by: when it ought to be anywhere in the area."""
        costs = []
        for working in self.described(description):
            times = [
                time
                for _, time in self.events_here(working, self.done_by_others(working.key, train))
            ]
            if times and not working.cancelled:
                nearest = min(max(now, min(times)), max(times))
                costs.append((_cost(now - nearest), working))
        return _verdict(costs)

    def on_reporting(
        self, run: Run, train: int, point: ReportingPoint, time: datetime
    ) -> MatchResult:
        costs = []
        came_from = self.places.codes_of(run.last_location) - self.places.codes_of(point.location)
        for working in self.described(run.description):
            done = self.done_by_others(working.key, train)
            for event in self.places.events_at(working, point):
                before = {call.location for call in working.calls[: event // 2]}
                after = {call.location for call in working.calls[event // 2 :]}
                going_the_other_way = came_from & after and not came_from & before
                if event > done and not (working.cancelled or going_the_other_way):
                    costs.append((_cost(time - (working.booked(event) or time)), working))
        return _verdict(costs)

    def event_for(self, run: Run, point: ReportingPoint, time: datetime) -> int | None:
        """Of several visits, the one that fits how it has been running."""
        if (working := run.working) is None:
            return None
        running = time - timedelta(seconds=run.late_seconds or 0)
        events = [e for e in self.places.events_at(working, point) if e >= run.progress]
        # A second report of the last event must not be preferred to a new visit that fits as well.
        return min(
            events, key=lambda e: (abs(running - (working.booked(e) or time)), -e), default=None
        )

    def is_off_route(self, run: Run, point: ReportingPoint) -> bool:
        """Timetables leave out places that a train only passes. So it is off its route only if no
        train goes from here to anywhere that it still has to go."""
        if (working := run.working) is None:
            return False
        codes = self.places.codes_of(point.location)
        if any(call.location in codes for call in working.calls):
            return False
        ahead = {call.location for call in working.calls[max(run.progress, 0) // 2 + 1 :]}
        known = [self.book.onward[code] for code in codes if code in self.book.onward]
        return bool(ahead and known) and not any(ahead & onward for onward in known)


def _cost(late: timedelta) -> timedelta | None:
    """Trains are more often late than early."""
    if not -MOST_EARLY <= late <= MOST_LATE:
        return None
    return late if late >= timedelta() else -2 * late


def _verdict(costs: list[tuple[timedelta | None, Working]]) -> MatchResult:
    least: dict[str, tuple[timedelta, Working]] = {}
    for cost, working in costs:
        if cost is not None and (working.key not in least or cost < least[working.key][0]):
            least[working.key] = cost, working
    if not least:
        return MatchResult("unmatched")
    best, working = min(least.values(), key=lambda each: each[0])
    bar = max(best * _CLEAR_RATIO, best + _CLEAR_MARGIN)
    close = sorted(key for key, (cost, _) in least.items() if cost < bar)
    return (
        MatchResult("matched", working)
        if len(close) == 1
        else MatchResult("ambiguous", None, tuple(close))
    )
