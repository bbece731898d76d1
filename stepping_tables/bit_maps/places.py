"""Reads where each bit is, and decides how a map counts its bytes and its bits."""

import re
from collections.abc import Iterator, Sequence
from typing import Final, NamedTuple

from stepping_tables.bit_maps.functions import Function
from stepping_tables.findings import FileReport, quoted

ADDRESS: Final = r"(?:0X|&H|\$)?[0-9A-F]{1,4}H?"
# As in NT0A:7, 0A:7 and 0A.7. An area's id is a letter and one more character.
ADDRESS_AND_BIT: Final = (
    r"(?:(?P<area>[A-Z][A-Z0-9])(?:[ :_-]|(?=[0-9A-F]{2})))?"
    rf"(?P<address>{ADDRESS}) ?[:./] ?(?P<bit>0?\d)"
)

_ADDRESS: Final = re.compile(rf"({ADDRESS})(?:[.,]0+)?")
_BIT: Final = re.compile(r"(?:BIT ?|[BD])?0*([0-8])(?:[.,]0+)?")
# A spreadsheet takes 10:3 for a time of day, and nothing is lost by it.
_AS_TIME: Final = re.compile(r"(\d{1,3}:0\d):00")
_SPOILT: Final = re.compile(r".*E\+\d+|[1-9]\d?0{4,}|\d{4}-\d\d-\d\d.*|\d\d?:\d\d:\d\d.*")
_BASE: Final = r"(hex(?:adecimal)?|decimal|denary|(?<=\()dec(?=\)))"
_STATED_BASE: Final = re.compile(
    rf"\b(?:byte|addr)\w*\W+(?:(?:are|is|in|numbers?|counted)\W+){{0,3}}{_BASE}\b"
    rf"|\b{_BASE} (?:byte|addr)",
    re.IGNORECASE,
)
_STATED_BITS: Final = re.compile(
    r"\bbits?\W+(?:(?:are|run|from|no|numbers?|numbered)\W+){0,3}([01]) ?(?:-|to|\.\.) ?[78]\b",
    re.IGNORECASE,
)


class Place(NamedTuple):
    """An address and a bit as they are written, before it is known how the map counts them."""

    address: str
    bit: int
    is_joined: bool = False  # as address:bit, whose address is in hex
    area: str = ""


class Entry(NamedTuple):
    """One bit of a map, as it is written."""

    line: int
    place: Place
    function: Function | None  # None for a bit that is no input
    active_low: bool = False
    debounce_seconds: float | None = None


class Table(NamedTuple):
    """The entries of one table, with what is said above them."""

    entries: list[Entry]
    heading: str  # its titles, comments and headings
    # Whether it has a column of kinds. Such a list is in hex, with bits from 0, by definition.
    has_kinds: bool = False
    # Whether its bytes are headed "address", which is the feed's word, and the feed's are in hex.
    by_address: bool = False


def bit_number(text: str) -> int | None:
    """Reads a bit's number, from 0 to 8, which may be written as "Bit 3"."""
    match = _BIT.fullmatch(text.upper())
    return int(match[1]) if match else None


def address_in(text: str) -> str:
    """Checks an address that has a cell to itself."""
    if match := _ADDRESS.fullmatch(text.upper()):
        return match[1]
    if _SPOILT.fullmatch(text.upper()):
        raise ValueError(
            f"a spreadsheet has made the address into {quoted(text)}: "
            "type it again with 0x before it, as in 0x1E5"
        )
    raise ValueError(f"the address {quoted(text)} is not hex, 0 to FFFF")


def joined_place(text: str) -> Place | None:
    """Reads a place that is written as address:bit, if it is."""
    time = _AS_TIME.fullmatch(text)
    match = re.fullmatch(ADDRESS_AND_BIT, time[1] if time else text.upper().replace(",", "."))
    return match and Place(match["address"], int(match["bit"]), True, match["area"] or "")


