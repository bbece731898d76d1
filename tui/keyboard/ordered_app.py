"""A Textual application that finishes with each key before it begins the next."""

import asyncio
from collections.abc import Iterable
from contextlib import suppress
from typing import Final

from textual import events
from textual.app import App
from textual.command import CommandPalette
from textual.dom import DOMNode
from textual.worker import Worker

from tui.keyboard.key_bar import KeyBar
from tui.keyboard.terminal_keys import read_escape_as_a_key
from tui.keyboard.waiting_keys import WaitingKeys, event_time

# The next key waits for any worker in this group, such as one that sends a command.
HOLDS_KEYS: Final = "holds keys"
# How often such a worker is looked at, and how often it should look at what it is waiting for.
LOOK_SECONDS: Final = 0.005

# A change of window takes its turn too, for it takes the focus from keys that came before it.
_IN_TURN: Final = (
    events.Key | events.Paste | events.MouseDown | events.MouseUp | events.AppFocus | events.AppBlur
)
_NOTICEABLE_SECONDS: Final = 0.5
_LONGEST_LAYOUT_SECONDS: Final = 1
_MOST_ROUNDS: Final = 50  # of messages for one key, in case other work never lets them run out


class OrderedApp(App[None]):
    """Does with a burst or a paste just what it does with slow typing.

    A key is finished with when every message that it caused has been handled, the screen has been
    laid out, and no worker in the group `HOLDS_KEYS` is running. Compose `key_bar` at the bottom.
    """

    def __init__(self) -> None:
        super().__init__()
        read_escape_as_a_key()
        self.key_bar = KeyBar()
        self._in_hand: events.Event | None = None
        self._waiting_keys = WaitingKeys()
        self._key_came = asyncio.Event()
        self._refusal_shown = ""

    @property
    def pressed_at(self) -> float:
        """When the key or click that is being acted on came from the terminal, by `event_time`."""
        return self._in_hand.time if self._in_hand else event_time()

    @property
    def has_keys_in_hand(self) -> bool:
        """True until every key that has come is finished with."""
        return self._key_came.is_set()

    def drop_waiting_keys(self, reason: str) -> None:
        """Drops keys that were typed ahead of something which has failed, and says so."""
        self._waiting_keys.drop_all(reason)
        self._show_notice()

    def on_mount(self) -> None:
        self.run_worker(self._take_keys())

    async def on_event(self, event: events.Event) -> None:
        waiting = self._waiting_keys
        key = event.key if isinstance(event, events.Key) else None
        if event.is_forwarded or not isinstance(event, _IN_TURN):
            await super().on_event(event)
        elif key == "ctrl+c" and waiting:
            self.drop_waiting_keys("Stopped")
        elif key == "ctrl+q" and (key in waiting or waiting.is_full):
            self.exit()
        else:
            waiting.add(event)
            self._show_notice()
            self._key_came.set()

    async def _take_keys(self) -> None:
        while await self._key_came.wait():
            if any(map(_holds_keys, self.workers)):
                while any(map(_holds_keys, self.workers)):
                    await asyncio.sleep(LOOK_SECONDS)
                    self._show_notice()
                await self._let_messages_run_out()
            elif self._waiting_keys:
                self._in_hand = self._waiting_keys.take()
                await self._hand_on(self._in_hand)
            else:
                self._in_hand = None
                self._key_came.clear()
            self._show_notice()

    async def _hand_on(self, event: events.Event) -> None:
        """Gives Textual a key or a click, and waits until the screen has answered it."""
        focused = self.focused
        self.call_later(super().on_event, event)
        await _messages_handled(self)
        await self._let_messages_run_out()
        is_character = isinstance(event, events.Key) and event.is_printable
        if self.focused is not focused or not is_character:
            # A widget learns that it is hidden, and gives up the focus, only when it is laid out.
            laid_out = asyncio.Event()
            self.call_after_refresh(laid_out.set)
            with suppress(TimeoutError):
                async with asyncio.timeout(_LONGEST_LAYOUT_SECONDS):
                    await laid_out.wait()
            await self._let_messages_run_out()

    async def _let_messages_run_out(self) -> None:
        """Waits until the widgets have no more messages to pass between them."""
        busy: Iterable[DOMNode] = (self.focused or self.screen).ancestors_with_self
        for _ in range(_MOST_ROUNDS):
            for node in busy:
                await _messages_handled(node)
            nodes = (self, *self.screen.walk_children(with_self=True))
            if not (busy := [node for node in nodes if node.message_queue_size]):
                return

    def _show_notice(self) -> None:
        waiting = self._waiting_keys
        if waiting.refusal and waiting.refusal != self._refusal_shown:
            self.bell()
        self._refusal_shown = waiting.refusal
        if waiting.is_ignoring:
            self.key_bar.notice = f"{waiting.refusal}. Press Esc to go on"
        elif waiting.seconds_waited >= _NOTICEABLE_SECONDS:
            self.key_bar.notice = f"Keys waiting: {len(waiting):,}. Ctrl+C drops them"
        else:
            self.key_bar.notice = waiting.refusal


def _holds_keys(worker: Worker[object]) -> bool:
    """True of unfinished work whose result the next key may depend on."""
    is_search = isinstance(worker.node, CommandPalette)
    return (worker.group == HOLDS_KEYS or is_search) and not worker.is_finished


async def _messages_handled(node: DOMNode) -> None:
    """Waits until a widget has handled the messages that it has now, or has closed."""
    handled: asyncio.Future[None] = asyncio.get_running_loop().create_future()
    if node.is_running and node.call_later(handled.set_result, None):
        ends = [handled] if isinstance(node, App) else [handled, node.task]  # an app has no task
        await asyncio.wait(ends, return_when=asyncio.FIRST_COMPLETED)
