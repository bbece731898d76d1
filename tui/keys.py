"""The keys that work anywhere in the console, and when each is turned off."""

from typing import Final

from textual.binding import Binding, BindingType

# Each names an `action_` method of `Console`. Those with priority work even in a text box.
KEYS: Final[list[BindingType]] = [
    Binding("f1", "help", "Help"),
    Binding("f8", "acknowledge", "Ack", tooltip="Acknowledge the first new alarm"),
    Binding("f9", "acknowledge_all", "Ack all", tooltip="Acknowledge those on the screen"),
    Binding("ctrl+z", "undo", "Undo"),
    Binding("f7", "next_list", "Lists", tooltip="Show the next of the lists under the panel"),
    Binding("ctrl+p", "command_palette", "Palette", priority=True),
    Binding("ctrl+q", "quit", "Quit", priority=True),
    Binding("ctrl+l", "list_view", "Berth list"),
    Binding("ctrl+t", "names", "Names", tooltip="Show or hide signal and track names"),
    Binding("ctrl+r", "replay", "Replay"),
    Binding("ctrl+n", "note", "Note"),
    Binding("ctrl+f", "search", "Search", show=False),
    Binding("ctrl+e", "amend", "Change the timetable", show=False),
    Binding("ctrl+y", "report('register')", "Train register", show=False, priority=True),
    Binding("ctrl+g", "report('graph')", "Train graph", show=False, priority=True),
    Binding("ctrl+w", "report('why')", "Why it moved, or did not", show=False, priority=True),
    Binding("ctrl+s", "sign_on", "Sign on or off", show=False, priority=True),
    Binding("ctrl+o", "next_area", "Next area", show=False),
    Binding("left", "pan(-10, 0)", "Pan left", show=False),
    Binding("right", "pan(10, 0)", "Pan right", show=False),
    Binding("up", "pan(0, -3)", "Pan up", show=False),
    Binding("down", "pan(0, 3)", "Pan down", show=False),
    Binding("pageup", "page(-1)", "Scroll the list up", show=False),
    Binding("pagedown", "page(1)", "Scroll the list down", show=False),
]

# Too many for the key bar, but still offered in the palette.
PALETTE_ONLY_ACTIONS: Final = (
    "search",
    "amend",
    "next_area",
    "sign_on",
    "begin('transmit')",
    "dismiss",
    "report('register')",
    "report('graph')",
    "report('why')",
)

NOT_WHEN_SIGNED_OFF: Final = ("report", "replay", "note", "amend")
NOT_IN_A_RECORDING: Final = ("report", "sign_on")
NOT_IN_REPLAY: Final = ("undo", "note", "amend", "replay")
NOT_WHEN_VIEW_ONLY: Final = ("undo", "note", "amend", "acknowledge", "acknowledge_all")
