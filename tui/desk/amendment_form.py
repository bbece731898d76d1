"""The line on which a signaller changes the timetable. It takes the control unit's place."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.widgets import Input, Static

from describer.messages.amendments import USAGE, parse_amendment
from stepping_tables.files.text import printable
from tui.desk.form_finished import FormFinished


class AmendmentForm(Vertical):
    """A line for an amendment. Under it is the usage, or what was wrong with the last try."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "finish", "Leave it")]

    def __init__(self) -> None:
        super().__init__()
        self._line = Input(placeholder="Change the timetable", max_length=1000, compact=True)
        self._hint = Static(markup=False)

    def compose(self) -> ComposeResult:
        yield self._line
        yield self._hint

    def open(self) -> None:
        self._line.value = ""
        self.display = True
        self._hint.update(USAGE)
        self._line.focus()

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        try:
            self.post_message(FormFinished(parse_amendment(event.value)))
        except ValueError as error:
            self._hint.update(printable(str(error)))

    def action_finish(self) -> None:
        self.post_message(FormFinished(None))
