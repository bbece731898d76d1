"""What a busy berth shows, or a place in the queue behind it."""

from collections.abc import Mapping
from datetime import datetime
from typing import Literal

from msgspec import Struct

from describer.messages.record_text import both_descriptions
from describer.messages.state import AreaState, Place
from describer.panel.lateness import is_on_time, lateness_band
from stepping_tables.berths import DISPLAYED_APPROACHES, Berth
from stepping_tables.files.text import printable
from stepping_tables.names import MARKER

# A train is `elsewhere` if it is waiting in a queue, is a copy, or has gone.
Presence = Literal["here", "held", "elsewhere"]


class Face(Struct, frozen=True, omit_defaults=True):
    """One description as it is shown, with all that is marked on it."""

    berth: str
    position: int
    train: int
    description: str  # with that of any train attached
    presence: Presence
    # What its colour tells, if not its presence: `doubt`, `marker`, or a band of lateness.
    tint: str = ""
    minutes: str = ""  # as in +12, unless it is on time or has not been reported
    is_ambiguous: bool = False  # it could be any of several workings
    in_blind_storage: int = 0  # how many are queued behind the last place that is displayed


def face_at(
    state: AreaState, berths: Mapping[str, Berth], place: Place, now: datetime | None
) -> Face | None:
    """The face of whatever is at a place, or None if it is empty. Lateness needs `now`."""
    trains = state.approaching(place.berth)
    if place.position > len(trains):
        return None
    occupant = trains[place.position - 1]
    run = None if occupant.copy else state.runs.get(occupant.train)
    late_seconds = run.late_at(now) if run and now else None
    berth = berths.get(place.berth)
    presence: Presence = "here"
    if state.is_held(*place):
        presence = "held"
    elif occupant.copy or place.position > 1 or (berth and berth.shows_departed):
        presence = "elsewhere"
    if state.doubt_about(occupant):
        tint = "doubt"
    elif occupant.description == MARKER:
        tint = "marker"
    else:
        tint = lateness_band(late_seconds) if presence == "here" else ""
    is_last_displayed = place.position == DISPLAYED_APPROACHES
    return Face(
        *place,
        occupant.train,
        printable(both_descriptions(occupant)),
        presence,
        tint,
        minutes=_minutes(late_seconds),
        is_ambiguous=bool(run and run.standing == "ambiguous"),
        in_blind_storage=len(trains) - place.position if is_last_displayed else 0,
    )


def _minutes(late_seconds: int | None) -> str:
    if late_seconds is None or is_on_time(late_seconds):
        return ""
    return f"{int(late_seconds / 60):+}"
