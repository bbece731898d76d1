"""One area in service: an engine that runs ahead, and the memory that is known to be on disk."""

import asyncio
from collections import Counter
from datetime import datetime
from typing import NamedTuple

from db.journal import SNAPSHOT_EVERY, JournalEntry, MemorySnapshot, Recovered
from describer.engine.engine import Engine
from describer.messages.inputs import Input, Scan, Written
from describer.messages.records import Record, Refused, RequestTaken
from describer.messages.state import AreaState
from describer.service.link_runner import LinkRunner
from describer.service.posted_feeds import Post, PostedFeeds
from describer.timetabled_engine import TimetabledEngine
from stepping_tables.area import Area


class RequestKey(NamedTuple):
    """Digests of a request's idempotency key, and of what it asks."""

    key: str
    content: str


class ServedArea:
    """An area that is on load, with two copies of its memory.

    The engine's copy changes as each input is applied. The `durable` copy changes only as entries
    are committed, so it is the one that may be shown.
    """

    def __init__(self, area: Area, recovered: Recovered, posted: PostedFeeds) -> None:
        self.area = area
        self.engine = Engine(area, recovered.memory.duplicate(), wired=True)
        self.timetabled = TimetabledEngine(self.engine)
        self.durable = recovered.memory
        self.last_ran = recovered.memory.clock  # the time of its last entry, when it was recovered
        self.seq = recovered.seq  # of the last entry committed
        # Outputs need look in the journal only when this has moved.
        self.last_report_seq = recovered.seq
        self.timer: asyncio.TimerHandle | None = None
        self.timer_due: datetime | None = None
        self.posted = posted
        # How often each input that the area does not name has been posted.
        self.unnamed_inputs: Counter[str] = Counter()
        self.links: dict[str, LinkRunner] = {}
        self._applied_seq = recovered.seq
        self._snapshot_seq = recovered.snapshot_seq

    @property
    def state(self) -> AreaState:
        """The state as of entry `seq`. This is all that anyone outside is shown."""
        return self.durable.state

    def apply(
        self, time: datetime, given: Input, origin: str, key: RequestKey | None = None
    ) -> tuple[list[Record], JournalEntry | None]:
        """Works an input. Gives its records, and the entry to journal if anything changed."""
        records = self.timetabled.apply(time, given)
        changes = [record for record in records if type(record) is not Refused]
        is_refused = len(changes) < len(records)
        # A scan that changed nothing is harmless to repeat, and most of a busy program's are such.
        if key and not is_refused and (changes or not isinstance(given, Scan)):
            now, seq = self.engine.now, self._applied_seq + 1
            taken = RequestTaken(now, self.area.id, *key, seq, is_news=isinstance(given, Post))
            changes += self.engine.apply(now, Written(taken))
        if not changes:
            return records, None
        self._applied_seq += 1
        return records, JournalEntry(
            self.area.id, self._applied_seq, self.engine.now, origin, given, changes
        )

    def confirm(self, entry: JournalEntry) -> None:
        """Brings the durable memory up to an entry that has been committed."""
        self.durable.recall(entry.time, entry.records)
        self.seq = entry.seq
        if self.area.settings.outputs and any(getattr(r, "outputs", None) for r in entry.records):
            self.last_report_seq = entry.seq

    def snapshot_if_due(self, every: int = SNAPSHOT_EVERY) -> MemorySnapshot | None:
        """Takes a snapshot of the durable memory, if `every` entries have followed the last."""
        if self.seq - self._snapshot_seq < every:
            return None
        self._snapshot_seq = self.seq
        return MemorySnapshot.of(self.area.id, self.seq, self.durable)

    def redefine(self, area: Area) -> None:
        """Makes a new engine for a changed definition of the area, with the same memory.

        The memory is checked against the new table when `TakeUpTable` is next applied.
        """
        self.area = area
        self.engine = Engine(area, self.engine.memory, wired=True)
        self.timetabled = TimetabledEngine(self.engine)

    def stop(self) -> None:
        """Stops its timers and links, so that it makes no more inputs of its own."""
        self.cancel_timer()
        self.posted.stop()
        for link in self.links.values():
            link.stop()

    async def ports_closed(self) -> None:
        """Waits until the ports of its stopped links are free to be opened again."""
        for link in list(self.links.values()):
            await asyncio.to_thread(link.port.wait_closed)

    def cancel_timer(self) -> None:
        if self.timer:
            self.timer.cancel()
        self.timer = self.timer_due = None
