"""Writes the timetable that a simulated railway keeps when nothing goes wrong."""

import math
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from itertools import groupby
from typing import Final

from drivers.simulator.layout import Layout
from drivers.simulator.railway import DAY_MINUTES, Railway, description_for
from drivers.simulator.trains import Passing, Train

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
    minute = (train.slot if slot is None else slot) % DAY_MINUTES
    return f"S{layout.services.index(train.service)}-{minute:04}-{working}"


def timetable_rows(layout: Layout) -> Iterator[tuple[str, ...]]:
    """The pattern repeats, so one round of it is run, after another to fill the railway."""
    cycle = math.lcm(*(service.every_minutes for service in layout.services))
    cycle = DAY_MINUTES if DAY_MINUTES % cycle else cycle
    railway = Railway(layout, _MIDNIGHT, seed=0, keep_history=True)
    for _ in railway.run_until(_MIDNIGHT + timedelta(minutes=2 * cycle) + _TIME_TO_FINISH):
        pass
    for start in range(0, DAY_MINUTES, cycle):
        for train in railway.history:
            if cycle <= train.slot < 2 * cycle:
                yield from _rows(layout, train, start - cycle)


def _rows(layout: Layout, train: Train, shift_minutes: int) -> Iterator[tuple[str, ...]]:
    slot = train.slot + shift_minutes
    workings = [list(each) for _, each in groupby(train.passings, lambda p: p.working)]

    def at(passing: Passing) -> str:
        halves = round(passing.seconds / 30) + shift_minutes * 2
        return f"{halves // 120 % 24:02}:{halves // 2 % 60:02}" + "½" * (halves % 2)

    for passings, following in zip(workings, [*workings[1:], None], strict=True):
        head = (
            description_for(layout, passings[0].stem, slot),
            uid_for(layout, train, passings[0].working, slot),
        )
        calls = [list(each) for _, each in groupby(passings, lambda p: p.point.location)]
        for call in calls if len(calls) > 1 else ():
            times = {each.point.event: at(each) for each in call}
            if len(call) > 1 and not call[-1].stopped:
                times = {"pass": at(call[-1])}
            forms = (
                description_for(layout, following[0].stem, slot)
                if following and call is calls[-1]
                else ""
            )
            arrive, depart, passes = (
                times.get(event, "") for event in ("arrive", "depart", "pass")
            )
            yield (
                *head,
                call[0].point.location,
                arrive,
                depart,
                passes,
                call[0].point.platform,
                forms,
                "UTC",
            )
