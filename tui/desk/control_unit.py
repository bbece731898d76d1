"""The control unit: shows the set-up as it is keyed, and turns keys into commands."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from time import monotonic
from typing import ClassVar

from rich.text import Text
from textual import events
from textual.binding import Binding, BindingType
from textual.message import Message
from textual.widget import Widget

from describer.messages.commands import Command
from describer.messages.state import Place
from stepping_tables.files.text import printable
from tui.colours import Colours
from tui.desk.set_up_line import fields, prompt
from tui.model.area_view import AreaView
from tui.model.command_sender import Reply
from tui.model.doubts import dismissal, recovery
from tui.model.keyed_entry import KeyedEntry, Verb
from tui.model.replies import REPLIES_SHOWN, Replies
from tui.model.slips import query_about


class ControlUnit(Widget, can_focus=True):
    """Shows the set-up and the latest replies. `KeyedEntry` holds the rules of keying.

    It sends nothing itself, but posts a message for the console to act on.
    """

    HELP = """\
## The control unit
Key a **berth**, Space, a **description**, Enter: that interposes.
One that looks wrong is queried: Enter again takes it, and Backspace mends it.

Key either alone and press Enter to **interrogate**. `?` and `*` are wildcards.

For anything else, key or click the berth and press the key below. Tab completes a name.

At an entry, Up and Down choose a train in the queue, and with Shift they move it.

## The panel
`─` clear, `═` route set, `■` occupied, `╌` unknown, `·` the lie not detected

`●` on, `▶` off, `▷` shunt or call-on, `?` unknown

`[1A23]` a train, `{1A23}` held, `(1A23)` waiting, a copy or gone, `****` not described

