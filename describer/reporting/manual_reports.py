"""Makes sense of a report that is keyed in, for a train that no step has reported."""

from datetime import datetime, timedelta
from typing import Final

from describer.messages.commands import ReportByHand
from describer.messages.interrogation import interrogate
from describer.messages.records import Companion
from describer.messages.state import AreaState
from describer.timetable.schedules import DAY_SECONDS
from describer.timetable.typed_times import typed_time
from stepping_tables.area import Area
from stepping_tables.files.wall_clock import moment_meant, wall_midnight
from stepping_tables.findings import suggestion
from stepping_tables.reporting_points import ReportingPoint, location_code

# How far from now a keyed time may be.
MOST_AHEAD: Final = timedelta(minutes=2)
MOST_HOURS_BEHIND: Final = 6

# The number of a train that is reported by hand and is in no berth. Real trains count from 1.
IN_NO_BERTH: Final = 0


def keyed_point(command: ReportByHand, area: Area) -> ReportingPoint:
    """A reporting point, with no berths, for the place and event that were keyed.

    Raises ValueError if the area has no such location, or no such platform there.
    """
    code = location_code(command.location)
    points = [point for point in area.reporting if code in (*point.codes, point.name.upper())]
    if not points:
        hint = suggestion(code, {point.location for point in area.reporting})
        raise ValueError(f"{code} is not a location here{hint}")
    platform = command.platform.upper()
    if platform and all(point.platform != platform for point in points):
        raise ValueError(f"{code} has no platform {platform}")
    return ReportingPoint(
        step_type="",
        source="",
        target="",
        location=points[0].location,
        event=command.event,
        platform=platform,
        name=points[0].name,
        codes=points[0].codes,
    )


def keyed_time(text: str, area: Area, now: datetime) -> datetime:
    """The moment that a keyed time of day means, or `now` if none was keyed.

    Raises ValueError if it is not a time, was skipped by the clocks, or is too far from now.
    """
    keyed_seconds = typed_time(text)
    if keyed_seconds is None:
        return now
    zone, latest = area.settings.zone, now + MOST_AHEAD
    today = wall_midnight(latest, zone) + timedelta(seconds=keyed_seconds % DAY_SECONDS)
    time = moment_meant([today - timedelta(days=1), today], zone, latest=latest, near=latest)
    if now - time > timedelta(hours=MOST_HOURS_BEHIND):
        raise ValueError(f"{text} is in the future, or over {MOST_HOURS_BEHIND} hours ago")
    return time


def keyed_train(description: str, area: Area, state: AreaState) -> Companion:
    """The train that has a keyed description. It is numbered `IN_NO_BERTH` if none has.

    Raises ValueError if several have.
    """
    trains = {
        sighting.train
        for sighting in interrogate(area.id, state, (), description, "description")
        if sighting.train and sighting.description == description and not sighting.copy
    }
    if len(trains) > 1:
        raise ValueError(f"there are {len(trains)} trains described {description}")
    return Companion(description, trains.pop() if trains else IN_NO_BERTH)
