"""Inputs that are not yet stored: those on their way to the disk, and those held in an outage."""

import asyncio
from collections.abc import Mapping
from datetime import datetime
from typing import Final, NamedTuple

from msgspec import Struct

from db.journal import JournalEntry
from describer.errors import InDoubtError, UnavailableError
from describer.messages import inputs as i
from describer.messages.api_responses import Outcome
from describer.messages.records import Record
from describer.messages.stream import public
from describer.service.served_area import RequestKey, ServedArea

MAX_WAITING: Final = 50_000

# News of the railway, as against a command, which might be wrong by the time that it is obeyed.
_News = i.Scan | i.Foreign | i.FeedLost | i.FeedRestored | i.Written | i.AlarmStarts | i.AlarmEnds
# Has an input's outcome once that is durable, or else UnavailableError or InDoubtError.
Answer = asyncio.Future[Outcome]


class PendingInput(Struct, gc=False):
    """An input that has been taken, with its time, and its answer if anyone is waiting for one."""

    area: str
    time: datetime
    given: i.Input
    origin: str
    answer: Answer | None = None
    is_request: bool = False  # it is from a caller, who can be told to send it again
    key: RequestKey | None = None

    @property
    def outlasts_outage(self) -> bool:
        """True of news that nobody would send again. All else is refused in an outage."""
        return isinstance(self.given, _News) and not self.is_request

    def succeed(self, outcome: Outcome) -> None:
        if self.answer and not self.answer.done():
            self.answer.set_result(outcome)

    def refuse(self, reason: str, *, in_doubt: bool = False) -> None:
        if self.answer and not self.answer.done():
            self.answer.set_exception((InDoubtError if in_doubt else UnavailableError)(reason))
            self.answer.exception()  # or asyncio complains, if nobody is waiting for it


class AppliedInput(Struct):
    """An input that an engine has worked, with what came of it."""

    pending: PendingInput
    served: ServedArea
    records: list[Record]
    entry: JournalEntry | None  # None if it changed nothing


class _HeldInput(NamedTuple):
    """An input that is waiting for an outage to end: to be applied, or to learn its fate."""

    pending: PendingInput
    # If it was in a commit of unknown fate, what its answer would have been. Should the journal
    # turn out to have the area's last entry in that commit, the input was stored after all.
    outcome: Outcome | None = None
    commit_seq: int = 0


class Backlog:
    """Every input that has been taken and is not yet known to be stored, in order."""

    def __init__(self) -> None:
        self._applied: list[AppliedInput] = []  # waiting for the next commit
        self._committing: list[AppliedInput] = []
        self._held: list[_HeldInput] = []
        self._keyed: dict[tuple[str, str], PendingInput] = {}  # by area and key

    def __len__(self) -> int:
        return len(self._committing) + len(self._applied) + len(self._held)

    @property
    def is_full(self) -> bool:
        return len(self) >= MAX_WAITING

    def add(self, applied: AppliedInput) -> None:
        self._applied.append(applied)
        pending = applied.pending
        if pending.key and pending.answer:
            place = pending.area, pending.key.key
            self._keyed[place] = pending
            pending.answer.add_done_callback(lambda _: self._keyed.pop(place))

    def request_with(self, area: str, key: str) -> PendingInput | None:
        """The request with this key whose fate is not yet known, if there is one."""
        return self._keyed.get((area, key))

    def begin_commit(self) -> list[AppliedInput]:
        """Gives all that has been applied, as a batch. It stays here until it is `committed`."""
        self._committing, self._applied = self._applied, []
        return self._committing

    def committed(self) -> None:
        self._committing = []

    def hold(self, pending: PendingInput) -> None:
        """Keeps news that came during an outage, and has not been applied."""
        self._held.append(_HeldInput(pending))

    def hold_uncommitted(self, reason: str, *, in_doubt: bool) -> None:
        """Sorts out what was applied before an outage: news is held, and the rest is refused.

        `in_doubt` says that the last commit may have been stored. Its requests are then held too,
        until that is known. All these go ahead of what is already held, which came later.
        """
        entries = [applied.entry for applied in self._committing if applied.entry]
        last_seq = {entry.area: entry.seq for entry in entries if in_doubt}
        uncommitted = []
        for applied in self._committing:
            if seq := last_seq.get(applied.pending.area):
                outcome = Outcome((applied.entry or applied.served).seq, public(applied.records))
                uncommitted.append(_HeldInput(applied.pending, outcome, seq))
            else:
                uncommitted.append(_HeldInput(applied.pending))
        uncommitted += [_HeldInput(applied.pending) for applied in self._applied]
        kept = []
        for held in uncommitted:
            if held.pending.outlasts_outage or (held.pending.is_request and held.outcome):
                kept.append(held)
            else:
                held.pending.refuse(reason, in_doubt=bool(held.outcome))
        self._held = kept + self._held
        self._committing = []
        self._applied = []

    def release(self, areas: Mapping[str, ServedArea], reason: str) -> list[PendingInput]:
        """Gives up the held inputs, to be applied to `areas` as rebuilt from the journal.

        One that was stored after all is answered instead. A request that was not, or an input
        whose area has gone, is refused for this reason.
        """
        held, self._held = self._held, []
        to_apply = []
        for pending, outcome, commit_seq in held:
            if (served := areas.get(pending.area)) is None:
                pending.refuse(reason, in_doubt=bool(outcome))
            elif outcome and served.seq >= commit_seq:
                pending.succeed(outcome)
            elif pending.outlasts_outage:
                to_apply.append(pending)
            else:
                pending.refuse(reason)
        return to_apply

    def discard(self, area: str, reason: str) -> None:
        """Refuses and drops an area's inputs, apart from any that are being committed."""
        for held in [*(_HeldInput(applied.pending) for applied in self._applied), *self._held]:
            if held.pending.area == area:
                held.pending.refuse(reason, in_doubt=bool(held.outcome))
        self._applied = [applied for applied in self._applied if applied.pending.area != area]
        self._held = [held for held in self._held if held.pending.area != area]
