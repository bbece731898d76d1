"""Works out the commands that undo one of the signaller's own."""

from dataclasses import dataclass

from msgspec.structs import replace

from describer.messages import commands as c
from describer.messages import records as r
from describer.messages.state import AreaState


@dataclass(frozen=True)
class Done:
    area: str
    # The record of the command itself, without what followed from it.
    record: r.Record
    # What the berth held, or the note said, beforehand.
    before: r.Occupant | r.Note | None


def undoing(done: Done, state: AreaState) -> list[c.Command]:
    """Follows the train if it has moved on. Raises ValueError if it is too late."""
    record, before = done.record, done.before
    if isinstance(record, r.TrainRecord):
        return _for_train(record, before if isinstance(before, r.Occupant) else None, state)
    if isinstance(record, r.Held | r.Released):
        return [(c.Release if isinstance(record, r.Held) else c.Hold)(record.berth)]
    if isinstance(record, r.Note | r.NoteRemoved):
        if not isinstance(before, r.Note):
            return [c.RemoveNote(record.id)]
        number = record.id if isinstance(record, r.Note) else None
        return [c.WriteNote(before.title, before.text, before.x, before.y, number)]
    raise ValueError("that cannot be undone")


def _for_train(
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
            stayed = before.attached if before.attached and before.train == record.train else before
            berth, _ = _place(state, stayed.train, stayed.description)
            leaver = _place(state, record.train, record.description)[0] if record.to else None
            return [c.Attach(berth, None if leaver else record.description, leaver)]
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


def _place(state: AreaState, train: int, description: str) -> tuple[str, int]:
    if place := state.place_of(train):
        return place
    raise ValueError(f"too late to undo: {description} is no longer in the area")
