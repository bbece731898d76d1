"""Takes areas on and off load as their leases come and go, with their feeds and outputs."""

import asyncio
import logging
from collections.abc import AsyncIterator, Awaitable, Callable, Mapping, Sequence
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from pathlib import Path
from time import monotonic
from typing import Final, NamedTuple

from db.database import StorageError
from db.register import Register
from describer.errors import UnavailableError
from describer.messages.alarms import AlarmKind
from describer.messages.api_responses import Reloaded
from describer.messages.inputs import AlarmStarts
from describer.service.leadership import HAND_OVER_SECONDS, Group
from describer.service.outputs.lifecycle import outputs_running
from describer.service.service import Service
from describer.timetable.book import Book
from drivers.brokers import check_ready
from drivers.feeds.registry import check_feeds, sources_for, sources_running
from drivers.feeds.sources import Sink, Source, Tap
from stepping_tables.area import Area
from stepping_tables.findings import AreaError
from stepping_tables.loading import check_area

_LOOK_SECONDS: Final = 0.25
_FOLLOW_SECONDS: Final = 1
_log = logging.getLogger(__name__)


def grouped(areas: Sequence[Area]) -> list[Group]:
    """Areas that share a port or a broker's session must be on one node."""
    groups: list[tuple[set[object], list[str]]] = []
    for area in areas:
        wires: set[object] = {feed.connection for feed in area.settings.feeds if feed.connection}
        joined = [group for group in groups if group[0] & wires]
        groups = [group for group in groups if group not in joined]
        names = [name for _, each in joined for name in each]
        groups.append((wires.union(*(each for each, _ in joined)), [*names, area.id]))
    return [tuple(names) for _, names in groups]


def check_wiring(areas: Sequence[Area]) -> None:
    """Raises ValueError for what no amount of reconnecting would mend."""
    for area in areas:
        for output in area.settings.outputs.values():
            try:
                if output.broker:
                    check_ready(output.broker)
            except ValueError as error:
                raise ValueError(f"{area.id}'s output {output.name}: {error}") from None
    check_feeds(areas)


class _Wiring(NamedTuple):
    sources: list[Source]
    outputs: list[tuple[str, str, asyncio.Task[None]]]
    stack: AsyncExitStack


