"""Answers what is running in an area, and what is to come."""

from datetime import datetime, timedelta
from typing import Final

from describer.messages.api_responses import Expected, TrainRunning
from describer.messages.state import AreaState
from describer.messages.workings import Working
from describer.timetable.matching import Timetable

# How long a train that has not appeared is still expected.
STILL_EXPECTED: Final = timedelta(minutes=20)

# A search of the timetable covers one day, so that a daily train is not listed for each.
_SEARCH_BACK: Final = timedelta(hours=1)
_SEARCH_AHEAD: Final = timedelta(days=1) - _SEARCH_BACK


def trains_running(state: AreaState, now: datetime) -> list[TrainRunning]:
    """Each train's berth, match and lateness, with its actual and expected times."""
    return [
        TrainRunning(
            train=train,
            description=run.description,
            berth=place.berth,
            standing=run.standing,
            candidates=run.candidates,
            working=run.working,
            late_seconds=run.late_at(now),
            actual=run.actual,
            expected={event.number: time for event, time in run.expected(now).items()},
        )
        for train, run in state.runs.items()
        if (place := state.place_of(train))
    ]


def search_timetable(timetable: Timetable, search: str, now: datetime) -> list[Working]:
    """The workings that have every word of `search`, in the order in which they reach the area."""
    words = search.upper().split()
    found = []
    reaches_area = {}
    for working in timetable.workings():
        times = [time for _, time in timetable.events_here(working)]
        if times and times[-1] > now - _SEARCH_BACK and times[0] < now + _SEARCH_AHEAD:
            text = _searchable_text(working)
            if all(word in text for word in words):
                found.append(working)
                reaches_area[working.key] = times[0]
    return sorted(found, key=lambda working: (reaches_area[working.key], working.key))


def _searchable_text(working: Working) -> str:
    places = " ".join(f"{call.location} {call.name} {call.becomes}" for call in working.calls)
    return f"{working.description} {working.uid} {working.category} {places}".upper()


def expected_trains(
    timetable: Timetable, state: AreaState, now: datetime, ahead: timedelta
) -> list[Expected]:
    """The trains that are due within `ahead` and have still to make their first report here."""
    runs = state.runs_by_working()
    found = []
    for working in timetable.workings():
        run = runs.get(working.key)
        has_come = bool(run.actual) if run else working.key in state.finished
        events = timetable.events_here(working)
        if working.cancelled or has_come or not events:
            continue
        event, booked = events[0]
        if booked <= now + ahead and (run or booked > now - STILL_EXPECTED):
            call = working.calls[event.call]
            found.append(
                Expected(
                    working=working.key,
                    description=working.description_at(event.call),
                    journey=working.journey,
                    location=call.title,
                    platform=call.platform,
                    booked=booked,
                    expected=max(booked, now),
                    described=run is not None,
                )
            )
    return sorted(found, key=lambda train: (train.booked, train.working))
