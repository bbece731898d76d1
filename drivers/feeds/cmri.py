"""C/MRI frames, with no I/O."""

import re
from typing import Final, NamedTuple

_START: Final = b"\xff\xff\x02"
_FIRST_NODE: Final = 65
_MAX_FRAME: Final = 1024
_FRAME: Final = re.compile(
    rb"\xff\xff\x02([A-\xc0])([A-Z])((?:\x10.|[^\x02\x03\x10])*)\x03", re.DOTALL
)


class CmriFrame(NamedTuple):
    node: int
    type: str
    data: bytes


def encode(node: int, kind: str, data: bytes = b"") -> bytes:
    escaped = re.sub(rb"[\x02\x03\x10]", lambda match: b"\x10" + match[0], data)
    return _START + bytes([_FIRST_NODE + node]) + kind.encode() + escaped + b"\x03"


class CmriDecoder:
    def __init__(self) -> None:
        self._held = b""

    def feed(self, data: bytes) -> list[CmriFrame]:
        text = self._held + data
        matches = list(_FRAME.finditer(text))
        self._held = text[matches[-1].end() if matches else 0 :][-_MAX_FRAME:]
        return [
            CmriFrame(
                m[1][0] - _FIRST_NODE,
                m[2].decode(),
                re.sub(rb"\x10(.)", rb"\1", m[3], flags=re.DOTALL),
            )
            for m in matches
        ]
