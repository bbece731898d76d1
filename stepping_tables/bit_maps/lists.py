"""Reads a map that has a row for each bit, under headings."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Final

from stepping_tables.bit_maps.functions import (
    ASPECTS,
    Function,
    is_no_input,
    is_spare,
    kind_and_state,
    listed_function,
    state_meant,
)
from stepping_tables.bit_maps.places import (
    ByteAbove,
    Entry,
    Place,
    Table,
    address_in,
    bit_number,
    joined_place,
)
from stepping_tables.bit_maps.sop_tables import SAYS_INVERTED, could_be_bit, warned_function
from stepping_tables.files.cell_marks import is_ditto
from stepping_tables.files.headings import NOTES, Columns, Header, find_header
from stepping_tables.files.pages import Page, PageRow
from stepping_tables.files.rival_headings import outranked, with_notes
from stepping_tables.files.sheets import read_pages
from stepping_tables.findings import FileReport, quoted
from stepping_tables.names import STATES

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
COLUMNS: Final = Columns(
    required=("address",),
    optional=("bit", "kind", "name", "function", "invert", "sense", "debounce_seconds"),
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
    optional=COLUMNS.optional[1:],
    other_headings={**COLUMNS.other_headings, "bit": "address"},
)
_LOW: Final = re.compile(r"(active[ -]?)?low|inv(ert|erted|erse)?|negative|negated")
_HIGH: Final = re.compile(r"(active[ -]?)?high|no[tn][ -]inverted|positive|direct|")
_YES: Final = ("yes", "y", "true", "1", "1.0", "x", "✓", "✔")
_NO: Final = ("no", "n", "false", "0", "0.0")


def list_header(rows: Sequence[PageRow]) -> tuple[Header, Columns] | None:
    """Finds the header of a list, and the columns to read it by."""
    for columns in (COLUMNS, _BY_BIT_ALONE):
        # With only kinds, the names' heading is misspelt, and the shared reader will say so.
        for named_by in ("name", "function", "kind"):
            wanted = _requiring(columns, ["address", named_by])
            if header := find_header(rows, wanted):
                rivals = ("address", "kind", "name", "function")
                return header, with_notes(wanted, outranked(header.headings, wanted, rivals))
    return None


def _requiring(columns: Columns, names: Sequence[str]) -> Columns:
    optional = tuple(name for name in columns.names if name not in names)
    return replace(columns, required=tuple(names), optional=optional)


def read_list(rows: Sequence[PageRow], comments: str, report: FileReport) -> Table:
    """Reads rows in which `list_header` has found a header."""
    found = list_header(rows)
    assert found
    header, columns = found
    top = rows[: header.length]
    for row in top:
        if row.line < header.line and could_be_bit("|".join(row.cells)):
            report.error(row.line, "this looks like a bit, but it is above the header: move it")
    reader = _ListReader(header, report)
    kept = {row.line: reader.without_comment(row) for row in rows}
    entries = []
    for line, cells in read_pages([Page("", kept.values())], columns, report):
        try:
            if entry := reader.entry(kept[line], cells):
                entries.append(entry)
        except ValueError as error:
            report.error(line, str(error))
    unread = {text for text, name in header.headings if columns.column_for(text) == NOTES}
    titles = [" ".join(row.own_cells) for row in top if row.line < header.line]
    headings = [text for text, _ in header.headings if text not in unread]
    return Table(entries, "\n".join([comments, *titles, ". . ".join(headings)]), reader.has_kinds)


class _ListReader:
    """Makes an entry of each row, with what it takes from the rows above."""

    def __init__(self, header: Header, report: FileReport) -> None:
        self._names = [name for _, name in header.headings]
        self._report = report
        self._byte_above = ByteAbove(report)
        self._above: dict[str, str] = {}
        self.has_kinds = "kind" in self._names or {"name", "function"} <= set(self._names)

    def without_comment(self, row: PageRow) -> PageRow:
        """Makes a bit that is commented out a spare one, as the rows below may need its address."""
        if self._names[:2] == ["address", "bit"] and row.cells[0].startswith("#"):
            address = row.cells[0].lstrip("# ")
            if re.fullmatch(r"(0x)?[\dA-Fa-f]{1,4}", address) and re.fullmatch(
                "[0-7]", row.cell(1)
            ):
                return PageRow(row.line, [address, row.cells[1]])
        return row

    def entry(self, row: PageRow, cells: dict[str, str]) -> Entry | None:
        """Returns None for a row that is only a title."""
        for column in ("name", "function"):
            if is_ditto(cells[column]):
                if not self._above.get(column):
                    raise ValueError(f"the {column} cell is a ditto, with no value above it")
                cells[column] = self._above[column]
        self._above = cells
        [text, *others] = row.own_cells
        if not others and " " in text and not could_be_bit(text):
            return None
        function = self._function(cells, row.line)
        try:
            place = self._place(cells, row.line)
        except ValueError:
            if function or (not others and could_be_bit(text)):
                raise
            # It names nothing, as with a range of spare bytes, so only the rows below can suffer.
            self._byte_above = ByteAbove(self._report)
            return None
        if not function:
            return place and Entry(row.line, place, None)
        if not place:
            raise ValueError("expected an address and a bit, such as 0A and 7, or 0A:7")
        function, active_low = _with_sense(function, cells["sense"])
        active_low |= _inverted(cells["invert"])
        if not (active_low or function.state or cells["invert"] or cells["sense"]):
            self._warn_of_lost_invert(row, function)
        return Entry(row.line, place, function, active_low, _debounce(cells["debounce_seconds"]))

    def _place(self, cells: dict[str, str], line: int) -> Place | None:
        address, bit_cell = cells["address"], cells.get("bit", "")
        joined = joined_place(address)
        if joined and not bit_cell:
            return self._byte_above.note(joined)
        if not bit_cell:
            if address:
                self._byte_above.begin(address_in(address))
            return None
        if (bit := bit_number(bit_cell)) is None:
            raise ValueError(f"the bit is {quoted(bit_cell)}: use 0 (the lowest) to 7")
        if not address:
            return self._byte_above.place_of(bit, line)
        if joined and joined.bit == bit and ":" in address:
            return self._byte_above.note(joined)
        return self._byte_above.note(Place(address_in(address), bit))

    def _function(self, cells: dict[str, str], line: int) -> Function | None:
        kind, name = cells["kind"], _named(cells)
        if "kind" not in self._names and self.has_kinds:
            kind, name = cells["function"], cells["name"]
            if name and not _is_kind(kind):
                # The function only describes the bit, so the name's first letter gives its kind.
                return warned_function(name, line, self._report)
        elif "name" in self._names:
            name = cells["name"]
        if not self.has_kinds:
            return warned_function(name, line, self._report)
        if not (kind or name) or is_no_input(kind) or is_spare(kind) or is_spare(name):
            return None
        if not kind:
            raise ValueError(
                f"{quoted(name)} has no kind: use track, route, signal, points or alarm"
            )
        function = listed_function(kind, name)
        if function.state and cells["invert"].lower() in _YES and not kind_and_state(kind)[1]:
            return function._replace(state="")  # the name only repeats what invert says
        return function

    def _warn_of_lost_invert(self, row: PageRow, function: Function) -> None:
        marked = function.name.startswith(("!", "~", "/", "¬", "NOT "))
        for text in [function.name] if marked else filter(SAYS_INVERTED.search, row.cells):
            self._report.warning(
                row.line, f"{quoted(text)} does not invert the bit: give yes or no under invert"
            )


def _named(cells: dict[str, str]) -> str:
    return cells["name"] or cells["function"]


def _is_kind(text: str) -> bool:
    try:
        kind_and_state(text)
    except ValueError:
        return is_no_input(text) or is_spare(text)
    return True


def _with_sense(function: Function, cell: str) -> tuple[Function, bool]:
    """Applies a sense cell. It gives the state that a 1 means, or says that the bit is low."""
    text = re.sub(r"^1 ?= ?", "", cell.lower())
    if state := state_meant(function.kind, text):
        is_doubtful = (function.kind, state) == ("alarm", "normal")
        if not is_doubtful and function.state in ("", state):
            return function._replace(state=state), False
    elif _LOW.fullmatch(text) or text == "0":
        return function, True
    elif _HIGH.fullmatch(text) or text in ("1", "normal"):
        return function, False
    states = [function.state] if function.state else STATES[function.kind]
    choices = ", ".join(s for s in states if s not in ASPECTS and function.kind != "alarm")
    raise ValueError(
        f"the sense is {quoted(cell)}: use active high, active low, {choices}".strip(", ")
    )


def _inverted(cell: str) -> bool:
    text = cell.lower()
    if text in _YES or _LOW.fullmatch(text):
        return True
    if text in _NO or _HIGH.fullmatch(text):
        return False
    raise ValueError(f"invert is {quoted(cell)}: use yes or no")


def _debounce(text: str) -> float | None:
    if text and not re.fullmatch(r"\d?([.,]\d+)?", text):
        raise ValueError(f"debounce_seconds is {quoted(text)}: use a number under 10")
    return float(text.replace(",", ".")) if text else None
