"""Inputs that are not yet stored: those on their way to the disk, and those held in an outage."""

import asyncio
from collections.abc import Mapping
from datetime import datetime
from typing import Final

from msgspec import Struct

from db.journal import JournalEntry
from describer.errors import UnavailableError
from describer.messages import inputs as i
from describer.messages.api_responses import Outcome
from describer.messages.records import Record
from describer.service.served_area import ServedArea

MAX_WAITING: Final = 50_000

# News of the railway, which nobody will send again. A command is refused instead, because by the
# time that it could be obeyed it might be wrong.
News = i.Scan | i.Foreign | i.FeedLost | i.FeedRestored | i.Written | i.AlarmStarts | i.AlarmEnds
Answer = asyncio.Future[Outcome]


class PendingInput(Struct, gc=False):
    area: str
    time: datetime
    given: i.Input
    origin: str
    answer: Answer | None = None

    def refuse(self, reason: str) -> None:
        if self.answer and not self.answer.done():
            self.answer.set_exception(UnavailableError(reason))
            self.answer.exception()  # a feed may not be waiting for it


class AppliedInput(Struct):
    arrival: PendingInput
    served: ServedArea
    records: list[Record]
    entry: JournalEntry | None


class Backlog:
    def __init__(self) -> None:
        self.worked: list[AppliedInput] = []
        self._batch: list[AppliedInput] = []
        # Each with the entry that, if the journal has it, shows that it was stored after all.
        self._held: list[tuple[PendingInput, int | None]] = []

    def __len__(self) -> int:
        return len(self._batch) + len(self.worked) + len(self._held)

    @property
    def is_full(self) -> bool:
        return len(self) >= MAX_WAITING

    def begin_commit(self) -> list[AppliedInput]:
        self._batch, self.worked = self.worked, []
        return self._batch

    def committed(self) -> None:
        self._batch = []

    def hold(self, arrival: PendingInput) -> None:
        self._held.append((arrival, None))

    def hold_back(self, reason: str) -> None:
        """After a commit that failed, or whose fate is not known."""
        last = {each.entry.area: each.entry.seq for each in self._batch if each.entry}
        held = [(each.arrival, last.get(each.arrival.area)) for each in self._batch]
        held += [(each.arrival, None) for each in self.worked]
        for arrival, seq in held:
            if not isinstance(arrival.given, News):
                arrival.refuse(f"{reason}; look before trying again" if seq else reason)
        self._held[:0] = [each for each in held if isinstance(each[0].given, News)]
        self._batch, self.worked = [], []

    def release(self, areas: Mapping[str, ServedArea]) -> list[PendingInput]:
        held, self._held, again = self._held, [], []
        for arrival, seq in held:
            if (served := areas.get(arrival.area)) is None:
                arrival.refuse(f"another node has taken over {arrival.area}")
            elif seq is None or served.seq < seq:
                again.append(arrival)
            elif arrival.answer and not arrival.answer.done():
                arrival.answer.set_result(Outcome(served.seq, []))
        return again

    def discard(self, area: str, reason: str) -> None:
        for arrival in [each.arrival for each in self.worked] + [each[0] for each in self._held]:
            if arrival.area == area:
                arrival.refuse(reason)
        self.worked = [each for each in self.worked if each.arrival.area != area]
        self._held = [each for each in self._held if each[0].area != area]
