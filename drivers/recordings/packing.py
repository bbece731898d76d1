"""Unpacks gzip and zip files as streams, and recognises the kinds of file that cannot be read."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import Final

from stepping_tables.names import in_number_order

MAX_MEMBERS: Final = 10_000
MAX_UNPACKED_BYTES: Final = 32 * 1024**3

ZIP_MARKS: Final = (b"PK\x03\x04", b"PK\x05\x06")
_GZIP_MARK: Final = b"\x1f\x8b"
_UNPACK: Final = "unpack it, or pack it with gzip or zip"
_OTHER_MARKS: Final = {
    b"BZh91AY": f"it is packed with bzip2: {_UNPACK}",
    b"\xfd7zXZ": f"it is packed with xz: {_UNPACK}",
    b"\x28\xb5\x2f\xfd": f"it is packed with zstd: {_UNPACK}",
    b"7z\xbc\xaf": f"it is packed with 7-Zip: {_UNPACK}",
    b"Rar!\x1a": f"it is packed with RAR: {_UNPACK}",
    _GZIP_MARK: "it is gzipped twice: unpack it once",
    b"\xd0\xcf\x11\xe0": "it is an old or a locked workbook: save it as CSV or xlsx",
    b"%PDF-": "it is a PDF, which cannot be replayed",
}
_ENCRYPTED: Final = 1  # a flag of a zip's member


class _Salvaged(io.RawIOBase):
    """Reads a packed file. If it is cut off or damaged, this warns and ends without an error."""

    def __init__(self, unpacked: io.BufferedIOBase, kind: str, warn: Callable[[str], None]) -> None:
        self._unpacked = unpacked
        self._kind = kind
        self._warn = warn
        self._broken = False

    def readable(self) -> bool:
        return True

    def close(self) -> None:
        self._unpacked.close()
        super().close()

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        try:
            return 0 if self._broken else self._unpacked.readinto1(buffer)
        except (EOFError, zlib.error, gzip.BadGzipFile, zipfile.BadZipFile) as error:
            self._broken = True
            self._warn(
                f"the {self._kind} file is cut off or damaged, so its end is missing ({error})"
            )
            return 0


def gunzipped(binary: io.BufferedReader, warn: Callable[[str], None]) -> io.BufferedReader:
    """The stream itself, or what it unpacks to if it is gzipped."""
    if not binary.peek(2).startswith(_GZIP_MARK):
        return binary
    return io.BufferedReader(_Salvaged(gzip.GzipFile(fileobj=binary), "gzip", warn))


def why_not_text(head: bytes) -> str | None:
    """Says what a file is, if its first bytes show it to be of a kind that is not read."""
    return next((cause for mark, cause in _OTHER_MARKS.items() if head.startswith(mark)), None)


def members_of(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """A zip's files in the order of their names, with log2 before log10, or a ValueError.

    Hidden files are left out, as are those that macOS adds.
    """
    members = [
        member
        for member in archive.infolist()
        if not member.filename.endswith("/")
        and not PurePosixPath(member.filename).name.startswith((".", "~$"))
    ]
    if {"mimetype", "content.xml"} <= {member.filename for member in members}:
        raise ValueError("it is an OpenDocument file: save it as CSV or xlsx")
    if len(members) > MAX_MEMBERS:
        raise ValueError(f"a zip may hold {MAX_MEMBERS:,} files: split it")
    if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
        raise ValueError(f"a zip may unpack to {MAX_UNPACKED_BYTES >> 30} GiB: split it")
    for member in members:
        if member.flag_bits & _ENCRYPTED:
            raise ValueError("the zip has a password: unzip it first")
        # Python unpacks the other methods with no bound on memory.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError("the zip is not packed in the usual way (deflate): unzip it first")
    return sorted(members, key=lambda member: in_number_order(member.filename))


def open_member(
    archive: zipfile.ZipFile, member: zipfile.ZipInfo, warn: Callable[[str], None]
) -> io.BufferedReader:
    """Opens one of `members_of`, or raises OSError."""
    try:
        unpacked = archive.open(member)
    except (zipfile.BadZipFile, NotImplementedError, ValueError) as error:
        raise OSError(f"the zip is damaged ({error})") from None
    assert isinstance(unpacked, io.BufferedIOBase)
    return io.BufferedReader(_Salvaged(unpacked, "zip", warn))
