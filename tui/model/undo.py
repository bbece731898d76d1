"""Works out the commands that undo one of the signaller's own."""

from dataclasses import dataclass

from msgspec.structs import replace

from describer.messages import commands as c
from describer.messages import records as r
from describer.messages.state import AreaState, Place


@dataclass(frozen=True)
class PastAction:
    """A command that this console has sent, with what is needed to undo it."""

    area: str
    # The record of the command itself, without what followed from it.
    record: r.Record
    # What the berth held, or the note said, beforehand.
    before: r.Occupant | r.Note | None


def commands_to_undo(action: PastAction, state: AreaState) -> list[c.Command]:
    """The commands that take an action back, following its train if that has stepped on.

    Raises ValueError, with words for the signaller, if it is too late or cannot be undone.
    """
    record, before = action.record, action.before
    if isinstance(record, r.TrainRecord):
        return _undo_for_train(record, before if isinstance(before, r.Occupant) else None, state)
    if isinstance(record, r.DoubtEnded) and record.outcome == "recovered":
        return [c.UndoRecovery(record.description, record.train)]
    if isinstance(record, r.Amendment) and record.amendment:
        return [c.UndoAmendment(record.amendment, record.time)]
    if isinstance(record, r.Held):
        return [c.Release(record.berth)]
    if isinstance(record, r.Released):
        return [c.Hold(record.berth)]
    if isinstance(record, r.Note | r.NoteRemoved):
        if not isinstance(before, r.Note):
            return [c.RemoveNote(record.id)]
        # A note that was removed comes back as a new one.
        note_id = record.id if isinstance(record, r.Note) else None
        return [c.WriteNote(before.title, before.text, before.x, before.y, note_id)]
    raise ValueError("that cannot be undone")


def _undo_for_train(
    record: r.TrainRecord, before: r.Occupant | None, state: AreaState
) -> list[c.Command]:
    match record:
        case r.Transmitted():
            raise ValueError("a transmission cannot be undone; cancelling its train withdraws it")
        case r.Cancelled():
            return [c.Restore(record.source, record.occupant)]
        case r.Unqueued():
            return [c.Restore(record.berth, record.occupant, record.position)]
        case r.Detached() if before:
            return [_reattachment(record, before, state)]
    return _undo_where_train_is(record, before, state)


def _undo_where_train_is(
    record: r.TrainRecord, before: r.Occupant | None, state: AreaState
) -> list[c.Command]:
    """Undoes an action that left its train in the area, by finding that train first."""
    if isinstance(record, r.Stepped) and record.copy:
        berth, position = record.to, 1
    else:
        berth, position = _place(state, record.train, record.description)
    expect = c.Expectation(record.description, record.train)
    match record:
        case r.Interposed() if before and before.train == record.train:
            present = state.approaching(berth)[position - 1]
            renamed = replace(present, description=before.description)
            return [c.Restore(berth, renamed, expect=expect)]
        case r.Interposed() | r.Queued():
            removal = c.Unqueue(berth, position, expect=expect)
            return [removal, c.Restore(record.to, before)] if before else [removal]
        case r.Stepped():
            # If it has stepped on since, the move was right after all.
            return [c.Move(record.to, record.source, expect=expect)]
        case r.Reordered():
            return [c.Reorder(berth, position, record.position, expect=expect)]
        case r.Attached():
            return [c.Detach(berth, record.description, record.source)]
    raise ValueError("that cannot be undone")


def _reattachment(record: r.Detached, pair: r.Occupant, state: AreaState) -> c.Attach:
    """Joins a detached train to the one that stayed, wherever each has got to."""
    stayed = pair.attached if pair.attached and pair.train == record.train else pair
    berth = _place(state, stayed.train, stayed.description).berth
    if record.to:
        return c.Attach(berth, source=_place(state, record.train, record.description).berth)
    return c.Attach(berth, record.description)


def _place(state: AreaState, train: int, description: str) -> Place:
    """Where a train is now. Raises ValueError if it has left the area."""
    if place := state.place_of(train):
        return place
    raise ValueError(f"too late to undo: {description} is no longer in the area")
