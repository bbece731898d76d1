"""Runs the real service on a thread of the test's own process, which is far quicker to start."""

import asyncio
from concurrent.futures import Future, ThreadPoolExecutor

import httpx

from describer import load_area
from describer.api.server import ListenAddress, serve
from tests.kit.processes import ServiceProcess


class ServiceThread(ServiceProcess):
    """Is used as a `ServiceProcess` is, but it takes no signals, and `kill` stops it cleanly."""

    def __init__(self, folders, db):
        self._areas = [load_area(folder) for folder in folders]
        self._db = str(db)
        self.start()

    def start(self):
        started, self._stop = Future(), Future()

        async def run():
            async with serve(self._areas, self._db, ListenAddress("127.0.0.1", 0)) as running:
                started.set_result((running.url, running.token))
                await asyncio.wrap_future(self._stop)

        self._thread = ThreadPoolExecutor(1)
        self._ended = self._thread.submit(asyncio.run, run())
        self._ended.add_done_callback(
            lambda ended: started.done() or started.set_exception(ended.exception())
        )
        self.url, token = started.result(60)
        self.http = httpx.Client(
            base_url=f"{self.url}/api/v1",
            headers={"Authorization": f"Bearer {token}"},
            trust_env=False,
            verify=False,  # it is plain HTTP, and loading certificates is slow
            timeout=30,
        )

    def kill(self):
        self.http.close()
        self._stop.set_result(None)
        self._thread.shutdown()
        self._ended.result()
