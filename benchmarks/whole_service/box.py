"""One box's service, with the ways in which it is stopped, edited and restored."""

import asyncio
from contextlib import AsyncExitStack, closing
from itertools import count
from pathlib import Path

from benchmarks.whole_service.equipment import FailingDatabase, Failure, LoopSink, Wire
from benchmarks.whole_service.railway import write_area
from benchmarks.whole_service.virtual_time import VirtualLoop
from db.archives import Archives
from db.backups import back_up, restore
from db.database import Database
from db.journal import Journal
from db.register import Register
from db.timetables import Timetables
from describer.errors import InDoubtError, UnavailableError
from describer.messages.api_responses import Outcome
from describer.messages.inputs import Input
from describer.messages.state import AreaState
from describer.service.failover import AreaSupervisor
from describer.service.leadership import Leadership
from describer.service.reloading import Reloader
from describer.service.requests import take_request
from describer.service.service import Service
from describer.service.wiring import Wiring
from stepping_tables.area import Area
from stepping_tables.loading import load_area


class Box:
    """A service that is put together as `describer run` does it, less its port and its jobs."""

    def __init__(self, name: str, home: Path, recovery: str, loop: VirtualLoop, wire: Wire) -> None:
        self.name = name
        self.service: Service | None = None  # while it is running
        self.lock = asyncio.Lock()  # held by whatever is stopping, starting or editing it
        self.backups: list[Path] = []
        self._home, self._recovery, self._loop, self._wire = home, recovery, loop, wire
        self._files = count()
        self.location = str(home / "0.db")
        self.archive = home / "archive"
        self._edits = self._renamings = 0
        self._write_area()

    @property
    def state(self) -> AreaState:
        assert self.service
        return self.service.areas[self.name].state

    async def start(self) -> None:
        area = load_area(self._home / "area")
        self._stack = stack = AsyncExitStack()
        self._database = database = stack.enter_context(closing(FailingDatabase(self.location)))
        leadership = Leadership(database, [(self.name,)])
        service = Service([area], Journal(database), self._loop.wall_clock, leadership)
        sink = LoopSink(service, lambda: Timetables(self.location))
        wiring = Wiring(service, Register(service.journal), sink)
        reloader = Reloader(service, wiring, {self.name: self._home / "area"}, _no_book)
        self._supervisor = AreaSupervisor(service, wiring, reloader)
        self._wire.silenced.discard(self.name)
        stack.enter_context(leadership.running())
        self._vital = [await stack.enter_async_context(service.running())]
        self._vital += await stack.enter_async_context(self._supervisor.running())
        self.service = service

    async def stop(self, *, kill: bool) -> None:
        """A kill cuts it off from the disk, the line and its callers, and only then stops it."""
        for task in self._vital:
            if task.done():
                task.result()
                raise AssertionError(f"{self.name}'s service had stopped by itself")
        self.service = None
        if kill:
            self._database.failure = "down"
            self._wire.silenced.add(self.name)
        await self._stack.aclose()

    def fail(self, failure: Failure | None) -> None:
        self._database.failure = failure

    async def request(self, given: Input, origin: str, key: str | None) -> Outcome:
        """Raises UnavailableError if it was not taken, and InDoubtError if no answer came."""
        if (service := self.service) is None:
            raise UnavailableError("nothing is listening")
        try:
            outcome = await take_request(service, self.name, given, origin, key)
        except UnavailableError:
            if self.service is service:
                raise
        else:
            if self.service is service:
                return outcome
        raise InDoubtError("the connection broke")

    async def reload(self, *, renaming_link: bool) -> None:
        self._edits += 1
        self._renamings += renaming_link
        self._write_area()
        await self._supervisor.reload(self.name, "maintainer")

    def back_up(self) -> None:
        path = self._home / f"{next(self._files)}.zip"
        with closing(Database(self.location)) as main, closing(Timetables(self.location)) as book:
            back_up(main, book.database, Archives(Journal(main), self.archive), path)
        self.backups.append(path)

    def restore(self, backup: Path) -> None:
        """Puts a backup in a new database, for the next start."""
        self.location = str(self._home / f"{next(self._files)}.db")
        with closing(Database(self.location)) as main, closing(Timetables(self.location)) as book:
            restore(main, book.database, self.archive, backup)

    def _write_area(self) -> None:
        link = f"FAR{self._renamings % 2}"
        write_area(self._home / "area", self.name, self._recovery, link, self._edits % 3)


async def _no_book(_: Area) -> None:
    return None
