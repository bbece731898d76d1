"""All that an engine must remember to carry on as if it had never stopped."""

from collections.abc import Callable, Iterable
from datetime import datetime
from typing import Any, Final

import msgspec
from msgspec import Struct, field

from describer.messages.records import Armed, Disarmed, FrameHeard, Record, TableTakenUp
from describer.messages.state import AreaState

_FRAMES_REMEMBERED: Final = 500


class Memory(Struct):
    """An area's state, with the few things that only its engine needs.

    It is stored as JSON in snapshots, so field names may not change and new ones need defaults.
    """

    state: AreaState = field(default_factory=AreaState)
    armed: dict[str, Armed] = {}  # the rows that wait for tracks to stay clear, by meaning
    frames: dict[str, bool] = {}  # digests of the latest broker messages, oldest first
    table_digest: str | None = None  # of the stepping table in force
    clock: datetime | None = None  # the time of the latest input

    def apply(self, record: Record) -> None:
        """Makes the change that a record tells of."""
        if change := MEMORY_CHANGES.get(type(record)):
            change(self, record)
        else:
            self.state.apply(record)

    def recall(self, time: datetime, records: Iterable[Record]) -> None:
        """Applies one journal entry, as recovery does."""
        for record in records:
            self.apply(record)
        self.clock = time

    def duplicate(self) -> "Memory":
        """A copy that shares nothing with this one."""
        return msgspec.json.decode(msgspec.json.encode(self), type=Memory)

    def _armed(self, record: Armed) -> None:
        self.armed[record.meaning] = record

    def _disarmed(self, record: Disarmed) -> None:
        del self.armed[record.meaning]

    def _frame_heard(self, record: FrameHeard) -> None:
        self.frames[record.digest] = True
        if len(self.frames) > _FRAMES_REMEMBERED:
            del self.frames[next(iter(self.frames))]

    def _table_taken_up(self, record: TableTakenUp) -> None:
        self.table_digest = record.digest


# One for each type of `MemoryRecord`, and a test holds that.
MEMORY_CHANGES: Final[dict[type, Callable[[Memory, Any], None]]] = {
    Armed: Memory._armed,
    Disarmed: Memory._disarmed,
    FrameHeard: Memory._frame_heard,
    TableTakenUp: Memory._table_taken_up,
}
