"""Gets the JSON out of a ts2 file, which is plain text or a zip."""

import io
import json
import lzma
import zipfile
import zlib
from typing import Any, Final

from describer.commissioning.layouts.network import LayoutError
from stepping_tables.files.text import encoding_of

MAX_UNPACKED_BYTES: Final = 32 << 20
MAX_NESTING: Final = 32
ZIP_SIGNATURE: Final = b"PK\x03\x04"

_MEMBER: Final = "simulation.json"
# bzip2, which ts2 packs with, raises OSError. A password or an unknown method is a RuntimeError.
_DAMAGE: Final = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError),
    *(OSError, EOFError, RuntimeError, ValueError),
)
_TOO_DEEP: Final = f"the JSON is nested more than {MAX_NESTING} deep"


def read_document(data: bytes) -> dict[str, Any]:
    """Returns a simulation's top-level object, or raises LayoutError."""
    if data.startswith(ZIP_SIGNATURE):
        data = _unzipped(data)
    try:
        document = json.loads(_decoded(data), strict=False)
    except json.JSONDecodeError as error:
        raise LayoutError(f"the JSON is cut off or damaged: {error.msg}", error.lineno) from None
    except ValueError:
        raise LayoutError("the JSON has a number that is too long") from None
    except RecursionError:
        raise LayoutError(_TOO_DEEP) from None
    _check_nesting(document)
    if not isinstance(document, dict) or not isinstance(document.get("trackItems"), dict | list):
        raise LayoutError("this is not a ts2 simulation, as it has no trackItems")
    return document


def holds_simulation(data: bytes) -> bool:
    """Whether a zip is one that ts2 has saved. One that cannot be opened is taken to be."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return _MEMBER in archive.namelist()
    except _DAMAGE:
        return _MEMBER.encode() in data[:100]


def _unzipped(data: bytes) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if _MEMBER not in archive.namelist():
                raise LayoutError(f"this zip is not a ts2 simulation, as it has no {_MEMBER}")
            if archive.getinfo(_MEMBER).file_size > MAX_UNPACKED_BYTES:
                raise LayoutError(f"it unpacks to more than {MAX_UNPACKED_BYTES >> 20} MiB")
            return archive.read(_MEMBER)
    except _DAMAGE as error:
        raise LayoutError(f"the zip is cut off or damaged ({error})") from None


def _decoded(data: bytes) -> str:
    encoding = encoding_of(data)
    errors = "windows-1252" if encoding.startswith("utf-8") else "replace"
    return data.decode(encoding, errors)


def _check_nesting(document: Any) -> None:
    level = [document] if isinstance(document, dict | list) else []
    for _ in range(MAX_NESTING):
        level = [
            inner
            for outer in level
            for inner in (outer.values() if isinstance(outer, dict) else outer)
            if isinstance(inner, dict | list)
        ]
    if level:
        raise LayoutError(_TOO_DEEP)
