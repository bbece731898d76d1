"""What all the parts of one engine share."""

from datetime import UTC, datetime
from heapq import heappush
from typing import Literal

from describer.engine.memory import Memory
from describer.messages.records import Occupant, Record
from stepping_tables.area import Area

# What a timer is about: a track staying clear, an exit berth clearing itself, points staying
# undetected, the end of a route's grace, a check-back that has not come, or a second look by the
# tracker.
TimerKind = Literal["track", "exit", "points", "route", "link", "tracker"]


class EngineContext:
    """The area, its state, the time, and the records and timers made so far.

    The state changes only through `write`, so that no change can go unrecorded.
    """

    def __init__(self, area: Area, memory: Memory) -> None:
        self.area = area
        self.area_id = area.id
        self.memory = memory
        self.state = memory.state
        self.now = memory.clock or datetime.min.replace(tzinfo=UTC)
        self.records: list[Record] = []  # of the input that is being applied
        # What has changed since the ripples last ran. They are dicts to keep their order.
        self.changed_berths: dict[str, None] = {}
        self.changed_inputs: dict[str, None] = {}
        self.timers: list[tuple[datetime, TimerKind, str]] = []  # a heap

    def write(self, record: Record) -> None:
        """Adds a record to the answer, and makes the change that it tells of."""
        self.memory.apply(record)
        self.records.append(record)

    def set_timer(self, due: datetime, kind: TimerKind, name: str) -> None:
        """Asks for something to be looked at again. It is never cancelled, and may find nothing."""
        heappush(self.timers, (due, kind, name))

    def new_train(self, description: str) -> Occupant:
        """A train with the next free number. The number is taken only once a record carries it."""
        return Occupant(description, self.state.last_train + 1)
