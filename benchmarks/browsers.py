"""Measures what watching browsers cost the service: a step's answer, and CPU, with and without."""

import asyncio
from multiprocessing import Event, Process, synchronize
from tempfile import TemporaryDirectory
from time import monotonic, sleep

import httpx
from websockets.asyncio.client import connect

from benchmarks.rig import cpu_seconds, milliseconds, service
from describer.api.routes.panel_stream import MAX_VIEWERS

STEPS = 300
STEP_SECONDS = 0.05
STUCK = 20  # of the browsers, which never ask for a second update


async def watch(url: str, is_stuck: bool, watching: asyncio.Barrier) -> None:
    async with connect(url, proxy=None) as socket:
        await socket.send("")
        await socket.recv()
        await watching.wait()
        while not is_stuck:
            await socket.send("")
            await socket.recv()
        await socket.wait_closed()


def browsers(url: str, ready: synchronize.Event) -> None:
    async def run() -> None:
        watching = asyncio.Barrier(MAX_VIEWERS + 1)
        async with asyncio.TaskGroup() as tasks:
            for number in range(MAX_VIEWERS):
                tasks.create_task(watch(url, number < STUCK, watching))
            await watching.wait()
            ready.set()

    asyncio.run(run())


def measure(name: str, client: httpx.Client, pid: int) -> None:
    answers, began, cpu = [], monotonic(), cpu_seconds(pid)
    for number in range(STEPS):
        start = monotonic()
        body = {"description": f"T{number:03}"}
        client.put("/api/v1/areas/NT/berths/0121", json=body).raise_for_status()
        answers.append(monotonic() - start)
        sleep(STEP_SECONDS)
    share = (cpu_seconds(pid) - cpu) / (monotonic() - began)
    print(f"{name}: change to durable answer {milliseconds(answers)}; CPU {share:.0%}")


def main() -> None:
    with (
        TemporaryDirectory() as folder,
        service("demo", "--db", f"{folder}/d.db") as (client, pid),
    ):
        measure("no browsers", client, pid)
        url = str(client.base_url.copy_with(scheme="ws", path="/browser/areas/NT/stream"))
        ready = Event()
        watchers = Process(target=browsers, args=(url, ready), daemon=True)
        watchers.start()
        ready.wait()
        measure(f"{MAX_VIEWERS} browsers", client, pid)
        watchers.terminate()


if __name__ == "__main__":
    main()
