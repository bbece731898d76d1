"""Sends the signaller's commands in the order given, and says what came of each."""

import asyncio
from collections import deque
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Final, NamedTuple

from describer.client.address import ServiceError
from describer.client.api import Client
from describer.messages import commands as c
from describer.messages.api_responses import Outcome
from describer.messages.interrogation import interrogate
from describer.messages.record_text import answer_to_command, sentence
from describer.messages.records import Interposed, Note, Occupant, Queued, Record
from tui.model.area_view import AreaView
from tui.model.interrogation import berth_label
from tui.model.undo import PastAction, commands_to_undo

MAX_UNDO: Final = 20  # actions


class Reply(NamedTuple):
    """A line for the control unit to show. A refusal or a query is marked, and rings the bell."""

    text: str
    refused: bool = False
    queried: bool = False


class CommandSender:
    """Sends commands one at a time, passes each outcome to `reply`, and keeps them for undo."""

    def __init__(
        self, client: Client, views: Mapping[str, AreaView], reply: Callable[[Reply], None]
    ) -> None:
        # By area, the journal entry of the latest command that was carried out.
        self.latest_seqs: dict[str, int] = {}
        self._client = client
        self._views = views
        self._reply = reply
        self._actions: deque[PastAction] = deque(maxlen=MAX_UNDO)
        self._lock = asyncio.Lock()
        self._thread = ThreadPoolExecutor(1)  # its own, so that slow lists delay no command

    async def send(self, area: str, command: c.Command) -> None:
        before = self._before(area, command)
        async with self._lock:
            try:
                outcome = await self._call(area, command)
            except ServiceError as error:
                self._reply(Reply(str(error), refused=True))
                return
            if (record := answer_to_command(outcome.records)) is None:
                is_alarm = isinstance(command, c.Acknowledge)
                reason = "the alarm had just changed" if is_alarm else "it was so already"
                self._reply(Reply(f"Nothing changed: {reason}"))
            elif not isinstance(command, c.Acknowledge):
                self._actions.append(PastAction(area, record, before))
                self._reply(Reply(sentence(record) + self._duplicates_warning(area, record)))

    def forget_actions(self) -> None:
        self._actions.clear()

    async def undo(self) -> None:
        """Takes back the latest action. Even if that fails, the action leaves the list."""
        async with self._lock:
            if not self._actions:
                self._reply(Reply("there is nothing to undo", refused=True))
                return
            action = self._actions.pop()
            try:
                for command in commands_to_undo(action, self._views[action.area].state):
                    await self._call(action.area, command)
            except (ValueError, ServiceError) as error:
                self._reply(Reply(str(error), refused=True))
            else:
                self._reply(Reply(f"Undone: {sentence(action.record)}"))

    async def _call(self, area: str, command: c.Command) -> Outcome:
        loop = asyncio.get_running_loop()
        outcome = await loop.run_in_executor(self._thread, self._client.send, area, command)
        self.latest_seqs[area] = outcome.seq
        return outcome

    def _before(self, area: str, command: c.Command) -> Occupant | Note | None:
        """What a command is about to overwrite, which is needed to undo it."""
        state = self._views[area].state
        if isinstance(command, c.WriteNote | c.RemoveNote):
            return state.notes.get(command.id or 0)
        if isinstance(command, c.Interpose | c.Detach):
            return state.berths.get(command.berth)
        return None

    def _duplicates_warning(self, area: str, record: Record) -> str:
        """Words to add to the reply if another train already has a description just keyed."""
        if not isinstance(record, Interposed | Queued):
            return ""
        others = dict.fromkeys(
            berth_label(found, area)
            for name, view in self._views.items()
            for found in interrogate(name, view.state, (), record.description, "description")
            if found.description == record.description
            and (name, found.train) != (area, record.train)
        )
        return f". {record.description} is also in {', '.join(others)}" if others else ""
