"""The strip under the panel, which shows one unit at a time."""

from textual.widget import Widget

from tui.desk.amendment_form import AmendmentForm
from tui.desk.control_unit import ControlUnit
from tui.desk.note_form import NoteForm
from tui.desk.replay_bar import ReplayBar
from tui.desk.sign_on_form import SignOnForm


class Desk:
    """The control unit, and the widgets that can take its place."""

    def __init__(self, control: ControlUnit, replay: ReplayBar, sign_on: SignOnForm) -> None:
        self.control = control
        self.replay = replay
        self.sign_on = sign_on
        self.note_form = NoteForm()
        self.amendment_form = AmendmentForm()

    @property
    def units(self) -> list[Widget]:
        return [self.control, self.replay, self.note_form, self.amendment_form, self.sign_on]

    def show_only(self, wanted: Widget) -> None:
        for unit in self.units:
            unit.display = unit is wanted

    def close_forms(self) -> None:
        """Gives the keyboard back to the control unit, or to the replay bar during a replay."""
        unit = self.replay if self.replay.player else self.control
        self.show_only(unit)
        unit.focus()
