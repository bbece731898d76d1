"""Turns S-class bytes into indications, through an area's bit map."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime

from describer.messages.inputs import Indication, Scan
from stepping_tables.bit_maps import Bit
from stepping_tables.names import STATES, UNDETECTED


class SignallingBytes:
    def __init__(self, bits: Iterable[Bit]) -> None:
        # Address -> for each named bit, its mask, its key, and what it means when set and unset.
        named: defaultdict[int, list[tuple[int, str, Indication, Indication]]] = defaultdict(list)
        # Points that have a contact for each lie.
        self._detection: dict[str, list[Bit]] = {}
        for bit in bits:
            one, zero = (Indication(bit.kind, bit.name, state) for state in STATES[bit.kind])
            if bit.lie:
                one, zero = (
                    Indication(bit.kind, bit.name, bit.lie),
                    Indication(bit.kind, bit.name, UNDETECTED),
                )
                self._detection.setdefault(bit.name, []).append(bit)
            named[bit.address].append(
                (1 << bit.bit, bit.key, *((zero, one) if bit.inverted else (one, zero)))
            )
        self._named = dict(named)
        self.addresses = frozenset(named)
        # The usual news, made ready: by address and the one bit that changed, as it fell and rose.
        self._flips = {
            (address, mask): (Scan([zero]), Scan([one]))
            for address, each in named.items()
            for mask, _, one, zero in each
            if one.name not in self._detection
        }
        self._values: dict[int, int] = {}
        self._known: set[str] = set()
        self._updated_at: dict[int, datetime] = {}
        # While a refresh is under way: its last address, and the bytes updated since it began.
        self._refreshing: int | None = None
        self._overtaken: set[int] = set()

    def update(self, time: datetime, address: int, value: int) -> Scan:
        """An SF message. The first sight of a byte is news of its state, and not of a change."""
        self._updated_at[address] = time
        if self._refreshing is not None:
            self._overtaken.add(address)
        old = self._values.get(address)
        if old is not None and (flip := self._flips.get((address, old ^ value))):
            self._values[address] = value
            return flip[value > old]
        return Scan(self._changes(address, value), refresh=old is None)

    def refresh(self, time: datetime, address: int, values: bytes, *, last: bool) -> Scan:
        """An SG or SH message. It can be older than an SF that came before it; the SF stands."""
        if self._refreshing is None or address <= self._refreshing:
            self._overtaken.clear()
        self._refreshing = None if last else address
        indications = []
        for each, value in enumerate(values, address):
            updated_at = self._updated_at.get(each)
            if each not in self._overtaken and (updated_at is None or updated_at < time):
                indications += self._changes(each, value)
        return Scan(indications, refresh=True)

    def _changes(self, address: int, value: int) -> list[Indication]:
        changes = self._bits_changed(address, value)
        return [self._as_detected(each) for each in changes] if self._detection else changes

    def _as_detected(self, change: Indication) -> Indication:
        if change.kind != "points" or change.name not in self._detection:
            return change
        contacts = [bit for bit in self._detection[change.name] if bit.address in self._values]
        lies = [b.lie for b in contacts if bool(self._values[b.address] >> b.bit & 1) != b.inverted]
        return Indication(change.kind, change.name, lies[0] if len(lies) == 1 else UNDETECTED)

    def _bits_changed(self, address: int, value: int) -> list[Indication]:
        """Only changed bits speak, so where two bits have one name the latest change stands."""
        bits = self._named.get(address, ())
        old = self._values.get(address)
        self._values[address] = value
        if old is not None:
            changed = old ^ value
            return [one if value & mask else zero for mask, _, one, zero in bits if changed & mask]
        news = [
            one if value & m else zero
            for m, key, one, zero in bits
            if key not in self._known or one.kind == "points"
        ]
        self._known.update(key for _, key, _, _ in bits)
        return news
