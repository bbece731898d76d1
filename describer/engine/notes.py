"""Signallers' notes on the diagram."""

from typing import Final

from describer.engine.context import EngineContext
from describer.messages.commands import RemoveNote, WriteNote
from describer.messages.records import Note, NoteRemoved, Refused

MAX_NOTES: Final = 200


def take_note(ledger: EngineContext, command: WriteNote | RemoveNote) -> None:
    now, area, notes = ledger.now, ledger.id, ledger.state.notes
    if command.id is not None and command.id not in notes:
        ledger.write(Refused(now, area, "conflict", "that note has been removed"))
    elif isinstance(command, RemoveNote):
        ledger.write(NoteRemoved(now, area, command.id, notes[command.id].title))
    elif command.id is None and len(notes) >= MAX_NOTES:
        ledger.write(Refused(now, area, "conflict", f"there are already {MAX_NOTES} notes"))
    else:
        number = command.id or ledger.state.last_note + 1
        ledger.write(Note(now, area, number, command.title, command.text, command.x, command.y))
