"""describer status, record and inject."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from describer.cli.options import (
    AreaId,
    Areas,
    DatesOption,
    FormatOption,
    Token,
    Url,
    a_number,
    date_order,
    loaded_areas,
)
from describer.cli.printing import Format, counted, print_rows, tell
from describer.cli.service_client import chosen_areas, client_for
from describer.errors import UserError

if TYPE_CHECKING:
    from describer.client.api import Client
    from stepping_tables.area import Area

_MAX_SECONDS = 1_000_000
_STATUS_COLUMNS = (
    "area",
    "kind",
    "name",
    "where",
    "state",
    "messages",
    "malformed",
    "not_named",
    "owed",
    "retries",
    "reason",
)


def status(
    unnamed: Annotated[
        bool, typer.Option("--unnamed", help="List the inputs that no table names.")
    ] = False,
    area: AreaId = None,
    url: Url = None,
    token: Token = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Show each feed and link of a running service."""
    rows: list[dict[str, object]] = []
    client = client_for(url, token)
    for name in chosen_areas(client, area):
        for feed in client.feeds(name):
            if unnamed:
                rows += [
                    {"area": name, "feed": feed.name, "input": k, "heard": n}
                    for k, n in sorted(feed.unnamed.items())
                ]
                continue
            counts = {key.replace(" ", "_"): count for key, count in feed.counts.items()}
            health = {"state": "up" if feed.up else "down", "reason": feed.reason}
            rows.append(
                {
                    "area": name,
                    "kind": feed.type,
                    "name": feed.name,
                    "where": feed.where,
                    **health,
                    **counts,
                }
            )
        for link in [] if unnamed else client.links(name):
            health = {"state": "up" if link.up else "down", "reason": link.reason}
            counts = {
                "messages": link.frames.get("received", 0),
                "malformed": link.frames.get("damaged", 0),
            }
            counts |= {"owed": link.owed, "retries": link.frames.get("retries", 0)}
            rows.append(
                {
                    "area": name,
                    "kind": "link",
                    "name": link.name,
                    "where": link.port,
                    **health,
                    **counts,
                }
            )
    print_rows(rows, ("area", "feed", "input", "heard") if unnamed else _STATUS_COLUMNS, form)
    if not rows:
        tell("every input that was heard is named" if unnamed else "there are no feeds or links")


def record(
    areas: Areas,
    out: Annotated[Path, typer.Option(help="The file to make. A name ending .gz is compressed.")],
    feed: Annotated[str | None, typer.Option(help="Only the feeds of this name.")] = None,
    seconds: Annotated[
        float | None,
        typer.Option(min=0, max=_MAX_SECONDS, callback=a_number, help="By default, until Ctrl+C."),
    ] = None,
) -> None:
    """Write what the areas' feeds send to a file that replay reads."""
    from describer.cli.feed_recorder import record_feeds

    tell(
        f"{counted(record_feeds(loaded_areas(areas), out, feed, seconds), 'line')} written to {out}"
    )


def inject(
    log: Annotated[str, typer.Argument(help="Anything that replay reads.")],
    speed: Annotated[
        float, typer.Option(min=0, callback=a_number, help="Times real speed; 0 for no waiting.")
    ] = 1,
    area: AreaId = None,
    dates: DatesOption = None,
    url: Url = None,
    token: Token = None,
) -> None:
    """Play a log into a running service, to test an installation. Its berths really change."""
    from time import monotonic, sleep

    from describer.cli.recording_report import recording_report
    from describer.client.address import ServiceError
    from drivers.recordings.detection import read_recording
    from drivers.recordings.events import RecordingReport

    client = client_for(url, token)
    areas = [_as_served(client, name) for name in chosen_areas(client, area)]
    report, sent, began = recording_report(log), 0, None
    if log == "-":
        raise UserError("give a file, so that it can be read through before anything is sent")
    for _ in read_recording(log, areas, report, date_order(dates)):
        pass
    if report.errors:
        raise UserError("nothing was sent")
    for event in read_recording(
        log, areas, RecordingReport(log, lambda _: None), date_order(dates)
    ):
        began = began or (event.time, monotonic())
        if speed:
            due = (event.time - began[0]).total_seconds() / speed
            sleep(max(due - (monotonic() - began[1]), 0))
        try:
            sent += client.feed_in(event.area.id, event.given)
        except ServiceError as error:
            if error.status != 409:
                raise
            report.warning(event.line, f"refused: {error}")
    tell(f"{counted(sent, 'input')} sent")


def _as_served(client: "Client", name: str) -> "Area":
    """Enough of an area to read a log for it."""
    from zoneinfo import ZoneInfo

    from stepping_tables.area import Area
    from stepping_tables.settings.area_settings import Settings

    plan, inputs = client.plan(name), client.inputs(name)
    area = Area(
        Settings(plan.id, plan.name, ZoneInfo(plan.timezone), plan.follows),
        (),
        plan.berths,
        inputs.bits,
    )
    area.inputs = frozenset(inputs.keys)
    return area
