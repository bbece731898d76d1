"""Reads a map that has a row for each bit, under headings."""

import re
from collections.abc import Sequence

from stepping_tables.bit_maps.functions import (
    Function,
    has_kind_letter,
    is_no_input,
    is_spare,
    kind_and_state,
    listed_function,
)
from stepping_tables.bit_maps.list_headings import list_header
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
from stepping_tables.bit_maps.wiring import debounce_seconds, is_inverted, with_sense
from stepping_tables.files.cell_marks import is_ditto, means_nothing
from stepping_tables.files.headings import NOTES, Header
from stepping_tables.files.pages import Page, PageRow
from stepping_tables.files.sheets import read_pages
from stepping_tables.findings import FileReport, quoted
from stepping_tables.names import STATES


def read_list(rows: Sequence[PageRow], comments: str, report: FileReport) -> Table:
    """Reads rows in which `list_header` has found a header."""
    found = list_header(rows)
    assert found
    header, columns = found
    headings = {
        name: text for text, name in header.headings if name and columns.column_for(text) != NOTES
    }
    said = [comments, ", ".join(headings.values())]
    kept = {row.line: row for row in rows[: header.length]}
    for row in rows:
        if row.line < header.line and could_be_bit("|".join(row.cells)):
            report.error(row.line, "this looks like a bit, but it is above the header: move it")
        elif row.line < header.line or _is_prose(row):
            said.append(" ".join(row.own_cells))
        else:
            kept[row.line] = _without_comment(row, header)
    listed = list(read_pages([Page("", kept.values())], columns, report))
    reader = _ListReader(headings, [cells for _, cells in listed], report)
    entries = []
    for line, cells in listed:
        try:
            if entry := reader.entry(kept[line], cells):
                entries.append(entry)
        except ValueError as error:
            report.error(line, str(error))
    by_address = "byte" not in headings["address"].lower()
    return Table(entries, "\n".join(said), reader.has_kinds, by_address)


def _is_prose(row: PageRow) -> bool:
    """Whether a row is only words in its first cell, which say nothing of any one bit."""
    text = row.cells[0]
    is_of_a_bit = could_be_bit(text) or re.match(r"(?i)(byte|bit|address) \w+$|\S*\d", text)
    return row.own_cells == [text] and " " in text and not is_of_a_bit


def _without_comment(row: PageRow, header: Header) -> PageRow:
    """Makes a bit that is commented out a spare one, as the rows below may need its address."""
    if [name for _, name in header.headings[:2]] == ["address", "bit"]:
        address = re.fullmatch(r"# *((0x)?[\dA-Fa-f]{1,4})", row.cells[0])
        if address and re.fullmatch("[0-7]", row.cell(1)):
            return PageRow(row.line, [address[1], row.cells[1]])
    return row


class _ListReader:
    """Makes an entry of each row, with what it takes from the rows above.

    What a column headed "function" holds is seen from the whole list: kinds, names or remarks.
    """

    def __init__(
        self, headings: dict[str, str], rows: Sequence[dict[str, str]], report: FileReport
    ) -> None:
        self._report = report
        self._byte_above = ByteAbove(report)
        self._above: dict[str, str] = {}
        self._name = "name" if "name" in headings else "function"
        self._kind = "kind"
        if (
            "kind" not in headings
            and self._name == "name"
            and any(_is_kind(cells["function"]) for cells in rows)
        ):
            self._kind = "function"
        self.has_kinds = self._kind in headings
        is_own_name = headings.get("name", "").lower() == "name"
        self._has_letters = not self.has_kinds or (not is_own_name and self._all_lettered(rows))

    def _all_lettered(self, rows: Sequence[dict[str, str]]) -> bool:
        """Whether this is a SOP table with a column of kinds added: S101 is then signal 101."""
        try:
            functions = [self._listed(cells) for cells in rows]
        except ValueError:
            return False
        named = [function for function in functions if function]
        return all(map(has_kind_letter, named)) and any(f.kind != "track" for f in named)

    def entry(self, row: PageRow, cells: dict[str, str]) -> Entry | None:
        """Returns None for a row that has neither a function nor a place."""
        for column in (self._kind, self._name):
            if is_ditto(cells[column]):
                if not self._above.get(column):
                    raise ValueError(f"the {column} cell is a ditto, with no value above it")
                cells[column] = self._above[column]
        self._above = cells
        function = self._function(cells, row.line)
        try:
            place = self._place(cells, row.line)
        except ValueError:
            if function or could_be_bit(cells["address"]):
                raise
            # It names nothing, as with a range of spare bytes, so only the rows below can suffer.
            self._byte_above = ByteAbove(self._report)
            return None
        if not function:
            return place and Entry(row.line, place, None)
        if not place:
            raise ValueError("expected an address and a bit, such as 0A and 7, or 0A:7")
        function, active_low = with_sense(function, cells["sense"])
        active_low |= is_inverted(cells["invert"])
        if active_low and function.kind != "points" and function.state == STATES[function.kind][1]:
            raise ValueError(
                f"a 1 means {function.state}, and the bit is inverted too: say only one of these"
            )
        if not (function.state or cells["invert"] or cells["sense"]):
            self._warn_of_lost_invert(row, function)
        debounce = debounce_seconds(cells["debounce_seconds"])
        return Entry(row.line, place, function, active_low, debounce)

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
        if self.has_kinds and not self._has_letters:
            return self._listed(cells)
        listed = self._listed(cells) if self.has_kinds else None
        if self.has_kinds and not listed:
            return None
        function = warned_function(cells[self._name], line, self._report)
        if function and listed and not function.state:
            return function._replace(state=listed.state)
        return function

    def _listed(self, cells: dict[str, str]) -> Function | None:
        kind, name = cells[self._kind], cells[self._name]
        # Given a kind, SPARE is a name like any other.
        is_unnamed = means_nothing(name) if kind else not name or is_spare(name)
        if is_unnamed or is_no_input(kind) or is_spare(kind):
            return None
        if not kind:
            raise ValueError(
                f"{quoted(name)} has no kind: use track, route, signal, points or alarm"
            )
        if not name:
            raise ValueError(f"the {kind} has no name: give it one, or make its kind spare")
        function = listed_function(kind, name)
        if function.state and is_inverted(cells["invert"]) and not kind_and_state(kind)[1]:
            return function._replace(state="")  # the name only repeats what invert says
        return function

    def _warn_of_lost_invert(self, row: PageRow, function: Function) -> None:
        marked = function.name.startswith(("!", "~", "/", "¬", "NOT "))
        for text in [function.name] if marked else filter(SAYS_INVERTED.search, row.cells):
            self._report.warning(
                row.line, f"{quoted(text)} does not invert the bit: give yes or no under invert"
            )


def _is_kind(text: str) -> bool:
    try:
        kind_and_state(text)
    except ValueError:
        return False
    return True
