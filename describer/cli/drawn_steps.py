"""Makes a drawing, or a whole area that follows, from the steps of another describer."""

import json
from pathlib import Path
from typing import Final, NamedTuple
from zoneinfo import ZoneInfo

from describer.cli.printing import print_stderr
from describer.cli.recording_report import recording_report
from describer.cli.user_errors import reporting_file_errors
from describer.commissioning.followed_area import steps_seen_in
from describer.engine.steps_seen import StepsSeen
from describer.errors import UserError
from drivers.recordings.area_events import read_area_events
from stepping_tables.area import Area
from stepping_tables.auto_layout.layout import MAX_BERTHS, MAX_STEPS
from stepping_tables.auto_layout.survey import StepCounts
from stepping_tables.files.times import DateOrder
from stepping_tables.loading import file_in
from stepping_tables.reporting_points import ReportingPoint, read_reporting, read_smart
from stepping_tables.settings.area_settings import DEFAULT_ZONE, Settings

_HEADING: Final = (
    "; Laid out by describer. Its lines and points are guesses: move them as you like.\n"
)
_SHEETS: Final = ("reporting.csv", "reporting.xlsx")


class _Places(NamedTuple):
    """A file that names an area's places, as the new area will have it."""

    points: list[ReportingPoint]
    files: dict[str, bytes]
    settings: str = ""  # TOML for the end of area.toml


def steps_recorded(
    recording: str, area: str, order: DateOrder | None, encoding: str | None
) -> StepsSeen:
    report = recording_report(recording)
    heard = read_area_events(recording, area, (), report, order, encoding)
    if report.errors:
        raise UserError("nothing was made")
    return steps_seen_in(heard)


def drawing_of(area: Area, counts: StepCounts) -> str:
    """The text of a diagram.txt for an area. Raises UserError if it has none to give."""
    if area.settings.follows and not any(counts.values()):
        raise UserError(f"no steps have been seen in the area {area.id}")
    if text := area.lay_out(counts).text:
        return _HEADING + text
    if not (counts or any(not berth.blind for berth in area.berths.values())):
        raise UserError(f"the area {area.id} has no berths to draw")
    raise UserError(
        f"the area {area.id} is too big or too tangled to lay out: "
        f"the most is {MAX_BERTHS:,} berths and {MAX_STEPS:,} steps"
    )


def places_beside(recording: str) -> Path | None:
    """A sheet of reporting points in the same folder as a recording, if there is one."""
    path = Path(recording)
    if recording == "-" or not path.is_file():
        return None
    return next(filter(None, (file_in(path.parent, name) for name in _SHEETS)), None)


def followed_area_files(
    identifier: str, seen: StepsSeen, places_file: Path | None, encoding: str | None
) -> dict[str, bytes]:
    """The files of an area that follows, by name. `places_file` is SMART or a reporting sheet."""
    places = _read_places(places_file, identifier, encoding) if places_file else _Places([], {})
    settings = Settings(identifier, identifier, ZoneInfo(DEFAULT_ZONE), follows=True)
    drawing = drawing_of(Area(settings, reporting=places.points), seen.counts)
    toml = f'id = "{identifier}"\nmode = "follow"\n'
    if places.files and encoding:
        toml += f'encoding = "{encoding}"\n'
    own = {"area.toml": toml + places.settings, "diagram.txt": drawing}
    return places.files | {name: text.encode() for name, text in own.items()}


def _read_places(path: Path, area: str, encoding: str | None) -> _Places:
    report = recording_report(str(path))
    with reporting_file_errors(path):
        content = path.read_bytes()
    if {".json", ".gz"} & {suffix.lower() for suffix in path.suffixes}:
        name = "SMART.json.gz" if path.suffix.lower() == ".gz" else "SMART.json"
        points = list(read_smart(path, area, {}, report, encoding))
        places = _Places(points, {name: content}, f"\n[reporting]\nsmart = {json.dumps(name)}\n")
    else:
        name = _SHEETS[path.suffix.lower() == ".xlsx"]
        places = _Places(list(read_reporting(path, report, encoding)), {name: content})
    if report.errors:
        raise UserError("nothing was made")
    if not places.points:
        print_stderr(f"{path} names no places in the area {area}, so it is left out.")
        return _Places([], {})
    return places
