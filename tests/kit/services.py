"""Runs the service in the test's own process.

That costs a fraction of what a process does, and a test can lower the service's limits or give it a
clock. A test that kills or freezes a service needs `start_service` instead.
"""

import asyncio
import threading
from concurrent.futures import Future
from contextlib import contextmanager

import pytest

from benchmarks.ports import reserved_port
from describer import load_area
from describer.api.server import ListenAddress, serve
from tests.kit.processes import ServiceUnderTest, eventually

# A line of two steps, and the same with its tracks on bits 0 and 1 of a feed of contacts.
STEPS = "0101,0103,KA\n0103,0105,KB\n"
BITS = "address,bit,kind,name\n0,0,track,KA\n0,1,track,KB"


def contacts_toml(feed):
    """The area.toml for a feed whose bits are mapped by inputs.csv."""
    return f'[inputs]\nmap = "inputs.csv"\n[[feeds]]\n{feed}'


def up(service, area="NT"):
    """Waits until the area's feed is working."""
    eventually(lambda: service.feed(area)["up"], 60)
    return service


@contextmanager
def running(module):
    """Runs the far end of a feed during a block."""
    module.start()
    try:
        yield
    finally:
        module.stop()


def shows(service, **berths):
    """Waits until just these berths are busy. Write berth 0103 as `_0103`."""
    eventually(lambda: service.berths() == {k.strip("_"): v for k, v in berths.items()})


class ServiceThread(ServiceUnderTest):
    """The whole service, on a thread and an event loop of its own."""

    def __init__(self, folders, db, token, clock):
        self._folders, self.db, self._token, self._clock = folders, str(db), token, clock
        self._port = reserved_port()
        self.start()

    def start(self):
        """Starting again uses the same port, and reads the folders again."""
        started, self._ended = Future(), Future()

        def run():
            try:
                self._ended.set_result(asyncio.run(self._serve(started)))
            except BaseException as error:
                (self._ended if started.done() else started).set_exception(error)

        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("DESCRIBER_TOKEN", self._token)
            threading.Thread(target=run, daemon=True).start()
            running = started.result(60)
        self.service = running.service
        self.connect(running.url)

    async def _serve(self, started):
        self._loop, self._stopping = asyncio.get_running_loop(), asyncio.Event()
        areas = [load_area(folder) for folder in self._folders]
        folders = {area.id: str(path) for area, path in zip(areas, self._folders, strict=True)}
        where = ListenAddress("127.0.0.1", self._port)
        async with serve(areas, self.db, where, self._clock, folders=folders) as running:
            started.set_result(running)
            await self._stopping.wait()
            assert [task for task in running.vital if task.done()] == []

    def call(self, function, *arguments):
        """Calls a function on the service's event loop, and gives its result."""

        async def on_loop():
            return function(*arguments)

        return asyncio.run_coroutine_threadsafe(on_loop(), self._loop).result(60)

    def stop(self):
        self.http.close()
        if not self._ended.done():
            self._loop.call_soon_threadsafe(self._stopping.set)
        self._ended.result(60)
