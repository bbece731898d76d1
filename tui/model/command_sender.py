"""Sends the signaller's commands in the order given, and says what came of each."""

import asyncio
from collections import deque
from collections.abc import Callable, Mapping
from typing import Final, NamedTuple

from describer.client.address import ServiceError
from describer.client.api import Client
from describer.messages import commands as c
from describer.messages.interrogation import interrogate
from describer.messages.record_text import answer_to_command, sentence
from describer.messages.records import (
    Interposed,
    Note,
    Occupant,
    Queued,
)
from tui.model.area_view import AreaView
from tui.model.undo import Done, undoing

MAX_UNDO: Final = 20


class Reply(NamedTuple):
    text: str
    refused: bool = False


class CommandSender:
    def __init__(
        self, client: Client, views: Mapping[str, AreaView], reply: Callable[[Reply], None]
    ) -> None:
        self._client = client
        self._views = views
        self._reply = reply
        self._done: deque[Done] = deque(maxlen=MAX_UNDO)
        self._turn = asyncio.Lock()

    async def send(self, area: str, command: c.Command) -> None:
        before = self._before(area, command)
        async with self._turn:
            try:
                outcome = await asyncio.to_thread(self._client.send, area, command)
            except ServiceError as error:
                self._reply(Reply(str(error), refused=True))
                return
            if (record := answer_to_command(outcome.records)) is None:
                self._reply(Reply("Nothing changed: it was so already"))
            elif not isinstance(command, c.Acknowledge):
                self._done.append(Done(area, record, before))
                self._reply(Reply(sentence(record) + self._elsewhere(area, record)))

    def forget(self) -> None:
        self._done.clear()

    async def undo(self) -> None:
        async with self._turn:
            if not self._done:
                self._reply(Reply("there is nothing to undo", refused=True))
                return
            done = self._done.pop()
            try:
                for command in undoing(done, self._views[done.area].state):
                    await asyncio.to_thread(self._client.send, done.area, command)
            except (ValueError, ServiceError) as error:
                self._reply(Reply(str(error), refused=True))
            else:
                self._reply(Reply(f"Undone: {sentence(done.record)}"))

    def _before(self, area: str, command: c.Command) -> Occupant | Note | None:
        state = self._views[area].state
        if isinstance(command, c.WriteNote | c.RemoveNote):
            return state.notes.get(command.id or 0)
        return (
            state.berths.get(command.berth) if isinstance(command, c.Interpose | c.Detach) else None
        )

    def _elsewhere(self, area: str, record: object) -> str:
        if not isinstance(record, Interposed | Queued):
            return ""
        others = {
            (found.berth if name == area else f"{name} {found.berth}"): None
            for name, view in self._views.items()
            for found in interrogate(name, view.state, (), record.description, "description")
            if found.description == record.description
            and (name, found.train) != (area, record.train)
        }
        return f". {record.description} is also in {', '.join(others)}" if others else ""
