"""All that an engine must remember to carry on as if it had never stopped."""

from collections.abc import Iterable
from datetime import datetime

import msgspec
from msgspec import Struct, field

from describer.messages.records import Armed, Disarmed, FrameHeard, Record, TableTakenUp
from describer.messages.state import AreaState

_FRAMES_REMEMBERED = 500


class Memory(Struct):
    """Stored as JSON in snapshots: field names may not change, and new ones need defaults."""

    state: AreaState = field(default_factory=AreaState)
    armed: dict[str, Armed] = {}
    frames: dict[str, bool] = {}  # the latest heard, oldest first
    table_digest: str | None = None
    clock: datetime | None = None

    def apply(self, record: Record) -> None:
        self.state.apply(record)
        if type(record) is Armed:
            self.armed[record.meaning] = record
        elif type(record) is Disarmed:
            del self.armed[record.meaning]
        elif type(record) is FrameHeard:
            self.frames[record.digest] = True
            if len(self.frames) > _FRAMES_REMEMBERED:
                del self.frames[next(iter(self.frames))]
        elif type(record) is TableTakenUp:
            self.table_digest = record.digest

    def recall(self, time: datetime, records: Iterable[Record]) -> None:
        """Takes in one journal entry."""
        for record in records:
            self.apply(record)
        self.clock = time

    def duplicate(self) -> "Memory":
        return msgspec.json.decode(msgspec.json.encode(self), type=Memory)
