"""Puts descriptions into berths and takes them out, telling the signaller of any that is lost.

Rule 8 (overwrite) is here, and the clearing of not-described alarms.
"""

from datetime import datetime, timedelta
from typing import Final, Literal, TypedDict

from msgspec.structs import replace

from describer.engine.alarms import Alarms
from describer.engine.context import EngineContext
from describer.messages.alarms import AlarmKind
from describer.messages.record_text import both_descriptions
from describer.messages.records import (
    Cancelled,
    Companion,
    Interposed,
    Occupant,
    Queued,
    Redescribed,
    Stepped,
    Unqueued,
)
from stepping_tables.berths import Berth
from stepping_tables.names import MARKER, key_of
from stepping_tables.steps.rows import Row

# A full queue alarms and goes on taking trains. Only here does it turn them away.
QUEUE_LIMIT: Final = 1000

_ORDINARY = Berth("")


class TrainFields(TypedDict):
    description: str
    train: int
    copy: bool
    attached: Companion | None


def fields_of(occupant: Occupant) -> TrainFields:
    return {
        "description": occupant.description,
        "train": occupant.train,
        "copy": occupant.copy,
        "attached": occupant.attached,
    }


class Berths:
    def __init__(self, ledger: EngineContext, alarms: Alarms) -> None:
        self._ledger = ledger
        self._alarms = alarms
        self._state = ledger.state
        self._berths = ledger.state.berths
        area = ledger.area
        self._entries = {name for name, berth in area.berths.items() if berth.role == "entry"}
        # The berths in which a change can set anything else off.
        self._lively = {
            name
            for name, berth in area.berths.items()
            if berth.role
            or berth.clear_seconds is not None
            or key_of("berth", name) in area.ripples_watching
        }

    def berth(self, name: str) -> Berth:
        return self._ledger.area.berths.get(name, _ORDINARY)

    def would_queue(self, berth: str, train: int | None) -> bool:
        """True if a train that arrives in this berth must wait behind others."""
        if berth not in self._entries:
            return False
        first = self._berths.get(berth)
        return first.train != train if first else berth in self._state.queues

    def obstacle(self, berth: str, train: int | None) -> str | None:
        """Why the table may not put this train in the berth, if it may not."""
        first = self._berths.get(berth)
        if self.would_queue(berth, train):
            waiting = len(self._state.queues.get(berth, ())) + 1
            return f"{QUEUE_LIMIT} trains are waiting there" if waiting >= QUEUE_LIMIT else None
        if first and first.train != train and berth in self._state.held:
            return f"{first.description} is held there"
        return None

    def step(
        self,
        source: str,
        target: str,
        occupant: Occupant,
        cause: Literal["table", "ripple", "signaller"],
        row: int | None = None,
        *,
        refilled: bool = False,
        target_is_leaving: bool = False,
    ) -> None:
        ledger = self._ledger
        self.stir(source)
        if target in self._entries and self.would_queue(target, occupant.train):
            self.queue(target, occupant, source, row, refilled=refilled)
            return
        displaced = None if target_is_leaving else self._berths.get(target)
        if displaced and displaced.train == occupant.train and not displaced.copy:
            occupant = replace(occupant, copy=False)  # a copy that catches up with its train
        ledger.write(
            Stepped(
                ledger.now,
                ledger.id,
                source,
                target,
                cause,
                row,
                both_descriptions(displaced) if displaced else None,
                refilled,
                description=occupant.description,
                train=occupant.train,
                copy=occupant.copy,
                attached=occupant.attached,
            )
        )
        self.stir(target)
        if displaced:
            self._tell_of_loss(target, displaced, occupant)

    def copy(self, row: Row, original: Occupant) -> None:
        ledger = self._ledger
        copy = Occupant(original.description, original.train, True, original.attached)
        if self.would_queue(row.target, copy.train):
            self.queue(row.target, copy, row=row.line)
            return
        displaced = self._berths.get(row.target)
        if displaced and displaced.train == copy.train and not displaced.copy:
            return
        replaced = both_descriptions(displaced) if displaced else None
        ledger.write(
            Interposed(
                ledger.now, ledger.id, row.target, "copy", row.line, replaced, **fields_of(copy)
            )
        )
        self.stir(row.target)
        # A berth that is filled by copying is there to show the latest copy.
        if displaced and not displaced.copy:
            self._tell_of_loss(row.target, displaced, copy)

    def admit(self, berth: str, occupant: Occupant) -> None:
        """Shows what a link has brought, or has taken."""
        ledger = self._ledger
        if self.would_queue(berth, None):
            self.queue(berth, occupant)
            return
        displaced = self._berths.get(berth)
        replaced = both_descriptions(displaced) if displaced else None
        ledger.write(
            Interposed(ledger.now, ledger.id, berth, "link", None, replaced, **fields_of(occupant))
        )
        self.stir(berth)
        if displaced:
            self._tell_of_loss(berth, displaced, occupant)

    def redescribe(self, berth: str, position: int, occupant: Occupant) -> None:
        ledger, fields = self._ledger, fields_of(occupant)
        old = self._state.approaching(berth)[position - 1]
        replaced = both_descriptions(old)
        if position == 1:
            ledger.write(Interposed(ledger.now, ledger.id, berth, "link", None, replaced, **fields))
        else:
            ledger.write(Redescribed(ledger.now, ledger.id, berth, position, replaced, **fields))
        self.stir(berth)
        if occupant.description != MARKER:
            self.forget_marker(old, f"described as {occupant.description}")

    def remove(
        self, berth: str, position: int, cause: Literal["signaller", "link", "timetable"]
    ) -> None:
        """From a berth, or from the queue behind it."""
        if position == 1:
            self.cancel(berth, cause)
            return
        ledger = self._ledger
        occupant = self._state.approaching(berth)[position - 1]
        ledger.write(Unqueued(ledger.now, ledger.id, berth, position, **fields_of(occupant)))
        self.stir(berth)
        self.forget_marker(occupant, "the marker was cancelled")

    def interpose(
        self,
        berth: str,
        description: str,
        cause: Literal["signaller", "followed", "timetable"] = "signaller",
    ) -> None:
        ledger = self._ledger
        old = self._berths.get(berth)
        if (
            old
            and not old.copy
            and (old.description == MARKER or not self.berth(berth).shows_departed)
        ):
            new = Occupant(description, old.train, attached=old.attached)
            replaced: str | None = old.description
        else:
            new = ledger.new_train(description)
            replaced = both_descriptions(old) if old else None
        ledger.write(
            Interposed(ledger.now, ledger.id, berth, cause, replaced=replaced, **fields_of(new))
        )
        self.stir(berth)
        if old and (description != MARKER or new.train != old.train):
            self.forget_marker(old, f"described as {description}")

    def cancel(
        self,
        berth: str,
        cause: Literal["signaller", "clear-out", "exit", "followed", "link", "timetable"],
        row: int | None = None,
        occupant: Occupant | None = None,
    ) -> None:
        ledger = self._ledger
        occupant = occupant or self._berths[berth]
        ledger.write(Cancelled(ledger.now, ledger.id, berth, cause, row, **fields_of(occupant)))
        self.stir(berth)
        left = cause in ("clear-out", "exit")
        self.forget_marker(occupant, "the train has gone" if left else "the marker was cancelled")

    def queue(
        self,
        berth: str,
        occupant: Occupant,
        source: str | None = None,
        row: int | None = None,
        *,
        refilled: bool = False,
    ) -> None:
        ledger = self._ledger
        position = len(self._state.approaching(berth)) + 1
        ledger.write(
            Queued(
                ledger.now, ledger.id, berth, position, source, row, refilled, **fields_of(occupant)
            )
        )
        self.stir(berth)
        if position > (size := self.berth(berth).queue_size):
            message = f"{position} trains are approaching {berth}, whose queue is for {size}"
            self._alarms.raise_alarm(
                AlarmKind.QUEUE_FULL, berth, berth, message, occupant.description
            )

    def stir(self, berth: str) -> None:
        if berth in self._lively or self._state.alarms or berth in self._state.queues:
            self._ledger.stirred_berths[berth] = None

    def tend(self, berth: str) -> None:
        """Does what a berth's role asks for after a change: moves a queue up, or times an exit."""
        ledger = self._ledger
        definition = self.berth(berth)
        if berth not in self._berths and (waiting := self._state.queues.get(berth)):
            ledger.write(Interposed(ledger.now, ledger.id, berth, "queue", **fields_of(waiting[0])))
        if due := self.exit_due(berth):
            if due > ledger.now:
                ledger.remind(due, "exit", berth)
            self.clear_exit_if_due(berth)
        if self._state.alarms:
            if len(self._state.approaching(berth)) <= definition.queue_size:
                self._alarms.clear(AlarmKind.QUEUE_FULL, berth, "the queue has room")
            self._alarms.clear(AlarmKind.MAY_HAVE_MOVED, berth, "the berth has changed")
            if berth not in self._berths:
                self._alarms.clear(AlarmKind.BERTH_REMOVED, berth, "the berth was emptied")

    def exit_due(self, berth: str) -> datetime | None:
        """When an exit berth will clear by itself."""
        seconds = self.berth(berth).clear_seconds
        if seconds is None or berth not in self._berths or berth in self._state.held:
            return None
        return self._state.filled_at[berth] + timedelta(seconds=seconds)

    def clear_exit_if_due(self, berth: str) -> None:
        if (due := self.exit_due(berth)) and due <= self._ledger.now:
            self.cancel(berth, "exit")

    def raise_not_described(self, berth: str, marker: Occupant) -> None:
        message = f"Train not described entering {berth}"
        self._alarms.raise_alarm(AlarmKind.NOT_DESCRIBED, str(marker.train), berth, message, MARKER)

    def forget_marker(self, occupant: Occupant, cause: str) -> None:
        if occupant.description == MARKER and not occupant.copy:
            self._alarms.clear(AlarmKind.NOT_DESCRIBED, str(occupant.train), cause)

    def _tell_of_loss(self, berth: str, displaced: Occupant, arrival: Occupant) -> None:
        if displaced == arrival or (displaced.copy and displaced.train == arrival.train):
            return
        self.forget_marker(displaced, "the marker was overwritten")
        if self.berth(berth).shows_departed:
            return
        lost = both_descriptions(displaced)
        message = f"{lost} in {berth} was overwritten by {arrival.description}"
        self._alarms.raise_alarm(AlarmKind.OVERWRITTEN, f"{berth} {lost}", berth, message, lost)
