"""Inputs that are not yet stored: those on their way to the disk, and those held in an outage."""

import asyncio
from collections.abc import Mapping
from datetime import datetime
from typing import Final, NamedTuple

from msgspec import Struct

from db.journal import JournalEntry
from describer.errors import UnavailableError
from describer.messages import inputs as i
from describer.messages.api_responses import Outcome
from describer.messages.records import Record
from describer.service.served_area import ServedArea

MAX_WAITING: Final = 50_000

# News of the railway, which is held through an outage because nobody will send it again. A command
# is refused instead, because by the time that it could be obeyed it might be wrong.
News = i.Scan | i.Foreign | i.FeedLost | i.FeedRestored | i.Written | i.AlarmStarts | i.AlarmEnds
# Has an input's outcome once that is durable, or UnavailableError if it was refused.
Answer = asyncio.Future[Outcome]


class PendingInput(Struct, gc=False):
    """An input that has been taken, with its time, and its answer if anyone is waiting for one."""

    area: str
    time: datetime
    given: i.Input
    origin: str
    answer: Answer | None = None

    def refuse(self, reason: str) -> None:
        if self.answer and not self.answer.done():
            self.answer.set_exception(UnavailableError(reason))
            self.answer.exception()  # or asyncio complains, if nobody is waiting for it


class AppliedInput(Struct):
    """An input that an engine has worked, with what came of it."""

    pending: PendingInput
    served: ServedArea
    records: list[Record]
    entry: JournalEntry | None  # None if it changed nothing


class _HeldInput(NamedTuple):
    """An input that is waiting for an outage to end."""

    pending: PendingInput
    # If it was in a commit of unknown fate, the area's last entry in that commit. Should the
    # journal turn out to have that entry, the input was stored after all.
    commit_seq: int | None = None


class Backlog:
    """Every input that has been taken and is not yet known to be stored, in order."""

    def __init__(self) -> None:
        self._applied: list[AppliedInput] = []  # waiting for the next commit
        self._committing: list[AppliedInput] = []
        self._held: list[_HeldInput] = []

    def __len__(self) -> int:
        return len(self._committing) + len(self._applied) + len(self._held)

    @property
    def is_full(self) -> bool:
        return len(self) >= MAX_WAITING

    def add(self, applied: AppliedInput) -> None:
        self._applied.append(applied)

    def begin_commit(self) -> list[AppliedInput]:
        """Gives all that has been applied, as a batch. It stays here until it is `committed`."""
        self._committing, self._applied = self._applied, []
        return self._committing

    def committed(self) -> None:
        self._committing = []

    def hold(self, pending: PendingInput) -> None:
        """Keeps news that came during an outage, and has not been applied."""
        self._held.append(_HeldInput(pending))

    def hold_uncommitted(self, reason: str) -> None:
        """Sorts out what was applied before an outage: news is held, and the rest is refused.

        The news goes ahead of what is already held, which came later.
        """
        entries = [applied.entry for applied in self._committing if applied.entry]
        last_seq = {entry.area: entry.seq for entry in entries}
        uncommitted = [
            *(_HeldInput(a.pending, last_seq.get(a.pending.area)) for a in self._committing),
            *(_HeldInput(a.pending) for a in self._applied),
        ]
        news = []
        for held in uncommitted:
            if isinstance(held.pending.given, News):
                news.append(held)
            elif held.commit_seq:
                held.pending.refuse(f"{reason}; look before trying again")
            else:
                held.pending.refuse(reason)
        self._held = news + self._held
        self._committing = []
        self._applied = []

    def release(self, areas: Mapping[str, ServedArea]) -> list[PendingInput]:
        """Gives up the held inputs, to be applied to `areas` as rebuilt from the journal.

        One that was stored after all is answered instead, and one whose area has gone is refused.
        """
        held, self._held = self._held, []
        to_apply = []
        for pending, commit_seq in held:
            if (served := areas.get(pending.area)) is None:
                pending.refuse(f"another node has taken over {pending.area}")
            elif commit_seq is None or served.seq < commit_seq:
                to_apply.append(pending)
            elif pending.answer and not pending.answer.done():
                pending.answer.set_result(Outcome(served.seq, []))
        return to_apply

    def discard(self, area: str, reason: str) -> None:
        """Refuses and drops an area's inputs, apart from any that are being committed."""
        waiting = [applied.pending for applied in self._applied]
        waiting += [held.pending for held in self._held]
        for pending in waiting:
            if pending.area == area:
                pending.refuse(reason)
        self._applied = [applied for applied in self._applied if applied.pending.area != area]
        self._held = [held for held in self._held if held.pending.area != area]
