"""Reads a burst or a paste as the keys that slow typing would give."""

import re
from collections.abc import Iterable
from typing import Final

from textual import events
from textual._xterm_parser import XTermParser

from stepping_tables.files.text import printable

_ESCAPE: Final = "\x1b"
# What follows Esc in the sequences for function keys, arrows and the mouse.
_SEQUENCE_STARTS: Final = "[O"

_textuals_reading: Final = XTermParser._sequence_to_key_events


def read_escape_as_a_key() -> None:
    """Makes Textual take Esc as a key of its own, however soon the next one follows.

    Left alone, it reads Esc and `1` as Alt+1, which is `¡`, and Esc and Enter as Enter. It has no
    setting for this, and each platform's driver makes its own parser, so the class is changed.
    """
    XTermParser._sequence_to_key_events = _keys_of_sequence  # type: ignore[method-assign]


def _keys_of_sequence(self: XTermParser, sequence: str, alt: bool = False) -> Iterable[events.Key]:
    if len(sequence) == 2 and sequence[0] == _ESCAPE and sequence[1] not in _SEQUENCE_STARTS:
        sequence, alt = sequence[1], True
    if alt:
        yield events.Key("escape", _ESCAPE)
    yield from _textuals_reading(self, sequence)


def keys_of_paste(text: str) -> list[events.Key]:
    """The keys that would type some text. The end of a line is Enter, however it is written.

    Any other control character is typed as its picture, so that a paste cannot press Ctrl keys.
    """
    lines = re.sub(r"\r\n?|\n", "\r", text.removeprefix("\ufeff"))
    typed = "".join(map(_as_typed, lines))
    return [key for key in XTermParser().feed(typed) if isinstance(key, events.Key)]


def _as_typed(character: str) -> str:
    if character in "\r\t":
        return character
    return " " if character.isspace() else printable(character)
