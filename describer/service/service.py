"""Runs the areas that are on load. Nothing is answered, shown or sent until it is in the journal.

Engines run on the event loop, ahead of the disk. One thread commits whatever has gathered
meanwhile as one transaction. If a commit fails, commands are refused and the railway's news is
held. The engines are later rebuilt from the journal and given that news, at its own times.
"""

import asyncio
import logging
from collections.abc import AsyncIterator, Callable, Collection, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager
from datetime import datetime
from functools import partial
from time import monotonic
from typing import Final, TypeVar

from db.database import StorageError
from db.journal import SNAPSHOT_EVERY, Journal, Recovered
from describer.errors import UnavailableError
from describer.messages import inputs as i
from describer.messages.alarms import AlarmKind
from describer.messages.api_responses import Outcome
from describer.messages.records import Setting
from describer.messages.stream import public
from describer.service.area_clocks import AreaClocks
from describer.service.backlog import Answer, AppliedInput, Backlog, News, PendingInput
from describer.service.http_feed import HttpFeedMonitor
from describer.service.leadership import Leadership
from describer.service.link_runner import LinkRunner
from describer.service.recovery import FOLLOWING, Recovery
from describer.service.served_area import ServedArea
from describer.service.subscribers import Subscribers
from describer.timetable.book import Book
from stepping_tables.area import Area
from stepping_tables.settings.area_settings import EVERY_AREA
from stepping_tables.settings.feeds import HttpFeed, SimSigFeed

RETRY_SECONDS: Final = 0.25

_log = logging.getLogger(__name__)

Result = TypeVar("Result")


