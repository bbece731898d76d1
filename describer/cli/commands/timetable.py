"""describer timetable."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Final

import typer

from describer.cli.databases import opened_timetables, progress_bar
from describer.cli.options import (
    AreaId,
    DatesOption,
    Db,
    EncodingOption,
    FormatOption,
    Token,
    Url,
    database_location,
    date_order,
    load_areas,
)
from describer.cli.printing import Format, print_rows, print_stderr
from describer.cli.service_client import client_for, only_area
from describer.cli.user_errors import reporting_bad_values
from describer.errors import UserError
from describer.messages.amendments import USAGE, parse_amendment
from stepping_tables.files.text import printable
from stepping_tables.findings import counted

if TYPE_CHECKING:
    from datetime import datetime

    from db.timetables import Timetables
    from describer.messages.workings import Working
    from describer.offline.timetable_import import ImportSummary

_TRAIN_COLUMNS: Final = ("uid", "description", "departs", "from", "arrives", "to")
_CALL_COLUMNS: Final = (
    "uid",
    "description",
    "location",
    "name",
    "arrive",
    "depart",
    "pass",
    "platform",
)

timetable = typer.Typer(help="Load, list, remove and amend timetables.", no_args_is_help=True)


def _print_summary(summary: "ImportSummary") -> None:
    for finding in summary.findings:
        print_stderr(finding)
    if summary.loaded is None:
        print(printable(f"{summary.file}: loaded already, so nothing changed"))
        return
    loaded = ", ".join(f"{what} {count:,}" for what, count in summary.loaded.items())
    print(printable(f"{summary.file}: {loaded or 'nothing to load'}"))
    for why, count in summary.skipped.items():
        if count > 0:
            print(f"  skipped {count:,} {why}")
    for note in summary.notes:
        print(printable(f"  {note}"))


@timetable.command("import")
def import_(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="CIF, Network Rail JSON, GTFS, CSV or xlsx."),
    ],
    db: Db = None,
    area: Annotated[
        list[str] | None,
        typer.Option(metavar="FOLDER", help="Keep only trains that touch this area."),
    ] = None,
    timezone: Annotated[
        str | None, typer.Option(help="Of the file's times. By default the area's, or London.")
    ] = None,
    dates: DatesOption = None,
    trip_ids: Annotated[
        bool, typer.Option("--trip-ids", help="In GTFS, the description starts the trip id.")
    ] = False,
    force: Annotated[
        bool, typer.Option("--force", help="Load an update out of turn, or a file again.")
    ] = False,
    encoding: EncodingOption = None,
) -> None:
    """Load timetables: all of the files, or none. A running service picks them up."""
    from describer.offline.timetable_import import ImportOptions, import_files
    from stepping_tables.settings.area_settings import DEFAULT_ZONE, time_zone

    areas = load_areas(area or [])
    usual_zone = areas[0].settings.zone.key if areas else DEFAULT_ZONE
    with reporting_bad_values():
        zone = time_zone(timezone or usual_zone).key
    options = ImportOptions(
        areas=areas,
        zone=zone,
        dates=date_order(dates),
        describe_by_trip_id=trip_ids,
        force=force,
        encoding=encoding or (areas[0].settings.encoding if areas else None),
    )
    with opened_timetables(database_location(db)) as store, progress_bar(files) as progress:
        summaries = import_files(store, files, options, progress)
    for summary in summaries:
        _print_summary(summary)


@timetable.command("list")
def list_(db: Db = None, form: FormatOption = Format.TABLE) -> None:
    """List the timetables that are loaded."""
    with opened_timetables(database_location(db), existing=True) as store:
        rows = [
            {
                "number": loaded.number,
                "file": loaded.file,
                "loaded": loaded.time,
                "updates": len(loaded.imports) - 1,
                "schedules": schedules,
            }
            for loaded, schedules in store.loaded()
        ]
    print_rows(rows, ("number", "file", "loaded", "updates", "schedules"), form)
    if form is Format.TABLE:
        print_stderr(f"{counted(len(rows), 'timetable')}; times are UTC")


@timetable.command()
def remove(
    number: Annotated[int, typer.Argument(help="As `describer timetable list` shows it.")],
    db: Db = None,
) -> None:
    """Remove one timetable, with its updates. A running service notices."""
    with opened_timetables(database_location(db), existing=True) as store:
        removed = store.remove(number)
    if removed is None:
        raise UserError(f"there is no timetable {number}: see describer timetable list")
    loaded, schedules = removed
    print(printable(f"removed {counted(schedules, 'schedule')} from {loaded.title}"))


@timetable.command()
def show(
    date: Annotated[str, typer.Option(help="The day on which they start.")] = "today",
    train: Annotated[str | None, typer.Option(metavar="DESCRIPTION", help="Or a UID.")] = None,
    at: Annotated[
        str | None, typer.Option(metavar="LOCATION", help="A code, a STANOX or a name.")
    ] = None,
    db: Db = None,
    dates: DatesOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """List the trains that start on a date."""
    from datetime import datetime

    from describer.timetable.days import workings_on
    from stepping_tables.files.times import parse_day

    with reporting_bad_values("--date"):
        day = parse_day(date, datetime.now().date(), date_order(dates))
    with (
        opened_timetables(database_location(db), existing=True) as store,
        store.explaining_damage(),
    ):
        codes = _codes_for(store, at) if at else None
        workings = workings_on(store, day, codes)
    if name := (train or "").strip().upper():
        workings = [working for working in workings if _is_known_as(working, name)]
    workings.sort(key=lambda working: (_times_of(working)[0], working.uid))
    if form is Format.JSON:
        print_rows(map(_as_object, workings), (), form)
    elif form is Format.CSV or train:
        print_rows(_call_rows(workings), _CALL_COLUMNS, form)
    elif at:
        print_rows(_calls_at(workings, codes or set()), _CALL_COLUMNS, form)
    else:
        print_rows(map(_in_brief, workings), _TRAIN_COLUMNS, form)
    if form is Format.TABLE:
        print_stderr(f"{counted(len(workings), 'train')} on {day:%A %d %B %Y}")


def _codes_for(store: "Timetables", typed: str) -> set[str] | None:
    """Returns the location codes that a code, a STANOX or a name could mean. A blank is None."""
    from stepping_tables.reporting_points import location_code

    if not (place := location_code(typed)):
        return None
    known = store.locations().values()
    return {place} | {
        location.code for location in known if place in (location.stanox, location.name.upper())
    }


def _is_known_as(working: "Working", name: str) -> bool:
    """Whether this is the working's UID, or its description anywhere on its way."""
    later_descriptions = (call.becomes for call in working.calls)
    return name in (working.description, working.uid.upper(), *later_descriptions)


