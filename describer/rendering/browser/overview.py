"""What the front page says of the service and of each area."""

from collections import Counter
from datetime import datetime
from typing import Final

from msgspec import Struct

from describer.messages.alarms import AlarmKind
from describer.messages.state import AreaState, Place
from describer.panel.faces import face_at
from describer.panel.lateness import BANDS, LATE_BANDS
from describer.reporting.boards import stations
from stepping_tables.area import Area
from stepping_tables.files.text import printable

_PROBLEMS: Final[dict[str, str]] = {
    AlarmKind.FEED_LOST: "The {} feed is lost",
    AlarmKind.LINK_FAILED: "The {} link has failed",
}


class AreaOverview(Struct):
    """One area's card. An area that is `unavailable` has only its name."""

    id: str
    name: str
    unavailable: str = ""  # why
    trains: list[tuple[str, int]] = []  # how many have each tint, from the earliest
    late: int = 0
    alarms: int = 0  # not yet cleared
    problems: list[str] = []  # with its feeds and links
    boards: dict[str, str] = {}  # each station's name, by its code


class Overview(Struct):
    """The whole front page, as far as one caller may see it."""

    unavailable: str  # why this node serves no area, if it does not
    problems: list[str]  # with the feed that `id = "*"` follows
    areas: list[AreaOverview]
    may_report: bool


def area_overview(area: Area, state: AreaState, now: datetime) -> AreaOverview:
    faces = (face_at(state, area.berths, Place(berth), now) for berth in state.berths)
    tints = Counter(face.tint for face in faces if face and face.presence != "elsewhere")
    alarms = state.alarms.values()
    problems = [_PROBLEMS[a.alarm].format(a.subject) for a in alarms if a.alarm in _PROBLEMS]
    return AreaOverview(
        area.id,
        printable(area.name),
        trains=[(tint, tints[tint]) for tint in dict.fromkeys([*BANDS, *tints]) if tints[tint]],
        late=sum(tints[band] for band in LATE_BANDS),
        alarms=sum(alarm.severity == "alarm" for alarm in alarms),
        problems=list(map(printable, problems)),
        boards={code: printable(name) for code, name in stations(area).items()},
    )