`[1A23]?` in doubt: F10 moves it to its train. Key it and press Ctrl+D to leave it be.
"""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "confirm", "Interpose or interrogate", show=False),
        Binding("tab", "complete", "Complete", show=False),
        Binding("backspace", "rub_out", "Rub out", show=False),
        Binding("delete", "delete", "Rub out", show=False),
        # Those of `app` are the console's own, repeated here to come early in a narrow key bar.
        Binding("f1", "app.help", "Help"),
        Binding("f8", "app.acknowledge", "Ack", tooltip="Acknowledge the first new alarm"),
        Binding("escape", "reset", "Reset"),
        Binding("f2", "cancel", "Cancel"),
        Binding("f3", "hold", "Hold", tooltip="Hold, or release"),
        Binding("f4", "begin('move')", "Move"),
        Binding("f5", "begin('queue')", "Queue"),
        Binding("f6", "begin('attach')", "Attach", tooltip="Attach a description, or detach one"),
        Binding("f7", "app.next_list", "Lists", tooltip="Show the next of the lists"),
        Binding("f10", "recover", "Recover", tooltip="Move a description in doubt to its train"),
        Binding("ctrl+d", "dismiss", "Dismiss a doubt", show=False),
        Binding("ctrl+x", "begin('transmit')", "Transmit", show=False),
        Binding("up", "choose(-1)", "Earlier in the queue", show=False),
        Binding("down", "choose(1)", "Later in the queue", show=False),
        Binding("shift+up", "reorder(-1)", "Move up the queue", show=False),
        Binding("shift+down", "reorder(1)", "Move down the queue", show=False),
    ]

    @dataclass
    class Commanded(Message):
        """A command has been keyed."""

        command: Command

    @dataclass
    class Interrogated(Message):
        """A berth or a description has been keyed alone, and Enter pressed."""

        query: str

    class SetUpChanged(Message):
        """What is keyed may have changed."""

    def __init__(self, colours: Colours, view: Callable[[], AreaView | None], view_only: bool):
        super().__init__()
        self.set_up = KeyedEntry()
        self._colours = colours
        self._view = view
        self._view_only = view_only
        self._replies = Replies()

    def say(self, reply: Reply) -> None:
        """Shows a reply under the set-up, and rings the bell if it is a refusal or a query."""
        self._replies.add(reply, monotonic())
        if reply.refused or reply.queried:
            self.app.bell()
        self.set_class(bool(self._replies.missed), "with-missed")
        self.refresh()

    def select(self, place: Place) -> None:
        """Takes a berth that has been clicked, as if it had been keyed."""
        self._start_afresh_if_spent()
        self._edit(lambda view: self.set_up.click(view, place))

    def on_key(self, event: events.Key) -> None:
        if event.is_printable and (character := event.character):
            event.stop()
            if character != " ":
                self._start_afresh_if_spent()
            self._edit(lambda view: self.set_up.key_in(view, character))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "choose":  # otherwise the arrows pan
            view, place = self._view(), None if self.set_up.is_reversed else self.set_up.place
            return bool(view and place and place.berth in view.state.queues)
        return not (
            self._view_only
            and action in ("cancel", "hold", "begin", "reorder", "recover", "dismiss")
        )

    def action_reset(self) -> None:
        self.set_up = KeyedEntry()
        self._changed()

    def action_rub_out(self) -> None:
        self._mend(self.set_up.rub_out)

    def action_delete(self) -> None:
        """Rubs out. Where it might have been meant to cancel a train, it says that it has not."""
        seen = self.set_up.seen
        if seen and seen.description and not self.set_up.second:
            self.say(Reply(f"Delete only rubs out. F2 is the key that cancels {seen.description}"))
        self.action_rub_out()

    def action_complete(self) -> None:
        self._mend(self.set_up.complete)

    def action_confirm(self) -> None:
        set_up = self.set_up
        if set_up.second or set_up.verb != "interpose":
            self._send(set_up.command)
        elif set_up.first:
            self.action_reset()
            self.post_message(self.Interrogated(set_up.first))

    def action_cancel(self) -> None:
        self._send(self.set_up.cancellation)

    def action_hold(self) -> None:
        self._send(self.set_up.hold_or_release)

    def action_recover(self) -> None:
        self._send(partial(recovery, self.set_up))

    def action_dismiss(self) -> None:
        self._send(partial(dismissal, self.set_up))

    def action_begin(self, verb: Verb) -> None:
        """Acts at once if both names have been keyed, and otherwise waits for them."""
        self.set_up.verb = verb
        if self.set_up.second:
            self._send(self.set_up.command)
        else:
            self._mend(lambda _: self.set_up.move_on())

    def action_choose(self, by: int) -> None:
        """Chooses an earlier or a later train in the keyed berth's queue."""

        def choose(view: AreaView) -> None:
            berth, position = self.set_up.chosen(view)
            last = len(view.state.approaching(berth))
            self.set_up.choose(view, Place(berth, max(1, min(position + by, last))))

        self._edit(choose)

    def action_reorder(self, by: int) -> None:
        """Moves the chosen train up or down its queue, and keeps it chosen."""

        def reorder(view: AreaView) -> None:
            self.set_up.is_spent = True
            command = self.set_up.reordering(view, by)
            self.post_message(self.Commanded(command))
            self.set_up.place = Place(command.berth, command.to_position)

        self._edit(reorder)

    def _send(self, make: Callable[[AreaView], Command]) -> None:
        """Posts the command that `make` gives, unless it is first to be queried.

        Only a query leaves anything keyed, so that refused text is not joined to the next.
        """

        def send(view: AreaView) -> None:
            set_up, self.set_up = self.set_up, KeyedEntry()
            command = make(view)
            if command != set_up.queried and (query := query_about(command, set_up, view)):
                set_up.queried, set_up.is_spent = command, True
                self.set_up = set_up
                self.say(Reply(query, queried=True))
            else:
                self.post_message(self.Commanded(command))

        self._edit(send)

    def _start_afresh_if_spent(self) -> None:
        set_up = self.set_up
        if set_up.queried:
            keyed = f"{set_up.first} {set_up.second or ''}".strip()
            self.say(Reply(f"{keyed} was queried, and not taken", refused=True))
        if set_up.is_spent:
            self.set_up = KeyedEntry()

    def _mend(self, change: Callable[[AreaView], None]) -> None:
        """Changes what is keyed, even if it was spent or queried."""
        self.set_up.queried, self.set_up.is_spent = None, False
        self._edit(change)

    def _edit(self, change: Callable[[AreaView], None]) -> None:
        """Changes the set-up, and shows any ValueError as a refusal."""
        try:
            if (view := self._view()) is None:
                raise ValueError("there is no area on the panel yet")
            change(view)
        except ValueError as error:
            self.say(Reply(str(error), refused=True))
        self._changed()

    def _changed(self) -> None:
        self.refresh()
        self.post_message(self.SetUpChanged())

    def render(self) -> Text:
        view, has_keys = self._view(), self.has_focus or self.screen.focused is None
        words = prompt(self.set_up, view, view_only=self._view_only)
        top = fields(self.set_up, view, self._colours, cursor=has_keys)
        top.append(words if has_keys else "Keys go to the search; Tab comes back", "italic")
        rows = [
            row
            for age, reply in enumerate(self._replies.latest_first)
            for row in self._reply_line(reply, age).wrap(self.app.console, self.size.width)
        ]
        lines = [top, *rows[:REPLIES_SHOWN]]
        if missed := self._replies.missed:
            lines.append(self._reply_line(Reply(missed, refused=True), age=0))
        for line in lines:
            line.truncate(self.size.width, overflow="ellipsis")
        return Text("\n").join(lines)

    def _reply_line(self, reply: Reply, age: int) -> Text:
        line = Text()
        if reply.refused or reply.queried:
            badge = " REFUSED " if reply.refused else " QUERY "
            line.append(badge, self._colours["warning"]).append(" ")
        return line.append(printable(reply.text), "dim" if age else "bold")
