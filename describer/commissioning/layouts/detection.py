"""Recognises another program's layout by its content, and reads it."""

import codecs
import re
from pathlib import Path
from typing import Final

from describer.commissioning.layouts.jmri import read_jmri
from describer.commissioning.layouts.network import ImportedLayout, LayoutError
from describer.commissioning.layouts.ts2 import is_ts2, read_ts2
from stepping_tables.files.text import encoding_of

MAX_LAYOUT_BYTES: Final = 32 << 20

_SQLITE_SIGNATURE: Final = b"SQLite format 3\0"
_DECLARATION: Final = re.compile(rb"\A(\s*)(<\?xml\s[^>]*>)")
_UNKNOWN_FORMAT: Final = (
    "this is neither a JMRI panel file (XML) nor a ts2 simulation (JSON or .ts2). "
    "For a timetable, use `describer timetable import`. "
    "For a drawing or a list of routes, use `describer derive`"
)


def read_layout(path: Path) -> ImportedLayout:
    """Reads a layout in any format. Raises LayoutError, or OSError if the file cannot be opened."""
    with path.open("rb") as file:
        data = file.read(MAX_LAYOUT_BYTES + 1)
    if len(data) > MAX_LAYOUT_BYTES:
        raise LayoutError(f"the file is larger than {MAX_LAYOUT_BYTES >> 20} MiB")
    if is_ts2(data):
        return read_ts2(data)
    xml = _as_a_parser_wants(data)
    if xml.lstrip().startswith(b"<") and b"<layout-config" in xml:
        return read_jmri(xml)
    if data.startswith(_SQLITE_SIGNATURE):
        raise LayoutError("this is an SQLite database: of ts2's files, only JSON is read")
    raise LayoutError(_UNKNOWN_FORMAT)


def _as_a_parser_wants(data: bytes) -> bytes:
    """Undoes what an editor may do to XML, and keeps its line numbers.

    A declaration must come before any space, and it is no longer true of a file saved as Unicode.
    """
    encoding = encoding_of(data)
    if encoding.startswith("utf-8") and not data.startswith(codecs.BOM_UTF8):
        return _DECLARATION.sub(rb"\2\1", data)
    return _DECLARATION.sub(rb"\1", data.decode(encoding, "replace").encode())
