"""Reads a bit map, which names the bits of a feed that sends bytes: CSV, a SOP table, or JSON."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Final

from stepping_tables.files.sheets import Columns, read_sheet
from stepping_tables.files.text import read_text
from stepping_tables.files.workbooks import is_workbook, workbook_lines
from stepping_tables.findings import FileReport, quoted
from stepping_tables.names import STATES, Kind, input_kind, input_name, key_of

COLUMNS = Columns(
    required=("address", "bit", "kind", "name"),
    optional=("invert", "debounce_seconds"),
    other_headings={"byte": "address", "inverted": "invert", "debounce": "debounce_seconds"},
)

_SOP_HEADING = re.compile(r"BYTE\s*\|\s*BIT\s*\|\s*FUNCTION", re.IGNORECASE)
_SOP_LINE = re.compile(r"\s*(?:([0-9A-F]{1,3})\s+)?([0-8])(?:\s+([A-Z]\S*))?\s*", re.IGNORECASE)
_SOP_KINDS: Final[dict[str, Kind]] = {"S": "signal", "R": "route", "T": "track"}
_JSON_KINDS: Final[dict[str, Kind]] = {
    "SIG": "signal",
    "RTE": "route",
    "TRK": "track",
    "PTS": "points",
}
_SOP_LATCH = "L"


@dataclass(frozen=True, slots=True)
class Bit:
    address: int
    bit: int
    kind: Kind
    name: str
    inverted: bool = False
    debounce_seconds: float | None = None
    # For points that have a contact for each lie: the one that this detects.
    lie: str = ""

    @property
    def key(self) -> str:
        return key_of(self.kind, self.name)


def read_bit_map(path: Path, report: FileReport) -> tuple[Bit, ...]:
    text = "".join(workbook_lines(path, report)) if is_workbook(path) else read_text(path, report)
    if text is None:
        return ()
    is_sop = path.suffix.lower() == ".sop" or _SOP_HEADING.search(text)
    bits = []
    lines: dict[tuple[int, int], int] = {}
    for line, bit in (
        _json_bits if text.lstrip().startswith("{") else _sop_bits if is_sop else _listed_bits
    )(text, report):
        if (first := lines.setdefault((bit.address, bit.bit), line)) == line:
            bits.append(bit)
        else:
            report.error(line, f"address {bit.address:02X} bit {bit.bit} is also on line {first}")
    return tuple(bits)


def _listed_bits(text: str, report: FileReport) -> Iterator[tuple[int, Bit]]:
    for line, cells in read_sheet((f"{row}\n" for row in text.split("\n")), COLUMNS, report):
        if not (cells["kind"] or cells["name"]) or cells["kind"].lower() in ("latch", "spare"):
            continue
        address = re.fullmatch(r"(?:0x)?([0-9a-f]{1,4})(?:\.0+)?", cells["address"].lower())
        bit = re.fullmatch(r"0*([0-7])(?:\.0+)?", cells["bit"])
        if not address:
            report.error(line, f"the address {quoted(cells['address'])} is not hex, 0 to FFFF")
        if not bit:
            report.error(line, f"the bit is {quoted(cells['bit'])}: use 0 (the lowest) to 7")
        try:
            lie = re.fullmatch(r"points? (normal|reverse)", cells["kind"].lower())
            kind, name = input_kind("points" if lie else cells["kind"]), input_name(cells["name"])
            inverted, debounce = _inverted(cells["invert"]), _debounce(cells["debounce_seconds"])
        except ValueError as error:
            report.error(line, str(error))
            continue
        if address and bit:
            yield (
                line,
                Bit(
                    int(address[1], 16),
                    int(bit[1]),
                    kind,
                    name,
                    inverted,
                    debounce,
                    lie[1] if lie else "",
                ),
            )


def _inverted(text: str) -> bool:
    if text.lower() not in ("", "no", "n", "false", "0", "yes", "y", "true", "1"):
        raise ValueError(f"invert is {quoted(text)}: use yes or no")
    return text.lower() in ("yes", "y", "true", "1")


def _debounce(text: str) -> float | None:
    if text and not re.fullmatch(r"\d?([.,]\d+)?", text):
        raise ValueError(f"debounce_seconds is {quoted(text)}: use a number under 10")
    return float(text.replace(",", ".")) if text else None


def _json_bits(text: str, report: FileReport) -> Iterator[tuple[int, Bit]]:
    """The form of the td-sop-tables collection, in which a route is named by its two berths."""
    try:
        entries = [
            (a, b, each)
            for a, bits in json.loads(text)["mappings"].items()
            for b, each in bits.items()
        ]
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        report.error(
            getattr(error, "lineno", None), "expected JSON with mappings of addresses and bits"
        )
        return
    for number, (address, bit, each) in enumerate(entries, 1):
        try:
            if (kind := _JSON_KINDS.get(each["type"])) is None:
                continue
            name = (
                f"{each['from_berth']}-{each['to_berth']}"
                if "from_berth" in each
                else each.get("berth") or each["name"]
            )
            if not 0 <= int(bit) <= 7:
                raise ValueError(bit)
            inverted = str(each.get("set_state", "")).lower() == STATES[kind][1]
            yield number, Bit(int(address, 16), int(bit), kind, input_name(str(name)), inverted)
        except (ValueError, KeyError, TypeError, AttributeError):
            report.error(None, f"address {quoted(address)}, bit {quoted(bit)} cannot be understood")


def _sop_bits(text: str, report: FileReport) -> Iterator[tuple[int, Bit]]:
    entries = list(_sop_entries(text, report))
    bit_numbers = {bit for _, _, bit, _ in entries}
    if {0, 8} <= bit_numbers:
        report.error(None, "the table has both bit 0 and bit 8: count from 0 to 7 or from 1 to 8")
        return
    # Tables that count bits from 1 also count bytes in hex.
    first_bit = 1 if 8 in bit_numbers else 0
    in_hex = first_bit or not all(byte.isdigit() for _, byte, _, _ in entries)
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


def _sop_entries(text: str, report: FileReport) -> Iterator[tuple[int, str, int, str]]:
    byte = None
    in_comment = False
    for line, row in enumerate(text.split("\n"), 1):
        if in_comment or row.lstrip().startswith("/*"):
            in_comment = "*/" not in row
        elif not row.strip() or row.lstrip().startswith(("*", "-")) or "|" in row:
            continue
        elif (match := _SOP_LINE.fullmatch(row)) and (byte := match[1] or byte):
            yield line, byte, int(match[2]), (match[3] or "").upper()
        else:
            report.error(line, f"expected byte, bit and function, found {quoted(row.strip())}")
