"""Finds TD messages that other programs have kept in forms that the feed never sends.

A message may have lost its CA_MSG wrapper, or lie within a line of a broker's log or a field of an
export, with its quotation marks escaped. The text is cut wherever an object starts, however it is
quoted. A message has no object inside it, so it is always at the start of a piece.
"""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Final

import msgspec

from drivers.network_rail.messages import MAX_MESSAGE_LENGTH, Damage, TdMessage
from stepping_tables.findings import quoted

# As JSON has it, in up to four strings; as .NET escapes it; as CSV doubles it; as Python prints it.
_QUOTE: Final = r"""(?:\\{1,15}"|\\{1,8}u0022|""?|')"""
TD_FIELD: Final = re.compile(rf"(?:msg_type|area_id){_QUOTE}\s*:")
_OBJECT_START: Final = re.compile(rf"\{{(?:\s|\\{{1,8}}[nrt]){{0,200}}(?P<quote>{_QUOTE})[\w@$]")
_WRAPPER: Final = re.compile(r"""\{\s*"\w\w_MSG"\s*:\s*""")
_ESCAPE: Final = re.compile(r'\\(u0022|["\\nrt/])')
_ESCAPED: Final = {"u0022": '"', "n": " ", "r": " ", "t": " "}
_RUBBISH: Final = re.compile(r"[^\[\]},\s\x1a].*")
# This much of an overlong piece is kept, in case it ends with the start of an object.
_TAIL_LENGTH: Final = 300

_first_value = json.JSONDecoder().raw_decode


class LooseMessageReader:
    """Reads messages from text in chunks, as `MessageReader` does, and passes over what holds them.

    `line` and `count` say where the item last yielded was found.
    """

    def __init__(self) -> None:
        self.count = 0
        self.line = 1
        # Whether the messages lie among other text. Until the first is found, it is not known.
        self._among_text: bool | None = None

    def read(self, chunks: Iterable[str]) -> Iterator[TdMessage | Damage]:
        text = ""
        for chunk in chunks:
            text += chunk
            start = 0
            # The last piece may be unfinished, so it waits for the next chunk.
            ends = [match.start() for match in _OBJECT_START.finditer(text, 1)]
            if len(text) - max(ends, default=0) > MAX_MESSAGE_LENGTH:
                ends.append(len(text) - _TAIL_LENGTH)
            for end in ends:
                yield from self._piece(text[start:end])
                start = end
            text = text[start:]
        yield from self._piece(text)

    def _piece(self, piece: str) -> Iterator[TdMessage | Damage]:
        last_line = self.line + piece.count("\n")
        start = _OBJECT_START.match(piece)
        if start and TD_FIELD.search(piece):
            yield from self._message(_unescaped(piece, start["quote"]), start["quote"])
        elif start and self._among_text and _is_cut_off(piece):
            yield Damage(f"not valid JSON: {quoted(piece.strip())}")
        elif not _WRAPPER.fullmatch(piece):
            if self._among_text is None and _RUBBISH.search(piece):
                self._among_text = True
            yield from self._other_text(piece)
        self.line = last_line

    def _message(self, piece: str, quote: str) -> Iterator[TdMessage | Damage]:
        self._among_text = self._among_text or quote != '"'
        self.count += 1
        try:
            fields, end = _first_value(piece)
        except (ValueError, RecursionError):
            yield Damage(f"not valid JSON: {quoted(piece.strip())}")
            return
        try:
            yield msgspec.convert(fields, TdMessage)
        except (ValueError, msgspec.ValidationError) as error:
            yield Damage(str(error).replace("$.", ""))
        self.line += piece.count("\n", 0, end)
        yield from self._other_text(piece[end:])

    def _other_text(self, text: str) -> Iterator[Damage]:
        """Reports what is left of a message, and any text at all where there should be none."""
        for line in text.split("\n"):
            if (rubbish := _RUBBISH.search(line)) and (
                not self._among_text or TD_FIELD.search(line)
            ):
                yield Damage(f"not a TD message: {quoted(rubbish[0])}")
            self.line += 1


def _is_cut_off(piece: str) -> bool:
    """Whether an object ends with its line, without being closed or leading to another."""
    text = piece.rstrip()
    return "\n" in piece[len(text) :] and "}" not in text and not text.endswith((":", "[", ","))


def _unescaped(piece: str, quote: str) -> str:
    """Turns a piece that opens with this quotation mark into plain JSON."""
    if not quote.startswith("\\"):
        return piece.replace(quote, '"')
    # Each string that holds it has doubled the backslashes.
    for _ in range(quote.count("\\").bit_length()):
        piece = _ESCAPE.sub(lambda escape: _ESCAPED.get(escape[1], escape[1]), piece)
    return piece
