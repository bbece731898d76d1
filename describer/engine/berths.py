"""Puts descriptions into berths and takes them out: rules 8 (overwrite) and 9 (hold)."""

from typing import Final, Literal, TypedDict

from msgspec.structs import replace

from describer.engine.alarms import Alarms
from describer.engine.context import EngineContext
from describer.messages import records as r
from describer.messages.alarms import AlarmKind
from describer.messages.record_text import both_descriptions
from describer.messages.records import Companion, Occupant
from stepping_tables.berths import Berth
from stepping_tables.names import MARKER, key_of
from stepping_tables.steps.rows import Row

# A full queue alarms and goes on taking trains. Only at this length does it turn them away.
QUEUE_LIMIT: Final = 1000

_ORDINARY: Final = Berth("")


class TrainFields(TypedDict):
    """The fields by which a record says which train it is about."""

    description: str
    train: int
    copy: bool
    attached: Companion | None


def fields_of(occupant: Occupant) -> TrainFields:
    """An occupant as keyword arguments for a `TrainRecord`."""
    return {
        "description": occupant.description,
        "train": occupant.train,
        "copy": occupant.copy,
        "attached": occupant.attached,
    }


def replaced_text(occupant: Occupant | None) -> str | None:
    """What a berth held, as a record's `replaced` gives it."""
    return both_descriptions(occupant) if occupant else None


