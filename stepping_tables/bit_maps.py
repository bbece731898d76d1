"""Reads a bit map, which names the bits of a feed that sends bytes: CSV, a SOP table, or JSON."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Final, NamedTuple

from stepping_tables.files.headings import Columns
from stepping_tables.files.pages import lines_of
from stepping_tables.files.sheets import SheetRow, read_sheet, read_sheet_file
from stepping_tables.files.text import read_text
from stepping_tables.files.workbooks import is_workbook
from stepping_tables.findings import FileReport, quoted
from stepping_tables.names import STATES, Kind, input_kind, input_name, key_of

COLUMNS = Columns(
    required=("address", "bit", "kind", "name"),
    optional=("invert", "debounce_seconds"),
    other_headings={"byte": "address", "inverted": "invert", "debounce": "debounce_seconds"},
)

_SOP_HEADING = re.compile(r"BYTE\s*\|\s*BIT\s*\|\s*FUNCTION", re.IGNORECASE)
_SOP_LINE = re.compile(
    r"\s*(?:(?P<byte>[0-9A-F]{1,3})\s+)?(?P<bit>[0-8])(?:\s+(?P<function>[A-Z]\S*))?\s*",
    re.IGNORECASE,
)
_SOP_KINDS: Final[dict[str, Kind]] = {"S": "signal", "R": "route", "T": "track"}
_JSON_KINDS: Final[dict[str, Kind]] = {
    "SIG": "signal",
    "RTE": "route",
    "TRK": "track",
    "PTS": "points",
}
_SOP_LATCH: Final = "L"
_YES: Final = ("yes", "y", "true", "1")
_NO: Final = ("", "no", "n", "false", "0")


@dataclass(frozen=True, slots=True)
class Bit:
    """One bit of a feed's bytes, and the input whose state it gives."""

    address: int
    bit: int  # 0 is the lowest
    kind: Kind
    name: str
    inverted: bool = False
    debounce_seconds: float | None = None  # None for the feed's own
    # For points that have a contact for each lie: the one that this detects.
    lie: str = ""

    @property
    def key(self) -> str:
        return key_of(self.kind, self.name)


class _SopEntry(NamedTuple):
    """One line of a SOP table, before it is known how the table counts its bytes and bits."""

    line: int
    byte: str
    bit: int
    function: str  # a letter for the kind, and then the name; empty for a spare bit


def read_bit_map(path: Path, report: FileReport, encoding: str | None = None) -> tuple[Bit, ...]:
    """Reads a bit map in whichever form it is in. A bit with a mistake is reported and left out."""
    if is_workbook(path):
        numbered_bits = _csv_bits(read_sheet_file(path, COLUMNS, report), report)
    elif (text := read_text(path, report, encoding)) is None:
        return ()
    elif text.lstrip().startswith("{"):
        numbered_bits = _json_bits(text, report)
    elif path.suffix.lower() == ".sop" or _SOP_HEADING.search(text):
        numbered_bits = _sop_bits(text, report)
    else:
        numbered_bits = _csv_bits(read_sheet(lines_of(text), COLUMNS, report), report)
    bits = []
    lines: dict[tuple[int, int], int] = {}
    for line, bit in numbered_bits:
        first = lines.setdefault((bit.address, bit.bit), line)
        if first == line:
            bits.append(bit)
        else:
            report.error(line, f"address {bit.address:02X} bit {bit.bit} is also on line {first}")
    return tuple(bits)


def _csv_bits(rows: Iterator[SheetRow], report: FileReport) -> Iterator[tuple[int, Bit]]:
    """Yields each bit of a CSV map, with its line number."""
    for line, cells in rows:
        if not (cells["kind"] or cells["name"]) or cells["kind"].lower() in ("latch", "spare"):
            continue
        address = re.fullmatch(r"(?:0x)?([0-9a-f]{1,4})(?:\.0+)?", cells["address"].lower())
        bit = re.fullmatch(r"0*([0-7])(?:\.0+)?", cells["bit"])
        if not address:
            report.error(line, f"the address {quoted(cells['address'])} is not hex, 0 to FFFF")
        if not bit:
            report.error(line, f"the bit is {quoted(cells['bit'])}: use 0 (the lowest) to 7")
        with_lie = re.fullmatch(r"points? (normal|reverse)", cells["kind"].lower())
        lie = with_lie[1] if with_lie else ""
        try:
            kind = input_kind("points" if lie else cells["kind"])
            name = input_name(cells["name"])
            inverted = _inverted(cells["invert"])
            debounce_seconds = _debounce(cells["debounce_seconds"])
        except ValueError as error:
            report.error(line, str(error))
            continue
        if address and bit:
            place = int(address[1], 16), int(bit[1])
            yield line, Bit(*place, kind, name, inverted, debounce_seconds, lie)


