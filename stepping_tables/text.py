"""Opens text as people save it: any byte-order mark, UTF-16 without one, or Windows-1252."""

import codecs
import io
from pathlib import Path
from typing import Final

from stepping_tables.findings import FileReport

MAX_FILE_BYTES: Final = 16 * 1024 * 1024

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_TYPOGRAPHY = str.maketrans("‘’‚“”„–—‑−\u00a0\u202f", "'''\"\"\"----  ", "\u200b\ufeff\x1a")


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("windows-1252", _as_windows_1252)


def encoding_of(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    sample = head[:200]
    for zeros, others, encoding in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
        if sample[zeros::2].count(0) * 3 > len(sample) > sample[others::2].count(0) * 20:
            return encoding
    return "utf-8-sig"


def text_stream(binary: io.BufferedReader) -> io.TextIOWrapper:
    return io.TextIOWrapper(binary, encoding_of(binary.peek(200)), errors="windows-1252")


def read_text(path: Path, report: FileReport) -> str | None:
    """A whole small file, or None with the reason reported."""
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            report.error(None, f"the file is larger than {MAX_FILE_BYTES >> 20} MiB")
            return None
        with path.open("rb") as binary, text_stream(binary) as stream:
            text = stream.read()
    except OSError as error:
        report.error(None, f"cannot be read: {error.strerror}")
        return None
    if text.startswith("PK\x03\x04") or "\0" in text:
        report.error(None, "this is not a text file; from a spreadsheet, save it as CSV")
        return None
    return text


def plain_typography(text: str) -> str:
    """Undoes the curly quotes, dashes and hard spaces that word processors put in."""
    return text if text.isascii() else text.translate(_TYPOGRAPHY)


def printable(text: str) -> str:
    """Text that is safe on a terminal: each control character becomes a visible one."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else _picture_of(c) for c in text)


def _picture_of(character: str) -> str:
    control_pictures = 0x2400
    return chr(control_pictures + ord(character)) if character < " " else "\ufffd"
