"""Encodes and decodes C/MRI frames, with no I/O.

A frame is FF FF STX, the node's address, a letter for its type, the data, and ETX. In the data,
each STX, ETX and DLE has a DLE before it.
"""

import re
from typing import Final, NamedTuple

INITIALISE: Final = "I"
POLL: Final = "P"
REPLY: Final = "R"

_START: Final = b"\xff\xff\x02"
_END: Final = b"\x03"
_ESCAPE: Final = b"\x10"
_NODE_ZERO: Final = ord("A")
_MAX_FRAME_BYTES: Final = 1024
_FRAME: Final = re.compile(
    rb"\xff\xff\x02(?P<node>[A-\xc0])(?P<type>[A-Z])(?P<data>(?:\x10.|[^\x02\x03\x10])*)\x03",
    re.DOTALL,
)


class CmriFrame(NamedTuple):
    """One message to or from a node, with its data unescaped."""

    node: int
    type: str
    data: bytes


def encode(node: int, frame_type: str, data: bytes = b"") -> bytes:
    escaped = re.sub(rb"[\x02\x03\x10]", lambda match: _ESCAPE + match[0], data)
    return _START + bytes([_NODE_ZERO + node]) + frame_type.encode() + escaped + _END


class CmriDecoder:
    """Finds frames in bytes that arrive in pieces, and passes over any noise between them."""

    def __init__(self) -> None:
        self._unfinished = b""

    def feed(self, data: bytes) -> list[CmriFrame]:
        """Takes the next bytes from the line, and returns the frames that they complete."""
        received = self._unfinished + data
        matches = list(_FRAME.finditer(received))
        rest = received[matches[-1].end() :] if matches else received
        self._unfinished = rest[-_MAX_FRAME_BYTES:]
        return [_frame(match) for match in matches]


def _frame(match: re.Match[bytes]) -> CmriFrame:
    data = re.sub(rb"\x10(.)", rb"\1", match["data"], flags=re.DOTALL)
    return CmriFrame(ord(match["node"]) - _NODE_ZERO, match["type"].decode(), data)
