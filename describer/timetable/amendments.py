"""The signaller's changes to the day's timetable: cancelling, retiming, replatforming, adding."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta, tzinfo
from typing import Final, NamedTuple

from msgspec.structs import replace

from describer.messages import commands as c
from describer.messages.state import AreaState
from describer.messages.workings import Call, Working
from describer.timetable.matching import Timetable
from describer.timetable.schedules import Stop, past_midnight
from describer.timetable.typed_times import typed_time
from stepping_tables.files.wall_clock import (
    SkippedTimeError,
    moment_meant,
    wall_midnight,
    wall_reading,
)
from stepping_tables.findings import suggestion
from stepping_tables.reporting_points import location_code

MAX_AMENDED: Final = 1000

# To the signaller, "today" is the 24 hours that began this long ago.
_LOOK_BACK: Final = timedelta(hours=2)
_LOOK_AHEAD: Final = timedelta(days=1) - _LOOK_BACK
# The most workings, and the most locations, that a refusal lists.
_WORKINGS_LISTED: Final = 5
_LOCATIONS_LISTED: Final = 12

AmendingCommand = c.CancelTrain | c.Retime | c.Replatform | c.AddTrain


class Amendment(NamedTuple):
    """A working as it is now to be, and the change in words."""

    working: Working
    change: str


def amend(
    command: AmendingCommand, timetable: Timetable, state: AreaState, now: datetime, zone: tzinfo
) -> Amendment:
    """Works out what a command does to the timetable. Raises ValueError if it cannot be done."""
    if len(state.amended_lately(now)) >= MAX_AMENDED:
        raise ValueError(f"{MAX_AMENDED} trains have been amended already")
    if isinstance(command, c.AddTrain):
        return Amendment(_added(command, timetable, now, zone), "added")
    working = find_working(timetable, state, command.train, now)
    if isinstance(command, c.CancelTrain):
        change = "reinstated" if command.reinstate else "cancelled"
        return Amendment(replace(working, cancelled=not command.reinstate), change)
    index = _index_of_call(working, command.location) if command.location else 0
    if isinstance(command, c.Replatform):
        return _replatformed(working, index, command.platform.upper())
    return _retimed(working, index, command.minutes)


def find_working(timetable: Timetable, state: AreaState, name: str, now: datetime) -> Working:
    """The working that a signaller means by a key, a UID or a description.

    A description means the train in the area that has it, or else today's that is still to come.
    Raises ValueError unless just one working can be meant.
    """
    if working := timetable.get(name):
        return working
    name = name.upper()
    running = {
        run.working.key: run.working
        for run in state.runs.values()
        if run.working and run.description == name
    }
    if len(running) == 1:
        return next(iter(running.values()))
    found = [
        working
        for working in timetable.workings()
        if _is_named(working, name, state) and _runs_today(working, now)
    ]
    if not found:
        raise ValueError(f"the timetable has no {name} here today")
    if len(found) > 1:
        keys = sorted(working.key for working in found)[:_WORKINGS_LISTED]
        raise ValueError(f"{name} could be {', '.join(keys)}: give one of those")
    return found[0]


def _is_named(working: Working, name: str, state: AreaState) -> bool:
    if name == working.description:
        return working.key not in state.finished
    return name in (working.uid.upper(), working.key.upper())


def _runs_today(working: Working, now: datetime) -> bool:
    return any(-_LOOK_BACK < booked - now < _LOOK_AHEAD for _, booked in working.events())


def _index_of_call(working: Working, location: str) -> int:
    """The working's first call at a location, which is given by its code or its name."""
    code = location_code(location)
    for index, call in enumerate(working.calls):
        if code in (call.location, call.name.upper()):
            return index
    hint = suggestion(code, [call.location for call in working.calls])
    raise ValueError(f"{working.description} is not timed at {code}{hint}")


def _replatformed(working: Working, index: int, platform: str) -> Amendment:
    calls = list(working.calls)
    calls[index] = replace(calls[index], platform=platform)
    change = f"now platform {platform} at {calls[index].title}"
    return Amendment(replace(working, calls=tuple(calls)), change)


def _retimed(working: Working, first: int, minutes: float) -> Amendment:
    """Moves the times of the call with the index `first`, and of all those after it."""

    def moved(booked: datetime | None) -> datetime | None:
        return None if booked is None else booked + timedelta(minutes=minutes)

    retimed = tuple(
        replace(
            call, arrive=moved(call.arrive), depart=moved(call.depart), passing=moved(call.passing)
        )
        for call in working.calls[first:]
    )
    change = f"retimed by {minutes:+g} minutes from {working.calls[first].title}"
    return Amendment(replace(working, calls=working.calls[:first] + retimed), change)


def _added(command: c.AddTrain, timetable: Timetable, now: datetime, zone: tzinfo) -> Working:
    """A new working. It starts at the next such time of day, or at one in the last two hours."""
    stops = past_midnight(
        Stop(
            location=location_code(call.location),
            arrive=typed_time(call.arrive),
            depart=typed_time(call.depart),
            passing=typed_time(call.passing),
            platform=call.platform.upper(),
        )
        for call in command.calls
    )
    _check_stops(stops, timetable)
    try:
        day, calls = _dated(stops, now, zone)
    except SkippedTimeError as skipped:
        # So it is timed as timetables are, by the clock as it was before the change.
        day, calls = _dated(stops, now, skipped.old_clock)
    hours, minutes = divmod(min(_times_of(stops[0])) // 60, 60)
    uid = f"+{command.description}-{hours:02}{minutes:02}"
    return Working(uid, day, command.description, calls)


def _dated(stops: Sequence[Stop], now: datetime, zone: tzinfo) -> tuple[date, tuple[Call, ...]]:
    """The day of an added train, and its calls. Each time is the next such on the zone's clocks."""
    earliest = now - _LOOK_BACK
    sets_out = timedelta(seconds=_times_of(stops[0])[0])
    first = wall_midnight(earliest, zone) + sets_out
    reached = moment_meant([first, first + timedelta(days=1)], zone, earliest=earliest, near=now)
    midnight = wall_reading(reached, zone) - sets_out

    def dated(seconds: int | None) -> datetime | None:
        nonlocal reached
        if seconds is None:
            return None
        reached = moment_meant([midnight + timedelta(seconds=seconds)], zone, earliest=reached)
        return reached

    calls = tuple(
        Call(
            location=stop.location,
            arrive=dated(stop.arrive),
            passing=dated(stop.passing),
            depart=dated(stop.depart),
            platform=stop.platform,
            public=stop.passing is None,
        )
        for stop in stops
    )
    return midnight.date(), calls


def _times_of(stop: Stop) -> list[int]:
    return [seconds for seconds in (stop.arrive, stop.passing, stop.depart) if seconds is not None]


def _check_stops(stops: Sequence[Stop], timetable: Timetable) -> None:
    """Raises ValueError unless every stop has a time, and one of them is in this area."""
    for stop in stops:
        if not _times_of(stop):
            raise ValueError(f"there is no time at {stop.location}")
    if not any(stop.location in timetable.places.all for stop in stops):
        known = ", ".join(sorted(timetable.places.all)[:_LOCATIONS_LISTED]) or "there are none"
        raise ValueError(f"it must be timed at one of this area's locations: {known}")
