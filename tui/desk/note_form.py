"""The form for writing a note. It takes the control unit's place, so the diagram stays in view."""

from typing import ClassVar, Final

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.geometry import clamp
from textual.message import Message
from textual.widgets import Input, Static

from describer.messages.commands import MAX_NOTE_TEXT, MAX_NOTE_TITLE, RemoveNote, WriteNote
from describer.messages.records import Note
from stepping_tables.files.text import printable
from tui.desk.form_finished import FormFinished
from tui.model.area_view import Spot

_MAX_COORDINATE: Final = 2000  # how far right or down the keys will move a note


class NoteForm(Vertical):
    """A note's title and text, and the spot on the panel where it will go."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "finish", "Leave it"),
        Binding("f2", "remove", "Remove note"),
        Binding("shift+left", "nudge(-2, 0)", "Place left", show=False, priority=True),
        Binding("shift+right", "nudge(2, 0)", "Place right", show=False, priority=True),
        Binding("shift+up", "nudge(0, -1)", "Place higher", show=False, priority=True),
        Binding("shift+down", "nudge(0, 1)", "Place lower", show=False, priority=True),
    ]

    class NoteMoved(Message):
        """The note has been nudged to another spot."""

    def __init__(self) -> None:
        super().__init__()
        self.spot = Spot(0, 0)
        self._note_id: int | None = None  # None for a new note
        self._title = Input(placeholder="Title", max_length=MAX_NOTE_TITLE, compact=True)
        self._text = Input(placeholder="Text", max_length=MAX_NOTE_TEXT, compact=True)

    def compose(self) -> ComposeResult:
        yield Static(
            "Note. Click the panel or use Shift+arrows to place it; Enter moves on and saves."
        )
        yield self._title
        yield self._text

    def open(self, spot: Spot, note: Note | None = None) -> None:
        """Opens the form on an existing note, or for a new one at `spot`."""
        self.spot = Spot(note.x, note.y) if note else spot
        self._note_id = note.id if note else None
        self._title.value = printable(note.title) if note else ""
        self._text.value = printable(note.text) if note else ""
        self.display = True
        self._title.focus()

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        if event.input is self._title:
            self._text.focus()
        elif not (title := self._title.value.strip()):
            self._title.focus()
        else:
            self._finish(WriteNote(title, self._text.value.strip(), *self.spot, self._note_id))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "remove" or self._note_id is not None

    def action_nudge(self, across: int, down: int) -> None:
        x, y = self.spot.moved(across, down)
        self.spot = Spot(clamp(x, 0, _MAX_COORDINATE), clamp(y, 0, _MAX_COORDINATE))
        self.post_message(self.NoteMoved())

    def action_remove(self) -> None:
        self._finish(RemoveNote(self._note_id or 0))

    def action_finish(self) -> None:
        self._finish(None)

    def _finish(self, command: WriteNote | RemoveNote | None) -> None:
        self.display = False
        self.post_message(FormFinished(command))
