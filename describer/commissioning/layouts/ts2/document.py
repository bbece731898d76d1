"""Gets the JSON out of a ts2 file, which is plain text or a zip."""

import bz2
import copy
import io
import json
import zipfile
import zlib
from typing import Any, Final

from describer.commissioning.layouts.network import LayoutError
from stepping_tables.files.text import encoding_of

MAX_UNPACKED_BYTES: Final = 32 << 20
MAX_NESTING: Final = 32

_ZIP_SIGNATURE: Final = b"PK\x03\x04"
_MEMBER: Final = "simulation.json"
# bzip2 raises OSError, and a zip with a password RuntimeError.
_DAMAGE: Final = (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError)
_TOO_DEEP: Final = f"the JSON is nested more than {MAX_NESTING} deep"


def is_ts2(data: bytes) -> bool:
    """Whether a file is meant as a simulation, even if it is cut off."""
    if data.startswith(_ZIP_SIGNATURE):
        return _MEMBER.encode() in data
    text = _decoded(data)
    return text.lstrip().startswith("{") and ('"trackItems"' in text or '"__type__"' in text)


def read_document(data: bytes) -> dict[str, Any]:
    """Returns a simulation's top-level object, or raises LayoutError."""
    if data.startswith(_ZIP_SIGNATURE):
        data = _unzipped(data)
    try:
        document = json.loads(_decoded(data), strict=False)
    except json.JSONDecodeError as error:
        cause = error.msg.removesuffix(" at").removesuffix(" starting")
        raise LayoutError(f"the JSON is cut off or damaged ({cause})", error.lineno) from None
    except ValueError:
        raise LayoutError("the JSON has a number that is too long") from None
    except RecursionError:
        raise LayoutError(_TOO_DEEP) from None
    _check_nesting(document)
    if not isinstance(document, dict) or not isinstance(document.get("trackItems"), dict | list):
        raise LayoutError("this is not a ts2 simulation, as it has no trackItems")
    return document


def _unzipped(data: bytes) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = (each for each in archive.infolist() if each.filename.endswith(_MEMBER))
            if not (member := next(members, None)):
                raise LayoutError(f"this zip is not a ts2 simulation, as it has no {_MEMBER}")
            unpacked = _start_of(archive, member, MAX_UNPACKED_BYTES + 1)
    except _DAMAGE as error:
        raise LayoutError(f"the zip is cut off or damaged ({error})") from None
    if len(unpacked) > MAX_UNPACKED_BYTES:
        raise LayoutError(f"it unpacks to more than {MAX_UNPACKED_BYTES >> 20} MiB")
    return unpacked


def _start_of(archive: zipfile.ZipFile, member: zipfile.ZipInfo, size: int) -> bytes:
    """Unpacks no more than `size` bytes.

    ts2 packs with bzip2, of which zipfile would unpack gigabytes at a time. So that is read raw.
    """
    if member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        with archive.open(member) as file:
            return file.read(size)
    if member.compress_type != zipfile.ZIP_BZIP2:
        raise LayoutError(f"the zip is not packed as ts2 packs it: unpack it, and import {_MEMBER}")
    raw = copy.copy(member)
    raw.compress_type, raw.file_size = zipfile.ZIP_STORED, member.compress_size
    del raw.CRC  # it is that of the unpacked bytes, and bzip2 has its own
    with archive.open(raw) as packed, bz2.open(packed) as unpacked:
        return unpacked.read(size)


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
