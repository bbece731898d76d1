"""One train's booked, actual and expected times, for the card that a click opens."""

from collections.abc import Iterator
from datetime import datetime

from msgspec import Struct

from describer.messages.record_text import lateness, sentence
from describer.messages.state import AreaState
from describer.messages.workings import Run, Working, call_events
from describer.panel.lateness import lateness_band
from stepping_tables.files.text import printable


class Timing(Struct):
    """An arrival, a departure or a pass. It has an actual time or an expected one, or neither."""

    event: str
    booked: datetime
    actual: datetime | None
    expected: datetime | None
    band: str  # of its lateness


class Stop(Struct):
    """A place at which a train is timed."""

    name: str
    platform: str
    timings: list[Timing]
    is_reached: bool


class TrainTimings(Struct):
    """How one train is running. With no working, it has only a remark to say why not."""

    description: str
    remarks: list[str]
    journey: str = ""
    running: str = ""  # as in "3 late"
    band: str = ""
    stops: list[Stop] = []


def timings_of(state: AreaState, train: int, now: datetime) -> list[TrainTimings]:
    """The timings of a train, and of any that is with it. It is empty if the train is not shown."""
    occupant = next((occupant for _, occupant in state.showings_of(train)), None)
    if occupant is None:
        return []
    doubt = state.doubt_about(occupant)
    doubts = [printable(sentence(doubt))] if doubt else []
    return [
        _timings(printable(each.description), state.runs.get(each.train), doubts, now)
        for each in occupant.trains
    ]


def _timings(description: str, run: Run | None, doubts: list[str], now: datetime) -> TrainTimings:
    if run is None or run.working is None:
        why = "It is not matched to the timetable."
        if run and run.standing == "ambiguous":
            why = printable(f"It could be {' or '.join(run.candidates)}.")
        return TrainTimings(description, [*doubts, why])
    late_seconds = run.late_at(now)
    return TrainTimings(
        description,
        [*doubts, "It is cancelled."] if run.working.cancelled else doubts,
        printable(run.working.journey),
        lateness(late_seconds),
        lateness_band(late_seconds),
        list(_stops(run, run.working, now)),
    )


def _stops(run: Run, working: Working, now: datetime) -> Iterator[Stop]:
    expected_times = run.expected(now)
    for index, call in enumerate(working.calls):
        timings = []
        words = ("arr", "pass" if call.passing and not call.depart else "dep")
        for word, event in zip(words, call_events(index), strict=True):
            if booked := working.booked(event):
                actual, expected = run.actual_time(event), expected_times.get(event)
                time = actual or expected
                band = lateness_band(round((time - booked).total_seconds()) if time else None)
                timings.append(Timing(word, booked, actual, expected, band))
        is_reached = index <= run.last_event.call
        yield Stop(printable(call.title), printable(call.platform), timings, is_reached)
