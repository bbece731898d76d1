"""Relay contacts as bytes: debounced, and named through the area's bit map."""

from collections.abc import Iterator
from datetime import UTC, datetime

from describer.messages.inputs import Indication
from drivers.feeds.sources import Heard, Sink, Tap
from drivers.network_rail.signalling import SignallingBytes


class Contacts:
    def __init__(self, tap: Tap) -> None:
        self.tap = tap
        feed = tap.feed
        later = [f.base for f in tap.area.settings.feeds if f.base > feed.base]
        end = feed.base + feed.length if feed.length else min(later, default=1 << 16)
        self._bits = [bit for bit in tap.area.bits if feed.base <= bit.address < end]
        self.length = feed.length or max(
            (bit.address + 1 - feed.base for bit in self._bits), default=1
        )
        last = max(((bit.address - feed.base) * 8 + bit.bit for bit in self._bits), default=0)
        # A module refuses to give inputs that it does not have.
        self.bit_count = feed.length * 8 if feed.length else last + 1
        self._settle = {
            (b.address, b.bit): b.debounce_seconds
            for b in self._bits
            if b.debounce_seconds is not None
        }
        self._named = {(bit.address, bit.bit) for bit in self._bits}
        self.forget()

    @property
    def is_complete(self) -> bool:
        return all(bit.address in self._steady for bit in self._bits)

    def forget(self) -> None:
        self._bytes = SignallingBytes(self._bits)
        self._raw: dict[int, int] = {}
        self._steady: dict[int, int] = {}
        # Each bit that differs from its steady state, and since when.
        self._moving: dict[tuple[int, int], float] = {}

    def take(self, offset: int, data: bytes, now: float, sink: Sink) -> None:
        """All that one reading changed is one scan."""
        addresses = range(
            self.tap.feed.base + offset, self.tap.feed.base + min(offset + len(data), self.length)
        )
        self._raw.update(zip(addresses, data, strict=False))
        learnt, changed = list[Indication](), list[Indication]()
        for address, value in list(self._debounced(now)):
            self._steady[address] = value
            if scan := self._bytes.update(datetime.now(UTC), address, value):
                (learnt if scan.refresh else changed).extend(scan.indications)
        scans = [self.tap.scan(each, refresh=each is learnt) for each in (learnt, changed) if each]
        if scans:
            sink.hear([Heard(self.tap.area, scan) for scan in scans])

    def _debounced(self, now: float) -> Iterator[tuple[int, int]]:
        self._moving = {
            (address, bit): self._moving.get((address, bit), now)
            for address, value in self._raw.items()
            if (differing := value ^ self._steady.get(address, value))
            for bit in range(8)
            if differing >> bit & 1
        }
        values = {
            address: value for address, value in self._raw.items() if address not in self._steady
        }
        for (address, bit), since in list(self._moving.items()):
            if now - since >= self._settle.get((address, bit), self.tap.feed.debounce_seconds):
                del self._moving[address, bit]
                values[address] = values.get(address, self._steady[address]) ^ (1 << bit)
                if (address, bit) not in self._named:
                    self.tap.count_stranger(f"address {address:02X} bit {bit}")
        yield from values.items()
