"""Finds the changes that a bit map misses in the bytes that it partly names."""

from collections.abc import Iterator, Sequence

from drivers.network_rail.messages import TdMessage
from stepping_tables.bit_maps import Bit


class UnnamedBits:
    """Watches one area's spare bits, for someone who is working out its map."""

    def __init__(self, bits: Sequence[Bit]) -> None:
        self._masks: dict[int, int] = {}  # the bits that have no name, by address
        for bit in bits:
            self._masks[bit.address] = self._masks.get(bit.address, 0xFF) & ~(1 << bit.bit)
        self._values: dict[int, int] = {}

    def changes(self, message: TdMessage) -> Iterator[tuple[str, str]]:
        """Takes a sound S-class message, and gives the name and state of each such change."""
        first = int.from_bytes(bytes.fromhex(message.address or ""))
        for address, value in enumerate(bytes.fromhex(message.data or ""), first):
            if not (mask := self._masks.get(address)):
                continue
            before = self._values.setdefault(address, value)
            # A refresh may be older than the last update, so it gives only a first value.
            if message.msg_type == "SF" and (changed := (before ^ value) & mask):
                self._values[address] = value
                for bit in range(8):
                    if changed >> bit & 1:
                        name = f"{message.area_id} address {address:02X} bit {bit}"
                        yield name, str(value >> bit & 1)