class AreaSupervisor:
    def __init__(
        self,
        service: Service,
        register: Register,
        sink: Sink,
        folders: Mapping[str, Path | str],
        book_for: Callable[[Area], Awaitable[Book | None]],
    ) -> None:
        self._service, self._register, self._sink = service, register, sink
        self._folders, self._book_for = folders, book_for
        self._leadership = service.leadership
        self._wiring: dict[Group, _Wiring] = {}
        self._released: dict[str, int] = {}  # the fence of each lease that was handed over
        self._tables_sought: dict[str, str] = {}
        self._woken, self._turn = asyncio.Event(), asyncio.Lock()
        self._started = False

    @property
    def sources(self) -> list[Source]:
        return [source for wiring in self._wiring.values() for source in wiring.sources]

    @property
    def taps(self) -> list[Tap]:
        return [tap for source in self.sources for tap in source.taps]

    @property
    def outputs(self) -> list[tuple[str, str, asyncio.Task[None]]]:
        """Each with its area and name."""
        return [each for wiring in self._wiring.values() for each in wiring.outputs]

    @asynccontextmanager
    async def running(self) -> AsyncIterator[list[asyncio.Task[None]]]:
        loop = asyncio.get_running_loop()
        self._leadership.changed = lambda: (
            loop.is_closed() or loop.call_soon_threadsafe(self._woken.set)
        )
        tasks = [asyncio.create_task(self._watch_leases())]
        try:
            while not await asyncio.to_thread(self._leadership.settled.wait, 1):
                if self._leadership.failure:
                    raise StorageError(self._leadership.failure)
            await self._match_leases()
            self._started = True
            tasks.append(asyncio.create_task(self._keep_matching()))
            yield tasks
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.wait(tasks)
            for group in list(self._wiring):
                await self._unwire(group)

    async def hand_over(self, areas: Sequence[str]) -> list[str]:
        """The areas that went. Raises ValueError if no other node took them."""
        leadership = self._leadership
        async with self._turn:
            if self._service.trouble:
                raise UnavailableError(self._service.trouble)
            if not leadership.has_rivals:
                raise ValueError("no other node is running, so there is none to hand over to")
            groups = [group for group in leadership.groups_of(areas) if group in self._wiring]
            names = [name for group in groups for name in group]
            self._released |= {name: leadership.in_use[name] for name in names}
            for group in groups:
                await self._go_off_load(group, deposed=False)
                leadership.release(group)
        deadline = monotonic() + HAND_OVER_SECONDS
        while monotonic() < deadline:
            if all(leadership.is_anothers(name) for name in names):
                return names
            await asyncio.sleep(0.02)
        raise ValueError("no other node took over, so this one is taking the load back")

    async def reload(self, name: str, origin: str) -> Reloaded:
        """Raises AreaError or ValueError, and then nothing has changed."""
        async with self._turn:
            old = self._service.definitions[name]
            area, warnings = await self._read_again(name)
            outcome = await self._service.change_area(area, await self._book_for(area), origin)
            group = next(group for group in self._wiring if name in group)
            if _wiring_of(area) != _wiring_of(old):
                await self._unwire(group)
                for each in group:
                    self._service.forget_fed_inputs(each)
                await self._wire(group)
        return Reloaded(area.digest, area.digest != old.digest, warnings, outcome.records)

    async def _read_again(self, name: str) -> tuple[Area, list[str]]:
        if name not in self._folders:
            raise ValueError(f"{name} has no folder of its own to be read again")
        area, findings = await asyncio.to_thread(check_area, self._folders[name])
        if area is None:
            raise AreaError(findings)
        if area.id != name:
            raise ValueError(f"the id has changed from {name} to {area.id}, which needs a restart")
        check_wiring([area])
        return area, [str(finding) for finding in findings]

    async def _watch_leases(self) -> None:
        """Apart from the rest, for that may be waiting on a database that will never answer."""
        doubted, service = False, self._service
        while True:
            self._leadership.loop_seen_at = monotonic()
            lapsed = bool(service.areas) and not any(map(self._leadership.is_sure, service.areas))
            if lapsed and doubted and not service.trouble:
                cause = self._leadership.failure or "the database is not answering"
                service.suspend(f"not being recorded: {cause}")
            doubted = lapsed
            await asyncio.sleep(_LOOK_SECONDS)

    async def _keep_matching(self) -> None:
        followed_at, complaint = 0.0, ""
        while True:
            with suppress(TimeoutError):
                async with asyncio.timeout(_LOOK_SECONDS):
                    await self._woken.wait()
            self._woken.clear()
            try:
                await self._match_leases()
                if monotonic() - followed_at > _FOLLOW_SECONDS:
                    followed_at = monotonic()
                    await self._follow()
            except StorageError as error:
                if complaint != (complaint := str(error)):
                    _log.error("%s", complaint)

    async def _match_leases(self) -> None:
        leadership = self._leadership
        async with self._turn:
            for group in list(self._wiring):
                if any(leadership.held.get(name) != leadership.in_use[name] for name in group):
                    _log.error("another node has taken over %s", ", ".join(group))
                    await self._go_off_load(group, deposed=True)
            for group in (group for group in leadership.groups if group not in self._wiring):
                held = leadership.held
                if all(held.get(name) not in (None, self._released.get(name)) for name in group):
                    await self._go_on_load(group, {name: held[name] for name in group})

    async def _go_on_load(self, group: Group, fences: dict[str, int]) -> None:
        service = self._service
        self._leadership.in_use |= fences
        await service.take_load([service.definitions[name] for name in group])
        for name in group if self._started else ():
            _log.warning("%s is now on load here", name)
            served = service.areas[name]
            if served.durable.table_digest not in (None, served.area.digest):
                message = (
                    "The node that has taken over has a different stepping table, now in force"
                )
                service.tell(name, AlarmStarts(AlarmKind.TABLE_DIFFERS, name, message))
        await self._wire(group)

    async def _go_off_load(self, group: Group, *, deposed: bool) -> None:
        if deposed:  # at once; otherwise the feeds stop first, so that all they heard is stored
            await self._service.shed_load(group, deposed=True)
        await self._unwire(group)
        await self._service.shed_load(group, deposed=deposed)
        for name in group:
            del self._leadership.in_use[name]

    async def _follow(self) -> None:
        """A table that the node on load has taken up is looked for in our own folder."""
        service = self._service
        for name in [n for g in self._leadership.groups if g not in self._wiring for n in g]:
            if self._woken.is_set():
                return
            digest = (await asyncio.to_thread(service.recovery.follow, name)).memory.table_digest
            if digest and digest not in (
                service.definitions[name].digest,
                self._tables_sought.get(name),
            ):
                with suppress(AreaError, ValueError):
                    if (area := (await self._read_again(name))[0]).digest == digest:
                        service.definitions[name] = area
                        if book := await self._book_for(area):
                            service.use_book(name, book)
                        continue
                self._tables_sought[name] = digest
                _log.warning("the node on load has another table for %s", name)

    async def _wire(self, group: Group) -> None:
        service, stack = self._service, AsyncExitStack()
        areas = [service.definitions[name] for name in group]
        sources = sources_for(areas, self._sink)
        outputs = await stack.enter_async_context(outputs_running(service, self._register, areas))
        stack.enter_context(sources_running(sources))
        self._wiring[group] = _Wiring(sources, outputs, stack)

    async def _unwire(self, group: Group) -> None:
        await self._wiring.pop(group).stack.aclose()


def _wiring_of(area: Area) -> object:
    """All that its feeds and outputs were set up from."""
    settings = area.settings
    names = (area.inputs, area.bits, set(area.berths), settings.follows)
    return (
        settings.feeds,
        settings.outputs,
        settings.zone,
        names if settings.has_wired_feeds else None,
    )