class Service:
    def __init__(
        self,
        areas: Sequence[Area],
        journal: Journal,
        clock: Callable[[], datetime],
        leadership: Leadership,
    ) -> None:
        self.journal, self.clock, self.leadership = journal, clock, leadership
        self.definitions = {area.id: area for area in areas}
        self.areas: dict[str, ServedArea] = {}  # those on load
        self.subscribers = Subscribers()
        self.backlog = Backlog()
        self.recovery = Recovery(journal, areas)
        # Why nothing can be stored; None while all is well.
        self.trouble: str | None = None
        self.clocks = AreaClocks(clock)
        self._books: dict[str, Book] = {}
        self._woken = asyncio.Event()
        self._rebuilding = asyncio.Lock()
        self._stopping = False
        self._disk = ThreadPoolExecutor(1, thread_name_prefix="journal")

    @asynccontextmanager
    async def running(self) -> AsyncIterator[asyncio.Task[None]]:
        """Gives the task that writes, which ends early only by a fault."""
        with self._disk:
            writer = asyncio.create_task(self._write_until_stopped())
            try:
                yield writer
            finally:
                self._stopping = True
                self.suspend("the service is stopping")
                await writer
                for served in self.areas.values():
                    await served.ports_closed()

    def is_serving(self, area: str) -> bool:
        return not self.trouble and area in self.areas and self.leadership.is_sure(area)

    def submit(
        self, area: str, given: i.Input, origin: str, time: datetime | None = None
    ) -> Answer:
        """The future is done when the input's effects are durable."""
        self.require_room()
        answer: Answer = asyncio.get_running_loop().create_future()
        self.take(area, given, origin, time, answer)
        return answer

    def require_room(self) -> None:
        """Call once before inputs that must be taken all together or not at all."""
        if self.backlog.is_full:
            raise UnavailableError("too many inputs are waiting to be stored")

    def take(
        self,
        area: str,
        given: i.Input,
        origin: str,
        time: datetime | None,
        answer: Answer | None = None,
    ) -> None:
        if (served := self.areas.get(area)) is None:
            raise UnavailableError(f"this node is on standby for {area}")
        if self.trouble and (self._stopping or not isinstance(given, News)):
            raise UnavailableError(self.trouble)
        arrival = PendingInput(area, time or self.time_in(area), given, origin, answer)
        if self.trouble:
            self.backlog.hold(arrival)
            return
        self._run(served, arrival)
        if served.http_feed and origin != "feed" and isinstance(given, i.Scan):
            served.http_feed.heard()

    def tell(self, area: str, given: i.Input, origin: str = "service") -> None:
        """For the service's own news, which nobody waits for."""
        if area in self.areas and not self.trouble:
            self._do(self.areas[area], given, origin)
        elif area in self.areas and isinstance(given, News) and not self.backlog.is_full:
            self.backlog.hold(PendingInput(area, self.time_in(area), given, origin))

    def time_in(self, area: str) -> datetime:
        return self.clocks.time_in(area)

    def set_clock(self, area: str, time: datetime, rate: float) -> None:
        if self.clocks.set(area, time, rate) and area in self.areas:
            self.areas[area].cancel_timer()  # the next input sets it again, at the new rate

    def forget_fed_inputs(self, area: str) -> None:
        """Before its feeds connect. What a program posted stands, for it cannot be asked."""
        if self.definitions[area].settings.has_wired_feeds:
            self.tell(area, i.FeedLost("", None))

    def use_book(self, area: str, book: Book) -> None:
        self._books[area] = book
        if area in self.areas and not self.trouble:
            self.areas[area].timetabled.use(book)
            self.tell(area, i.TakeUpBook())

    async def take_load(self, areas: Sequence[Area]) -> None:
        """Raises StorageError, and then has taken none."""
        async with self._rebuilding:
            recovered = await self._on_disk(lambda: self.recovery.recover(areas))
            if self.trouble:
                raise StorageError(self.trouble)
            for area, each in recovered:
                if area.id in self.areas:
                    continue
                self.definitions[area.id] = area
                served, feeds = self._rebuild(area, each), area.settings.feeds
                if each.memory.clock and any(isinstance(feed, SimSigFeed) for feed in feeds):
                    self.clocks.set(area.id, each.memory.clock, rate=0)
                self.forget_fed_inputs(area.id)
                self._begin(served)

    async def adopt(self, area: Area) -> None:
        """Takes on an area that `id = "*"` has come across."""
        if EVERY_AREA in self.areas and self.leadership.lease_of(area.id) == EVERY_AREA:
            await self.take_load([area])
            setting = Setting(self.time_in(EVERY_AREA), EVERY_AREA, FOLLOWING + area.id, 1)
            self.tell(EVERY_AREA, i.Written(setting))

    async def shed_load(self, leases: Collection[str], *, deposed: bool) -> None:
        """Unless it has been deposed, what it has already taken in is stored first."""
        going = [s for name, s in self.areas.items() if self.leadership.lease_of(name) in leases]
        stored: list[Answer] = []
        for served in going:
            name = served.area.id
            if deposed or self.trouble:
                self.backlog.discard(name, f"another node has taken over {name}")
            else:
                stored.append(asyncio.get_running_loop().create_future())
                self._run(
                    served, PendingInput(name, self.time_in(name), i.Tick(), "service", stored[-1])
                )
            del self.areas[name]
            served.stop()
            self.subscribers.remove_area(name)
        await asyncio.gather(*stored, return_exceptions=True)
        await asyncio.gather(*(served.ports_closed() for served in going))

    async def change_area(self, area: Area, book: Book | None, origin: str) -> Outcome:
        """Descriptions stay where they are."""
        if not self.is_serving(area.id):
            raise UnavailableError(self.trouble or f"this node is on standby for {area.id}")
        served = self.areas[area.id]
        served.stop()
        served.take_up(area)
        self.definitions[area.id] = area
        self._books.pop(area.id, None)
        if book:
            served.timetabled.use(self._books.setdefault(area.id, book))
        stored = self.submit(area.id, i.TakeUpTable(), origin)
        await served.ports_closed()
        if self.areas.get(area.id) is served and not self.trouble:
            self._begin(served)
        return await stored

    def suspend(self, trouble: str) -> None:
        """Until the database, and the leases, are known to be sound."""
        self.trouble = trouble
        for served in self.areas.values():
            served.stop()
        self._woken.set()

    def _rebuild(self, area: Area, recovered: Recovered) -> ServedArea:
        self.areas[area.id] = served = ServedArea(area, recovered)
        if book := self._books.get(area.id):
            served.timetabled.use(book)
        return served

    def _begin(self, served: ServedArea) -> None:
        area = served.area
        self._do(served, i.TakeUpTable())
        if area.id in self._books:
            self._do(served, i.TakeUpBook())
        for feed in (feed for feed in area.settings.feeds if isinstance(feed, HttpFeed)):
            take = partial(self._do, served, origin="feed")
            served.http_feed = HttpFeedMonitor(feed.name, feed.silence_seconds, take)
        is_sure = partial(self.leadership.is_sure, area.id)
        served.links = {
            name: LinkRunner(
                area.id, each, served.state, partial(self._take_from_link, area.id, name), is_sure
            )
            for name, each in area.boundaries.items()
        }
        self.subscribers.add_area(area.id)

    def _take_from_link(self, area: str, link: str, given: i.Input) -> Answer | None:
        try:
            return self.submit(area, given, f"link {link}")
        except UnavailableError:
            return None

    def _do(self, served: ServedArea, given: i.Input, origin: str = "service") -> None:
        self._run(served, PendingInput(served.area.id, self.time_in(served.area.id), given, origin))

    def _run(self, served: ServedArea, arrival: PendingInput) -> None:
        records, entry = served.run(arrival.time, arrival.given, arrival.origin)
        # Even an input that changed nothing waits its turn: its answer rests on those before it.
        self.backlog.worked.append(AppliedInput(arrival, served, records, entry))
        self._woken.set()
        if not self.trouble and (due := served.timetabled.next_tick) != served.timer_due:
            served.cancel_timer()
            rate = self.clocks.rate_in(served.area.id)
            if due and rate:
                delay = (due - self.time_in(served.area.id)).total_seconds() / rate
                served.timer = asyncio.get_running_loop().call_later(delay, self._tick, served)
                served.timer_due = due

    def _tick(self, served: ServedArea) -> None:
        served.cancel_timer()
        self._do(served, i.Tick(), "timer")

    async def _write_until_stopped(self) -> None:
        sound = True
        while not self._stopping:
            await self._woken.wait()
            self._woken.clear()
            if self.trouble and not self._stopping:
                sound = await self._ride_out(self.trouble)
                continue
            try:
                await self._commit()
            except StorageError as error:
                sound = False
                self.suspend(f"not being recorded: {error}")
        try:
            if sound:
                await self._commit(snapshot_every=1)
        except StorageError as error:
            _log.error("%s", error)
        self.backlog.hold_back("the service is stopping")
        if lost := len(self.backlog):
            _log.error("%d inputs were never stored", lost)
        self.backlog.release({})

    async def _commit(self, snapshot_every: int = SNAPSHOT_EVERY) -> None:
        batch = self.backlog.begin_commit()
        entries = [each.entry for each in batch if each.entry]
        touched = list(self.areas.values()) if self._stopping else {each.served for each in batch}
        taken = [shot for served in touched if (shot := served.snapshot_if_due(snapshot_every))]
        if entries or taken:
            await self._on_disk(lambda: self.journal.append(entries, taken))
        elif unsure := [s.area.id for s in touched if not self.leadership.is_sure(s.area.id)]:
            # Even "nothing changed" must not be said by a node that has been deposed.
            await self._on_disk(lambda: self.journal.check_fences(unsure))
        self.backlog.committed()
        for each in batch:
            if each.entry:
                each.served.confirm(each.entry)
                self.subscribers.publish(each.entry)
            if (answer := each.arrival.answer) and not answer.done():
                answer.set_result(Outcome(each.served.seq, public(each.records)))
        for served in touched:
            for link in served.links.values():
                link.poll()

    async def _ride_out(self, trouble: str) -> bool:
        """False if it is told to stop first."""
        _log.error("%s", trouble)
        began = monotonic()
        while not self._stopping:
            self.backlog.hold_back(trouble)
            await asyncio.sleep(RETRY_SECONDS)
            if not all(map(self.leadership.is_sure, self.areas)):
                continue
            try:
                async with self._rebuilding:
                    await self._catch_up(f"For {monotonic() - began:.0f} s the area was {trouble}")
            except StorageError:
                continue
            _log.warning("recording again")
            return True
        return False

    async def _catch_up(self, message: str) -> None:
        """The trouble stands until what was held is stored: a full disk can still be read."""
        names = list(self.areas)
        recovered = await self._on_disk(lambda: [self.journal.recover(name) for name in names])
        for name, each in zip(names, recovered, strict=True):
            if name in self.areas:
                self._rebuild(self.definitions[name], each)
        self._run_held()
        await self._commit()
        await self._on_disk(lambda: self.journal.check_fences(names, writing=True))
        if not self._stopping:
            self._run_held()
            self.trouble = None
            for served in self.areas.values():
                self._do(served, i.AlarmStarts(AlarmKind.NOT_RECORDED, served.area.id, message))
                self._begin(served)

    def _run_held(self) -> None:
        for arrival in self.backlog.release(self.areas):
            self._run(self.areas[arrival.area], arrival)

    async def _on_disk(self, work: Callable[[], Result]) -> Result:
        return await asyncio.get_running_loop().run_in_executor(self._disk, work)
