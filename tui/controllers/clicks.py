"""Acts on a berth, a note or an alarm that has been clicked, on the panel or in a list."""

from describer.messages.records import Note
from describer.messages.state import Place
from tui.controllers.acknowledger import Acknowledger
from tui.controllers.presenter import Presenter
from tui.desk.desk import Desk
from tui.model.outstanding import ListedAlarm
from tui.panel.widget import Panel


class Clicks:
    """Knows what a click means, which differs in replay and while a note is being placed."""

    def __init__(
        self, desk: Desk, presenter: Presenter, acknowledger: Acknowledger, *, view_only: bool
    ) -> None:
        self._desk = desk
        self._presenter = presenter
        self._acknowledger = acknowledger
        self._view_only = view_only

    def on_panel(self, click: Panel.SpotClicked) -> None:
        view = self._presenter.view
        if self._desk.note_form.display:
            self._desk.note_form.spot = click.spot
            self._presenter.redraw()
        elif isinstance(click.target, int) and view:
            self.choose(view.state.notes.get(click.target))
        else:
            self.choose(click.target)

    def choose(self, subject: object) -> None:
        presenter = self._presenter
        match subject:
            case ListedAlarm():
                self._acknowledger.acknowledge_clicked(subject)
            case Place() if presenter.is_replaying:
                presenter.show_train_in(subject)
                presenter.redraw()
            case Place():
                self._desk.control.select(subject)
                self._desk.control.focus()
            case Note() if not presenter.is_replaying:
                presenter.panes.turn_to("notes")
                if not self._view_only:
                    presenter.open_note(subject)
