"""The form for signing on. It takes the control unit's place, so the panel stays in view."""

import asyncio
from contextlib import suppress
from dataclasses import dataclass
from typing import ClassVar, Final

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.message import Message
from textual.widgets import Input, Static

from describer.client.address import ServiceError
from describer.client.api import Client
from describer.messages.api_responses import Identity
from describer.messages.permissions import PASSWORD_LENGTHS
from tui.keyboard.ordered_app import HOLDS_KEYS
from tui.model.command_sender import Reply

_RECHECK_SECONDS: Final = 2
# These have the live panel and nothing more.
_SIGNED_OFF_ROLES: Final = ("none", "panel", "feed")


class SignOnForm(Vertical):
    """Takes a name and a password, and keeps track of who is at the console."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "leave", "Leave it")]

    @dataclass
    class SignOnFinished(Message):
        """Signing on or off is over. There is no reply if the form was simply left."""

        reply: Reply | None

    class IdentityChanged(Message):
        """Somebody else is now at the console, or nobody is."""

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
        self._lock = asyncio.Lock()

    @property
    def is_signed_off(self) -> bool:
        """True if somebody must sign on before the console can do more than show the panel."""
        return self.identity is not None and self.identity.role in _SIGNED_OFF_ROLES

    @property
    def is_signed_on(self) -> bool:
        """True if a user has signed on. A console that works by a token is neither on nor off."""
        return self._client is not None and self._client.is_signed_on

    @property
    def status(self) -> str:
        """Who is at the console, for the title bar. Empty if nobody is named."""
        if self.is_signed_off:
            return "SIGNED OFF (Ctrl+S)"
        who = self.identity
        return f"{who.name} ({who.role})" if who and who.name else ""

    def compose(self) -> ComposeResult:
        yield from (Static("Sign on. Enter moves on."), self._user, self._password)

    def on_mount(self) -> None:
        if self._client:
            self.run_worker(self._keep_checking(self._client))

    def open(self) -> None:
        self._user.value = self._password.value = ""
        self.display = True
        self._user.focus()

    def sign_off(self) -> None:
        if self._client:
            self.run_worker(self._sign_off(self._client), group=HOLDS_KEYS)

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        if event.input is self._user:
            self._password.focus()
        elif self._client:
            signing_on = self._sign_on(self._client, self._user.value, self._password.value)
            self.run_worker(signing_on, group=HOLDS_KEYS)
            self._password.value = ""

    def action_leave(self) -> None:
        self._password.value = ""
        self.post_message(self.SignOnFinished(None))

    async def _sign_on(self, client: Client, user: str, password: str) -> None:
        async with self._lock:
            try:
                who = await asyncio.to_thread(client.sign_on, user, password)
                self._set_identity(who)
                reply = Reply(f"{who.name} is signed on")
            except ServiceError as error:
                reply = Reply(str(error), refused=True)
        self.post_message(self.SignOnFinished(reply))

    async def _sign_off(self, client: Client) -> None:
        self._set_identity(Identity("none"))
        async with self._lock:
            await asyncio.to_thread(client.sign_off)
        self.post_message(self.SignOnFinished(Reply("Signed off")))

    async def _keep_checking(self, client: Client) -> None:
        """Keeps asking the service who this is, for a sign-on can expire or be ended elsewhere."""
        while True:
            with suppress(ServiceError):
                async with self._lock:
                    self._set_identity(await asyncio.to_thread(client.identity))
            await asyncio.sleep(_RECHECK_SECONDS)

    def _set_identity(self, identity: Identity) -> None:
        before, self.identity = self.identity, identity
        # The first answer is a change only if it takes away what the console had assumed.
        has_changed = self.is_signed_off if before is None else before != identity
        if has_changed:
            self.post_message(self.IdentityChanged())
