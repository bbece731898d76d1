"""Encodes and decodes C/MRI frames, with no I/O.

A frame is FF FF STX, the node's address, a letter for its type, the data, and ETX. In the data,
each ETX and DLE has a DLE before it. So should each STX, but many Arduino nodes send it bare.

Such a node's data can look like the start of a frame, and so can a real frame that follows one
that was cut off. The bytes alone cannot tell these apart, so the decoder may be told which reply
is awaited.
"""

import re
from typing import Final, NamedTuple

INITIALISE: Final = "I"
POLL: Final = "P"
REPLY: Final = "R"
MAX_FRAME_BYTES: Final = 1024

_START: Final = b"\xff\xff\x02"
_END: Final = b"\x03"
_ESCAPE: Final = b"\x10"
_NODE_ZERO: Final = ord("A")
_FRAME: Final = re.compile(
    rb"\xff\xff\x02(?P<node>[A-\xc0])(?P<type>[A-Z])(?P<data>(?:\x10.|[^\x03\x10])*)\x03",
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
    """Finds frames in bytes that arrive in pieces, and passes over any noise between them.

    `node` is the one whose reply is awaited, if any is, and `length` is that of its usual data.
    """

    def __init__(self, node: int | None = None, length: int | None = None) -> None:
        self._node = node
        self._length = length
        self._unfinished = b""

    def feed(self, data: bytes) -> list[CmriFrame]:
        """Takes the next bytes from the line, and returns the frames that they complete."""
        received = self._unfinished + data
        matches = list(_FRAME.finditer(received))
        rest = received[matches[-1].end() :] if matches else received
        self._unfinished = rest[-MAX_FRAME_BYTES:]
        return [self._likeliest(_readings(match)) for match in matches]

    def _likeliest(self, readings: list[CmriFrame]) -> CmriFrame:
        """The awaited reply, if it can be that. Otherwise, earlier starts were cut off."""
        awaited = [each for each in readings if (each.node, each.type) == (self._node, REPLY)]
        usual = [each for each in awaited if len(each.data) == self._length]
        return (usual or awaited or readings[-1:])[0]


def _readings(match: re.Match[bytes]) -> list[CmriFrame]:
    """The frame that ends here, as read from each place where it could start. Longest first."""
    readings = [_frame(match)]
    while inner := _FRAME.search(match.string, match.start("data"), match.end()):
        match = inner
        readings.append(_frame(match))
    return readings


def _frame(match: re.Match[bytes]) -> CmriFrame:
    data = re.sub(rb"\x10(.)", rb"\1", match["data"], flags=re.DOTALL)
    return CmriFrame(ord(match["node"]) - _NODE_ZERO, match["type"].decode(), data)
