"""Runs the areas. Nothing is answered, shown or sent until it is in the journal.

Engines run on the event loop, ahead of the disk. One thread commits whatever has gathered
meanwhile as one transaction. If a commit fails, all that waited on it is refused and the engines
are rebuilt from the journal, so that nothing is half applied.
"""

import asyncio
import logging
from collections.abc import AsyncIterator, Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager
from datetime import UTC, datetime, timedelta
from functools import partial
from time import monotonic
from typing import Final, NamedTuple, TypeVar

from db.database import StorageError
from db.journal import Entry, Journal, Recovered
from db.register import KnownArea, Register
from describer.app.audience import Audience
from describer.app.links import ServedLink
from describer.app.pushed_feed import PushedFeed
from describer.app.served_area import SNAPSHOT_EVERY, ServedArea
from describer.messages.inputs import FeedLost, Input, Scan, TakeUpBook, TakeUpTable, Tick, Written
from describer.messages.records import Record, Setting
from describer.messages.stream import Outcome, public
from describer.timetable.book import Book
from drivers.feeds.sources import Tap
from stepping_tables.area import Area
from stepping_tables.settings import EVERY_AREA

MAX_WAITING: Final = 50_000
RETRY_SECONDS: Final = 0.5

_FOLLOWING: Final = "following "
_log = logging.getLogger(__name__)

Result = TypeVar("Result")


class UnavailableError(Exception):
    """The input was not acknowledged, and can be sent again."""


class _Waiting(NamedTuple):
    served: ServedArea
    records: list[Record]
    entry: Entry | None
    answer: asyncio.Future[Outcome] | None


