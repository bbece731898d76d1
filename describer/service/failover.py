"""Takes areas on and off load as their leases come and go."""

import asyncio
import logging
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager, suppress
from time import monotonic
from typing import Final

from db.database import StorageError
from describer.errors import UnavailableError
from describer.messages.alarms import AlarmKind
from describer.messages.api_responses import Reloaded
from describer.messages.inputs import AlarmStarts
from describer.service.leadership import HAND_OVER_SECONDS, Group
from describer.service.left_behind import idle_areas, left_behind
from describer.service.reloading import Reloader
from describer.service.service import Service
from describer.service.wiring import Wiring

_LOOK_SECONDS: Final = 0.25  # between looks at the leases
_FOLLOW_SECONDS: Final = 1  # between a standby's reads of the journal
_HAND_OVER_POLL_SECONDS: Final = 0.02
_log = logging.getLogger(__name__)


class AreaSupervisor:
    """Keeps the areas that are on load in step with the leases that this node holds."""

    def __init__(self, service: Service, wiring: Wiring, reloader: Reloader) -> None:
        self.wiring = wiring  # a group counts as on load while it is in here
        self._service = service
        self._leadership = service.leadership
        self._reloader = reloader
        self._released: dict[str, int] = {}  # the fence of each lease that was handed over
        self._leases_changed = asyncio.Event()
        # Lets only one of a changeover, a hand-over and a reload happen at a time.
        self._lock = asyncio.Lock()
        self._started = False

    @asynccontextmanager
    async def running(self) -> AsyncIterator[list[asyncio.Task[None]]]:
        """Takes on load whatever is free, and then keeps watch.

        Gives the tasks that do so, which end early only by a fault.
        """
        loop = asyncio.get_running_loop()

        def wake() -> None:
            if not loop.is_closed():
                loop.call_soon_threadsafe(self._leases_changed.set)

        self._leadership.on_change = wake
        tasks = [asyncio.create_task(self._suspend_if_leases_lapse())]
        try:
            while not await asyncio.to_thread(self._leadership.settled.wait, timeout=1):
                if self._leadership.failure:
                    raise StorageError(self._leadership.failure)
            await self._match_leases()
            await self._look_for_changed_ids()
            self._started = True
            tasks.append(asyncio.create_task(self._keep_matching()))
            yield tasks
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.wait(tasks)
            for group in self.wiring.groups:
                await self.wiring.disconnect(group)

    async def hand_over(self, areas: Sequence[str]) -> list[str]:
        """Passes these areas, and any grouped with them, to a standby. Gives all those that went.

        Raises ValueError if no other node took them.
        """
        leadership = self._leadership
        async with self._lock:
            if self._service.outage:
                raise UnavailableError(self._service.outage)
            if not leadership.has_other_nodes:
                raise ValueError("no other node is running, so there is none to hand over to")
            groups = [group for group in leadership.groups_of(areas) if group in self.wiring]
            names = [name for group in groups for name in group]
            self._released |= {name: leadership.in_use[name] for name in names}
            for group in groups:
                await self._go_off_load(group, deposed=False)
                leadership.release(group)
        deadline = monotonic() + HAND_OVER_SECONDS
        while monotonic() < deadline:
            if all(leadership.is_held_elsewhere(name) for name in names):
                return names
            await asyncio.sleep(_HAND_OVER_POLL_SECONDS)
        raise ValueError("no other node took over, so this one is taking the load back")

    async def reload(self, name: str, origin: str) -> Reloaded:
        """Reloads an area, as `Reloader.reload` does, while it cannot change hands."""
        async with self._lock:
            return await self._reloader.reload(name, origin)

    async def _look_for_changed_ids(self) -> None:
        service = self._service
        if not service.areas:
            return  # a standby has nobody to tell
        last_ran = {name: served.last_ran for name, served in service.areas.items()}
        idle = await asyncio.to_thread(idle_areas, service.journal, self._leadership)
        for name in last_ran.keys() & {name for group in self.wiring.groups for name in group}:
            if alarm := left_behind(service.definitions[name], last_ran[name], idle):
                service.notify(name, alarm)

    async def _suspend_if_leases_lapse(self) -> None:
        """Begins an outage if this node is unsure of all its leases at two looks in a row.

        It is a task of its own, because the other may be waiting on a database that never answers.
        """
        service, leadership = self._service, self._leadership
        lapsed_before = False
        while True:
            leadership.loop_seen_at = monotonic()
            lapsed = bool(service.areas) and not any(map(leadership.is_sure, service.areas))
            if lapsed and lapsed_before and not service.outage:
                cause = leadership.failure or "the database is not answering"
                service.suspend(f"not being recorded: {cause}")
            lapsed_before = lapsed
            await asyncio.sleep(_LOOK_SECONDS)

    async def _keep_matching(self) -> None:
        """Acts on each change in the leases, and between changes follows the journal."""
        followed_at = 0.0
        last_error = ""
        while True:
            with suppress(TimeoutError):
                async with asyncio.timeout(_LOOK_SECONDS):
                    await self._leases_changed.wait()
            self._leases_changed.clear()
            try:
                await self._match_leases()
                if monotonic() - followed_at > _FOLLOW_SECONDS:
                    followed_at = monotonic()
                    await self._follow_journal()
            except StorageError as error:
                if str(error) != last_error:
                    last_error = str(error)
                    _log.error("%s", last_error)

    async def _match_leases(self) -> None:
        """Drops each group whose leases have been lost, and takes on each that has been won."""
        leadership = self._leadership
        async with self._lock:
            for group in self.wiring.groups:
                if any(leadership.held.get(name) != leadership.in_use[name] for name in group):
                    _log.error("another node has taken over %s", ", ".join(group))
                    await self._go_off_load(group, deposed=True)
            for group in leadership.groups:
                if group in self.wiring:
                    continue
                held = leadership.held  # read once, as the leases' thread replaces it
                # A lease that has been handed over is still held for a moment, at its old fence.
                if all(name in held and held[name] != self._released.get(name) for name in group):
                    await self._go_on_load(group, {name: held[name] for name in group})

    async def _go_on_load(self, group: Group, fences: dict[str, int]) -> None:
        self._leadership.in_use |= fences
        await self._service.take_load([self._service.definitions[name] for name in group])
        if self._started:
            for name in group:
                self._report_takeover(name)
        await self.wiring.connect(group)

    def _report_takeover(self, name: str) -> None:
        """Logs a takeover, and raises an alarm if it has changed the stepping table."""
        _log.warning("%s is now on load here", name)
        served = self._service.areas[name]
        if served.durable.table_digest not in (None, served.area.digest):
            message = "The node that has taken over has a different stepping table, now in force"
            self._service.notify(name, AlarmStarts(AlarmKind.TABLE_DIFFERS, name, message))

    async def _go_off_load(self, group: Group, *, deposed: bool) -> None:
        # A deposed node stops at once. Otherwise the feeds stop first, so all they heard is stored.
        if deposed:
            await self._service.shed_load(group, deposed=True)
        await self.wiring.disconnect(group)
        await self._service.shed_load(group, deposed=deposed)
        for name in group:
            del self._leadership.in_use[name]

    async def _follow_journal(self) -> None:
        """Reads the new entries of each area on standby, and looks for any new table they name."""
        on_standby = [group for group in self._leadership.groups if group not in self.wiring]
        for name in (name for group in on_standby for name in group):
            if self._leases_changed.is_set():
                return  # taking over comes first
            recovered = await asyncio.to_thread(self._service.recovery.read_ahead, name)
            if digest := recovered.memory.table_digest:
                await self._reloader.look_for_table(name, digest)