class ByteAbove:
    """Gives a bit that has no address the one above it, while the bits still look like one byte."""

    def __init__(self, report: FileReport) -> None:
        self._report = report
        self._byte: Place | None = None
        self._bits: list[int] = []

    def begin(self, address: str) -> None:
        self._byte, self._bits = Place(address, 0), []

    def note(self, place: Place) -> Place:
        self._byte, self._bits = place, [place.bit]
        return place

    def place_of(self, bit: int, line: int) -> Place:
        if self._byte is None:
            raise ValueError("expected byte, bit and function, but there is no byte here or above")
        self._bits.append(bit)
        if bit in self._bits[:-1]:
            self._bits = [bit]
            raise ValueError(f"byte {self._byte.address} has had a bit {bit}: give this its byte")
        first, second, *_ = *self._bits, bit
        if (bit - first) * (second - first) < 0:  # it has gone back past the start of the byte
            self._bits = [bit]
            self._report.warning(
                line, f"bit {bit} is out of order: if it is not in {self._byte.address}, say so"
            )
        return self._byte._replace(bit=bit)


def numbered(
    tables: Sequence[Table], report: FileReport
) -> Iterator[tuple[Entry, tuple[int, int]]]:
    """Yields each input's entry with its true address and bit. All the tables count alike."""
    entries = [entry for table in tables for entry in table.entries]
    heading = "\n".join(table.heading for table in tables)
    has_kinds = any(table.has_kinds for table in tables)
    if len(areas := sorted({entry.place.area for entry in entries} - {""})) > 1:
        report.error(None, f"it has bits of both {areas[0]} and {areas[1]}: give each area a map")
        return
    if not entries or (first_bit := _first_bit(entries, heading, has_kinds, report)) is None:
        return
    stated = _stated_base(heading)
    base = stated or _likely_base(tables, first_bit, report)
    for entry in filter(lambda entry: entry.function, entries):
        address, bit, is_joined, _ = entry.place
        if not 0 <= bit - first_bit <= 7:
            report.error(entry.line, _wrong_bit(bit, first_bit))
        elif base == 10 and not is_joined and not address.isdigit():
            report.error(entry.line, f"the address {address} is not decimal, as the map says it is")
        else:
            in_hex = not address.isdigit() or (is_joined and not stated)
            digits = re.sub(r"^(0X|&H|\$)|H$", "", address)
            yield entry, (int(digits, 16 if in_hex else base), bit - first_bit)


def _wrong_bit(bit: int, first_bit: int) -> str:
    if first_bit:
        return f"the bit is {bit}, but this map counts from 1 to 8"
    return f"the bit is {bit}: use 0 (the lowest) to 7, or head the column 'bit (1-8)'"


def _first_bit(
    entries: Sequence[Entry], heading: str, has_kinds: bool, report: FileReport
) -> int | None:
    """The number that a map gives to the lowest bit, or None if it contradicts itself."""
    if len(stated := set(_STATED_BITS.findall(heading))) == 1:
        return int(stated.pop())
    bits = {entry.place.bit for entry in entries}
    if has_kinds:
        return 0
    if {0, 8} <= bits:
        report.error(None, "the table has both bit 0 and bit 8: count from 0 to 7 or from 1 to 8")
        return None
    if not bits & {0, 8} and not all(entry.place.is_joined for entry in entries):
        report.warning(
            None,
            "with no bit 0 or 8, the bits are taken to run from 0 to 7; "
            "put 'bits 0-7' or 'bits 1-8' on a line at the top",
        )
    return int(8 in bits)


def _stated_base(heading: str) -> int | None:
    words = ("".join(match).lower() for match in _STATED_BASE.findall(heading))
    bases = {16 if word.startswith("hex") else 10 for word in words}
    return bases.pop() if len(bases) == 1 else None


def _likely_base(tables: Sequence[Table], first_bit: int, report: FileReport) -> int:
    """Decides between hex and decimal from the addresses, and warns if they leave it in doubt."""
    places = (entry.place for table in tables for entry in table.entries)
    addresses = {place.address for place in places if not place.is_joined}
    if not all(map(str.isdigit, addresses)):
        return 16
    numbers = set(map(int, addresses))
    if max(numbers, default=0) < 10:
        return 16  # it makes no difference
    looks_decimal = any(number % 10 == 9 and number + 1 in numbers for number in numbers)
    by_address = any(table.by_address for table in tables)
    if any(table.has_kinds for table in tables):
        base, is_settled = 16, by_address and not looks_decimal
    elif first_bit or by_address:  # SOP tables that count bits from 1 count bytes in hex
        base, is_settled = 10 if looks_decimal else 16, False
    else:
        base, is_settled = 10, looks_decimal
    if not is_settled:
        report.warning(
            None,
            "the bytes could be in hex or in decimal, and are read as "
            f"{'hex' if base == 16 else 'decimal'}; "
            "put 'bytes in hex' or 'bytes in decimal' on a line at the top",
        )
    return base
