"""The signaller's changes to the day's timetable."""

from collections.abc import Sequence
from datetime import datetime, time, timedelta, tzinfo
from typing import Final

from msgspec.structs import replace

from describer.messages import commands as c
from describer.messages.state import AreaState
from describer.messages.workings import Call, Working
from describer.timetable.matching import Timetable
from describer.timetable.schedules import Stop, past_midnight
from describer.timetable.typed_times import typed_time
from stepping_tables.findings import suggestion
from stepping_tables.reporting_points import location_code

MAX_AMENDED: Final = 1000


def find_working(timetable: Timetable, state: AreaState, name: str, now: datetime) -> Working:
    """By key, UID or description. Raises ValueError unless just one can be meant."""
    if working := timetable.get(name):
        return working
    name = name.upper()
    running = {
        r.working.key: r.working for r in state.runs.values() if r.working and r.description == name
    }
    if len(running) == 1:
        return running.popitem()[1]
    found = [
        working
        for working in timetable.everything()
        if name in (working.uid.upper(), working.key.upper(), working.description)
        and any(-timedelta(hours=2) < t - now < timedelta(hours=22) for _, t in working.events())
        and (working.key not in state.finished or name != working.description)
    ]
    if len(found) != 1:
        keys = ", ".join(sorted(working.key for working in found)[:5])
        raise ValueError(
            f"{name} could be {keys}: give one of those"
            if found
            else f"the timetable has no {name} here today"
        )
    return found[0]


def amended(
    working: Working, command: c.CancelTrain | c.Retime | c.Replatform
) -> tuple[Working, str]:
    """The working as it is now to be, and the change in words. Raises ValueError."""
    if isinstance(command, c.CancelTrain):
        return replace(
            working, cancelled=not command.reinstate
        ), "reinstated" if command.reinstate else "cancelled"
    calls = list(working.calls)
    first = _call_at(working, command.location) if command.location else 0
    if isinstance(command, c.Replatform):
        calls[first] = replace(calls[first], platform=command.platform.upper())
        change = f"now platform {command.platform.upper()} at {calls[first].title}"
    else:
        by = timedelta(minutes=command.minutes)
        for at, call in enumerate(calls[first:], first):
            arrive, depart, passing = (
                t and t + by for t in (call.arrive, call.depart, call.passing)
            )
            calls[at] = replace(call, arrive=arrive, depart=depart, passing=passing)
        change = f"retimed by {command.minutes:+g} minutes from {calls[first].title}"
    return replace(working, calls=tuple(calls)), change


def _call_at(working: Working, location: str) -> int:
    code = location_code(location)
    for at, call in enumerate(working.calls):
        if code in (call.location, call.name.upper()):
            return at
    hint = suggestion(code, [call.location for call in working.calls])
    raise ValueError(f"{working.description} is not timed at {code}{hint}")


def added(command: c.AddTrain, timetable: Timetable, now: datetime, zone: tzinfo) -> Working:
    """It starts at the next such time, or at one in the last two hours. Raises ValueError."""
    stops = past_midnight(
        Stop(
            location_code(each.location),
            typed_time(each.arrive),
            typed_time(each.depart),
            typed_time(each.passing),
            each.platform.upper(),
        )
        for each in command.calls
    )
    _require_sound(stops, timetable)
    leaves = min(t for t in (stops[0].arrive, stops[0].depart, stops[0].passing) if t is not None)
    earliest = (now - timedelta(hours=2)).astimezone(zone)
    midnight = datetime.combine(earliest.date(), time(), zone)
    if midnight + timedelta(seconds=leaves) < earliest:
        midnight += timedelta(days=1)
    calls = []
    for stop in stops:
        times = (
            None if t is None else midnight + timedelta(seconds=t)
            for t in (stop.arrive, stop.depart, stop.passing)
        )
        arrive, depart, passing = (t and t.astimezone(now.tzinfo) for t in times)
        calls.append(
            Call(stop.location, arrive, depart, passing, stop.platform, public=passing is None)
        )
    uid = f"+{command.description}-{leaves // 3600:02}{leaves // 60 % 60:02}"
    return Working(uid, midnight.date(), command.description, tuple(calls))


def _require_sound(stops: Sequence[Stop], timetable: Timetable) -> None:
    for stop in stops:
        if stop.arrive is stop.depart is stop.passing is None:
            raise ValueError(f"there is no time at {stop.location}")
    if not any(stop.location in timetable.places.all for stop in stops):
        known = ", ".join(sorted(timetable.places.all)[:12]) or "there are none"
        raise ValueError(f"it must be timed at one of this area's locations: {known}")
