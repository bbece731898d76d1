"""Acknowledges alarms, but never one that the signaller has not seen."""

from collections.abc import Callable

from tui.controllers.commands import CommandGate
from tui.controllers.presenter import Presenter
from tui.keyboard.ordered_app import OrderedApp
from tui.model.command_sender import Reply
from tui.model.outstanding import ListedAlarm, alarms_meant, new_alarms


class Acknowledger:
    """Takes F8, F9 or a click to be about what was on the screen when it was pressed.

    If no new alarm was, it brings them into view instead.
    """

    def __init__(
        self,
        app: OrderedApp,
        presenter: Presenter,
        commands: CommandGate,
        say: Callable[[Reply], None],
    ) -> None:
        self._app = app
        self._presenter = presenter
        self._commands = commands
        self._say = say

    def acknowledge_first(self) -> None:
        self._acknowledge_seen(self._presenter.alarms, most=1)

    def acknowledge_all(self) -> None:
        self._acknowledge_seen(self._presenter.alarms)

    def acknowledge_clicked(self, listed: ListedAlarm) -> None:
        self._acknowledge_seen([listed])

    def _acknowledge_seen(self, alarms: list[ListedAlarm], most: int | None = None) -> None:
        panes, new = self._presenter.panes, new_alarms(alarms)
        meant = alarms_meant(new, panes.alarms.on_screen_since(), self._app.pressed_at)
        self._commands.acknowledge(meant[:most])
        if new and not meant:
            panes.turn_to("alarms")
            panes.alarms.bring_to_top(new[0])
            self._say(Reply("Not acknowledged: read the alarm below, then try again", refused=True))
        elif most is None and len(meant) < len(new):
            panes.alarms.scroll_home(animate=False)  # where the rest will come
            self._say(Reply(f"{len(meant)} acknowledged. Read the other new ones, then F9 again"))
