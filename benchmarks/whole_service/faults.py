"""The things that go wrong. Each strikes one box, lasts for some seconds, and then mends itself."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Final, get_args

from benchmarks.whole_service.box import Box
from benchmarks.whole_service.equipment import Failure
from benchmarks.whole_service.site import Site
from describer.errors import UnavailableError

Fault = Callable[[Site, Box, float], Awaitable[None]]

_BACKUPS_TO_CHOOSE_FROM: Final = 3


async def restart(site: Site, box: Box, seconds: float) -> None:
    async with box.lock:
        await _stop_and_start(box, seconds, kill=False)


async def kill(site: Site, box: Box, seconds: float) -> None:
    async with box.lock:
        await _stop_and_start(box, seconds, kill=True)


async def restore(site: Site, box: Box, seconds: float) -> None:
    async with box.lock:
        backup = site.random.choice(box.backups[-_BACKUPS_TO_CHOOSE_FROM:])
        await box.stop(kill=True)
        await asyncio.sleep(seconds)
        box.restore(backup)
        del box.backups[box.backups.index(backup) + 1 :]
        site.restores.append((box, set(site.keyed_since[backup])))
        await box.start()


async def failing_store(site: Site, box: Box, seconds: float) -> None:
    """The database fails, and the service may be stopped or killed before it is back."""
    async with box.lock:
        box.fail(site.random.choice(get_args(Failure)))
        await asyncio.sleep(seconds)
        if site.random.random() < 0.25:
            await _stop_and_start(box, 1, kill=site.random.random() < 0.5)
        box.fail(None)


async def reload(site: Site, box: Box, seconds: float) -> None:
    async with box.lock:
        with suppress(UnavailableError):
            await box.reload(renaming_link=False)


async def renamed_link(site: Site, box: Box, seconds: float) -> None:
    async with box.lock:
        with suppress(UnavailableError):
            await box.reload(renaming_link=True)


async def lost_module(site: Site, box: Box, seconds: float) -> None:
    site.modules[box.name].plug(is_in=False)
    await asyncio.sleep(seconds)
    site.modules[box.name].plug(is_in=True)


async def dead_program(site: Site, box: Box, seconds: float) -> None:
    site.programs[box.name].is_alive = False
    await asyncio.sleep(seconds)
    site.programs[box.name].is_alive = True


async def lost_answers(site: Site, box: Box, seconds: float) -> None:
    """Requests are taken, but most of their answers never come, so they are sent again."""
    callers = site.signallers[box.name], site.programs[box.name].caller
    for chance, wait in ((0.6, seconds), (0, 0)):
        for caller in callers:
            caller.answers_lost = chance
        await asyncio.sleep(wait)


async def bad_line(site: Site, box: Box, seconds: float) -> None:
    site.wire.loss = site.random.choice([0.4, 1])
    await asyncio.sleep(seconds)
    site.wire.loss = 0


async def _stop_and_start(box: Box, seconds: float, *, kill: bool) -> None:
    await box.stop(kill=kill)
    await asyncio.sleep(seconds)
    await box.start()


FAULTS: Final[dict[str, Fault]] = {
    fault.__name__: fault
    for fault in (
        restart,
        kill,
        restore,
        failing_store,
        reload,
        renamed_link,
        lost_module,
        dead_program,
        lost_answers,
        bad_line,
    )
}
