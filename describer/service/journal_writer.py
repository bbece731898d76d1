"""Commits applied inputs to the journal, and brings the service through an outage.

The order of the steps here is what keeps inputs from being lost or stored twice. At any `await`,
more inputs may be taken, an area may go off load, or the service may be told to stop.
"""

import asyncio
import logging
from collections.abc import AsyncIterator, Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager
from time import monotonic
from typing import Final, TypeVar

from db.database import CommitInDoubtError, StorageError
from db.journal import SNAPSHOT_EVERY, Journal, Recovered
from describer.messages.api_responses import Outcome
from describer.messages.stream import public
from describer.service.backlog import AppliedInput, Backlog, PendingInput
from describer.service.leadership import Leadership
from describer.service.served_area import ServedArea
from describer.service.subscribers import Subscribers

# How often the database is tried during an outage.
RETRY_SECONDS: Final = 0.25

_STOPPING: Final = "the service is stopping"
_log = logging.getLogger(__name__)

Result = TypeVar("Result")


class JournalWriter:
    """Stores the backlog a batch at a time, and only then lets each input's effects be seen.

    `areas` is the service's own mapping of the areas on load. The three callbacks are the
    service's part in ending an outage: `rebuild` replaces an area's engine with one made from the
    journal, `apply` works an input that was held, and `resume` starts an area again, with an alarm
    that has the given message.
    """

    def __init__(
        self,
        journal: Journal,
        leadership: Leadership,
        subscribers: Subscribers,
        areas: Mapping[str, ServedArea],
        *,
        rebuild: Callable[[str, Recovered], object],
        apply: Callable[[ServedArea, PendingInput], None],
        resume: Callable[[ServedArea, str], None],
    ) -> None:
        self.backlog = Backlog()
        # Why nothing can be stored; None while all is well.
        self.outage: str | None = None
        self.stopping = False
        # Held by whoever is making engines from the journal.
        self.rebuild_lock = asyncio.Lock()
        self._journal = journal
        self._leadership = leadership
        self._subscribers = subscribers
        self._areas = areas
        self._rebuild = rebuild
        self._apply = apply
        self._resume = resume
        self._is_in_doubt = False  # whether the commit that last failed may have been stored
        self._woken = asyncio.Event()
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="journal")

    @asynccontextmanager
    async def running(self) -> AsyncIterator[asyncio.Task[None]]:
        """Runs the writing task, and gives it. At the end, stops the areas and stores the rest."""
        with self._thread:
            task = asyncio.create_task(self._write_until_stopped())
            try:
                yield task
            finally:
                self.stopping = True
                self.suspend(_STOPPING)
                await task
                for served in self._areas.values():
                    await served.ports_closed()

    def add(self, applied: AppliedInput) -> None:
        """Queues an input for the next commit."""
        self.backlog.add(applied)
        self._woken.set()

    def suspend(self, reason: str) -> None:
        """Begins an outage, which lasts until the database and the leases are known to be sound."""
        self.outage = reason
        for served in self._areas.values():
            served.stop()
        self._woken.set()

    async def in_thread(self, work: Callable[[], Result]) -> Result:
        """Runs `work` on the journal's one thread, after any commit that is under way."""
        return await asyncio.get_running_loop().run_in_executor(self._thread, work)

    async def _write_until_stopped(self) -> None:
        # False from a failed commit until the engines have been rebuilt from the journal.
        sound = True
        while not self.stopping:
            await self._woken.wait()
            self._woken.clear()
            if self.outage and not self.stopping:
                sound = await self._wait_for_database(self.outage)
                continue
            try:
                await self._commit()
            except StorageError as error:
                sound = False
                self.suspend(f"not being recorded: {error}")
        try:
            if sound:
                await self._commit(snapshot_every=1)  # so that the next start has little to read
        except StorageError as error:
            _log.error("%s", error)
        self.backlog.hold_uncommitted(_STOPPING, in_doubt=self._is_in_doubt)
        if lost := len(self.backlog):
            _log.error("%d inputs were never stored", lost)
        self.backlog.release({}, _STOPPING)  # with no area to go to, each is refused

    async def _commit(self, snapshot_every: int = SNAPSHOT_EVERY) -> None:
        """Stores all that has been applied as one transaction, then publishes and answers it."""
        batch = self.backlog.begin_commit()
        entries = [applied.entry for applied in batch if applied.entry]
        touched = (
            list(self._areas.values()) if self.stopping else {applied.served for applied in batch}
        )
        snapshots = [due for served in touched if (due := served.snapshot_if_due(snapshot_every))]
        if entries or snapshots:
            try:
                await self.in_thread(lambda: self._journal.append(entries, snapshots))
            except StorageError as error:
                self._is_in_doubt = isinstance(error, CommitInDoubtError)
                raise
        elif unsure := [s.area.id for s in touched if not self._leadership.is_sure(s.area.id)]:
            # Even "nothing changed" must not be said by a node that has been deposed.
            await self.in_thread(lambda: self._journal.check_fences(unsure))
        self.backlog.committed()
        for applied in batch:
            if applied.entry:
                applied.served.confirm(applied.entry)
                self._subscribers.publish(applied.entry)
            if applied.pending.answer:
                applied.pending.succeed(Outcome(applied.served.seq, public(applied.records)))
        for served in touched:
            for link in served.links.values():
                link.poll()

    async def _wait_for_database(self, outage: str) -> bool:
        """Keeps trying to catch up. Returns True once it has, and False if told to stop first."""
        _log.error("%s", outage)
        began, told = monotonic(), outage
        while not self.stopping:
            self.backlog.hold_uncommitted(outage, in_doubt=self._is_in_doubt)
            await asyncio.sleep(RETRY_SECONDS)
            if not all(map(self._leadership.is_sure, self._areas)):
                continue
            try:
                async with self.rebuild_lock:
                    await self._catch_up(f"For {monotonic() - began:.0f} s the area was {outage}")
            except StorageError as error:
                if str(error) not in told:
                    told = str(error)
                    _log.error("still not being recorded: %s", error)
                continue
            _log.warning("recording again")
            return True
        return False

    async def _catch_up(self, alarm_message: str) -> None:
        """Rebuilds the engines from the journal, stores what was held, and ends the outage.

        The outage stands until a write has succeeded, because a full disk can still be read.
        """
        names = list(self._areas)
        recoveries = await self.in_thread(lambda: [self._journal.recover(name) for name in names])
        for name, recovered in zip(names, recoveries, strict=True):
            if name in self._areas:
                self._rebuild(name, recovered)
        self._apply_held()
        await self._commit()
        await self.in_thread(lambda: self._journal.check_fences(names))
        # There may have been nothing held to write, so a snapshot shows that the disk has room.
        proof = [due for s in list(self._areas.values())[:1] if (due := s.snapshot_if_due(0))]
        await self.in_thread(lambda: self._journal.append([], proof))
        if not self.stopping:
            self._apply_held()  # what came during those waits
            self.outage = None
            for served in self._areas.values():
                self._resume(served, alarm_message)

    def _apply_held(self) -> None:
        for pending in self.backlog.release(self._areas, self.outage or ""):
            self._apply(self._areas[pending.area], pending)
