"""Reads the JSON of the td-sop-tables collection, which names a route by its two berths."""

import json
import re
from collections.abc import Iterator
from typing import Any, Final

from stepping_tables.bit_maps.bit import Bit
from stepping_tables.bit_maps.functions import is_no_input, is_spare, kind_and_state, state_meant
from stepping_tables.findings import FileReport, quoted
from stepping_tables.names import STATES, input_name

_ADDRESS: Final = re.compile(r"(0x)?[0-9a-f]{1,4}", re.IGNORECASE)


class _Pairs(list[tuple[str, Any]]):
    """A JSON object as its pairs, so that a key that is given twice is not lost."""


def json_bits(text: str, report: FileReport) -> Iterator[Bit]:
    """Yields each bit that is an input."""
    try:
        document = _object(json.loads(text, object_pairs_hook=_Pairs))
        entries = [
            (address, bit, mapping)
            for address, bits in _object(dict(document)["mappings"])
            for bit, mapping in _object(bits)
        ]
    except json.JSONDecodeError as error:
        report.error(error.lineno, f"this is not valid JSON, at column {error.colno}: {error.msg}")
        return
    except (ValueError, KeyError, RecursionError):
        report.error(None, "expected JSON with mappings of addresses and bits")
        return
    for address, bit, mapping in entries:
        where = f"address {quoted(address)}, bit {quoted(bit)}"
        try:
            yield from _bit(address, bit, dict(_object(mapping)), where, report)
        except KeyError as error:
            report.error(None, f"{where} cannot be understood: it has no {error.args[0]}")
        except ValueError as error:
            report.error(None, f"{where} cannot be understood: {error}")


def _object(value: object) -> _Pairs:
    if not isinstance(value, _Pairs):
        raise ValueError("expected an object")
    return value


def _text(mapping: dict[str, Any], key: str) -> str:
    if type(value := mapping[key]) not in (str, int):
        raise ValueError(f"its {key} is not text")
    return str(value)


def _bit(
    address: str, bit: str, mapping: dict[str, Any], where: str, report: FileReport
) -> Iterator[Bit]:
    """Yields the bit, unless it is of a type that is no input."""
    if is_no_input(kind_text := _text(mapping, "type")) or is_spare(kind_text):
        return
    try:
        kind, _ = kind_and_state(kind_text)
    except ValueError:
        report.warning(
            None, f"{where}: {quoted(kind_text)} is not SIG, RTE, TRK or PTS; passed over"
        )
        return
    if not _ADDRESS.fullmatch(address.strip()):
        raise ValueError("the address is not hex, 0 to FFFF")
    if not re.fullmatch("0?[0-7]", bit.strip()):
        raise ValueError("use a bit from 0 (the lowest) to 7")
    if "from_berth" in mapping:
        name = f"{_text(mapping, 'from_berth')}-{_text(mapping, 'to_berth')}"
    else:
        name = _text(mapping, "berth" if mapping.get("berth") else "name")
    usual, opposite = STATES[kind]
    word = _text(mapping, "set_state") if mapping.get("set_state") else usual
    if not (state := state_meant(kind, word)):
        report.warning(
            None, f"{where}: {quoted(word)} is not {usual} or {opposite}; read as {usual}"
        )
    yield Bit(int(address, 16), int(bit), kind, input_name(name), state == opposite)
