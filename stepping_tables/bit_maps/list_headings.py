"""The headings under which a map may list its bits."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Final

from stepping_tables.files.headings import HEADER_SEARCH_ROWS, Columns, Header, find_header
from stepping_tables.files.pages import PageRow
from stepping_tables.files.rival_headings import outranked, with_notes

_PLACE_WORD: Final = re.compile("addr|byte|bit", re.IGNORECASE)
_BYTES: Final = ("address", "byte", "addr", "byte address")
_OTHER_HEADINGS: Final = {
    "address": (
        *_BYTES[1:],
        *(f"{word} {base}" for base in ("hex", "dec", "decimal", "denary") for word in _BYTES),
        *(f"{base} {word}" for base in ("hex", "decimal") for word in _BYTES),
        *(f"{word} bit" for word in _BYTES),
    ),
    "bit": ("bit 1-8", "bit index", "bit position"),
    "kind": ("type", "input type", "equipment type", "function type", "category"),
    "name": ("identity", "identifier", "input", "indication", "id", "label"),
    "function": ("meaning", "description"),
    "invert": ("inverted", "inverse", "inv", "negate", "negated", "active low"),
    "sense": ("polarity", "active", "active level", "active state", "set state", "1 means"),
    "debounce_seconds": ("debounce",),
}
# The list in full. `list_header` also takes one that has no column for bits, or for kinds.
COLUMNS: Final = Columns(
    required=("address", "bit", "kind", "name"),
    optional=("function", "invert", "sense", "debounce_seconds"),
    other_headings={other: name for name, others in _OTHER_HEADINGS.items() for other in others},
    notes=(
        *("location", "place", "station", "line", "area", "source", "status", "date", "detail"),
        *("terminal", "pin", "wire", "cable", "core", "colour", "relay", "contact", "rack"),
        *("card", "board", "module", "node", "channel", "port", "mask"),
    ),
    as_typed=("name", "function"),
    may_share=("kind", "name", "function", "invert", "sense"),
)
# With no other column for addresses, one that is headed "bit" holds address:bit.
_BY_BIT_ALONE: Final = replace(
    COLUMNS,
    required=("address", "kind", "name"),
    other_headings={**COLUMNS.other_headings, "bit": "address"},
)


def _requiring(columns: Columns, names: Sequence[str]) -> Columns:
    optional = tuple(name for name in columns.names if name not in names)
    return replace(columns, required=tuple(names), optional=optional)


# With only kinds, the names' heading is misspelt, and the shared reader will say so.
_FORMS: Final = [
    _requiring(columns, ["address", named_by])
    for columns in (COLUMNS, _BY_BIT_ALONE)
    for named_by in ("name", "function", "kind")
]


def list_header(rows: Sequence[PageRow]) -> tuple[Header, Columns] | None:
    """Finds the header of a list, and the columns to read it by."""
    if not any(_PLACE_WORD.search("".join(row.cells)) for row in rows[:HEADER_SEARCH_ROWS]):
        return None
    for wanted in _FORMS:
        if header := find_header(rows, wanted):
            rivals = ("address", "kind", "name", "function")
            return header, with_notes(wanted, outranked(header.headings, wanted, rivals))
    return None