def _inverted(text: str) -> bool:
    if text.lower() not in _YES + _NO:
        raise ValueError(f"invert is {quoted(text)}: use yes or no")
    return text.lower() in _YES


def _debounce(text: str) -> float | None:
    if text and not re.fullmatch(r"\d?([.,]\d+)?", text):
        raise ValueError(f"debounce_seconds is {quoted(text)}: use a number under 10")
    return float(text.replace(",", ".")) if text else None


def _json_bits(text: str, report: FileReport) -> Iterator[tuple[int, Bit]]:
    """Yields each bit of a JSON map, with its place in the list for a line number.

    The form is that of the td-sop-tables collection, which names a route by its two berths.
    """
    try:
        entries = [
            (address, bit, mapping)
            for address, bits in json.loads(text)["mappings"].items()
            for bit, mapping in bits.items()
        ]
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        report.error(
            getattr(error, "lineno", None), "expected JSON with mappings of addresses and bits"
        )
        return
    for number, (address, bit, mapping) in enumerate(entries, 1):
        try:
            if named_bit := _json_bit(address, bit, mapping):
                yield number, named_bit
        except (ValueError, KeyError, TypeError, AttributeError):
            report.error(None, f"address {quoted(address)}, bit {quoted(bit)} cannot be understood")


def _json_bit(address: str, bit: str, mapping: Any) -> Bit | None:
    """Makes a bit from its JSON, or returns None if it is of a type that is no input."""
    kind = _JSON_KINDS.get(mapping["type"])
    if kind is None:
        return None
    if "from_berth" in mapping:
        name = f"{mapping['from_berth']}-{mapping['to_berth']}"
    else:
        name = mapping.get("berth") or mapping["name"]
    if not 0 <= int(bit) <= 7:
        raise ValueError(bit)
    _, usual_unset_state = STATES[kind]
    inverted = str(mapping.get("set_state", "")).lower() == usual_unset_state
    return Bit(int(address, 16), int(bit), kind, input_name(str(name)), inverted)


def _sop_bits(text: str, report: FileReport) -> Iterator[tuple[int, Bit]]:
    """Yields each bit of a SOP table, with its line number."""
    entries = list(_sop_entries(text, report))
    bit_numbers = {entry.bit for entry in entries}
    if {0, 8} <= bit_numbers:
        report.error(None, "the table has both bit 0 and bit 8: count from 0 to 7 or from 1 to 8")
        return
    # Tables that count bits from 1 also count bytes in hex.
    first_bit = 1 if 8 in bit_numbers else 0
    in_hex = first_bit or not all(entry.byte.isdigit() for entry in entries)
    for line, byte, bit, function in entries:
        if not function or function[0] == _SOP_LATCH:
            continue
        if (kind := _SOP_KINDS.get(function[0])) is None:
            report.warning(line, f"{quoted(function)} is not a signal, route or track; passed over")
            continue
        try:
            name = input_name(function[1:])
        except ValueError as error:
            report.error(line, str(error))
            continue
        yield line, Bit(int(byte, 16 if in_hex else 10), bit - first_bit, kind, name)


def _sop_entries(text: str, report: FileReport) -> Iterator[_SopEntry]:
    """Yields the lines of a SOP table, past its comments and headings.

    A line that gives no byte belongs to the byte above it.
    """
    byte = ""
    in_comment = False
    for line, row in enumerate(text.split("\n"), 1):
        if in_comment or row.lstrip().startswith("/*"):
            in_comment = "*/" not in row
        elif not row.strip() or row.lstrip().startswith(("*", "-")) or "|" in row:
            continue
        elif (match := _SOP_LINE.fullmatch(row)) and (match["byte"] or byte):
            byte = match["byte"] or byte
            yield _SopEntry(line, byte, int(match["bit"]), (match["function"] or "").upper())
        else:
            report.error(line, f"expected byte, bit and function, found {quoted(row.strip())}")
