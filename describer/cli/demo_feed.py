"""Feeds a service from the simulated railway, in real time.

The first area is the user's. Any others are its neighbours, whose signallers are simulated too.
"""

import asyncio
import secrets
import socket
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Final
from urllib.parse import SplitResult, urlsplit

from db.accounts import Accounts
from db.database import Database
from db.timetables import Timetables
from describer.cli.simulated_traffic import Traffic
from describer.errors import UnavailableError
from describer.messages.api_responses import Outcome
from describer.messages.commands import Acknowledge, Cancel, Interpose, Queue
from describer.messages.inputs import Input, Scan
from describer.offline.timetable_import import ImportOptions, import_files
from describer.service.service import Service
from describer.service.steady_clock import wall_clock
from drivers.serial_port import LISTEN
from drivers.simulator.faults import Faults
from drivers.simulator.railway import Happening
from drivers.simulator.timetable import write_timetable
from stepping_tables.area import Area

# The railway is run from this long ago, so that trains are on the move and there is a past.
HEAD_START: Final = timedelta(minutes=45)
FAULTS: Final = Faults(bobbing=0.02, undescribed=0.03, late_train=0.25)

# Trains are made up if the area's timetable has none that is due this soon.
_SOON: Final = timedelta(minutes=30)
_LONGEST_DEMO: Final = timedelta(days=366)
_LOOPBACK: Final = "127.0.0.1"
_TOKEN_BYTES: Final = 4  # short enough to type: it shows only simulated trains, on this machine
_LONGEST_SLEEP_SECONDS: Final = 0.2
_LINK_TIMEOUT_SECONDS: Final = 5
_LINK_POLL_SECONDS: Final = 0.002


def without_feeds(areas: Sequence[Area]) -> list[Area]:
    """The simulator stands in for an area's feeds, so the real ones are not connected."""
    return [area.with_settings(replace(area.settings, feeds=())) for area in areas]


def on_free_ports(areas: Sequence[Area]) -> list[Area]:
    """Moves both ends of each link off a port that is in use, as when another demo is running."""
    moved = {}
    for link in (link for area in areas for link in area.settings.links.values()):
        if link.line.port.startswith(f"{LISTEN}{_LOOPBACK}:"):
            address = urlsplit(link.line.port)
            if not _is_free(address):
                with socket.create_server((_LOOPBACK, 0)) as spare:
                    _, port = spare.getsockname()
                moved[address.netloc] = f"{_LOOPBACK}:{port}"
    return [_with_links_moved(area, moved) for area in areas]


def _is_free(address: SplitResult) -> bool:
    try:
        socket.create_server((_LOOPBACK, address.port or 0)).close()
    except (OSError, ValueError):
        return False
    return True


def _with_links_moved(area: Area, moved: dict[str, str]) -> Area:
    """Returns the area with each old HOST:PORT of its links replaced by the new one."""
    links = {}
    for name, link in area.settings.links.items():
        scheme, separator, address = link.line.port.partition("://")
        port = scheme + separator + moved.get(address, address)
        links[name] = replace(link, line=replace(link.line, port=port))
    return area.with_settings(replace(area.settings, links=links))


