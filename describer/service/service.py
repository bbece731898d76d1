"""Takes inputs and applies them to the areas that are on load, and starts and stops those areas."""

import asyncio
from collections.abc import Callable, Collection, Sequence
from contextlib import AbstractAsyncContextManager, suppress
from datetime import datetime
from functools import partial

from db.database import StorageError
from db.journal import Journal, Recovered
from describer.errors import UnavailableError
from describer.messages import inputs as i
from describer.messages.alarms import AlarmKind
from describer.messages.api_responses import Outcome
from describer.messages.records import Setting
from describer.service.area_clocks import AreaClocks
from describer.service.backlog import Answer, AppliedInput, Backlog, PendingInput
from describer.service.journal_writer import JournalWriter
from describer.service.leadership import Leadership
from describer.service.link_runner import LinkRunner
from describer.service.posted_feeds import PostedFeeds
from describer.service.recovery import FOLLOWING, Recovery
from describer.service.served_area import ServedArea
from describer.service.subscribers import Subscribers
from describer.timetable.book import Book
from stepping_tables.area import Area
from stepping_tables.settings.area_settings import EVERY_AREA
from stepping_tables.settings.feeds.simsig import SimSigFeed


class Service:
    """The one way in to the engines of this node's areas. Call it only on the event loop.

    An input's `origin` says who gave it, and is journalled with it.
    """

    def __init__(
        self,
        areas: Sequence[Area],
        journal: Journal,
        clock: Callable[[], datetime],
        leadership: Leadership,
    ) -> None:
        self.journal = journal
        self.clock = clock
        self.leadership = leadership
        self.definitions = {area.id: area for area in areas}  # on load or not
        self.areas: dict[str, ServedArea] = {}  # those on load
        self.subscribers = Subscribers()
        self.recovery = Recovery(journal, areas)
        self.clocks = AreaClocks(clock)
        self._books: dict[str, Book] = {}
        self._writer = JournalWriter(
            journal,
            leadership,
            self.subscribers,
            self.areas,
            rebuild=self._rebuild,
            apply=self._apply,
            resume=self._resume,
        )

    def running(self) -> AbstractAsyncContextManager[asyncio.Task[None]]:
        """Runs the journal's writer, and gives its task, which ends early only by a fault."""
        return self._writer.running()

    @property
    def outage(self) -> str | None:
        """Why nothing can be stored, or None while all is well."""
        return self._writer.outage

    @property
    def backlog(self) -> Backlog:
        return self._writer.backlog

    def is_serving(self, area: str) -> bool:
        """Whether the area's state may be shown: it is on load here, and is being recorded."""
        return not self.outage and area in self.areas and self.leadership.is_sure(area)

    def suspend(self, reason: str) -> None:
        """Begins an outage. The writer ends it, once the database and the leases are sound."""
        self._writer.suspend(reason)

    # Taking inputs

    def submit(
        self, area: str, given: i.Input, origin: str, time: datetime | None = None
    ) -> Answer:
        """Takes an input, and gives a future that has its outcome once that is durable.

        Raises UnavailableError if the input cannot be taken.
        """
        self.require_room()
        answer: Answer = asyncio.get_running_loop().create_future()
        self.take(area, given, origin, time, answer)
        return answer

    def require_room(self) -> None:
        """Raises UnavailableError if the backlog is full."""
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
        """Applies an input or, in an outage, holds it if it is a feed's news and refuses it if not.

        It does not look for room. For inputs that must be taken all together or not at all, call
        `require_room` once, and then this for each.
        """
        self.take_pending(PendingInput(area, time or self.time_in(area), given, origin, answer))

    def take_pending(self, pending: PendingInput) -> None:
        """The same as `take`, for an input that has already been given its time."""
        self.require_taking(pending)
        if self.outage:
            self.backlog.hold(pending)
        else:
            self._apply(self.areas[pending.area], pending)

    def require_taking(self, pending: PendingInput) -> None:
        """Raises UnavailableError if an input could be neither applied nor held."""
        if pending.area not in self.areas:
            raise UnavailableError(f"this node is on standby for {pending.area}")
        if self.outage and (self._writer.stopping or not pending.outlasts_outage):
            raise UnavailableError(self.outage)

    def notify(self, area: str, given: i.Input) -> None:
        """Takes one of the service's own inputs, such as an alarm, which nobody waits for.

        It never raises: an input that can be neither applied nor held is dropped.
        """
        if not (self.outage and self.backlog.is_full):
            with suppress(UnavailableError):
                self.take(area, given, "service", None)

    def forget_fed_inputs(self, area: str) -> None:
        """Makes the inputs of an area's feeds unknown, for them to report again when they connect.

        What programs have posted is left to `posted_feeds`, because they cannot be asked.
        A simulation's time stands still until it is heard again.
        """
        if _is_simulated(self.definitions[area]):
            self.set_clock(area, self.time_in(area), rate=0)
        for feed in self.definitions[area].settings.feeds:
            if feed.connection:
                self.notify(area, i.FeedLost(feed.name, None))

    def fed_with(self, area: str) -> list[str]:
        """An area and, if it is `*`, those that it has come across, which depend on its feeds."""
        if area != EVERY_AREA or area not in self.areas:
            return [area]
        return [name for name in self.areas if self.leadership.lease_of(name) == EVERY_AREA]

    # Clocks and timetables

    def time_in(self, area: str) -> datetime:
        return self.clocks.time_in(area)

    def set_clock(self, area: str, time: datetime, rate: float) -> None:
        """Sets an area's time by its feed. A `rate` of 1 is real time, and 0 is paused."""
        if self.clocks.set(area, time, rate) and area in self.areas:
            self.areas[area].cancel_timer()  # the next input sets it again, at the new rate

    def use_book(self, area: str, book: Book) -> None:
        """Replaces an area's timetable. If it is not running, it gets the book when it starts."""
        self._books[area] = book
        if area in self.areas and not self.outage:
            self.areas[area].timetabled.use_book(book)
            self.notify(area, i.TakeUpBook())

    # Starting and stopping areas

    async def take_load(self, areas: Sequence[Area]) -> None:
        """Recovers areas from the journal, and starts them. After a StorageError none is taken."""
        async with self._writer.rebuild_lock:
            recoveries = await self._writer.in_thread(lambda: self.recovery.recover(areas))
            if self.outage:
                raise StorageError(self.outage)
            for area, recovered in recoveries:
                if area.id in self.areas:
                    continue
                self.definitions[area.id] = area
                if _is_simulated(area) and recovered.memory.clock:
                    # Its time stands where it was, until SimSig says what it is now.
                    self.clocks.set(area.id, recovered.memory.clock, rate=0)
                served = self._rebuild(area.id, recovered)
                if recovered.damage:
                    message = " ".join(recovered.damage)
                    self.notify(area.id, i.AlarmStarts(AlarmKind.DATA_DAMAGED, area.id, message))
                self.forget_fed_inputs(area.id)
                self._start(served)

    async def adopt(self, area: Area) -> None:
        """Takes on an area that `id = "*"` has come across, and notes it for the next start."""
        if EVERY_AREA in self.areas and self.leadership.lease_of(area.id) == EVERY_AREA:
            await self.take_load([area])
            setting = Setting(self.time_in(EVERY_AREA), EVERY_AREA, FOLLOWING + area.id, 1)
            self.notify(EVERY_AREA, i.Written(setting))

    async def shed_load(self, leases: Collection[str], *, deposed: bool) -> None:
        """Stops the areas that come under these leases.

        What they have taken in is stored first. If another node has already taken over, or there
        is an outage, it is refused instead.
        """
        going = [s for name, s in self.areas.items() if self.leadership.lease_of(name) in leases]
        stored: list[Answer] = []
        for served in going:
            name = served.area.id
            if deposed or self.outage:
                self.backlog.discard(name, f"another node has taken over {name}")
            else:
                # Inputs are committed in order, so this one's answer stands for all before it.
                last: Answer = asyncio.get_running_loop().create_future()
                stored.append(last)
                self._apply(
                    served, PendingInput(name, self.time_in(name), i.Tick(), "service", last)
                )
            del self.areas[name]
            served.stop()
            self.subscribers.remove_area(name)
        await asyncio.gather(*stored, return_exceptions=True)
        await asyncio.gather(*(served.ports_closed() for served in going))

    async def change_area(self, area: Area, book: Book | None, origin: str) -> Outcome:
        """Puts a new definition of a running area in force. Descriptions stay where they are."""
        if not self.is_serving(area.id):
            raise UnavailableError(self.outage or f"this node is on standby for {area.id}")
        self.require_room()  # before anything has been stopped
        served = self.areas[area.id]
        served.stop()
        if _is_simulated(served.area) and not _is_simulated(area):
            self.clocks.forget(area.id)
        served.redefine(area)
        self.definitions[area.id] = area
        self._books.pop(area.id, None)
        if book:
            self._books[area.id] = book
            served.timetabled.use_book(book)
        stored = self.submit(area.id, i.TakeUpTable(), origin)
        await served.ports_closed()
        if self.areas.get(area.id) is served and not self.outage:
            self._start(served)
        return await stored

    def _rebuild(self, name: str, recovered: Recovered) -> ServedArea:
        """Puts an area on load with a new engine, made from what the journal holds."""
        area = self.definitions[name]
        if before := self.areas.get(name):
            posted = before.posted
        else:
            posted = PostedFeeds(area, recovered.memory, partial(self.time_in, name))
        self.areas[name] = served = ServedArea(area, recovered, posted)
        if book := self._books.get(name):
            served.timetabled.use_book(book)
        return served

    def _start(self, served: ServedArea) -> None:
        """Puts an area's table and timetable in force, opens its links, and offers it to view."""
        area = served.area
        self._apply_now(served, i.TakeUpTable())
        if area.id in self._books:
            self._apply_now(served, i.TakeUpBook())
        apply = partial(self._apply_now, served, origin="feed")
        served.posted.start(area, served.engine.memory, apply)
        served.links = {
            name: LinkRunner(
                area.id,
                boundary,
                served.state,
                submit=partial(self._submit_from_link, area.id, name),
                is_sure=partial(self.leadership.is_sure, area.id),
            )
            for name, boundary in area.boundaries.items()
        }
        self.subscribers.add_area(area.id)

    def _resume(self, served: ServedArea, message: str) -> None:
        """Starts an area again after an outage, with an alarm to say that there was one."""
        self._apply_now(served, i.AlarmStarts(AlarmKind.NOT_RECORDED, served.area.id, message))
        self._start(served)

    # Applying inputs

    def _submit_from_link(self, area: str, link: str, given: i.Input) -> Answer | None:
        try:
            return self.submit(area, given, f"link {link}")
        except UnavailableError:
            return None

    def _apply_now(self, served: ServedArea, given: i.Input, origin: str = "service") -> None:
        name = served.area.id
        self._apply(served, PendingInput(name, self.time_in(name), given, origin))

    def _apply(self, served: ServedArea, pending: PendingInput) -> None:
        """Works an input through the area's engine, and queues the result to be committed."""
        records, entry = served.apply(pending.time, pending.given, pending.origin, pending.key)
        # Even an input that changed nothing is queued: its answer rests on those before it.
        self._writer.add(AppliedInput(pending, served, records, entry))
        if not self.outage:
            self._set_timer(served)

    def _set_timer(self, served: ServedArea) -> None:
        """Arranges a `Tick` for when the area next has something due."""
        due = served.timetabled.next_tick
        if due == served.timer_due:
            return
        served.cancel_timer()
        rate = self.clocks.rate_in(served.area.id)
        if due and rate:
            delay = (due - self.time_in(served.area.id)).total_seconds() / rate
            served.timer = asyncio.get_running_loop().call_later(delay, self._tick, served)
            served.timer_due = due

    def _tick(self, served: ServedArea) -> None:
        served.cancel_timer()
        self._apply_now(served, i.Tick(), "timer")


def _is_simulated(area: Area) -> bool:
    return any(isinstance(feed, SimSigFeed) for feed in area.settings.feeds)
