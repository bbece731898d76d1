"""Signallers' notes on the diagram."""

from typing import Final

from describer.engine.context import EngineContext
from describer.messages.commands import RemoveNote, WriteNote
from describer.messages.records import Note, NoteRemoved, Refused

MAX_NOTES: Final = 200


def take_note(context: EngineContext, command: WriteNote | RemoveNote) -> None:
    """Writes, changes or removes a note, or says why not."""
    now, area, notes = context.now, context.area_id, context.state.notes
    if command.id is not None and command.id not in notes:
        context.write(Refused(now, area, "conflict", "that note has been removed"))
    elif isinstance(command, RemoveNote):
        context.write(NoteRemoved(now, area, command.id, notes[command.id].title))
    elif command.id is None and len(notes) >= MAX_NOTES:
        context.write(Refused(now, area, "conflict", f"there are already {MAX_NOTES} notes"))
    else:
        number = command.id or context.state.last_note + 1
        context.write(Note(now, area, number, command.title, command.text, command.x, command.y))