def wall_clock() -> datetime:
    now = datetime.now(UTC)
    return now.replace(microsecond=now.microsecond // 1000 * 1000)


class Service:
    def __init__(
        self, areas: Sequence[Area], journal: Journal, clock: Callable[[], datetime] = wall_clock
    ) -> None:
        self.journal = journal
        self.clock = clock
        self.areas: dict[str, ServedArea] = {}
        self.audience = Audience()
        # Why the service is not serving; None while it is.
        self.trouble: str | None = "the service is starting"
        self.definitions = list(areas)
        self.taps: list[Tap] = []
        self.times_rebuilt = 0
        self._clocks: dict[str, tuple[datetime, float, float]] = {}
        self._books: dict[str, Book] = {}
        self._waiting: list[_Waiting] = []
        self._woken = asyncio.Event()
        self._stopping = False
        self._disk = ThreadPoolExecutor(1, thread_name_prefix="journal")

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        with self._disk:
            await self._recover()
            await self._commit()
            writer = asyncio.create_task(self._write_until_stopped())
            try:
                yield
            finally:
                self._suspend("the service is stopping")
                self._stopping = True
                self._woken.set()
                await writer
                for served in self.areas.values():
                    for link in served.links.values():
                        await self._on_disk(link.port.wait_closed)

    def submit(
        self, area: str, given: Input, origin: str, time: datetime | None = None
    ) -> asyncio.Future[Outcome]:
        """The future is done when the input's effects are durable."""
        if self.trouble:
            raise UnavailableError(self.trouble)
        if len(self._waiting) >= MAX_WAITING:
            raise UnavailableError("too many inputs are waiting to be stored")
        answer: asyncio.Future[Outcome] = asyncio.get_running_loop().create_future()
        served = self.areas[area]
        self._run(served, time or self.time_in(area), given, origin, answer)
        if served.pushed_feed and origin != "feed" and isinstance(given, Scan):
            served.pushed_feed.heard()
        return answer

    def time_in(self, area: str) -> datetime:
        """An area whose feed has a clock of its own keeps that time."""
        if (clock := self._clocks.get(area)) is None:
            return self.clock()
        time, set_at, rate = clock
        return time + timedelta(milliseconds=int((monotonic() - set_at) * rate * 1000))

    def set_clock(self, area: str, time: datetime, rate: float) -> None:
        before, self._clocks[area] = self._clocks.get(area), (time, monotonic(), rate)
        if before is None or before[2] != rate:
            self.areas[area].cancel_timer()  # the next input sets it again, at the new rate

    def clocks(self, areas: Iterable[str]) -> dict[str, tuple[datetime, float]]:
        return {
            area: (self.time_in(area), self._clocks[area][2])
            for area in areas
            if area in self._clocks
        }

    async def adopt(self, area: Area) -> None:
        """Takes on an area that `id = "*"` has come across."""
        recovered = await self._on_disk(lambda: self._enrolled([area])[0])
        if area.id not in self.areas:
            self.definitions.append(area)
            self._start(area, recovered)
            self.audience.add_area(area.id)
            self.tell(
                EVERY_AREA,
                Written(Setting(self.time_in(EVERY_AREA), EVERY_AREA, f"{_FOLLOWING}{area.id}", 1)),
            )

    def tell(self, area: str, given: Input) -> None:
        """For the service's own news, which nobody waits for."""
        if not self.trouble:
            self._run(self.areas[area], self.time_in(area), given, "service")

    def use_book(self, area: str, book: Book) -> None:
        self._books[area] = book
        if not self.trouble:
            self.areas[area].worked.use(book)
            self.tell(area, TakeUpBook())

    def _take_from_link(self, area: str, link: str, given: Input) -> asyncio.Future[Outcome] | None:
        try:
            return self.submit(area, given, f"link {link}")
        except UnavailableError:
            return None

    def _take_from_feed(self, served: ServedArea, given: Input) -> None:
        self._run(served, self.time_in(served.area.id), given, "feed")

    def _run(
        self,
        served: ServedArea,
        time: datetime,
        given: Input,
        origin: str,
        answer: asyncio.Future[Outcome] | None = None,
    ) -> None:
        records, entry = served.run(time, given, origin)
        # Even an input that changed nothing waits its turn: its answer rests on those before it.
        self._waiting.append(_Waiting(served, records, entry, answer))
        self._woken.set()
        if (due := served.worked.next_tick) != served.timer_due:
            served.cancel_timer()
            rate = self._clocks.get(served.area.id, (None, None, 1))[2]
            if due and rate:
                delay = (due - self.time_in(served.area.id)).total_seconds() / rate
                served.timer = asyncio.get_running_loop().call_later(delay, self._tick, served)
                served.timer_due = due

    def _tick(self, served: ServedArea) -> None:
        served.cancel_timer()
        self._run(served, self.time_in(served.area.id), Tick(), "timer")

    async def _write_until_stopped(self) -> None:
        while not self._stopping:
            await self._woken.wait()
            self._woken.clear()
            try:
                await self._commit()
            except StorageError as error:
                await self._ride_out(error)
        try:
            await self._commit(snapshot_every=1)
        except StorageError as error:
            self._refuse_waiting(str(error))

    async def _commit(self, snapshot_every: int = SNAPSHOT_EVERY) -> None:
        batch = self._waiting.copy()
        entries = [waiting.entry for waiting in batch if waiting.entry]
        touched = self.areas.values() if self._stopping else {waiting.served for waiting in batch}
        taken = [shot for served in touched if (shot := served.snapshot_if_due(snapshot_every))]
        if entries or taken:
            await self._on_disk(lambda: self.journal.append(entries, taken))
        del self._waiting[: len(batch)]
        for served, records, entry, answer in batch:
            if entry:
                served.confirm(entry)
                self.audience.publish(entry)
            if answer and not answer.done():
                answer.set_result(Outcome(served.seq, public(records)))
        for served in touched:
            for link in served.links.values():
                link.poll()

    async def _ride_out(self, error: StorageError) -> None:
        _log.error("%s; refusing changes until it is back", error)
        trouble = f"nothing can be stored: {error}"
        self._suspend(trouble)
        self._refuse_waiting(trouble)
        while not self._stopping:
            await asyncio.sleep(RETRY_SECONDS)
            try:
                await self._on_disk(lambda: self.journal.append([]))
                await self._recover()
            except StorageError:
                continue
            _log.warning("the database is back")
            return

    async def _recover(self) -> None:
        recovered = await self._on_disk(self._recovered)
        if self._stopping:
            return
        self.areas = {}
        for area, each in zip(self.definitions, recovered, strict=True):
            self._start(area, each)
        self.trouble = None
        self.times_rebuilt += 1
        for name, book in self._books.items():
            self.use_book(name, book)
        self.audience.start_afresh()

    def _recovered(self) -> list[Recovered]:
        recovered = self._enrolled(self.definitions)
        known = {area.id for area in self.definitions}
        for area, each in list(zip(self.definitions, recovered, strict=True)):
            names = (
                name.removeprefix(_FOLLOWING)
                for name in each.memory.state.settings
                if name.startswith(_FOLLOWING)
            )
            if followed := [area.followed_as(name) for name in names if name not in known]:
                recovered += self._enrolled(followed)
                self.definitions += followed
        return recovered

    def _enrolled(self, areas: Sequence[Area]) -> list[Recovered]:
        Register(self.journal).enrol([KnownArea.of(area) for area in areas])
        return [self.journal.recover(area.id) for area in areas]

    def _start(self, area: Area, recovered: Recovered) -> None:
        self.areas[area.id] = served = ServedArea(area, recovered)
        feeds = area.settings.feeds
        if recovered.memory.clock and any(feed.type == "simsig" for feed in feeds):
            self._clocks.setdefault(area.id, (recovered.memory.clock, monotonic(), 0))
        self._run(served, self.time_in(area.id), TakeUpTable(), "service")
        if any(feed.type != "http" for feed in feeds):
            self._run(served, self.time_in(area.id), FeedLost("", None), "service")
        for feed in (feed for feed in feeds if feed.type == "http"):
            served.pushed_feed = PushedFeed(
                feed.name, feed.silence_seconds, partial(self._take_from_feed, served)
            )
        for name, boundary in area.boundaries.items():
            submit = partial(self._take_from_link, area.id, name)
            served.links[name] = ServedLink(area.id, boundary, served.state, submit)

    def _suspend(self, trouble: str) -> None:
        self.trouble = trouble
        for served in self.areas.values():
            served.stop()

    def _refuse_waiting(self, reason: str) -> None:
        for waiting in self._waiting:
            if waiting.answer and not waiting.answer.done():
                waiting.answer.set_exception(UnavailableError(reason))
        self._waiting.clear()

    async def _on_disk(self, work: Callable[[], Result]) -> Result:
        return await asyncio.get_running_loop().run_in_executor(self._disk, work)
