"""Sends the signaller's commands, or says at the control unit why they cannot be sent."""

import asyncio
from collections import defaultdict
from collections.abc import Awaitable, Iterable
from contextlib import suppress
from typing import Final

from textual.app import App
from textual.worker import Worker

from describer.client.api import Client
from describer.messages.commands import Acknowledge, Command
from tui.desk.desk import Desk
from tui.keyboard.ordered_app import HOLDS_KEYS, LOOK_SECONDS
from tui.model.command_sender import CommandSender, Reply
from tui.model.live_areas import LiveAreas
from tui.model.outstanding import ListedAlarm

# The stream may be this long in bringing a change that the service has answered for.
_LONGEST_LAG_SECONDS: Final = 5


class CommandGate:
    """Passes commands to a `CommandSender` in the background, if this console may send them.

    The next key waits until the panel shows what the command did, for it may depend on that.
    A console that is view only is given no `client`.
    """

    def __init__(self, app: App[None], desk: Desk, live: LiveAreas, client: Client | None) -> None:
        self._app = app
        self._desk = desk
        self._live = live
        self._sender = CommandSender(client, live.views, desk.control.say) if client else None

    def send(self, area: str | None, command: Command) -> None:
        if area and (sender := self._sender_or_refuse(area)):
            self._start(sender, area, sender.send(area, command))

    def acknowledge(self, alarms: Iterable[ListedAlarm]) -> None:
        """Acknowledges alarms by id and count, so that any still on their way stay new."""
        counts_by_area: dict[str, dict[int, int]] = defaultdict(dict)
        for alarm, _ in alarms:
            counts_by_area[alarm.area][alarm.id] = alarm.count
        for area, counts in counts_by_area.items():
            self.send(area, Acknowledge(list(counts), counts))

    def undo(self, shown_area: str | None) -> None:
        """Undoes this console's last action, in whichever area that was."""
        if sender := self._sender_or_refuse(shown_area):
            self._start(sender, shown_area, sender.undo())

    def forget_actions(self) -> None:
        """Leaves nothing to undo."""
        if self._sender:
            self._sender.forget_actions()

    def _start(self, sender: CommandSender, area: str | None, sending: Awaitable[None]) -> None:
        sender.latest_seqs.clear()
        worker = self._app.run_worker(sending)
        self._app.run_worker(self._until_shown(sender, area, worker), group=HOLDS_KEYS)

    async def _until_shown(
        self, sender: CommandSender, area: str | None, sending: Worker[None]
    ) -> None:
        """Waits for the answer and then for the stream, but not once the service is lost."""
        live = self._live
        while not (sending.is_finished or live.why_invalid(area)):
            await asyncio.sleep(LOOK_SECONDS)
        with suppress(TimeoutError):
            async with asyncio.timeout(_LONGEST_LAG_SECONDS):
                while any(live.is_behind(*entry) for entry in sender.latest_seqs.items()):
                    await asyncio.sleep(LOOK_SECONDS)

    def _sender_or_refuse(self, area: str | None) -> CommandSender | None:
        """Returns the sender if a command can go now. Otherwise it tells the signaller why not."""
        if self._sender is None:
            refusal = "this console is view only"
        elif self._desk.sign_on.is_signed_off:
            refusal = "sign on first, with Ctrl+S"
        elif reason := self._live.why_invalid(area):
            refusal = f"not sent: {reason}"
        else:
            return self._sender
        self._desk.control.say(Reply(refusal, refused=True))
        return None
