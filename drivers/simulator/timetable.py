"""Writes the timetable that a simulated railway keeps when nothing goes wrong."""

import csv
import math
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime, timedelta
from itertools import groupby, zip_longest
from typing import Final, TextIO

from describer.messages.workings import Working
from drivers.simulator.model import DAY_MINUTES, Layout
from drivers.simulator.railway import Railway, description_for
from drivers.simulator.trains import TimedPassing, Train

COLUMNS: Final = (
    "train",
    "uid",
    "location",
    "arrive",
    "depart",
    "pass",
    "platform",
    "forms",
    "timezone",
)

_MIDNIGHT: Final = datetime(2026, 1, 1, tzinfo=UTC)
_TIME_TO_FINISH: Final = timedelta(hours=1)


def uid_for(layout: Layout, train: Train, working: int, slot: int | None = None) -> str:
    """Returns the timetable's UID for one of a train's workings, in its own slot or another."""
    minute = (train.slot if slot is None else slot) % DAY_MINUTES
    return f"S{layout.services.index(train.journey)}-{minute:04}-{working}"


def write_timetable(layout: Layout, file: TextIO) -> None:
    """Writes a day's timetable, as the CSV that `describer timetable import` reads."""
    write_rows(timetable_rows(layout), file)


def write_rows(rows: Iterable[tuple[str, ...]], file: TextIO) -> None:
    csv.writer(file, lineterminator="\n").writerows([COLUMNS, *rows])


def booked_rows(workings: Sequence[Working]) -> Iterator[tuple[str, ...]]:
    """Yields a row for each call of an area's own trains, under the headings in `COLUMNS`."""
    descriptions = {working.key: working.description for working in workings}
    for working in workings:
        formed = (each.other for each in working.associations if each.kind == "forms")
        forms = descriptions.get(next(formed, ""), "")
        for call in working.calls:
            times = (call.arrive, call.depart, call.passing)
            yield (
                working.description,
                working.uid,
                call.location,
                *(f"{time.astimezone(UTC):%H:%M:%S}" if time else "" for time in times),
                call.platform,
                forms if call is working.calls[-1] else "",
                "UTC",
            )


def timetable_rows(layout: Layout) -> Iterator[tuple[str, ...]]:
    """Yields a whole day's rows, under the headings in `COLUMNS`.

    The services repeat in a cycle. One cycle is run to fill the railway, and the next is timed and
    copied round the clock.
    """
    cycle = math.lcm(*(service.every_minutes for service in layout.services))
    if DAY_MINUTES % cycle:
        cycle = DAY_MINUTES
    railway = Railway(layout, _MIDNIGHT, seed=0, keep_history=True)
    for _ in railway.run_until(_MIDNIGHT + timedelta(minutes=2 * cycle) + _TIME_TO_FINISH):
        pass
    for start in range(0, DAY_MINUTES, cycle):
        for train in railway.history:
            if cycle <= train.slot < 2 * cycle:
                yield from _rows(layout, train, start - cycle)


def _rows(layout: Layout, train: Train, shift_minutes: int) -> Iterator[tuple[str, ...]]:
    """Yields a row for each call of a train that runs as this one did, some minutes later."""
    slot = train.slot + shift_minutes
    workings = [list(group) for _, group in groupby(train.passings, lambda p: p.working)]
    for passings, next_working in zip_longest(workings, workings[1:]):
        description = description_for(layout, passings[0].stem, slot)
        uid = uid_for(layout, train, passings[0].working, slot)
        forms = description_for(layout, next_working[0].stem, slot) if next_working else ""
        calls = [list(group) for _, group in groupby(passings, lambda p: p.point.location)]
        if len(calls) < 2:
            continue  # a timetable cannot hold a train that goes nowhere
        for call in calls:
            times = _call_times(call, shift_minutes)
            yield (
                description,
                uid,
                call[0].point.location,
                times.get("arrive", ""),
                times.get("depart", ""),
                times.get("pass", ""),
                call[0].point.platform,
                forms if call is calls[-1] else "",
                "UTC",
            )


def _call_times(call: list[TimedPassing], shift_minutes: int) -> dict[str, str]:
    """Returns the time of each event at one location. A train that did not stop only passes."""
    if len(call) > 1 and not call[-1].stopped:
        return {"pass": _booked_time(call[-1], shift_minutes)}
    return {passing.point.event: _booked_time(passing, shift_minutes) for passing in call}


def _booked_time(passing: TimedPassing, shift_minutes: int) -> str:
    """Returns a time of day to the nearest half minute, such as 08:15½."""
    minutes, has_half = divmod(round(passing.seconds / 30), 2)
    hour, minute = divmod((minutes + shift_minutes) % DAY_MINUTES, 60)
    return f"{hour:02}:{minute:02}{'½' if has_half else ''}"