class DemoFeed:
    """Runs a simulated railway, and submits what it does to a service.

    Call `load_timetable` and `add_viewer` before the service starts, then `catch_up` and `keep_up`.
    """

    def __init__(self, areas: Sequence[Area], traffic: Traffic, seed: int) -> None:
        self._areas = areas
        self._token = secrets.token_hex(_TOKEN_BYTES)
        self._own = areas[0]
        self._neighbours = areas[1:]
        # How far the railway has got through its head start, or None once it is up to date.
        self._catch_up_time: datetime | None = wall_clock() - HEAD_START
        start = self._catch_up_time
        booked = traffic.booked
        self._is_timetable_idle = bool(
            booked and not booked.trips.first_time(wall_clock(), wall_clock() + _SOON)
        )
        if self._is_timetable_idle:
            traffic = replace(traffic, booked=None)
        self._traffic = traffic
        self._railway = traffic.railway(start, start + _LONGEST_DEMO, seed, FAULTS)
        # A train that comes from a neighbour is described there, and reaches the user by the link.
        # For each such entry berth, this has the neighbour and its berth.
        self._described_at = {
            row.target: (area.id, row.source)
            for area in self._neighbours
            for row in area.rows
            if row.link
        }

    def clock(self) -> datetime:
        """The service's clock: the railway's time while it catches up, and then the real time."""
        return self._catch_up_time or wall_clock()

    def load_timetable(self, scratch: Path, location: str) -> None:
        """Loads the timetable that the trains keep into a database, using `scratch` if need be.

        The service would load the area's own, but too late for the trains of the head start.
        """
        if self._traffic.booked:
            settings = self._own.settings
            paths = self._traffic.timetables
            options = ImportOptions(zone=settings.zone.key, encoding=settings.encoding)
        else:
            paths, options = [scratch / "timetable.csv"], ImportOptions()
            with paths[0].open("w", newline="", encoding="utf-8") as file:
                write_timetable(self._railway.layout, file)
        with closing(Timetables(location)) as store:
            import_files(store, paths, options)

    def add_viewer(self, location: str) -> None:
        """Gives a database the token that is in the welcome, so that a browser may replay too."""
        with closing(Database(location)) as database:
            Accounts(database).add_token("browser", "viewer", (), self._token)

    def welcome(self, url: str) -> str:
        """Returns the line that the console opens with."""
        words = f"Simulated trains. Open {url}/#token={self._token} in a browser. F1 for help."
        if self._is_timetable_idle:
            words += " The timetable has no trains at this hour, so these are made up."
        for link in self._own.settings.links.values():
            if link.satellite and link.line.port.startswith(LISTEN):
                port = link.line.port.replace(LISTEN, "socket://")
                words += f" In another terminal, try: describer fringe {port}"
        return words

    async def catch_up(self, service: Service) -> None:
        """Runs the head start as fast as it will go, and acknowledges the warnings from it."""
        for time, heard in self._railway.run_until(wall_clock()):
            self._catch_up_time = time
            stored = self._submit(service, heard)
            await asyncio.sleep(0)  # or the watchdog would take this for a stall
            if self._links_are_busy(service):
                await asyncio.gather(*stored)
                await self._let_links_finish(service)
        self._catch_up_time = None
        alarms = service.areas[self._own.id].engine.memory.state.alarms.values()
        warnings = [alarm.id for alarm in alarms if alarm.severity == "warning"]
        await service.submit(self._own.id, Acknowledge(warnings), "simulator")

    async def keep_up(self, service: Service) -> None:
        """Runs the railway in real time, until it is cancelled."""
        while True:
            until_next = (self._railway.next_time - wall_clock()).total_seconds()
            await asyncio.sleep(min(until_next, _LONGEST_SLEEP_SECONDS))
            heard = [given for _, batch in self._railway.run_until(wall_clock()) for given in batch]
            with suppress(UnavailableError):  # the console already shows that the service is down
                await asyncio.gather(*self._submit(service, heard))

    def _submit(self, service: Service, heard: list[Happening]) -> list[asyncio.Future[Outcome]]:
        """Submits each happening to its areas, and acknowledges the neighbours' alarms."""
        inputs: list[tuple[str, Input]] = []
        for given in heard:
            if isinstance(given, Scan):
                inputs += [(area.id, given) for area in self._areas]
            elif isinstance(given, Queue) and given.berth in self._described_at:
                neighbour, berth = self._described_at[given.berth]
                inputs.append((neighbour, Queue(berth, given.description)))
            elif not self._is_already_shown(service, given):
                inputs.append((self._own.id, given))
        for area in self._neighbours:
            state = service.areas[area.id].engine.memory.state
            if state.alarms.keys() - state.acknowledged:
                inputs.append((area.id, Acknowledge()))
        return [service.submit(area, given, "simulator") for area, given in inputs]

    def _is_already_shown(self, service: Service, given: Interpose | Queue | Cancel) -> bool:
        """Whether this interposes a next working that the timetable has put in already."""
        shown = service.areas[self._own.id].engine.memory.state.berths.get(given.berth)
        is_shown = isinstance(given, Interpose) and shown and shown.description == given.description
        return bool(is_shown)

    def _links_are_busy(self, service: Service) -> bool:
        """Whether any of the areas has still to deliver something to another."""
        return bool(self._neighbours) and any(
            served.engine.memory.state.link(name).owed
            for served in service.areas.values()
            for name, link in served.links.items()
            if not link.settings.satellite
        )

    async def _let_links_finish(self, service: Service) -> None:
        """Waits for the links, which run in real time, so that no train outruns its message."""
        with suppress(TimeoutError):
            async with asyncio.timeout(_LINK_TIMEOUT_SECONDS):
                while self._links_are_busy(service):
                    await asyncio.sleep(_LINK_POLL_SECONDS)
