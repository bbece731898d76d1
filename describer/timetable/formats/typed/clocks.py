"""Settles which time each cell means, by the times around it.

A spreadsheet may have spoilt a cell, and a timetable may be on a 12-hour clock without saying so.
"""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Final

from describer.timetable.formats.typed.cell_times import (
    DATE_OF_PASS,
    FRACTION,
    RETYPE,
    CellTime,
    Reading,
)
from describer.timetable.formats.typed.trains import Entry, EntryError
from describer.timetable.schedules import DAY_SECONDS
from stepping_tables.findings import quoted

HALF_DAY: Final = DAY_SECONDS // 2
_HOUR: Final = 3600
# A time that is in doubt is taken only if it is this near to those next to it.
_NEAR: Final = 3 * _HOUR
# A train is in the afternoon if that puts it this soon after the one before, and if it would
# otherwise start before `_MORNING`.
_NEXT_TRAIN: Final = 5 * _HOUR
_MORNING: Final = 8 * _HOUR
_SMALL_HOURS: Final = 5 * _HOUR


@dataclass
class Timing:
    """One of a train's times, and the cell that it came from."""

    entry: Entry
    cell: CellTime
    seconds: int = 0
    is_pass: bool = False


def styles_of(timings: Iterable[Timing]) -> set[str]:
    """The styles of the times that can be read only one way."""
    return {timing.cell.readings[0].style for timing in timings if not timing.cell.spoilt}


def choose_readings(timings: Sequence[Timing], styles: Collection[str]) -> None:
    """Gives each of a train's timings its time, or raises EntryError. `styles` are the file's."""
    sure = [None if each.cell.spoilt else each.cell.readings[0].seconds for each in timings]
    following: list[int | None] = [None]
    for seconds in reversed(sure[1:]):
        following.append(following[-1] if seconds is None else seconds)
    before = None
    for timing, after in zip(timings, reversed(following), strict=False):
        reading = timing.cell.readings[0]
        if timing.cell.spoilt:
            reading = _borne_out(timing, styles, before, after)
        timing.seconds, timing.is_pass = reading.seconds, reading.is_pass
        before = reading.seconds


def _borne_out(
    timing: Timing, styles: Collection[str], before: int | None, after: int | None
) -> Reading:
    text, readings = timing.entry.text, timing.cell.readings
    likely = [each for each in readings if each.style in ("", *styles)]
    if re.fullmatch(r"0+\.[0-5]\d", text) and FRACTION not in styles:
        return readings[0]  # typed in full
    for period in DAY_SECONDS, HALF_DAY:
        fitting = {
            reading.seconds: reading
            for reading in likely
            if _is_between(before, reading.seconds, after, period)
        }
        if len(fitting) == 1:
            return fitting.popitem()[1]
    if any(reading.is_pass for reading in readings):
        cause = DATE_OF_PASS
    else:
        cause = "is not a time such as 10:15, though a spreadsheet may have made it of one"
    raise EntryError(timing.entry.line, f"{quoted(text)} {cause}: {RETYPE}")


def _is_between(before: int | None, seconds: int, after: int | None, period: int) -> bool:
    steps = [
        (later - earlier) % period
        for earlier, later in ((before, seconds), (seconds, after))
        if earlier is not None and later is not None
    ]
    return all(step <= _NEAR for step in steps)


def carry_past_noon(timings: Sequence[Timing]) -> bool:
    """Reads 12:50 and then 1:10 as twenty minutes. Returns True if it did so with no am or pm."""
    clocks = [timing.cell.clock for timing in timings]
    if 24 in clocks:
        return False
    anchor = clocks.index(12) if 12 in clocks else 0
    changed = False
    steps = [(*pair, 1) for pair in pairwise(timings[anchor:])]
    steps += [(*pair, -1) for pair in pairwise(timings[anchor::-1])]
    for known, timing, sign in steps:
        step = sign * (timing.seconds - known.seconds) % HALF_DAY
        seconds = (known.seconds + sign * step) % DAY_SECONDS
        if timing.cell.clock is None and step <= _NEAR and seconds != timing.seconds:
            timing.seconds, changed = seconds, True
    return changed and 12 not in clocks


def is_before_dawn(timings: Sequence[Timing]) -> bool:
    """Whether a train starts so early that, with nothing to show its clock, it may be meant pm."""
    return _has_no_clock(timings) and timings[0].seconds < _SMALL_HOURS


def follows_in_afternoon(timings: Sequence[Timing], last_start: int) -> bool:
    """Whether a train would be next after the one before if it were twelve hours later."""
    start = timings[0].seconds
    follows = -_HOUR <= start + HALF_DAY - last_start <= _NEXT_TRAIN
    return _has_no_clock(timings) and _HOUR <= start < _MORNING and follows


def _has_no_clock(timings: Sequence[Timing]) -> bool:
    return all(timing.cell.clock is None for timing in timings)
