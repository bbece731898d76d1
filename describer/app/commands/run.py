"""describer run."""

from pathlib import Path
from typing import Annotated

import typer

from describer.app.commands.options import Areas, Db, database_location, loaded_areas
from describer.app.commands.report import ArchiveFolder
from describer.app.printing import tell
from describer.client.address import DEFAULT_LISTEN

_NETWORK = "Beyond this machine"


def run(
    areas: Areas,
    db: Db = None,
    listen: Annotated[str, typer.Option(metavar="HOST:PORT")] = DEFAULT_LISTEN,
    keep_days: Annotated[
        int, typer.Option(min=1, max=36_500, help="How long history stays in the database.")
    ] = 28,
    archive: ArchiveFolder = None,
    tls_cert: Annotated[
        Path | None, typer.Option(help="A PEM certificate, for HTTPS.", rich_help_panel=_NETWORK)
    ] = None,
    tls_key: Annotated[
        Path | None, typer.Option(help="Its private key.", rich_help_panel=_NETWORK)
    ] = None,
    insecure: Annotated[
        bool, typer.Option("--insecure", help="Do without TLS.", rich_help_panel=_NETWORK)
    ] = False,
) -> None:
    """Run the service, until Ctrl+C."""
    import asyncio
    import logging
    import signal

    from describer.app.serving import Keeping, Listening, serve

    where = Listening.parse(listen, tls_cert, tls_key, insecure=insecure)
    loaded = loaded_areas(areas)
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s", level=logging.WARNING)

    async def until_stopped() -> None:
        stop, loop = asyncio.Event(), asyncio.get_running_loop()
        for each in (signal.SIGINT, signal.SIGTERM):
            signal.signal(each, lambda *_: loop.call_soon_threadsafe(stop.set))
        async with serve(
            loaded, database_location(db), where, keeping=Keeping(keep_days, archive)
        ) as running:
            names = ", ".join(area.id for area in loaded)
            tell(f"Serving {names} at {running.url}, with {running.service.journal.database.name}")
            await stop.wait()

    asyncio.run(until_stopped())
