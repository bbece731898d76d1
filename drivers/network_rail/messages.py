"""Finds TD messages in text, whatever holds them together.

Recordings put one message or one array on a line, run arrays together, or are pretty-printed. All
are read alike, by cutting the text wherever a message starts. Damage therefore costs only the
message that it is in.
"""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Final, NamedTuple

import msgspec
from msgspec import Struct, field

from stepping_tables.findings import quoted

MAX_MESSAGE_LENGTH: Final = 64 * 1024

MESSAGE_START: Final = re.compile(r'\{\s*"\w\w_MSG"')
_PACKAGING = "[], \t\r\n\x1a"


class TdMessage(Struct, gc=False):
    time: str | int
    area_id: str
    msg_type: str
    source: str | None = field(default=None, name="from")
    to: str | None = None
    descr: str | None = None
    address: str | None = None
    data: str | None = None


class Damage(NamedTuple):
    cause: str


_decode = msgspec.json.Decoder(dict[str, TdMessage]).decode
_decode_lines = msgspec.json.Decoder(dict[str, TdMessage]).decode_lines


class MessageReader:
    """`line` and `count` say where the item last given was found."""

    def __init__(self) -> None:
        self.count = 0
        self._text = ""
        self._offset = 0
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
            for messages in self._whole_lines():
                self.count += 1
                for name in messages:
                    yield messages[name]
                self._line += 1
            starts = [match.start() for match in MESSAGE_START.finditer(self._text)]
            last = starts[-1] if starts else 0
            if len(self._text) - last > MAX_MESSAGE_LENGTH:
                last = len(self._text) - 100  # what is kept could be the start of a message
                starts = [start for start in starts if start < last] + [last]
            yield from self._pieces(starts)
            self._offset = last
            self._line, self._text = self.line, self._text[last:]
            self._offset = self._counted_to = 0
        yield from self._pieces([len(self._text)])

    def _whole_lines(self) -> list[dict[str, TdMessage]]:
        """Takes them all at once, if each is just one sound message."""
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
        text = self._text
        start = 0
        for end in ends:
            self._offset = start
            if piece := text[start:end].rstrip(_PACKAGING):
                try:
                    messages = _decode(piece)
                except (msgspec.DecodeError, RecursionError):
                    yield from self._salvage(piece, start)
                else:
                    self.count += 1
                    yield from messages.values()
            start = end

    def _salvage(self, piece: str, start: int) -> Iterator[TdMessage | Damage]:
        """A sound message may have rubbish after it."""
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
        for rubbish in re.finditer(r"[^\[\],\s\x1a].*", piece[end:]):
            self._offset = start + end + rubbish.start()
            yield Damage(f"not a TD message: {quoted(rubbish[0])}")
