"""describer test, shadow and explain."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from describer.cli.options import (
    AREA_HELP,
    AreaId,
    DatesOption,
    FormatOption,
    Token,
    Url,
    date_order,
    loaded_areas,
)
from describer.cli.printing import Format, counted, print_rows, tell
from describer.cli.recording_report import recording_report
from describer.cli.service_client import client_for, only_area
from describer.errors import UserError
from stepping_tables.files.text import printable

if TYPE_CHECKING:
    from datetime import datetime, tzinfo

    from describer.messages.api_responses import Occasion
    from stepping_tables.files.times import DateOrder

_Area = Annotated[str, typer.Argument(help=AREA_HELP)]


def test(
    area: _Area,
    scenarios: Annotated[
        list[Path] | None, typer.Argument(help="By default, all in the area's scenarios folder.")
    ] = None,
    dates: DatesOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Run your scenarios, and list the rows that none exercised. Exits with 1 if one fails."""
    from describer.offline.scenarios import run_scenario, scenarios_in

    [loaded] = loaded_areas([area])
    if not (paths := scenarios or scenarios_in(area)):
        raise UserError(f"{area} has no scenarios folder with logs in it, and none was named")
    trials = [run_scenario(loaded, path, date_order(dates)) for path in paths]
    used = {line for trial in trials for line in trial.rows}
    idle = [row for row in loaded.rows if row.line not in used]
    rows: list[dict[str, object]] = [
        {"result": "FAILED" if t.faults else "passed", "what": str(path), "detail": detail}
        for path, t in zip(paths, trials, strict=True)
        for detail in t.faults or [counted(t.expectations, "expectation")]
    ]
    rows += [
        {
            "result": "not exercised",
            "what": f"line {r.line}",
            "detail": f"{r.source} {r.action.value} {r.target}".strip(),
        }
        for r in idle
    ]
    print_rows(rows, ("result", "what", "detail"), form)
    failed = sum(bool(trial.faults) for trial in trials)
    exercised = f"{len(loaded.rows) - len(idle)} of {counted(len(loaded.rows), 'row')} exercised"
    tell(f"{counted(len(trials), 'scenario')}, {failed} failed; {exercised}")
    if failed:
        raise typer.Exit(1)


def shadow(
    area: _Area,
    recording: Annotated[str, typer.Argument(help="Of inputs, and another describer's steps.")],
    differences: Annotated[
        bool, typer.Option("--differences", help="List each one, instead of each row.")
    ] = False,
    dates: DatesOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Run a table beside the describer that made a recording, and compare their steps."""
    from dataclasses import replace

    from describer.commissioning.shadow import Shadow
    from drivers.recordings.detection import read_recording

    [loaded] = loaded_areas([area])
    if loaded.settings.follows:
        raise UserError(f'{area} has no table to try, because its mode is "follow"')
    listener = loaded.with_settings(replace(loaded.settings, follows=True))
    events = read_recording(
        recording, [listener], report := recording_report(recording), date_order(dates)
    )
    result = Shadow(loaded).run((event.time, event.given) for event in events)
    if report.errors:
        raise typer.Exit(1)
    totals = result.totals
    rows: list[dict[str, object]]
    if differences:
        rows = [
            {"time": s.time.astimezone(loaded.settings.zone), "verdict": verdict, "row": s.row}
            | {"from": s.source, "to": s.target, "description": s.description}
            for verdict, s in result.differences
        ]
    else:
        rows = [
            {"row": row, "from": source, "to": target}
            | {str(v): counts[v] for v in ("matched", "missed", "extra")}
            for (row, source, target), counts in sorted(
                result.counts.items(),
                key=lambda each: (each[0][0] is None, each[0][0] or 0, each[0][1:]),
            )
        ]
    print_rows(
        [*rows, totals] if form is Format.JSON else rows, list(rows[0] if rows else totals), form
    )
    if not totals["matched"] + totals["missed"]:
        tell(f"the recording has no steps in the area {loaded.id} to compare with")
    tell(", ".join(f"{count:,} {name}" for name, count in totals.items()))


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
        occasions, zone = _explain_log(subject, *replayed[:2], at=at, order=date_order(dates))
    else:
        client = client_for(url, token)
        name = only_area(client, area)
        zone = ZoneInfo(client.plan(name).timezone)
        occasions = client.explain(name, subject, _moment(at, zone, date_order(dates), None))
    if form is not Format.TABLE:
        rows = [msgspec.structs.asdict(o) | {"time": o.time.astimezone(zone)} for o in occasions]
        print_rows(rows, ("time", "what", "row", "rule"), form)
    for occasion in occasions if form is Format.TABLE else ():
        print("\n".join(map(printable, occasion.lines(zone))))
    if not occasions:
        tell(f"nothing has happened to {subject}")


def _moment(
    text: str | None, zone: "tzinfo", order: "DateOrder | None", day_of: "datetime | None"
) -> "datetime | None":
    from datetime import UTC, datetime

    from stepping_tables.files.times import parse_moment

    try:
        today = (day_of or datetime.now(UTC)).astimezone(zone).date()
        return parse_moment(text, zone, order, today=today) if text else None
    except ValueError as error:
        raise UserError(f"--at: {error}") from None


def _explain_log(
    subject: str, *paths: str, at: str | None, order: "DateOrder | None"
) -> "tuple[list[Occasion], tzinfo]":
    from describer.commissioning.explainer import Explainer
    from describer.engine.engine import Engine
    from describer.engine.memory import Memory
    from drivers.recordings.detection import read_recording

    [area], report = loaded_areas(paths[:1]), recording_report(paths[1])
    engine, explainer, zone = Engine(area), Explainer(area, Memory(), subject), area.settings.zone
    end = None
    for event in read_recording(paths[1], [area], report, order):
        if (end := end or _moment(at, zone, order, event.time)) and event.time > end:
            break
        explainer.take(engine.apply(event.time, event.given))
    if report.errors:
        raise typer.Exit(1)
    while (due := engine.next_tick) and (end is None or due <= end):
        explainer.take(engine.tick(due))
    return explainer.occasions(end or engine.now), zone
