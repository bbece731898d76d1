"""describer console, demo and watch."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from describer.cli.databases import temporary_timetables
from describer.cli.options import (
    AREA_HELP,
    NEEDS_A_RAILWAY,
    AreaId,
    AreasAndLog,
    DatesOption,
    EncodingOption,
    TimetableFiles,
    Token,
    Url,
    areas_and_log,
    date_order,
    load_areas,
)
from describer.cli.service_client import client_for
from describer.cli.terminal import (
    ColoursFile,
    chosen_colours,
    exit_with_status_of,
    require_terminal,
)
from describer.errors import UserError

if TYPE_CHECKING:
    from tui.console import Preferences

ApproachSound = Annotated[bool, typer.Option(help="Sound the bell as a train approaches.")]


def _preferences(
    area: str | None, colours: Path | None, *, view_only: bool = False, approach_sound: bool = True
) -> "Preferences":
    """Gathers a console's options, and checks that there is a terminal to open it on."""
    from tui.console import Preferences

    chosen = chosen_colours(colours)
    require_terminal()
    return Preferences(area and area.upper(), view_only, approach_sound, chosen)


def console(
    area: AreaId = None,
    view_only: Annotated[bool, typer.Option("--view-only", help="Allow no changes.")] = False,
    approach_sound: ApproachSound = True,
    colours: ColoursFile = None,
    url: Url = None,
    token: Token = None,
) -> None:
    """Open the signaller's console on a running service."""
    from tui.console import Console

    preferences = _preferences(area, colours, view_only=view_only, approach_sound=approach_sound)
    client = client_for(url, token)
    client.address.is_console = True
    application = Console(client, preferences)
    application.run()
    exit_with_status_of(application)


def demo(
    area: Annotated[str, typer.Argument(help=f"{AREA_HELP} {NEEDS_A_RAILWAY}")] = "demo",
    seed: Annotated[int, typer.Option(help="The same seed gives the same trains.")] = 1,
    approach_sound: ApproachSound = True,
    colours: ColoursFile = None,
) -> None:
    """Work an area, live, with simulated trains. Nothing is kept afterwards."""
    import asyncio
    from dataclasses import replace
    from tempfile import TemporaryDirectory

    from describer.api.server import ListenAddress, serve
    from describer.cli.demo_feed import DemoFeed, on_free_ports, without_feeds
    from describer.cli.simulated_traffic import simulated_traffic
    from describer.client.address import DEFAULT_LISTEN
    from stepping_tables.loading import area_folder
    from tui.console import Console

    folder = area_folder(area)
    neighbours = sorted(str(path.parent) for path in folder.glob("*/area.toml"))
    loaded = on_free_ports(without_feeds(load_areas([area, *neighbours])))
    preferences = _preferences(loaded[0].id, colours, approach_sound=approach_sound)
    address = replace(ListenAddress.parse(DEFAULT_LISTEN), or_any_port=True)

    async def run(scratch: str, feed: DemoFeed) -> Console:
        database = f"{scratch}/demo.db"
        feed.load_timetable(Path(scratch), database)
        feed.add_viewer(database)
        async with serve(loaded, database, address, feed.clock) as running:
            await feed.catch_up(running.service)
            trains = asyncio.create_task(feed.keep_up(running.service))
            client = client_for(running.url, running.token)
            welcome = feed.welcome(running.url)
            application = Console(client, replace(preferences, welcome=welcome))
            await application.run_async()
            trains.cancel()
        return application

    with (
        TemporaryDirectory(prefix="describer-", ignore_cleanup_errors=True) as scratch,
        simulated_traffic(area, loaded[0]) as traffic,
    ):
        exit_with_status_of(asyncio.run(run(scratch, DemoFeed(loaded, traffic, seed))))


def watch(
    paths: AreasAndLog,
    area: AreaId = None,
    colours: ColoursFile = None,
    timetable: TimetableFiles = None,
    dates: DatesOption = None,
    encoding: EncodingOption = None,
) -> None:
    """Watch a log or a recording on the panel, with pause, speed, step and seek."""
    from contextlib import closing
    from tempfile import TemporaryDirectory

    from db.database import Database
    from db.journal import Journal
    from describer.cli.recording_report import recording_report
    from describer.history.journal_reader import JournalReader
    from describer.history.store import HistoryStore
    from describer.offline.recording_journal import journal_recording
    from drivers.recordings.detection import read_recording
    from tui.console import Console, Recording

    areas, log = areas_and_log(paths)
    preferences = _preferences(area, colours)
    report = recording_report(log)
    with (
        TemporaryDirectory(prefix="describer-", ignore_cleanup_errors=True) as folder,
        closing(Database(f"{folder}/recording.db")) as database,
        temporary_timetables(timetable or [], areas, dates, encoding) as timetables,
    ):
        journal = Journal(database)
        events = read_recording(log, areas, report, date_order(dates), encoding)
        plans = journal_recording(events, report, journal, timetables)
        if report.errors:
            raise typer.Exit(1)
        if not any(preferences.area in (None, plan.id) for plan in plans):
            raise UserError(f"{log} has nothing for {preferences.area or 'these areas'}")
        recording = Recording(plans, JournalReader(HistoryStore(journal)))
        application = Console(recording, preferences)
        application.run()
    exit_with_status_of(application)
