"""Opens text as people save it: any byte-order mark, UTF-16 without one, or a code page."""

import codecs
import io
import re
import unicodedata
from pathlib import Path
from typing import Final

from stepping_tables.findings import FileReport, quoted

MAX_FILE_BYTES: Final = 16 * 1024 * 1024

# How much of the start of a file its encoding is guessed from.
_SAMPLE_BYTES: Final = 200
_CHUNK_BYTES: Final = 256 * 1024
_UTF_8: Final = "utf-8-sig"
_WIDE: Final = ("utf-16", "utf-32")
# Any other encoding that is given must leave these as they are.
_ASCII: Final = b"xn--a.from,to+A-\\u0041\x1b$B\n"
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
    return _UTF_8


def encoding_named(text: str) -> str:
    """Checks the name of an encoding that a user has given, and returns its standard spelling."""
    try:
        name = codecs.lookup(text.strip()).name
        if name.startswith(_WIDE) or _ASCII.decode(name) == _ASCII.decode():
            return name
    except (LookupError, ValueError):
        pass
    raise ValueError(f"{quoted(text)} is not an encoding such as windows-1250 or shift-jis")


class _AsUtf8(io.RawIOBase):
    """Turns a file's bytes into UTF-8 as they are read, and reports any doubt about them, once.

    A file is in the encoding that its start shows, for as long as that works. So one `encoding`
    can be given for several files, of which some are UTF-8.
    """

    def __init__(self, binary: io.BufferedReader, report: FileReport, encoding: str | None) -> None:
        head = binary.peek(_SAMPLE_BYTES)
        first = encoding_of(head)
        if encoding in _WIDE:
            encoding = f"{encoding}-le"  # for a file with no mark
        if first == _UTF_8 and encoding and encoding.startswith(_WIDE) and 0 in head:
            first = encoding
        self._binary = binary
        self._report = report
        self._given = encoding
        self._encoding = first
        self._decoder = codecs.getincrementaldecoder(first)()
        self._ready = memoryview(b"")
        self._line = 1
        self._has_reported = False

    def readable(self) -> bool:
        return True

    def close(self) -> None:
        self._binary.close()
        super().close()

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        while not self._ready:
            data = self._binary.read1(_CHUNK_BYTES)
            text = self._decode(data)
            self._line += text.count("\n")
            self._ready = memoryview(text.encode())
            if not data:
                break
        size = min(len(buffer), len(self._ready))
        buffer[:size], self._ready = self._ready[:size], self._ready[size:]
        return size

    def _decode(self, data: bytes) -> str:
        state = self._decoder.getstate()
        try:
            return self._decoder.decode(data, final=not data)
        except UnicodeError:
            self._decoder.setstate(state)
        if self._encoding == _UTF_8 and self._given:
            held_back, _ = state
            self._encoding = self._given
            self._decoder = codecs.getincrementaldecoder(self._given)()
            return self._decode((held_back + data).removeprefix(codecs.BOM_UTF8))
        self._decoder.errors = "windows-1252" if self._encoding == _UTF_8 else "replace"
        text = self._decoder.decode(data, final=not data)
        self._decoder.errors = "strict"
        self._own_up(text)
        return text

    def _own_up(self, text: str) -> None:
        # Typography is folded away whatever the code page; letters could be misread.
        letter = re.search(r"[^\x00-\x7f]", plain_typography(text))
        if self._has_reported or not letter:
            return
        self._has_reported = True
        if self._encoding == _UTF_8:
            self._report.warning(
                self._line + letter.string.count("\n", 0, letter.start()),
                f"not UTF-8, so read as Windows-1252; if {letter[0]!r} is wrong, "
                "save as UTF-8 or give the encoding",
            )
        else:
            line = self._line + text.partition("\ufffd")[0].count("\n")
            self._report.error(line, f"this is not {self._encoding} text: save it as UTF-8")


def text_stream(
    binary: io.BufferedReader, report: FileReport, encoding: str | None = None
) -> io.TextIOWrapper:
    """Decodes a stream of any length.

    What is not Unicode is read in `encoding`, or with none as Windows-1252, with a warning.
    """
    return io.TextIOWrapper(io.BufferedReader(_AsUtf8(binary, report, encoding)), "utf-8")


def read_text(path: Path, report: FileReport, encoding: str | None = None) -> str | None:
    """Reads the whole of a small text file. If it cannot, it reports why and returns None."""
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            report.error(None, f"the file is larger than {MAX_FILE_BYTES >> 20} MiB")
            return None
        data = path.read_bytes()
    except OSError as error:
        report.error(None, f"cannot be read: {error.strerror}")
        return None
    doubts = FileReport(report.file, [])  # of no interest if it is not text at all
    text = text_stream(io.BufferedReader(io.BytesIO(data)), doubts, encoding).read()
    if text.startswith(_ZIP_SIGNATURE) or "\0" in text:
        report.error(None, "this is not a text file; from a spreadsheet, save it as CSV or xlsx")
        return None
    for doubt in doubts.findings:
        report.add(doubt)
    return text


def plain_typography(text: str) -> str:
    """Undoes the curly quotes, dashes and hard spaces that word processors put in.

    A letter and its accent become one character, whichever way they were saved.
    """
    return text if text.isascii() else unicodedata.normalize("NFC", text.translate(_TYPOGRAPHY))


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
