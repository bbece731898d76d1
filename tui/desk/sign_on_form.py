"""The form for signing on. It takes the control unit's place, so the panel stays in view."""

import asyncio
from contextlib import suppress
from dataclasses import dataclass
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.message import Message
from textual.widgets import Input, Static

from describer.client.address import ServiceError
from describer.client.api import Client
from describer.messages.api_responses import Identity
from describer.messages.permissions import PASSWORD_LENGTHS
from tui.model.command_sender import Reply

_RECHECK_SECONDS = 2


class SignOnForm(Vertical):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "leave", "Leave it"),
        # Taken at once, or what is typed ahead would still go into the first field.
        Binding("enter", "move_on", show=False, priority=True),
    ]

    @dataclass
    class Finished(Message):
        reply: Reply | None

    class IdentityChanged(Message):
        pass

    def __init__(self, client: Client | None) -> None:
        super().__init__()
        self.identity: Identity | None = None  # until the service has said
        self._client = client
        self._user = Input(placeholder="Name", max_length=32, select_on_focus=False, compact=True)
        self._password = Input(
            placeholder="Password",
            password=True,
            select_on_focus=False,
            max_length=PASSWORD_LENGTHS[-1],
            compact=True,
        )
        self._turn = asyncio.Lock()

    @property
    def is_signed_off(self) -> bool:
        return self.identity is not None and self.identity.role in ("none", "panel", "feed")

    @property
    def words(self) -> str:
        """For the title bar."""
        if self.is_signed_off:
            return ", SIGNED OFF (Ctrl+S)"
        return f", {who.name} ({who.role})" if (who := self.identity) and who.name else ""

    def compose(self) -> ComposeResult:
        yield from (Static("Sign on. Enter moves on."), self._user, self._password)

    def on_mount(self) -> None:
        if self._client:
            self.run_worker(self._keep_checking(self._client))

    def turn(self) -> bool:
        """Signs off if somebody is signed on. Otherwise it opens, and says so."""
        if self._client and self._client.is_signed_on:
            self.run_worker(self._sign_off(self._client))
            return False
        self._user.value = self._password.value = ""
        self.display = True
        self.screen.set_focus(self._user)
        return True

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        if self._client:
            self.run_worker(self._sign_on(self._client, self._user.value, self._password.value))
            self._password.value = ""

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "move_on" or self.screen.focused is self._user

    def action_move_on(self) -> None:
        self.screen.set_focus(self._password)

    def action_leave(self) -> None:
        self._password.value = ""
        self.post_message(self.Finished(None))

    async def _sign_on(self, client: Client, user: str, password: str) -> None:
        async with self._turn:
            try:
                self._become(who := await asyncio.to_thread(client.sign_on, user, password))
                reply = Reply(f"{who.name} is signed on")
            except ServiceError as error:
                reply = Reply(str(error), refused=True)
        self.post_message(self.Finished(reply))

    async def _sign_off(self, client: Client) -> None:
        self._become(Identity("none"))
        async with self._turn:
            await asyncio.to_thread(client.sign_off)
        self.post_message(self.Finished(Reply("Signed off")))

    async def _keep_checking(self, client: Client) -> None:
        """A sign-on can expire, or be ended by a supervisor."""
        while True:
            with suppress(ServiceError):
                async with self._turn:
                    self._become(await asyncio.to_thread(client.identity))
            await asyncio.sleep(_RECHECK_SECONDS)

    def _become(self, identity: Identity) -> None:
        before, self.identity = self.identity, identity
        if self.is_signed_off if before is None else before != identity:
            self.post_message(self.IdentityChanged())
