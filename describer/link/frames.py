"""Frames to bytes and back: `[`, a type letter, fields parted by spaces, `]`, and a CRC-32 in hex.

An opening bracket always starts a frame afresh, so the decoder recovers after any damage, and
never holds more than one frame.
"""

import re
from binascii import crc32
from typing import Final, NamedTuple
from urllib.parse import quote, unquote

MAX_FRAME: Final = 255  # characters, without the CR LF

# A key and its echo must be quick, and the signaller is watching them, so they carry half the CRC.
_SHORT_CHECK: Final = b"KE"
_UNESCAPED: Final = "".join(c for c in map(chr, range(0x21, 0x7F)) if c not in "[]%")
# Anything shaped like a frame. Its check has 4 characters after a K or an E, and otherwise 8.
_FRAME: Final = re.compile(
    rb"\[(?P<body>(?:(?P<short>[KE])|(?![KE]))[^\[\]]*)\](?P<check>(?(short)[^\[]{4}|[^\[]{8}))"
)
_BODY: Final = re.compile(rb"[A-Z][ -~]*")
_EMPTY_FIELD: Final = "%"


class Frame(NamedTuple):
    """A type letter and its fields, as text. `frame_types` gives them their meaning."""

    type: str
    fields: tuple[str, ...] = ()
    raw: bytes = b""  # as it was received


class Noise(NamedTuple):
    """Bytes that were not a sound frame."""

    data: bytes


def _check(body: bytes) -> bytes:
    digits = b"%08X" % crc32(body)
    return digits[4:] if body[:1] in _SHORT_CHECK else digits


def encode(frame: Frame) -> bytes:
    """Makes the bytes for the line, CR LF and all. Raises ValueError if it is too long."""
    fields = (quote(field, _UNESCAPED) or _EMPTY_FIELD for field in frame.fields)
    body = (frame.type + " ".join(fields)).encode("ascii")
    data = b"[" + body + b"]" + _check(body)
    if len(data) > MAX_FRAME:
        raise ValueError("too long for the link")
    return data + b"\r\n"


class FrameDecoder:
    """Picks frames out of a stream of bytes, however the stream is cut into reads."""

    def __init__(self) -> None:
        self.held = b""  # the start of a frame whose end has not yet come

    def feed(self, data: bytes) -> list[Frame | Noise]:
        """Takes the next bytes, and returns the frames that they complete and any noise between."""
        found: list[Frame | Noise] = []
        text, end = self.held + data, 0
        for match in _FRAME.finditer(text):
            raw, body = match.group(), match["body"]
            if len(raw) <= MAX_FRAME and _BODY.fullmatch(body) and match["check"] == _check(body):
                if noise := text[end : match.start()].strip():
                    found.append(Noise(noise))
                found.append(_parse(body.decode(), raw))
                end = match.end()
        start = text.rfind(b"[", end)
        unfinished = start >= 0 and len(text) - start < MAX_FRAME and b"\n" not in text[start:]
        self.held = text[start:] if unfinished else b""
        if noise := text[end : len(text) - len(self.held)].strip():
            found.append(Noise(noise))
        return found


def _parse(body: str, raw: bytes) -> Frame:
    fields = body[1:].split(" ") if body[1:] else []
    return Frame(
        body[0], tuple("" if field == _EMPTY_FIELD else unquote(field) for field in fields), raw
    )
