"""describer run."""

from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from describer.cli.options import ArchiveFolder, Areas, Db, database_location, load_areas
from describer.client.address import DEFAULT_LISTEN

if TYPE_CHECKING:
    from describer.api.server import RunningServer


def run(
    areas: Areas,
    db: Db = None,
    listen: Annotated[
        str, typer.Option(metavar="HOST:PORT", help="Where consoles and commands reach it.")
    ] = DEFAULT_LISTEN,
    keep_days: Annotated[
        int, typer.Option(min=1, max=36_500, help="How long history stays in the database.")
    ] = 28,
    archive: ArchiveFolder = None,
    log_json: Annotated[
        bool, typer.Option("--log-json", help="Log one JSON object a line.")
    ] = False,
    tls_cert: Annotated[Path | None, typer.Option(help="A PEM certificate, for HTTPS.")] = None,
    tls_key: Annotated[Path | None, typer.Option(help="Its private key.")] = None,
    insecure: Annotated[
        bool, typer.Option("--insecure", help="Listen beyond this machine without TLS.")
    ] = False,
) -> None:
    """Run the service, until Ctrl+C. On PostgreSQL, a second one is a standby."""
    import asyncio
    import gc
    import logging
    import signal

    from describer.api.server import ListenAddress, Retention, serve
    from describer.service.logs import start_logging
    from describer.service.watchdog import notify_systemd

    address = ListenAddress.parse(listen, tls_cert, tls_key, insecure=insecure)
    loaded = load_areas(areas)
    folders = {area.id: folder for area, folder in zip(loaded, areas, strict=True)}
    start_logging(as_json=log_json)

    async def until_stopped() -> None:
        stop = asyncio.Event()
        loop = asyncio.get_running_loop()
        for signal_number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(signal_number, lambda *_: loop.call_soon_threadsafe(stop.set))
        async with serve(
            loaded,
            database_location(db),
            address,
            retention=Retention(keep_days, archive),
            folders=folders,
        ) as running:
            logging.getLogger(__name__).info("%s", _announcement(running, folders))
            gc.freeze()  # or each full collection would stop the engines to look through the areas
            notify_systemd("READY=1")
            stopping = asyncio.create_task(stop.wait())
            ended, _ = await asyncio.wait([stopping, *running.vital], return_when="FIRST_COMPLETED")
            for task in ended:
                task.result()  # raises if a vital task has failed

    asyncio.run(until_stopped())


def _announcement(running: "RunningServer", areas: Collection[str]) -> str:
    """Says which areas this node serves and which it stands by for, where, and on what database."""
    service = running.service
    roles = []
    if served := [area for area in areas if area in service.areas]:
        roles.append(f"serving {', '.join(served)}")
    if on_standby := [area for area in areas if area not in service.areas]:
        roles.append(f"on standby for {', '.join(on_standby)}")
    return f"{' and '.join(roles)} at {running.url}, with {service.journal.database.name}"
