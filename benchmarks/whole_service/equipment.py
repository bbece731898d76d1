"""A database that fails on demand, a sink that needs no thread, and a line that can be cut."""

import asyncio
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from random import Random
from typing import Final, Literal

import sqlalchemy as sa

from db.database import CommitInDoubtError, Database, StorageError
from describer.errors import UnavailableError
from describer.messages.records import FrameHeard
from describer.service.feed_sink import ServiceSink
from drivers.feeds.sources import Heard
from drivers.serial_port import DataCallback, StatusCallback
from stepping_tables.settings.serial_lines import SerialLine

# It can be neither read nor written; only read; or its next commit is cut off, and lost or stored.
Failure = Literal["down", "full", "commit lost", "commit stored"]

_BYTE_SECONDS: Final = 0.001


class _RollBackError(Exception):
    """Undoes a transaction."""


class FailingDatabase(Database):
    """A SQLite file, which fails as `failure` says. A commit that is cut off leaves it down."""

    failure: Failure | None = None

    def __init__(self, location: str) -> None:
        super().__init__(location)
        # A kill is simulated, so nothing need reach the real disk.
        self.engine.dispose()
        sa.event.listen(self.engine, "connect", _without_syncing)

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        if self.failure == "down":
            raise StorageError("the database is down")
        with super().reading() as connection:
            yield connection

    @contextmanager
    def writing(self, *areas: str, in_bulk: bool = False) -> Iterator[sa.Connection]:
        failure = self.failure
        if failure == "full":
            raise StorageError("the disk is full")
        with suppress(_RollBackError), super().writing(*areas, in_bulk=in_bulk) as connection:
            yield connection
            if failure == "commit lost":
                raise _RollBackError
        if failure:
            self.failure = "down"
            raise CommitInDoubtError("the connection broke")


def _without_syncing(connection: sqlite3.Connection, _: object) -> None:
    connection.execute("PRAGMA synchronous=OFF")


class LoopSink(ServiceSink):
    """The service's sink, for a feed that runs on the loop and not on a thread."""

    def hear(self, heard: Sequence[Heard], frames: Sequence[FrameHeard] = ()) -> None:
        async def submit() -> None:
            with suppress(UnavailableError):
                await self.submit(heard, frames)

        self._submitting = asyncio.ensure_future(submit())


class Wire:
    """The line between the boxes. Each port is known by the name of its box."""

    def __init__(self, random: Random) -> None:
        self.ports: dict[str, Port] = {}
        self.loss = 0.0  # the chance that a write is damaged; at 1 it is cut
        self.silenced: set[str] = set()  # the boxes that have been killed
        self._random = random
        self._free_at: dict[str, float] = {}

    def open(self, line: SerialLine, on_data: DataCallback, on_status: StatusCallback) -> "Port":
        """Stands in for `port_on_loop`."""
        self.ports[line.port] = port = Port(self, line.port, on_data)
        asyncio.get_running_loop().call_soon(on_status, None)
        return port

    def carry(self, sender: str, data: bytes) -> None:
        if self.loss == 1 or sender in self.silenced:
            return
        if self._random.random() < self.loss:
            data = data[: self._random.randrange(len(data))]
        loop = asyncio.get_running_loop()
        begins = max(loop.time(), self._free_at.get(sender, 0))
        self._free_at[sender] = ends = begins + (len(data) + 1) * _BYTE_SECONDS
        loop.call_at(ends, self._deliver, sender, data)

    def _deliver(self, sender: str, data: bytes) -> None:
        for name, port in list(self.ports.items()):
            if name != sender and name not in self.silenced:
                port.on_data(data)


class Port:
    """One end of the wire, with as much of a serial port as a link uses."""

    def __init__(self, wire: Wire, name: str, on_data: DataCallback) -> None:
        self.on_data = on_data
        self._wire = wire
        self._name = name

    def write(self, data: bytes) -> None:
        if data:
            self._wire.carry(self._name, data)

    def close(self) -> None:
        if self._wire.ports.get(self._name) is self:
            del self._wire.ports[self._name]

    def wait_closed(self) -> None:
        """It closes at once."""
