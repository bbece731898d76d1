"""Decides which working a train is, by description, place and time. It never guesses.

Each working that has the train's description is given a cost, which is how far off its booked time
the train would be. The cheapest is taken only if no other comes close.
"""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Final, NamedTuple

from describer.messages.state import AreaState
from describer.messages.workings import NOT_STARTED, CallEvent, Run, Standing, Working
from describer.timetable.book import Book
from stepping_tables.reporting_points import ReportingPoint

# A train is not matched to a working by which it would be earlier or later than this.
MOST_EARLY: Final = timedelta(minutes=90)
MOST_LATE: Final = timedelta(hours=5)

# Trains are more often late than early, so a minute early costs this many minutes late.
_EARLY_WEIGHT: Final = 2
# The cheapest working is taken only if every other costs this many times as much, and this more.
_CLEAR_RATIO: Final = 3
_CLEAR_MARGIN: Final = timedelta(minutes=15)


class MatchResult(NamedTuple):
    """Which working a train is, or that it is none, or that it could be any of several."""

    standing: Standing
    working: Working | None = None  # if it is matched
    candidates: tuple[str, ...] = ()  # the workings' keys, if it is ambiguous


UNMATCHED: Final = MatchResult("unmatched")


def matched_to(working: Working | None) -> MatchResult:
    return MatchResult("matched", working)


class _Possibility(NamedTuple):
    """A working that a train might be, and how late it would then be."""

    working: Working
    late: timedelta

    @property
    def cost(self) -> timedelta:
        return max(self.late, -self.late * _EARLY_WEIGHT)


class Timetable:
    """The book as the signaller has amended it, with the means to match trains to it."""

    def __init__(self, book: Book, state: AreaState) -> None:
        self.book = book
        self.places = book.places
        self._state = state

    @property
    def is_empty(self) -> bool:
        return not (self.book.by_key or self._state.amended)

    def get(self, key: str) -> Working | None:
        return self._state.amended.get(key) or self.book.by_key.get(key)

    def workings(self) -> Iterator[Working]:
        """Every working, including those that are cancelled."""
        amended = self._state.amended
        yield from (working for key, working in self.book.by_key.items() if key not in amended)
        yield from amended.values()

    def events_here(
        self, working: Working, after: CallEvent = NOT_STARTED
    ) -> list[tuple[CallEvent, datetime]]:
        """A working's events at this area's locations, each with its booked time."""
        return [
            (event, time)
            for event, time in working.events(after)
            if working.calls[event.call].location in self.places.all
        ]

    def next_event(self, working: Working, after: CallEvent) -> CallEvent | None:
        """The next of a working's events that this area can report."""
        for event, _ in working.events(after):
            if self.places.can_report(working, event):
                return event
        return None

    def reached_by_others(self, working: Working, train: int) -> CallEvent:
        """How far any other train, here or gone, has already taken a working."""
        runs = self._state.runs_matched_to(working.key)
        reached = [run.last_event for other, run in runs.items() if other != train]
        if finished := self._state.finished.get(working.key):
            reached.append(finished.last_event)
        return max(reached, default=NOT_STARTED)

    def match_by_time(self, description: str, train: int, now: datetime) -> MatchResult:
        """Matches a train that has just been described, and so has no place to go by.

        It counts as on time for as long as the working ought to be anywhere in the area.
        """
        possibilities = []
        for working in self._running_as(description):
            events = self.events_here(working, after=self.reached_by_others(working, train))
            if times := [time for _, time in events]:
                nearest = min(max(now, min(times)), max(times))
                possibilities.append(_Possibility(working, now - nearest))
        return _choose(possibilities)

    def match_by_place(
        self, run: Run, train: int, point: ReportingPoint, time: datetime
    ) -> MatchResult:
        """Matches a train that is being reported, among the workings that are timed there."""
        came_from = self.places.codes_of(run.last_location) - self.places.codes_of(point.location)
        possibilities = []
        for working in self._running_as(run.description):
            reached = self.reached_by_others(working, train)
            for event in self.places.events_at(working, point):
                if event > reached and not _goes_the_other_way(working, event, came_from):
                    late = time - (working.booked(event) or time)
                    possibilities.append(_Possibility(working, late))
        return _choose(possibilities)

    def event_for(self, run: Run, point: ReportingPoint, time: datetime) -> CallEvent | None:
        """Which of its working's events a train's report is, if any.

        Of several visits to the place, it is the one that best fits how the train has been running.
        """
        if (working := run.working) is None:
            return None
        if_on_time = time - timedelta(seconds=run.late_seconds or 0)
        events = [
            event for event in self.places.events_at(working, point) if event >= run.last_event
        ]
        # Latest first, so that a new visit is preferred to a second report of the last event.
        return min(
            reversed(events),
            key=lambda event: abs(if_on_time - (working.booked(event) or time)),
            default=None,
        )

    def is_off_route(self, run: Run, point: ReportingPoint) -> bool:
        """True if a train that is reported at this point has left its booked route.

        Timetables leave out places that a train only passes. So it is off its route only if no
        train goes from here to anywhere that it still has to go.
        """
        if (working := run.working) is None:
            return False
        codes = self.places.codes_of(point.location)
        if any(call.location in codes for call in working.calls):
            return False
        ahead = working.locations_from(run.current_call + 1)
        onward = [self.book.onward[code] for code in codes if code in self.book.onward]
        return bool(ahead and onward) and all(map(ahead.isdisjoint, onward))

    def _running_as(self, description: str) -> list[Working]:
        """The workings that have this description, and are not cancelled."""
        amended = self._state.amended
        booked = self.book.by_description.get(description, ())
        found = [working for working in booked if working.key not in amended]
        found += [working for working in amended.values() if description in working.descriptions]
        return [working for working in found if not working.cancelled]


def _goes_the_other_way(working: Working, event: CallEvent, came_from: set[str]) -> bool:
    """True if the place that the train came from is after this event in the working, not before."""
    before = {call.location for call in working.calls[: event.call]}
    return bool(came_from & working.locations_from(event.call)) and not came_from & before


def _choose(possibilities: list[_Possibility]) -> MatchResult:
    """Takes the cheapest working, unless another comes close. One may be listed more than once."""
    likely = [option for option in possibilities if -MOST_EARLY <= option.late <= MOST_LATE]
    if not likely:
        return UNMATCHED
    best = min(likely, key=lambda option: option.cost)
    clear_of_best = max(best.cost * _CLEAR_RATIO, best.cost + _CLEAR_MARGIN)
    close = {option.working.key for option in likely if option.cost < clear_of_best}
    if len(close) == 1:
        return matched_to(best.working)
    return MatchResult("ambiguous", candidates=tuple(sorted(close)))
