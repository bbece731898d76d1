"""One area in service: an engine that runs ahead, and the memory that is known to be on disk."""

import asyncio
from collections import Counter
from datetime import datetime
from typing import Final

import msgspec

from db.journal import Entry, Recovered, Snapshot
from describer.app.links import ServedLink
from describer.app.pushed_feed import PushedFeed
from describer.app.worked_area import WorkedArea
from describer.engine.engine import Engine
from describer.messages.inputs import Input
from describer.messages.records import Record, Refused
from describer.messages.state import AreaState
from describer.messages.stream import AreaPlan
from stepping_tables.area import Area

SNAPSHOT_EVERY: Final = 1000


class ServedArea:
    def __init__(self, area: Area, recovered: Recovered) -> None:
        self.area = area
        self.engine = Engine(area, recovered.memory.duplicate(), wired=True)
        self.worked = WorkedArea(self.engine)
        self.seq = self.last_report_seq = recovered.seq
        self.timer: asyncio.TimerHandle | None = None
        self.timer_due: datetime | None = None
        self.pushed_feed: PushedFeed | None = None
        self.strangers: Counter[str] = Counter()  # posted inputs that it does not name
        self.links: dict[str, ServedLink] = {}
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

    def run(self, time: datetime, given: Input, origin: str) -> tuple[list[Record], Entry | None]:
        """The records, and the entry to journal if anything changed."""
        records = self.worked.apply(time, given)
        changes = [record for record in records if type(record) is not Refused]
        if not changes:
            return records, None
        self._numbered += 1
        return records, Entry(self.area.id, self._numbered, self.engine.now, origin, given, changes)

    def confirm(self, entry: Entry) -> None:
        self.durable.recall(entry.time, entry.records)
        self.seq = entry.seq
        if self.area.settings.outputs and any(getattr(r, "outputs", None) for r in entry.records):
            self.last_report_seq = entry.seq

    def snapshot_if_due(self, every: int = SNAPSHOT_EVERY) -> Snapshot | None:
        if self.seq - self._snapshot_seq < every:
            return None
        self._snapshot_seq = self.seq
        return Snapshot.of(self.area.id, self.seq, self.durable)

    def take_up(self, area: Area) -> None:
        """Follow it with TakeUpTable."""
        self.area, self._plan = area, None
        self.engine = Engine(area, self.engine.memory, wired=True)
        self.worked = WorkedArea(self.engine)

    async def ports_closed(self) -> None:
        for link in list(self.links.values()):
            await asyncio.to_thread(link.port.wait_closed)

    def stop(self) -> None:
        self.cancel_timer()
        if self.pushed_feed:
            self.pushed_feed.stop()
            self.pushed_feed = None
        for link in self.links.values():
            link.stop()

    def cancel_timer(self) -> None:
        if self.timer:
            self.timer.cancel()
        self.timer = self.timer_due = None
