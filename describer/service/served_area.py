"""One area in service: an engine that runs ahead, and the memory that is known to be on disk."""

import asyncio
from collections import Counter
from datetime import datetime

import msgspec

from db.journal import SNAPSHOT_EVERY, JournalEntry, MemorySnapshot, Recovered
from describer.engine.engine import Engine
from describer.messages.inputs import Input
from describer.messages.records import Record, Refused
from describer.messages.state import AreaState
from describer.messages.stream import AreaPlan
from describer.service.http_feed import HttpFeedMonitor
from describer.service.link_runner import LinkRunner
from describer.timetabled_engine import TimetabledEngine
from stepping_tables.area import Area


class ServedArea:
    def __init__(self, area: Area, recovered: Recovered) -> None:
        self.area = area
        self.engine = Engine(area, recovered.memory.duplicate(), wired=True)
        self.timetabled = TimetabledEngine(self.engine)
        self.seq = self.last_report_seq = recovered.seq
        self.timer: asyncio.TimerHandle | None = None
        self.timer_due: datetime | None = None
        self.http_feed: HttpFeedMonitor | None = None
        self.strangers: Counter[str] = Counter()  # posted inputs that it does not name
        self.links: dict[str, LinkRunner] = {}
        self.durable = recovered.memory
        self._plan: msgspec.Raw | None = None
        self._numbered = recovered.seq
        self._snapshot_seq = recovered.snapshot_seq

    @property
    def plan(self) -> msgspec.Raw:
        """An AreaPlan, which is far smaller once it is JSON."""
        self._plan = self._plan or msgspec.Raw(msgspec.json.encode(AreaPlan.of(self.area)))
        return self._plan

    @property
    def state(self) -> AreaState:
        """As of entry `seq`. This is all that anyone outside is shown."""
        return self.durable.state

    def run(
        self, time: datetime, given: Input, origin: str
    ) -> tuple[list[Record], JournalEntry | None]:
        """The records, and the entry to journal if anything changed."""
        records = self.timetabled.apply(time, given)
        changes = [record for record in records if type(record) is not Refused]
        if not changes:
            return records, None
        self._numbered += 1
        return records, JournalEntry(
            self.area.id, self._numbered, self.engine.now, origin, given, changes
        )

    def confirm(self, entry: JournalEntry) -> None:
        self.durable.recall(entry.time, entry.records)
        self.seq = entry.seq
        if self.area.settings.outputs and any(getattr(r, "outputs", None) for r in entry.records):
            self.last_report_seq = entry.seq

    def snapshot_if_due(self, every: int = SNAPSHOT_EVERY) -> MemorySnapshot | None:
        if self.seq - self._snapshot_seq < every:
            return None
        self._snapshot_seq = self.seq
        return MemorySnapshot.of(self.area.id, self.seq, self.durable)

    def take_up(self, area: Area) -> None:
        """Follow it with TakeUpTable."""
        self.area, self._plan = area, None
        self.engine = Engine(area, self.engine.memory, wired=True)
        self.timetabled = TimetabledEngine(self.engine)

    async def ports_closed(self) -> None:
        for link in list(self.links.values()):
            await asyncio.to_thread(link.port.wait_closed)

    def stop(self) -> None:
        self.cancel_timer()
        if self.http_feed:
            self.http_feed.stop()
            self.http_feed = None
        for link in self.links.values():
            link.stop()

    def cancel_timer(self) -> None:
        if self.timer:
            self.timer.cancel()
        self.timer = self.timer_due = None
