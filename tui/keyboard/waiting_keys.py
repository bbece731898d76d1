"""The keys and clicks that have come, and have not yet had their turn."""

from collections import deque
from typing import Final

from textual import events

from tui.keyboard.terminal_keys import keys_of_paste
from tui.model.replies import READING_SECONDS

MAX_WAITING_KEYS: Final = 5000

# These change no description, so they work even while other keys are ignored.
_NEVER_IGNORED: Final = ("f8", "f9", "ctrl+q")


def event_time() -> float:
    """The time now, by the clock that Textual stamps each key with."""
    return events.Event().time


class WaitingKeys:
    """A queue of keys that never has a gap in it.

    What follows a dropped key might be the end of one command, and make another. So once any is
    dropped, the rest are ignored until Esc, which also resets what was half keyed.
    """

    def __init__(self) -> None:
        # Says that keys were dropped. It stays until there has been a pause in which to read it.
        self.refusal = ""
        self.is_ignoring = False
        self._events: deque[events.Event] = deque()
        self._keyed_at = 0.0
        self._follows_return = False

    def __len__(self) -> int:
        return len(self._events)

    def __contains__(self, key: str) -> bool:
        return any(_name(event) == key for event in self._events)

    @property
    def is_full(self) -> bool:
        return len(self) >= MAX_WAITING_KEYS

    @property
    def seconds_waited(self) -> float:
        """How long the first has been waiting."""
        return event_time() - self._events[0].time if self._events else 0

    def add(self, event: events.Event) -> None:
        """Puts a key, a click or all of a paste at the back, unless it must be dropped."""
        key = _name(event)
        follows_return, self._follows_return = self._follows_return, key == "enter"
        if key == "escape" and not self.is_full:
            self.is_ignoring = False
        if key or isinstance(event, events.Paste):
            if not self.is_ignoring and event.time - self._keyed_at >= READING_SECONDS:
                self.refusal = ""
            self._keyed_at = event.time
        if self.is_ignoring and key not in _NEVER_IGNORED:
            return
        if isinstance(event, events.Paste):
            self._add_paste(event.text)
        elif self.is_full:
            self._ignore_the_rest(f"Over {MAX_WAITING_KEYS:,} keys at once")
        elif key != "ctrl+j":
            self._events.append(event)
        elif not follows_return:  # a line feed, from a paste that the terminal has not marked
            self._events.append(events.Key("enter", "\r"))

    def take(self) -> events.Event:
        return self._events.popleft()

    def drop_all(self, reason: str) -> None:
        """Drops the keys that are waiting, if there are any."""
        if self._events:
            self._events.clear()
            self._ignore_the_rest(reason)

    def _add_paste(self, text: str) -> None:
        room = MAX_WAITING_KEYS - len(self)
        # Two characters make at least one key, so a longer paste need not be read.
        if len(text) > 2 * room + 1 or len(keys := keys_of_paste(text)) > room:
            self.refusal = f"Nothing was pasted: only {MAX_WAITING_KEYS:,} keys can wait"
        else:
            self._events += keys

    def _ignore_the_rest(self, reason: str) -> None:
        self.is_ignoring = True
        self.refusal = f"{reason}: the rest were dropped"


def _name(event: events.Event) -> str | None:
    return event.key if isinstance(event, events.Key) else None
