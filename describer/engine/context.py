"""Where the parts of the engine meet. State changes only by writing a record here."""

from datetime import UTC, datetime
from heapq import heappush
from typing import Literal

from describer.engine.memory import Memory
from describer.messages.records import Occupant, Record
from stepping_tables.area import Area

TimerKind = Literal["track", "exit", "points", "route", "link"]


class EngineContext:
    def __init__(self, area: Area, memory: Memory) -> None:
        self.area = area
        self.id = area.id
        self.memory = memory
        self.state = memory.state
        self.now = memory.clock or datetime.min.replace(tzinfo=UTC)
        self.records: list[Record] = []
        # What has changed since the ripples were last still. Dicts, to keep their order.
        self.stirred_berths: dict[str, None] = {}
        self.stirred_inputs: dict[str, None] = {}
        # Reminders only: each is checked against the state when it is due, and all can be worked
        # out again from the state.
        self.timers: list[tuple[datetime, TimerKind, str]] = []

    def write(self, record: Record) -> None:
        self.memory.apply(record)
        self.records.append(record)

    def remind(self, due: datetime, kind: TimerKind, name: str) -> None:
        heappush(self.timers, (due, kind, name))

    def new_train(self, description: str) -> Occupant:
        """The number is taken only once a record carries it."""
        return Occupant(description, self.state.last_train + 1)
