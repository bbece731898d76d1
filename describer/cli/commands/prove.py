"""describer shadow and explain."""

from typing import TYPE_CHECKING, Annotated

import typer

from describer.cli.options import (
    AreaFolder,
    AreaId,
    DatesOption,
    EncodingOption,
    FormatOption,
    Token,
    Url,
    date_order,
    load_one_area,
)
from describer.cli.printing import Format, print_rows, print_stderr
from describer.cli.recording_report import recording_report
from describer.cli.service_client import client_for, only_area
from describer.cli.user_errors import reporting_bad_values
from describer.errors import UserError
from stepping_tables.files.text import printable

if TYPE_CHECKING:
    from datetime import datetime, tzinfo

    from describer.commissioning.shadow import Shadow
    from describer.messages.api_responses import Occasion
    from stepping_tables.files.times import DateOrder


def shadow(
    area: AreaFolder,
    recording: Annotated[str, typer.Argument(help="Of inputs, and another describer's steps.")],
    differences: Annotated[
        bool, typer.Option("--differences", help="List each one, instead of each row.")
    ] = False,
    dates: DatesOption = None,
    encoding: EncodingOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Run a table beside the describer that made a recording, and compare their steps."""
    from dataclasses import replace

    from describer.commissioning.shadow import Shadow
    from drivers.recordings.detection import read_recording

    loaded = load_one_area(area)
    if loaded.settings.follows:
        raise UserError(f'{area} has no table to try, because its mode is "follow"')
    # Only an area that follows is given the other describer's steps.
    follower = loaded.with_settings(replace(loaded.settings, follows=True))
    report = recording_report(recording)
    events = read_recording(recording, [follower], report, date_order(dates), encoding)
    result = Shadow(loaded).run((event.time, event.given) for event in events)
    if report.errors:
        raise typer.Exit(1)
    totals = result.totals
    rows = _difference_rows(result, loaded.settings.zone) if differences else _count_rows(result)
    columns = list(rows[0] if rows else totals)
    print_rows([*rows, totals] if form is Format.JSON else rows, columns, form)
    if not (totals["matched"] or totals["missed"]):
        print_stderr(f"the recording has no steps in the area {loaded.id} to compare with")
    print_stderr(", ".join(f"{count:,} {verdict}" for verdict, count in totals.items()))


def _difference_rows(result: "Shadow", zone: "tzinfo") -> list[dict[str, object]]:
    return [
        {
            "time": step.time.astimezone(zone),
            "verdict": verdict,
            "row": step.row,
            "from": step.source,
            "to": step.target,
            "description": step.description,
        }
        for verdict, step in result.differences
    ]


def _count_rows(result: "Shadow") -> list[dict[str, object]]:
    """Returns the counts for each row of the table, and then for the steps that no row makes."""
    in_order = sorted(
        result.counts, key=lambda key: (key.row is None, key.row or 0, key.source, key.target)
    )
    return [
        {
            "row": key.row,
            "from": key.source,
            "to": key.target,
            "matched": result.counts[key]["matched"],
            "missed": result.counts[key]["missed"],
            "extra": result.counts[key]["extra"],
        }
        for key in in_order
    ]


def explain(
    subject: Annotated[
        str, typer.Argument(metavar="BERTH-or-DESCRIPTION", help="What to explain.")
    ],
    replayed: Annotated[
        list[str] | None,
        typer.Argument(metavar="AREA LOG", help="By default, the running service's history."),
    ] = None,
    at: Annotated[str | None, typer.Option(help="A time to stop at. By default, the end.")] = None,
    area: AreaId = None,
    dates: DatesOption = None,
    encoding: EncodingOption = None,
    url: Url = None,
    token: Token = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Say why a description moved, or why it did not."""
    from zoneinfo import ZoneInfo

    import msgspec

    zone: tzinfo
    if replayed:
        if len(replayed) != 2:
            raise typer.BadParameter("give an area and a log, or neither")
        folder, log = replayed
        occasions, zone = _explain_log(subject, folder, log, at, date_order(dates), encoding)
    else:
        client = client_for(url, token)
        name = only_area(client, area)
        zone = ZoneInfo(client.plan(name).timezone)
        occasions = client.explain(name, subject, _parse_at(at, zone, date_order(dates)))
    if form is Format.TABLE:
        for occasion in occasions:
            print("\n".join(map(printable, occasion.lines(zone))))
    else:
        rows = [
            msgspec.structs.asdict(occasion) | {"time": occasion.time.astimezone(zone)}
            for occasion in occasions
        ]
        print_rows(rows, ("time", "what", "row", "rule"), form)
    if not occasions:
        print_stderr(f"nothing has happened to {subject}")


def _parse_at(
    text: str | None, zone: "tzinfo", order: "DateOrder | None", start: "datetime | None" = None
) -> "datetime | None":
    """Reads `--at`, if given. A time with no date is on the day of a log's `start`, or today."""
    from datetime import UTC, datetime

    from stepping_tables.files.times import parse_moment

    if not text:
        return None
    with reporting_bad_values("--at"):
        now = datetime.now(UTC)
        today = (start or now).astimezone(zone).date()
        return parse_moment(text, zone, order, today=today, after=start, now=None if start else now)


def _explain_log(
    subject: str,
    folder: str,
    log: str,
    at: str | None,
    order: "DateOrder | None",
    encoding: str | None,
) -> "tuple[list[Occasion], tzinfo]":
    """Replays a log as far as `at`, and returns the explanation with the area's time zone."""
    from describer.commissioning.explainer import Explainer
    from describer.engine.engine import Engine
    from describer.engine.memory import Memory
    from drivers.recordings.detection import read_recording

    area = load_one_area(folder)
    zone = area.settings.zone
    report = recording_report(log)
    engine = Engine(area)
    explainer = Explainer(area, Memory(), subject)
    end = None
    for event in read_recording(log, [area], report, order, encoding):
        end = end or _parse_at(at, zone, order, start=event.time)
        if end and event.time > end:
            break
        explainer.take(engine.apply(event.time, event.given))
    if report.errors:
        raise typer.Exit(1)
    while (due := engine.next_tick) and (end is None or due <= end):
        explainer.take(engine.tick(due))
    return explainer.occasions(end or engine.now), zone
