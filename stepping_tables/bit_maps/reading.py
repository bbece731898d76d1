"""Recognises the form of a bit map by its content, and makes its entries into bits."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Final

from stepping_tables.bit_maps.bit import Bit
from stepping_tables.bit_maps.functions import ASPECTS, bit_for
from stepping_tables.bit_maps.grids import grid_header, read_grid, spaced_grid
from stepping_tables.bit_maps.json_maps import json_bits
from stepping_tables.bit_maps.list_headings import list_header
from stepping_tables.bit_maps.lists import read_list
from stepping_tables.bit_maps.markup import plain_text
from stepping_tables.bit_maps.places import Table, numbered
from stepping_tables.bit_maps.sop_tables import could_be_bit, read_sop_table
from stepping_tables.files.pages import PageRow, separator_that_fits, text_page
from stepping_tables.files.sheets import fitting_pages
from stepping_tables.files.text import read_text
from stepping_tables.files.workbooks import is_workbook, workbook_pages
from stepping_tables.findings import FileReport, errors_in, line_name
from stepping_tables.names import MAX_INPUT_NAME

_WANTED: Final = "the columns address, bit, kind and name, or a SOP table's byte, bit and function"
_JSON: Final = re.compile(r'\s*(\{(?!\|)|\[\s*[{"\]])')
_ASPECT_CODES: Final = dict(zip(ASPECTS, ("DG", "HG", "HHG"), strict=True))

# A bit, with the line that it is on, if the form has lines.
_Found = tuple[int | None, Bit]


def read_bit_map(
    path: Path, report: FileReport, encoding: str | None = None, *, is_needed: bool = True
) -> tuple[Bit, ...]:
    """Reads a bit map in whichever form it is in. A bit with a mistake is reported and left out.

    A map with no bits is an error, or only a warning if no feed needs it.
    """
    own = FileReport(report.file, [])
    bits = _without_repeats(_bits_in(path, own, encoding), own)
    if not bits and not errors_in(own.findings):
        (own.error if is_needed else own.warning)(None, f"the map has no bits: expected {_WANTED}")
    for finding in own.findings:
        report.add(finding)
    return bits


def _bits_in(path: Path, report: FileReport, encoding: str | None) -> Iterable[_Found]:
    if is_workbook(path):
        pages = fitting_pages(workbook_pages(path, report), _holds_bits, _WANTED, report)
        return _bits_of([_sheet_table(list(page.rows), report) for page in pages], report)
    if (text := read_text(path, report, encoding)) is None:
        return ()
    if _JSON.match(text) or '"mappings":' in text:
        return ((None, bit) for bit in json_bits(text, report))
    return _bits_of([_text_table(text, report)], report)


def _has_header(rows: Sequence[PageRow]) -> bool:
    return bool(grid_header(rows) or list_header(rows))


def _holds_bits(rows: Sequence[PageRow]) -> bool:
    return _has_header(rows) or any(could_be_bit("|".join(row.cells)) for row in rows)


def _sheet_table(rows: Sequence[PageRow], report: FileReport, comments: str = "") -> Table:
    if grid_header(rows):
        return read_grid(rows, comments, report)
    if list_header(rows):
        return read_list(rows, comments, report)
    return read_sop_table(((row.line, "|".join(row.cells)) for row in rows), comments, report)


def _text_table(text: str, report: FileReport) -> Table:
    lines, comments = plain_text(text, report)
    ended = [f"{line}\n" for line in lines]
    if separator_that_fits(ended, _has_header):
        splitting = FileReport(report.file, [])
        rows = list(text_page(ended, _has_header, splitting).rows)
        if not _is_ruled_only_in_its_header(rows):
            for finding in splitting.findings:
                report.add(finding)
            return _sheet_table(rows, report, comments)
    elif grid := spaced_grid(lines, report):
        return read_grid(grid, comments, report)
    return read_sop_table(enumerate(lines, 1), comments, report)


def _is_ruled_only_in_its_header(rows: Sequence[PageRow]) -> bool:
    """Whether this is a SOP table with `|` between its headings, and spaces in its rows."""
    found = list_header(rows)
    if not found or {name for _, name in found[0].headings} & {"kind", "invert", "sense"}:
        return False
    return any(not row.cells[1:] and could_be_bit(row.cells[0]) for row in rows[found[0].length :])


def _bits_of(tables: Sequence[Table], report: FileReport) -> Iterator[_Found]:
    """Numbers the entries, and settles which of a signal's bits says whether it is off.

    A bit for one aspect will do if it is the signal's only bit. Otherwise it is an input of its
    own, such as 101(DG), or a change from green to yellow would put the signal on.
    """
    named = [(e, e.function, place) for e, place in numbered(tables, report) if e.function]
    states: dict[str, set[str]] = defaultdict(set)
    for _, function, _ in named:
        if function.kind == "signal":
            states[function.name].add(function.state)
    for entry, function, place in named:
        name, state = function.name, function.state
        if state in ASPECTS and len(states[name]) > 1:
            own_name = f"{name}({_ASPECT_CODES[state]})"[-MAX_INPUT_NAME:]
            function = function._replace(name=own_name)
            if states[name] <= set(ASPECTS) and state == min(states[name]):
                report.warning(
                    entry.line,
                    f"signal {name} has a bit for each aspect, and none for off or on: "
                    f"name them in the table, as in {own_name}",
                )
        bit = bit_for(place, function, active_low=entry.active_low)
        yield entry.line, replace(bit, debounce_seconds=entry.debounce_seconds)


def _without_repeats(found: Iterable[_Found], report: FileReport) -> tuple[Bit, ...]:
    firsts: dict[tuple[int, int], _Found] = {}
    for line, bit in found:
        first_line, first = firsts.setdefault((bit.address, bit.bit), (line, bit))
        if first is not bit:
            also = f"also on line {line_name(first_line)}" if first_line else "given twice"
            report.error(line, f"address {bit.address:02X} bit {bit.bit} is {also}")
    return tuple(bit for _, bit in firsts.values())
