"""The strip under the panel, which holds one unit at a time."""

from collections.abc import Iterator

from textual.widget import Widget

from tui.desk.amendment_form import AmendmentForm
from tui.desk.control_unit import ControlUnit
from tui.desk.note_form import NoteForm
from tui.desk.replay_bar import ReplayBar
from tui.desk.sign_on_form import SignOnForm


class Desk:
    def __init__(self, control: ControlUnit, replay: ReplayBar, sign_on: SignOnForm) -> None:
        self.control, self.replay, self.sign_on = control, replay, sign_on
        self.note_form, self.amendment_form = NoteForm(), AmendmentForm()

    def __iter__(self) -> Iterator[Widget]:
        yield from (self.control, self.replay, self.note_form, self.amendment_form, self.sign_on)

    def bring_up(self, unit: Widget) -> None:
        for each in self:
            each.display = each is unit

    def put_forms_away(self) -> None:
        self.bring_up(unit := self.replay if self.replay.player else self.control)
        unit.focus()
