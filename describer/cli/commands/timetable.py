"""describer timetable."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from describer.cli.databases import opened_timetables, progress_bar
from describer.cli.options import (
    AreaId,
    DatesOption,
    Db,
    FormatOption,
    Token,
    Url,
    database_location,
    date_order,
    loaded_areas,
)
from describer.cli.printing import Format, counted, print_rows, tell
from describer.cli.service_client import client_for, only_area
from describer.errors import UserError
from describer.messages.amendments import USAGE, parse_amendment
from stepping_tables.files.text import printable

if TYPE_CHECKING:
    from describer.messages.workings import Working
    from describer.offline.timetable_import import ImportSummary

timetable = typer.Typer(help="Load, list and amend timetables.", no_args_is_help=True)


def _tell_summary(summary: "ImportSummary") -> None:
    for finding in summary.findings:
        tell(finding)
    if summary.loaded is None:
        print(printable(f"{summary.file}: loaded already, so nothing changed"))
        return
    loaded = ", ".join(f"{what} {count:,}" for what, count in summary.loaded.items())
    print(printable(f"{summary.file}: {loaded or 'nothing to load'}"))
    for why, count in (+summary.skipped).items():
        print(f"  skipped {count:,} {why}")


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
) -> None:
    """Load timetables: all of the files, or none. A running service picks them up."""
    from describer.offline.timetable_import import ImportOptions, import_files
    from stepping_tables.settings.area_settings import DEFAULT_ZONE, time_zone

    areas = loaded_areas(area or [])
    try:
        zone = time_zone(timezone or (areas[0].settings.zone.key if areas else DEFAULT_ZONE)).key
    except ValueError as error:
        raise UserError(str(error)) from None
    options = ImportOptions(areas, zone, date_order(dates), trip_ids, force)
    with opened_timetables(database_location(db)) as store, progress_bar(files) as progress:
        summaries = import_files(store, files, options, progress)
    for summary in summaries:
        _tell_summary(summary)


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
    import datetime

    from describer.timetable.days import workings_on
    from stepping_tables.files.times import parse_day
    from stepping_tables.reporting_points import location_code

    try:
        day = parse_day(date, datetime.date.today(), date_order(dates))
    except ValueError as error:
        raise UserError(f"--date: {error}") from None
    with opened_timetables(database_location(db), existing=True) as store:
        codes = None
        if place := at and location_code(at):
            known = store.locations().values()
            codes = {place} | {
                each.code for each in known if place in (each.stanox, each.name.upper())
            }
        workings = workings_on(store, day, codes)
    if name := train and train.strip().upper():
        workings = [
            w
            for w in workings
            if name in (w.description, w.uid.upper(), *(c.becomes for c in w.calls))
        ]
    workings.sort(key=lambda working: (next(working.events())[1], working.uid))
    if form is Format.JSON:
        print_rows(map(_as_object, workings), (), form)
    elif form is Format.CSV or train or at:
        rows = [
            {"uid": w.uid, "description": w.description_at(n), **call}
            for w in workings
            for n, call in enumerate(_as_object(w)["calls"])
            if form is Format.CSV or train or call["location"] in (codes or ())
        ]
        if form is Format.TABLE and not train:
            rows.sort(key=lambda row: (row["arrive"] or row["depart"] or row["pass"]).timestamp())
        columns = ("uid", "description", "location", "name", "arrive", "depart", "pass", "platform")
        print_rows(rows, columns, form)
    else:
        print_rows(
            map(_in_brief, workings),
            ("uid", "description", "departs", "from", "arrives", "to"),
            form,
        )
    if form is Format.TABLE:
        tell(f"{counted(len(workings), 'train')} on {day:%A %d %B %Y}")


def _as_object(working: "Working") -> dict[str, Any]:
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
    times = [time for _, time in working.events()]
    first, last = working.calls[0].title, working.calls[-1].title
    return {
        "uid": working.uid,
        "description": working.description,
        "departs": times[0],
        "from": first,
        "arrives": times[-1],
        "to": last,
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

    try:
        command = parse_amendment(words)
    except ValueError as error:
        raise UserError(str(error)) from None
    client = client_for(url, token)
    record = answer_to_command(client.send(only_area(client, area), command).records)
    print(printable(sentence(record)) if record else "nothing changed")
