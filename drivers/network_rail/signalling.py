"""Turns S-class bytes into indications, through an area's bit map."""

from collections.abc import Sequence
from datetime import datetime
from typing import Final

from msgspec import Struct, field

from describer.messages.inputs import Indication, Scan
from stepping_tables.bit_maps import Bit
from stepping_tables.names import STATES, UNDETECTED

# The usual news is that one bit has changed.
_BIT_NUMBERS: Final = {1 << number: number for number in range(8)}


class _Byte(Struct, gc=False):
    # What each bit means, if it is named: at twice its number when unset, and next when set.
    meanings: list[Indication | None] = field(default_factory=lambda: [None] * 16)
    value: int | None = None
    updated_at: datetime | None = None


class SignallingBytes:
    def __init__(self, bits: Sequence[Bit]) -> None:
        # Points that have a contact for each lie.
        self._detection: dict[str, list[Bit]] = {}
        for bit in (bit for bit in bits if bit.lie):
            self._detection.setdefault(bit.name, []).append(bit)
        self._bytes = {bit.address: _Byte() for bit in bits}
        for bit in bits:
            states = (bit.lie, UNDETECTED) if bit.lie else STATES[bit.kind]
            unset, set_ = states if bit.inverted else reversed(states)
            self._bytes[bit.address].meanings[bit.bit * 2 : bit.bit * 2 + 2] = (
                Indication(bit.kind, bit.name, state) for state in (unset, set_)
            )
        self._known: set[tuple[str, str]] = set()
        # While a refresh is under way: its last address, and the bytes updated since it began.
        self._refreshing: int | None = None
        self._overtaken: set[int] = set()

    def update(self, time: datetime, address: int, value: int) -> Scan | None:
        """An SF message. The first sight of a byte is news of its state, and not of a change.
        None if the byte has no named bits."""
        if (byte := self._bytes.get(address)) is None:
            return None
        byte.updated_at, old = time, byte.value
        if self._refreshing is not None:
            self._overtaken.add(address)
        if old is not None and not self._detection and (old ^ value) in _BIT_NUMBERS:
            byte.value = value
            meaning = byte.meanings[_BIT_NUMBERS[old ^ value] * 2 + (value > old)]
            return Scan([meaning] if meaning else [])
        return Scan(self._changes(byte, value), refresh=old is None)

    def refresh(self, time: datetime, address: int, values: bytes, *, last: bool) -> Scan:
        """An SG or SH message. It can be older than an SF that came before it; the SF stands."""
        if self._refreshing is None or address <= self._refreshing:
            self._overtaken.clear()
        self._refreshing = None if last else address
        indications = []
        for each, value in enumerate(values, address):
            if (byte := self._bytes.get(each)) is None or each in self._overtaken:
                continue
            if byte.updated_at is None or byte.updated_at < time:
                indications += self._changes(byte, value)
        return Scan(indications, refresh=True)

    def _changes(self, byte: _Byte, value: int) -> list[Indication]:
        changes = self._bits_changed(byte, value)
        return [self._as_detected(each) for each in changes] if self._detection else changes

    def _as_detected(self, change: Indication) -> Indication:
        if change.kind != "points" or change.name not in self._detection:
            return change
        lies = [
            bit.lie
            for bit in self._detection[change.name]
            if (value := self._bytes[bit.address].value) is not None
            and bool(value >> bit.bit & 1) != bit.inverted
        ]
        return Indication(change.kind, change.name, lies[0] if len(lies) == 1 else UNDETECTED)

    def _bits_changed(self, byte: _Byte, value: int) -> list[Indication]:
        """Only changed bits speak, so where two bits have one name the latest change stands."""
        old, byte.value = byte.value, value
        changed = 0xFF if old is None else old ^ value
        news = [
            meaning
            for number in range(8)
            if changed >> number & 1
            and (meaning := byte.meanings[number * 2 + (value >> number & 1)])
        ]
        if old is None:
            news = [n for n in news if (n.kind, n.name) not in self._known or n.kind == "points"]
            self._known.update((each.kind, each.name) for each in news)
        return news
