"""Reports that are keyed in, for a train that no step has reported."""

from datetime import datetime, timedelta
from typing import Final

from describer.messages.commands import ReportByHand
from describer.timetable.typed_times import typed_time
from stepping_tables.area import Area
from stepping_tables.findings import suggestion
from stepping_tables.reporting_points import ReportingPoint, location_code

MOST_AHEAD: Final = timedelta(minutes=2)
MOST_BEHIND: Final = timedelta(hours=6)


def keyed_point(command: ReportByHand, area: Area) -> ReportingPoint:
    """Raises ValueError."""
    code = location_code(command.location)
    points = [point for point in area.reporting if code in (*point.codes, point.name.upper())]
    if not points:
        raise ValueError(
            f"{code} is not a location here{suggestion(code, {p.location for p in area.reporting})}"
        )
    platform, platforms = command.platform.upper(), {point.platform for point in points}
    if platform and platform not in platforms:
        raise ValueError(f"{code} has no platform {platform}")
    first = points[0]
    return ReportingPoint(
        "",
        "",
        "",
        first.location,
        command.event,
        None,
        platform,
        name=first.name,
        codes=first.codes,
    )


def keyed_time(text: str, area: Area, now: datetime) -> datetime:
    """The latest such time of day. Raises ValueError if that is not reasonable."""
    if (seconds := typed_time(text)) is None:
        return now
    local = (now + MOST_AHEAD).astimezone(area.settings.zone)
    of_day = local.hour * 3600 + local.minute * 60 + local.second
    time = (now + MOST_AHEAD).replace(microsecond=0) - timedelta(
        seconds=(of_day - seconds) % 86_400
    )
    if now - time > MOST_BEHIND:
        raise ValueError(
            f"{text} is in the future, or over {MOST_BEHIND.seconds // 3600} hours ago"
        )
    return time
