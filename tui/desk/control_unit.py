"""The control unit: shows the set-up as it is keyed, and turns keys into commands."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import ClassVar, Final

from rich.text import Text
from textual import events
from textual.binding import Binding, BindingType
from textual.message import Message
from textual.widget import Widget

from describer.messages.commands import Command
from describer.messages.record_text import both_descriptions, ordinal
from describer.messages.state import Place
from stepping_tables.files.text import printable
from tui.colours import Colours
from tui.model.area_view import AreaView
from tui.model.command_sender import Reply
from tui.model.doubts import dismissal, next_offer, offer_in_words, recovery
from tui.model.keyed_entry import SECOND_FIELD, KeyedEntry, Verb

_FIELD_WIDTH: Final = 9
_REPLIES_SHOWN: Final = 2
_MAX_PASTE: Final = 80  # characters


class ControlUnit(Widget, can_focus=True):
    """Shows the set-up and the latest replies. `KeyedEntry` holds the rules of keying.

    It sends nothing itself, but posts a message for the console to act on.
    """

    HELP = """\
## The control unit
Key a **berth**, Space, a **description**, Enter: that interposes.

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
        # The console's own, repeated here to come first in a narrow footer.
        Binding("f1", "app.help", "Help"),
        Binding("f8", "app.acknowledge", "Ack", tooltip="Acknowledge the first new alarm"),
        Binding("escape", "reset", "Reset"),
        Binding("f2,delete", "cancel", "Cancel"),
        Binding("f3", "hold", "Hold", tooltip="Hold, or release"),
        Binding("f4", "begin('move')", "Move"),
        Binding("f5", "begin('queue')", "Queue"),
        Binding("f6", "begin('attach')", "Attach", tooltip="Attach a description, or detach one"),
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
        self._replies: deque[Reply] = deque(maxlen=_REPLIES_SHOWN)

    def say(self, reply: Reply) -> None:
        """Shows a reply under the set-up, and rings the bell if it is a refusal."""
        self._replies.appendleft(reply)
        if reply.refused:
            self.app.bell()
        self.refresh()

    def select(self, place: Place) -> None:
        """Takes a berth that has been clicked, as if it had been keyed."""
        self._edit(lambda view: self.set_up.click(view, place))

    def on_key(self, event: events.Key) -> None:
        if event.is_printable and (character := event.character):
            event.stop()
            self._edit(lambda view: self.set_up.key_in(view, character))

    def on_paste(self, event: events.Paste) -> None:
        def key_in(view: AreaView) -> None:
            for character in printable(" ".join(event.text[:_MAX_PASTE].split())):
                self.set_up.key_in(view, character)

        self._edit(key_in)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "choose":  # otherwise the arrows pan
            view, place = self._view(), self.set_up.place
            return bool(view and place and place.berth in view.state.queues)
        return not (
            self._view_only
            and action in ("cancel", "hold", "begin", "reorder", "recover", "dismiss")
        )

    def action_reset(self) -> None:
        self.set_up = KeyedEntry()
        self._changed()

    def action_rub_out(self) -> None:
        self._edit(self.set_up.rub_out)

    def action_complete(self) -> None:
        self._edit(self.set_up.complete)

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
            self._edit(lambda _: self.set_up.move_on())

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
            command = self.set_up.reordering(view, by)
            self.post_message(self.Commanded(command))
            self.set_up.place = Place(command.berth, command.to_position)

        self._edit(reorder)

    def _send(self, make: Callable[[AreaView], Command]) -> None:
        """Posts the command that `make` gives, and clears the set-up. A mistake leaves it be."""

        def send(view: AreaView) -> None:
            self.post_message(self.Commanded(make(view)))
            self.set_up = KeyedEntry()

        self._edit(send)

    def _edit(self, change: Callable[[AreaView], None]) -> None:
        """Changes the set-up, and shows any ValueError as a refusal. It needs an area on view."""
        try:
            if view := self._view():
                change(view)
        except ValueError as error:
            self.say(Reply(str(error), refused=True))
        self._changed()

    def _changed(self) -> None:
        self.refresh()
        self.post_message(self.SetUpChanged())

    def render(self) -> Text:
        lines = [self._set_up_line()]
        for age, reply in enumerate(self._replies):
            line = Text()
            if reply.refused:
                line.append(" REFUSED ", self._colours["warning"]).append(" ")
            lines.append(line.append(printable(reply.text), "dim" if age else "bold"))
        return Text("\n").join(lines)

    def _set_up_line(self) -> Text:
        set_up, view = self.set_up, self._view()
        completion = set_up.completion(view) if view else ""
        line = Text("Berth ")
        self._append_field(line, set_up.first, completion, active=set_up.second is None)
        line.append(f"  {SECOND_FIELD[set_up.verb]} ")
        self._append_field(line, set_up.second or "", completion, active=set_up.second is not None)
        line.append(f"  {self._prompt(view)}", "italic")
        line.truncate(self.size.width, overflow="ellipsis")
        return line

    def _append_field(self, line: Text, typed: str, completion: str, *, active: bool) -> None:
        rest = printable(completion if active else "").ljust(max(_FIELD_WIDTH - len(typed), 1))
        line.append(printable(typed), self._colours["description"])
        line.append(rest[0], "reverse" if active else self._colours["berth_empty"])  # the cursor
        line.append(rest[1:], self._colours["berth_empty"])

    def _prompt(self, view: AreaView | None) -> str:
        """The words beside the fields: what the keyed berth holds, or what to do next."""
        set_up = self.set_up
        if view is None or set_up.place is None or set_up.seen is None:
            if set_up.verb == "transmit":
                return "a description that is in no berth"
            if set_up.second is not None:
                is_doubted = view and any(
                    d.description == set_up.first for d in view.state.doubts.values()
                )
                return (
                    "key the berth that its train is in, and F10" if is_doubted else "no such berth"
                )
            offer = next_offer(view.state) if view and not self._view_only else None
            if offer and not set_up.first:
                return printable(offer_in_words(offer))
            return "Enter to interrogate" if set_up.first else "Key a berth or a description"
        berth, position = set_up.place
        where = berth if position == 1 else f"{ordinal(position)} at {berth}"
        occupant = view.occupant(set_up.place)
        holds = f"holds {printable(both_descriptions(occupant))}" if occupant else "is empty"
        train = occupant.train if occupant else None
        if train != set_up.seen.train:
            return f"CHANGED: {where} {holds} now"
        label = view.plan.berths[berth].label if berth in view.plan.berths else ""
        return f"{where} {holds}" + (f" ({printable(label)})" if label else "")
