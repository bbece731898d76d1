"""describer status, probe, record and inject."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Final

import typer

from describer.cli.options import (
    AreaFolder,
    AreaId,
    Areas,
    DatesOption,
    EncodingOption,
    FormatOption,
    Token,
    Url,
    date_order,
    load_areas,
    load_one_area,
    reject_nan,
)
from describer.cli.printing import Format, print_rows, print_stderr
from describer.cli.service_client import chosen_areas, client_for
from describer.errors import UserError
from stepping_tables.findings import counted

if TYPE_CHECKING:
    from describer.client.api import Client
    from describer.messages.api_responses import FeedStatus
    from drivers.recordings.events import Event
    from stepping_tables.area import Area

_MAX_SECONDS: Final = 1_000_000
_UNNAMED_COLUMNS: Final = ("area", "feed", "input", "heard")
_STATUS_COLUMNS: Final = (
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

FeedName = Annotated[str | None, typer.Option(help="Only the feeds of this name.")]
Seconds = Annotated[
    float | None,
    typer.Option(min=0, max=_MAX_SECONDS, callback=reject_nan, help="By default, until Ctrl+C."),
]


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
    client = client_for(url, token)
    areas = chosen_areas(client, area)
    if unnamed:
        _print_unnamed([(name, feed) for name in areas for feed in client.feeds(name)], form)
        return
    rows = [row for name in areas for row in _status_rows(client, name)]
    print_rows(rows, _STATUS_COLUMNS, form)
    if not rows:
        print_stderr("there are no feeds or links")


def _print_unnamed(feeds: Sequence[tuple[str, "FeedStatus"]], form: Format) -> None:
    """Lists the unnamed inputs of these feeds, each of which comes with its area."""
    rows = [
        {"area": area, "feed": feed.name, "input": name, "heard": times_heard}
        for area, feed in feeds
        for name, times_heard in sorted(feed.unnamed.items())
    ]
    print_rows(rows, _UNNAMED_COLUMNS, form)
    if not rows:
        warnings = [f"{area}: {feed.warning}" for area, feed in feeds if feed.warning]
        print_stderr("\n".join(warnings) or "every input that was heard is named")


def _status_rows(client: "Client", area: str) -> Iterator[dict[str, object]]:
    for feed in client.feeds(area):
        yield {
            "area": area,
            "kind": feed.type,
            "name": feed.name,
            "where": feed.where,
            "state": "up" if feed.up else "down",
            "reason": feed.reason or feed.warning,
            **{name.replace(" ", "_"): count for name, count in feed.counts.items()},
        }
    for link in client.links(area):
        yield {
            "area": area,
            "kind": "link",
            "name": link.name,
            "where": link.port,
            "state": "up" if link.up else "down",
            "reason": link.reason,
            "messages": link.frames.get("received", 0),
            "malformed": link.frames.get("damaged", 0),
            "owed": link.owed,
            "retries": link.frames.get("retries", 0),
        }


def probe(area: AreaFolder, feed: FeedName = None, seconds: Seconds = None) -> None:
    """Show an area's inputs as they change, with no service, to check the wiring."""
    from describer.cli.feed_probe import probe_feeds

    probe_feeds(load_one_area(area), feed, seconds)


def record(
    areas: Areas,
    out: Annotated[Path, typer.Option(help="The file to make. A name ending .gz is compressed.")],
    feed: FeedName = None,
    seconds: Seconds = None,
) -> None:
    """Write what the areas' feeds send to a file that replay reads."""
    from describer.cli.feed_recorder import record_feeds

    lines = record_feeds(load_areas(areas), out, feed, seconds)
    print_stderr(f"{counted(lines, 'line')} written to {out}")


def inject(
    log: Annotated[str, typer.Argument(help="Anything that replay reads.")],
    speed: Annotated[
        float, typer.Option(min=0, callback=reject_nan, help="Times real speed; 0 for no waiting.")
    ] = 1,
    area: AreaId = None,
    dates: DatesOption = None,
    encoding: EncodingOption = None,
    url: Url = None,
    token: Token = None,
) -> None:
    """Play a log into a running service, to test an installation. Its berths really change."""
    from http import HTTPStatus

    from describer.cli.recording_report import recording_report
    from describer.client.address import ServiceError
    from drivers.recordings.detection import read_recording
    from drivers.recordings.events import RecordingReport

    client = client_for(url, token)
    areas = [_as_served(client, name) for name in chosen_areas(client, area)]
    if log == "-":
        raise UserError("give a file, so that it can be read through before anything is sent")
    # The log is read twice: first for its mistakes, and then in silence to send it.
    report = recording_report(log)
    for _ in read_recording(log, areas, report, date_order(dates), encoding):
        pass
    if report.errors:
        raise UserError("nothing was sent")
    unheard = RecordingReport(log, lambda _: None)
    events = read_recording(log, areas, unheard, date_order(dates), encoding)
    sent = 0
    for event in _paced(events, speed) if speed else events:
        try:
            if client.post_input(event.area.id, event.given):
                sent += 1
        except ServiceError as error:
            if error.status != HTTPStatus.CONFLICT:
                raise
            report.warning(event.line, f"refused: {error}")
    print_stderr(f"{counted(sent, 'input')} sent")


def _paced(events: Iterable["Event"], speed: float) -> Iterator["Event"]:
    """Yields each event when it is due, with the log's time running at `speed` times real time."""
    from time import monotonic, sleep

    first_time = None
    for event in events:
        if first_time is None:
            first_time = event.time
            started = monotonic()
        due = started + (event.time - first_time).total_seconds() / speed
        sleep(max(due - monotonic(), 0))
        yield event


def _as_served(client: "Client", name: str) -> "Area":
    """Builds enough of an area to read a log for it, from what the service says of it."""
    from zoneinfo import ZoneInfo

    from stepping_tables.area import Area
    from stepping_tables.settings.area_settings import Settings

    plan = client.plan(name)
    inputs = client.inputs(name)
    settings = Settings(plan.id, plan.name, ZoneInfo(plan.timezone), plan.follows)
    area = Area(settings, (), plan.berths, inputs.bits)
    area.inputs = frozenset(inputs.keys)
    return area
