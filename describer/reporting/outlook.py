"""What is running, and what is to come."""

from datetime import datetime, timedelta
from typing import Final

from describer.messages.api_responses import Expected, TrainRunning
from describer.messages.state import AreaState
from describer.messages.workings import Working
from describer.timetable.matching import Timetable

# How long a train that has not appeared is still expected.
STILL_EXPECTED: Final = timedelta(minutes=20)


def trains_running(state: AreaState, now: datetime) -> list[TrainRunning]:
    return [
        TrainRunning(
            train,
            run.description,
            place[0],
            run.standing,
            run.candidates,
            run.working,
            run.late_at(now),
            run.actual,
            run.expected(now),
        )
        for train, run in state.runs.items()
        if (place := state.place_of(train))
    ]


def search_timetable(timetable: Timetable, search: str, now: datetime) -> list[Working]:
    """Those that have every word, in the order in which they reach the area."""
    found = []
    for working in timetable.everything():
        times = [time for _, time in timetable.events_here(working)]
        if times and times[-1] > now - timedelta(hours=1) and times[0] < now + timedelta(hours=23):
            places = " ".join(
                f"{call.location} {call.name} {call.becomes}" for call in working.calls
            )
            text = f"{working.description} {working.uid} {working.category} {places}".upper()
            if all(word in text for word in search.upper().split()):
                found.append((times[0], working.key, working))
    return [working for _, _, working in sorted(found, key=lambda each: each[:2])]


def expected_trains(
    timetable: Timetable, state: AreaState, now: datetime, ahead: timedelta
) -> list[Expected]:
    """Trains that have still to make their first report here."""
    runs = {run.working.key: run for run in state.runs.values() if run.working}
    found = []
    for key, working in ((working.key, working) for working in timetable.everything()):
        run, events = runs.get(key), timetable.events_here(working)
        if working.cancelled or not events or (run.actual if run else key in state.finished):
            continue
        event, booked = events[0]
        if booked <= now + ahead and (run or booked > now - STILL_EXPECTED):
            call = working.calls[event // 2]
            found.append(
                Expected(
                    key,
                    working.description_at(event // 2),
                    working.journey,
                    call.title,
                    call.platform,
                    booked,
                    max(booked, now),
                    bool(run),
                )
            )
    return sorted(found, key=lambda each: (each.booked, each.working))