def _times_of(working: "Working") -> list["datetime"]:
    return [time for _, time in working.events()]


def _call_rows(workings: list["Working"]) -> list[dict[str, Any]]:
    return [
        {"uid": working.uid, "description": working.description_at(index), **call}
        for working in workings
        for index, call in enumerate(_as_object(working)["calls"])
    ]


def _calls_at(workings: list["Working"], codes: set[str]) -> list[dict[str, Any]]:
    """Returns the rows for the calls at one place, in the order in which the trains come there."""
    rows = [row for row in _call_rows(workings) if row["location"] in codes]
    return sorted(rows, key=lambda row: (row["arrive"] or row["depart"] or row["pass"]).timestamp())


def _as_object(working: "Working") -> dict[str, Any]:
    """Returns a working as `--format json` prints it."""
    calls = [
        {
            "location": call.location,
            "name": call.name,
            "arrive": call.arrive,
            "depart": call.depart,
            "pass": call.passing,
            "platform": call.platform or None,
            "becomes": call.becomes or None,
        }
        for call in working.calls
    ]
    return {
        "uid": working.uid,
        "description": working.description,
        "category": working.category,
        "operator": working.operator,
        "calls": calls,
        "associations": working.associations,
    }


def _in_brief(working: "Working") -> dict[str, object]:
    """Returns a working as one row: where and when it starts and ends."""
    times = _times_of(working)
    return {
        "uid": working.uid,
        "description": working.description,
        "departs": times[0],
        "from": working.calls[0].title,
        "arrives": times[-1],
        "to": working.calls[-1].title,
    }


@timetable.command(context_settings={"ignore_unknown_options": True})
def amend(
    words: Annotated[list[str], typer.Argument(metavar="CHANGE...", help=f"One of: {USAGE}")],
    area: AreaId = None,
    url: Url = None,
    token: Token = None,
) -> None:
    """Change a running service's timetable, reports or margins."""
    from describer.messages.record_text import answer_to_command, sentence

    with reporting_bad_values():
        command = parse_amendment(words)
    client = client_for(url, token)
    record = answer_to_command(client.send(only_area(client, area), command).records)
    print(printable(sentence(record)) if record else "nothing changed")
