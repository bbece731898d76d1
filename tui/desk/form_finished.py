"""The message that ends a form which makes a command."""

from dataclasses import dataclass

from textual.message import Message

from describer.messages.commands import Command


@dataclass
class FormFinished(Message):
    """A form has closed, with a command to send, or with None if the signaller left it."""

    command: Command | None