class Berths:
    """Changes what the berths hold, and tells the signaller of any description that is lost.

    The table, the signaller, links and follow mode all come here, so that queues, exits, holds
    and markers work alike for each of them.
    """

    def __init__(self, context: EngineContext, alarms: Alarms) -> None:
        self._context = context
        self._alarms = alarms
        self._state = context.state
        self._occupants = context.state.berths
        area = context.area
        self._entries = {name for name, berth in area.berths.items() if berth.role == "entry"}
        # The berths in which a change can set anything else off.
        self._watched = {
            name
            for name, berth in area.berths.items()
            if berth.role
            or berth.clear_seconds is not None
            or key_of("berth", name) in area.ripples_watching
        }

    # Questions

    def definition(self, berth: str) -> Berth:
        """A berth's settings. One that the area does not list is an ordinary berth."""
        return self._context.area.berths.get(berth, _ORDINARY)

    def is_entry(self, berth: str) -> bool:
        return berth in self._entries

    def may_leave(self, berth: str) -> bool:
        """True unless a hold stops the berth from being emptied other than by hand."""
        return not self._state.is_held(berth)

    def movable(self, berth: str) -> Occupant | None:
        """The train in a berth, unless it is held there."""
        return self._occupants.get(berth) if self.may_leave(berth) else None

    def would_queue(self, berth: str, train: int | None) -> bool:
        """True if a train that arrives in this berth must wait behind others."""
        if berth not in self._entries:
            return False
        first = self._occupants.get(berth)
        return first.train != train if first else berth in self._state.queues

    def obstacle(self, berth: str, train: int | None) -> str | None:
        """Why a row or a link may not put this train in the berth. None if it may."""
        if self.would_queue(berth, train):
            waiting = len(self._state.queues.get(berth, ())) + 1
            return f"{QUEUE_LIMIT} trains are waiting there" if waiting >= QUEUE_LIMIT else None
        first = self._occupants.get(berth)
        if first and first.train != train and not self.may_leave(berth):
            return f"{first.description} is held there"
        return None

    # Changes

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
        """Moves a train to another berth, or to the end of its queue.

        The last two are for a circle of trains: another has already entered `source`, or the one
        in `target` is about to leave and so is not overwritten.
        """
        context = self._context
        self.mark_changed(source)
        if self.would_queue(target, occupant.train):
            self.queue(target, occupant, source, row, refilled=refilled)
            return
        displaced = None if target_is_leaving else self._occupants.get(target)
        if displaced and _is_original(displaced, occupant.train):
            occupant = replace(occupant, copy=False)  # a copy that catches up with its train
        context.write(
            r.Stepped(
                context.now,
                context.area_id,
                source,
                target,
                cause,
                row,
                replaced_text(displaced),
                refilled,
                description=occupant.description,
                train=occupant.train,
                copy=occupant.copy,
                attached=occupant.attached,
            )
        )
        self.mark_changed(target)
        if displaced:
            self.report_overwritten(target, displaced, occupant)

    def copy(self, row: Row, original: Occupant) -> None:
        """Shows a copy of a train in a row's `to` berth, unless the train itself is there."""
        copy = replace(original, copy=True)
        if self.would_queue(row.target, copy.train):
            self.queue(row.target, copy, row=row.line)
            return
        displaced = self._occupants.get(row.target)
        if displaced and _is_original(displaced, copy.train):
            return
        self.show(row.target, copy, "copy", row.line)
        # A berth that is filled by copying is there to show the latest copy.
        if displaced and not displaced.copy:
            self.report_overwritten(row.target, displaced, copy)

    def admit(self, berth: str, occupant: Occupant) -> None:
        """Shows a train that a link has brought or taken, or queues it."""
        if self.would_queue(berth, None):
            self.queue(berth, occupant)
            return
        displaced = self._occupants.get(berth)
        self.show(berth, occupant, "link")
        if displaced:
            self.report_overwritten(berth, displaced, occupant)

    def show(
        self,
        berth: str,
        occupant: Occupant,
        cause: Literal["copy", "link", "undo"],
        row: int | None = None,
    ) -> None:
        """Puts a numbered train in a berth. The caller answers for whatever that replaces."""
        context, fields = self._context, fields_of(occupant)
        replaced = replaced_text(self._occupants.get(berth))
        context.write(
            r.Interposed(context.now, context.area_id, berth, cause, row, replaced, **fields)
        )
        self.mark_changed(berth)

    def redescribe(self, berth: str, position: int, occupant: Occupant) -> None:
        """Corrects a train that a link has brought or taken, in a berth or in its queue."""
        context = self._context
        old = self._state.approaching(berth)[position - 1]
        if position == 1:
            self.show(berth, occupant, "link")
        else:
            replaced, fields = both_descriptions(old), fields_of(occupant)
            context.write(
                r.Redescribed(context.now, context.area_id, berth, position, replaced, **fields)
            )
            self.mark_changed(berth)
        if occupant.description != MARKER:
            self.clear_not_described(old, f"described as {occupant.description}")

    def interpose(
        self, berth: str, description: str, cause: Literal["signaller", "followed", "timetable"]
    ) -> None:
        """Renames the train in a berth, or starts a new train if none is really there."""
        context = self._context
        old = self._occupants.get(berth)
        if old and self._is_present(berth, old, description):
            new = replace(old, description=description)
            replaced: str | None = old.description
        else:
            new = context.new_train(description)
            replaced = replaced_text(old)
        fields = fields_of(new)
        context.write(
            r.Interposed(context.now, context.area_id, berth, cause, replaced=replaced, **fields)
        )
        self.mark_changed(berth)
        if old and description != MARKER:
            self.clear_not_described(old, f"described as {description}")

    def cancel(
        self,
        berth: str,
        cause: r.CancelCause,
        row: int | None = None,
        occupant: Occupant | None = None,
    ) -> None:
        """Empties a berth. `occupant` is for a followed cancel of a train that was never seen."""
        context = self._context
        occupant = occupant or self._occupants[berth]
        context.write(
            r.Cancelled(context.now, context.area_id, berth, cause, row, **fields_of(occupant))
        )
        self.mark_changed(berth)
        left = cause in ("clear-out", "exit")
        why = "the train has gone" if left else "the marker was cancelled"
        self.clear_not_described(occupant, why)

    def remove(
        self,
        berth: str,
        position: int,
        cause: Literal["signaller", "link", "timetable", "recovered"],
    ) -> None:
        """Takes a train out of a berth, or out of the queue behind it."""
        if position == 1:
            self.cancel(berth, cause)
            return
        context = self._context
        occupant = self._state.approaching(berth)[position - 1]
        context.write(
            r.Unqueued(context.now, context.area_id, berth, position, **fields_of(occupant))
        )
        self.mark_changed(berth)
        self.clear_not_described(occupant, "the marker was cancelled")

    def queue(
        self,
        berth: str,
        occupant: Occupant,
        source: str | None = None,
        row: int | None = None,
        *,
        refilled: bool = False,
        taken_back: bool = False,
    ) -> None:
        """Puts a train at the end of an entry's queue, with an alarm if that is full."""
        context, fields = self._context, fields_of(occupant)
        position = len(self._state.approaching(berth)) + 1
        context.write(
            r.Queued(
                context.now,
                context.area_id,
                berth,
                position,
                source,
                row,
                refilled,
                taken_back,
                **fields,
            )
        )
        self.mark_changed(berth)
        size = self.definition(berth).queue_size
        if position > size:
            message = f"{position} trains are approaching {berth}, whose queue is for {size}"
            self._alarms.raise_alarm(
                AlarmKind.QUEUE_FULL, berth, berth, message, occupant.description
            )

    def set_hold(self, berth: str, held: bool) -> None:
        """Holds or releases a berth, unless it is so already."""
        if held != self._state.is_held(berth):
            record = r.Held if held else r.Released
            self._context.write(record(self._context.now, self._context.area_id, berth))
            self.mark_changed(berth)

    def mark_changed(self, berth: str) -> None:
        """Asks for `BerthUpkeep` and the ripples to look at a berth, if either could care."""
        if berth in self._watched or self._state.alarms or berth in self._state.queues:
            self._context.changed_berths[berth] = None

    # Telling the signaller

    def raise_not_described(self, berth: str, marker: Occupant) -> None:
        """Raises the alarm for a train that has entered a berth under the marker."""
        message = f"Train not described entering {berth}"
        self._alarms.raise_alarm(AlarmKind.NOT_DESCRIBED, str(marker.train), berth, message, MARKER)

    def clear_not_described(self, occupant: Occupant, cause: str) -> None:
        """Clears a train's `not-described` alarm, if this occupant was its marker."""
        if occupant.description == MARKER and not occupant.copy:
            self._alarms.clear(AlarmKind.NOT_DESCRIBED, str(occupant.train), cause)

    def report_overwritten(self, berth: str, displaced: Occupant, arrival: Occupant) -> None:
        """Warns that a description was overwritten, unless nothing was lost by it."""
        if displaced == arrival or (displaced.copy and displaced.train == arrival.train):
            return
        self.clear_not_described(displaced, "the marker was overwritten")
        # A description in doubt is kept, and its own alarm names it.
        is_kept = displaced.train != arrival.train and self._state.doubt_about(displaced)
        if self.definition(berth).shows_departed or is_kept:
            return
        lost = both_descriptions(displaced)
        message = f"{lost} in {berth} was overwritten by {arrival.description}"
        self._alarms.raise_alarm(AlarmKind.OVERWRITTEN, f"{berth} {lost}", berth, message, lost)

    def _is_present(self, berth: str, occupant: Occupant, description: str) -> bool:
        """False of a copy, and of a train that has gone. A marker can be named even then.

        To interpose its own description again is to say that a train in doubt has not gone.
        """
        has_left = self.definition(berth).shows_departed and occupant.description != MARKER
        doubt = self._state.doubts.get(occupant.train)
        has_gone = doubt and doubt.has_gone and description != occupant.description
        return not (occupant.copy or has_left or has_gone)


def _is_original(occupant: Occupant, train: int) -> bool:
    """True if the occupant is this train itself, and not a copy."""
    return occupant.train == train and not occupant.copy
