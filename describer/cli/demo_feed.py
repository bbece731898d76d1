"""Feeds a service from the simulated railway, in real time.

The first area is the user's. Any others are its neighbours, whose signallers are simulated too.
"""

import asyncio
import csv
import socket
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Final
from urllib.parse import urlsplit

from db.timetables import Timetables
from describer.errors import UnavailableError
from describer.messages.api_responses import Outcome
from describer.messages.commands import Acknowledge, Interpose, Queue
from describer.messages.inputs import Input, Scan
from describer.offline.timetable_import import ImportOptions, import_files
from describer.service.service import Service
from describer.service.steady_clock import wall_clock
from drivers.serial_port import LISTEN
from drivers.simulator.faults import Faults
from drivers.simulator.layout import Layout
from drivers.simulator.railway import Happening, Railway
from drivers.simulator.timetable import COLUMNS, timetable_rows
from stepping_tables.area import Area

# The railway is run from this long ago, so that trains are on the move and there is a past.
HEAD_START: Final = timedelta(minutes=45)
FAULTS: Final = Faults(bobbing=0.02, undescribed=0.03, late_train=0.25)

_LINK_PATIENCE_SECONDS: Final = 5


def on_free_ports(areas: Sequence[Area]) -> list[Area]:
    """Moves links off any port that is in use, as it is when another demo is running."""
    moved = {}
    for link in (link for area in areas for link in area.settings.links.values()):
        address = urlsplit(link.line.port)
        if link.line.port.startswith(f"{LISTEN}127.0.0.1:"):
            try:
                socket.create_server(("127.0.0.1", address.port or 0)).close()
            except (OSError, ValueError):
                with socket.create_server(("127.0.0.1", 0)) as spare:
                    moved[address.netloc] = f"127.0.0.1:{spare.getsockname()[1]}"

    def rewired(area: Area) -> Area:
        links = {}
        for name, link in area.settings.links.items():
            scheme, mark, where = link.line.port.partition("://")
            links[name] = replace(
                link, line=replace(link.line, port=scheme + mark + moved.get(where, where))
            )
        return area.with_settings(replace(area.settings, links=links))

    return [rewired(area) for area in areas]


class DemoFeed:
    def __init__(self, areas: Sequence[Area], layout: Layout, seed: int) -> None:
        self._areas = areas
        self._own = areas[0]
        self._catching_up: datetime | None = wall_clock() - HEAD_START
        self._railway = Railway(layout, self._catching_up, seed, FAULTS)
        # A train that comes from a neighbour is described there, and reaches the user by the link.
        self._described_at = {
            row.target: (area.id, row.source) for area in areas[1:] for row in area.rows if row.link
        }

    def clock(self) -> datetime:
        return self._catching_up or wall_clock()

    def load_timetable(self, scratch: Path, location: str) -> None:
        with (path := scratch / "timetable.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([COLUMNS, *timetable_rows(self._railway.layout)])
        with closing(Timetables(location)) as store:
            import_files(store, [path], ImportOptions())

    def welcome(self, url: str) -> str:
        words = f"Simulated trains; the service is at {url}. F1 for help."
        for link in self._own.settings.links.values():
            if link.satellite and link.line.port.startswith(LISTEN):
                port = link.line.port.replace(LISTEN, "socket://")
                words += f" In another terminal, try: describer fringe {port}"
        return words

    async def catch_up(self, service: Service) -> None:
        for time, heard in self._railway.run_until(wall_clock()):
            self._catching_up = time
            stored = self._submit(service, heard)
            await asyncio.sleep(0)  # or the watchdog would take this for a stall
            if self._links_are_busy(service):
                await asyncio.gather(*stored)
                await self._let_links_finish(service)
        self._catching_up = None
        alarms = service.areas[self._own.id].engine.memory.state.alarms.values()
        old_news = [alarm.id for alarm in alarms if alarm.severity == "warning"]
        await service.submit(self._own.id, Acknowledge(old_news), "simulator")

    async def keep_up(self, service: Service) -> None:
        while True:
            await asyncio.sleep(min((self._railway.next_time - wall_clock()).total_seconds(), 0.2))
            heard = [given for _, each in self._railway.run_until(wall_clock()) for given in each]
            with suppress(UnavailableError):  # the console is saying so
                await asyncio.gather(*self._submit(service, heard))

    def _submit(self, service: Service, heard: list[Happening]) -> list[asyncio.Future[Outcome]]:
        inputs: list[tuple[str, Input]] = []
        for given in heard:
            if isinstance(given, Scan):
                inputs += [(area.id, given) for area in self._areas]
            elif isinstance(given, Queue) and (there := self._described_at.get(given.berth)):
                inputs.append((there[0], Queue(there[1], given.description)))
            elif not self._is_shown(service, given):
                inputs.append((self._own.id, given))
        for area in self._areas[1:]:
            state = service.areas[area.id].engine.memory.state
            if state.alarms.keys() - state.acknowledged:
                inputs.append((area.id, Acknowledge()))
        return [service.submit(area, given, "simulator") for area, given in inputs]

    def _is_shown(self, service: Service, given: Interpose | Queue) -> bool:
        """A next working that the timetable has put in already."""
        shown = service.areas[self._own.id].engine.memory.state.berths.get(given.berth)
        return isinstance(given, Interpose) and bool(
            shown and shown.description == given.description
        )

    def _links_are_busy(self, service: Service) -> bool:
        return len(self._areas) > 1 and any(
            served.engine.memory.state.link(name).owed
            for served in service.areas.values()
            for name, link in served.links.items()
            if not link.settings.satellite
        )

    async def _let_links_finish(self, service: Service) -> None:
        with suppress(TimeoutError):
            async with asyncio.timeout(_LINK_PATIENCE_SECONDS):
                while self._links_are_busy(service):
                    await asyncio.sleep(0.002)
