"""Opens text as people save it: any byte-order mark, UTF-16 without one, or Windows-1252."""

import codecs
import io
import unicodedata
from pathlib import Path
from typing import Final

from stepping_tables.findings import FileReport

MAX_FILE_BYTES: Final = 16 * 1024 * 1024

# How much of the start of a file its encoding is guessed from.
_SAMPLE_BYTES: Final = 200
_ZIP_SIGNATURE: Final = "PK\x03\x04"
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_TYPOGRAPHY = str.maketrans("‘’‚“”„–—‑−\u00a0\u202f", "'''\"\"\"----  ", "\u200b\ufeff\x1a")
# Full-width letters, digits and punctuation are ASCII at a fixed offset.
_TYPOGRAPHY |= {full_width: full_width - 0xFEE0 for full_width in range(0xFF01, 0xFF5F)}


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    """A codec error handler that reads undecodable bytes as Windows-1252."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("windows-1252", _as_windows_1252)


def encoding_of(head: bytes) -> str:
    """Guesses a file's encoding from its first bytes. It is UTF-8 unless they show otherwise."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    # In UTF-16, text that is mostly ASCII has a zero for every other byte, and few zeros between.
    sample = head[:_SAMPLE_BYTES]
    even_zeros, odd_zeros = sample[0::2].count(0), sample[1::2].count(0)
    many, few = len(sample) / 3, len(sample) / 20
    if odd_zeros > many and even_zeros < few:
        return "utf-16-le"
    if even_zeros > many and odd_zeros < few:
        return "utf-16-be"
    return "utf-8-sig"


def text_stream(binary: io.BufferedReader) -> io.TextIOWrapper:
    """Decodes a stream of any length, reading whatever does not decode as Windows-1252."""
    return io.TextIOWrapper(binary, encoding_of(binary.peek(_SAMPLE_BYTES)), errors="windows-1252")


def read_text(path: Path, report: FileReport) -> str | None:
    """Reads the whole of a small text file. If it cannot, it reports why and returns None."""
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            report.error(None, f"the file is larger than {MAX_FILE_BYTES >> 20} MiB")
            return None
        data = path.read_bytes()
    except OSError as error:
        report.error(None, f"cannot be read: {error.strerror}")
        return None
    text = text_stream(io.BufferedReader(io.BytesIO(data))).read()
    if text.startswith(_ZIP_SIGNATURE) or "\0" in text:
        report.error(None, "this is not a text file; from a spreadsheet, save it as CSV")
        return None
    try:
        data.decode(encoding_of(data))
    except UnicodeDecodeError as error:
        # Typography is folded away whatever the code page; letters could be misread.
        if not plain_typography(text).isascii():
            line = data.count(b"\n", 0, error.start) + 1
            report.warning(
                line, "not UTF-8, so read as Windows-1252; if that is wrong, save as UTF-8"
            )
    return text


def plain_typography(text: str) -> str:
    """Undoes the curly quotes, dashes and hard spaces that word processors put in."""
    return text if text.isascii() else text.translate(_TYPOGRAPHY)


def printable(text: str) -> str:
    """Makes text safe to show on a terminal: each control character becomes a visible one."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else _picture_of(c) for c in text)


def _picture_of(character: str) -> str:
    if unicodedata.category(character) == "Zs":
        return " "
    control_pictures = 0x2400
    return chr(control_pictures + ord(character)) if character < " " else "\ufffd"
