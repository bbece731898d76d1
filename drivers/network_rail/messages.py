"""Finds TD messages in text, whatever holds them together.

Recordings put one message or one array on a line, run arrays together, or are pretty-printed. All
are read alike, by cutting the text wherever a message starts. Damage therefore costs only the
message that it is in.
"""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Final, NamedTuple, final

import msgspec
from msgspec import Struct, field

from stepping_tables.findings import quoted

MAX_MESSAGE_LENGTH: Final = 64 * 1024

MESSAGE_START: Final = re.compile(r'\{\s*"\w\w_MSG"')
# What may come between messages. The last is the end-of-file mark of DOS.
_SEPARATORS: Final = "[], \t\r\n\x1a"
_NOT_SEPARATOR_TO_END_OF_LINE: Final = re.compile(r"[^\[\],\s\x1a].*")
# This much of an overlong piece is kept, in case it ends with the start of a message.
_TAIL_LENGTH: Final = 100


class TdMessage(Struct, gc=False):
    """One message of the feed. Which of the optional fields it has depends on its type."""

    time: str | int  # milliseconds since 1970
    area_id: str
    msg_type: str
    source: str | None = field(default=None, name="from")
    to: str | None = None
    descr: str | None = None
    address: str | None = None  # in hex
    data: str | None = None  # in hex


@final
class Damage(NamedTuple):
    """Stands in for text that could not be read as a message."""

    cause: str


_decode = msgspec.json.Decoder(dict[str, TdMessage]).decode
_decode_lines = msgspec.json.Decoder(dict[str, TdMessage]).decode_lines


class MessageReader:
    """Reads messages from text that arrives in chunks, which may break anywhere.

    `line` and `count` say where the item last yielded was found.
    """

    def __init__(self) -> None:
        self.count = 0
        self._text = ""  # received, and not yet finished with
        self._offset = 0  # in the text, of the item last yielded
        # Lines are counted only on demand: `_line` is the line at the offset `_counted_to`.
        self._counted_to = 0
        self._line = 1

    @property
    def line(self) -> int:
        self._line += self._text.count("\n", self._counted_to, self._offset)
        self._counted_to = self._offset
        return self._line

    def read(self, chunks: Iterable[str]) -> Iterator[TdMessage | Damage]:
        for chunk in chunks:
            self._text += chunk
            for messages in self._take_whole_lines():
                self.count += 1
                for name in messages:
                    yield messages[name]
                self._line += 1
            cuts = [match.start() for match in MESSAGE_START.finditer(self._text)]
            # The last message may be unfinished, so it waits for the next chunk.
            keep_from = cuts[-1] if cuts else 0
            if len(self._text) - keep_from > MAX_MESSAGE_LENGTH:
                keep_from = len(self._text) - _TAIL_LENGTH
                cuts = [cut for cut in cuts if cut < keep_from] + [keep_from]
            yield from self._pieces(cuts)
            self._discard_before(keep_from)
        yield from self._pieces([len(self._text)])

    def _discard_before(self, offset: int) -> None:
        self._line += self._text.count("\n", self._counted_to, offset)
        self._text = self._text[offset:]
        self._offset = self._counted_to = 0

    def _take_whole_lines(self) -> list[dict[str, TdMessage]]:
        """Decodes and removes all the complete lines, if each is exactly one sound message.

        That is how most recordings are written, and one call of the decoder is much quicker than
        cutting the text up. Otherwise it takes nothing, and leaves the text to `_pieces`.
        """
        lines, _, rest = self._text.rpartition("\n")
        try:
            found = _decode_lines(lines)
        except (msgspec.DecodeError, RecursionError):
            return []
        if not len(found) == lines.count("\n") + 1 == lines.count('_MSG"'):
            return []
        self._text = rest
        return found

    def _pieces(self, ends: list[int]) -> Iterator[TdMessage | Damage]:
        """Cuts the text at these offsets, and decodes each piece."""
        text = self._text
        start = 0
        for end in ends:
            self._offset = start
            if piece := text[start:end].rstrip(_SEPARATORS):
                try:
                    messages = _decode(piece)
                except (msgspec.DecodeError, RecursionError):
                    yield from self._salvage(piece, start)
                else:
                    self.count += 1
                    yield from messages.values()
            start = end

    def _salvage(self, piece: str, start: int) -> Iterator[TdMessage | Damage]:
        """Reports the damage in a piece that did not decode, and yields any message before it."""
        end = 0
        if MESSAGE_START.match(piece):
            self.count += 1
            try:
                end = json.JSONDecoder().raw_decode(piece)[1]
                yield from _decode(piece[:end]).values()
            except msgspec.ValidationError as error:
                yield Damage(str(error).replace("$[...].", "").replace(" - at `$[...]`", ""))
            except (ValueError, RecursionError):
                yield Damage(f"not valid JSON: {quoted(piece)}")
                return
        for rubbish in _NOT_SEPARATOR_TO_END_OF_LINE.finditer(piece[end:]):
            self._offset = start + end + rubbish.start()
            yield Damage(f"not a TD message: {quoted(rubbish[0])}")
