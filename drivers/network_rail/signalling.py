"""Turns S-class bytes into indications, through an area's bit map."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from typing import Final

from msgspec import Struct, field

from describer.messages.inputs import Indication, Scan
from stepping_tables.bit_maps import Bit
from stepping_tables.names import STATES, UNDETECTED

# A refresh tells of the bytes as they were up to this long before its first message.
REFRESH_AGE: Final = timedelta(seconds=15)

# For each value of a byte, the numbers of the bits that are set in it.
_BITS_SET_IN: Final = [tuple(n for n in range(8) if value >> n & 1) for value in range(256)]


class _Byte(Struct, gc=False):
    """One address of the bit map: what its bits mean, and what it last held."""

    # What bit n indicates: at 2n when it is 0, and at 2n + 1 when it is 1. None if it has no name.
    meanings: list[Indication | None] = field(default_factory=lambda: [None] * 16)
    value: int | None = None
    updated_at: datetime | None = None  # by an SF message


class SignallingBytes:
    """Remembers an area's signalling bytes, and gives an indication for each bit that changes."""

    def __init__(self, bits: Sequence[Bit]) -> None:
        self._bytes = {bit.address: _Byte() for bit in bits}
        # The bits of each set of points that has one contact for normal and another for reverse.
        self._lie_contacts: dict[str, list[Bit]] = {}
        for bit in bits:
            self._bytes[bit.address].meanings[bit.bit * 2 : bit.bit * 2 + 2] = _meanings(bit)
            if bit.lie:
                self._lie_contacts.setdefault(bit.name, []).append(bit)
        # The kind and name of each input that has been given a first state.
        self._known: set[tuple[str, str]] = set()
        # While a refresh is under way, its last address; and when the latest one began.
        self._refreshing: int | None = None
        self._refresh_began = datetime.min.replace(tzinfo=UTC)

    def update(self, time: datetime, address: int, value: int) -> Scan | None:
        """Takes a new value for one byte (an SF message). Returns None if it is not in the map.

        The first value of a byte shows its state and not a change, so that scan is a refresh.
        """
        if (byte := self._bytes.get(address)) is None:
            return None
        # One that arrives during a refresh is newer than that, whatever its own time says.
        byte.updated_at = time if self._refreshing is None else max(time, self._refresh_began)
        is_first_value = byte.value is None
        return Scan(self._store(byte, value), is_first_value)

    def refresh(self, time: datetime, address: int, values: bytes, *, last: bool) -> Scan:
        """Takes a run of bytes from a refresh (an SG message, or SH for the last of them).

        An update that came during the refresh, or just before it began, is newer, and stands.
        """
        if self._refreshing is None or address <= self._refreshing:
            self._refresh_began = time
        self._refreshing = None if last else address
        indications = []
        for byte_address, value in enumerate(values, address):
            byte = self._bytes.get(byte_address)
            if byte and (
                not byte.updated_at or self._refresh_began - byte.updated_at > REFRESH_AGE
            ):
                indications += self._store(byte, value)
        return Scan(indications, refresh=True)

    def _store(self, byte: _Byte, value: int) -> list[Indication]:
        """Stores a byte's value, and returns the indications of its bits that changed.

        Unchanged bits give none, so where two bits have one name the latest change stands.
        """
        old = byte.value
        byte.value = value
        changes = []
        for number in _BITS_SET_IN[0xFF if old is None else old ^ value]:
            if meaning := byte.meanings[number * 2 + (value >> number & 1)]:
                changes.append(meaning)
        if old is None:
            changes = self._first_states(changes)
        if self._lie_contacts:
            changes = list(map(self._with_both_contacts, changes))
        return changes

    def _first_states(self, indications: list[Indication]) -> list[Indication]:
        """Leaves out the inputs that another byte has given a state already, apart from points."""
        new = [i for i in indications if (i.kind, i.name) not in self._known or i.kind == "points"]
        self._known.update((indication.kind, indication.name) for indication in new)
        return new

    def _with_both_contacts(self, change: Indication) -> Indication:
        """Gives points with a contact for each lie as undetected, unless just one is made."""
        if change.kind != "points" or change.name not in self._lie_contacts:
            return change
        lies = [
            bit.lie
            for bit in self._lie_contacts[change.name]
            if (value := self._bytes[bit.address].value) is not None
            and bool(value >> bit.bit & 1) != bit.inverted
        ]
        return Indication(change.kind, change.name, lies[0] if len(lies) == 1 else UNDETECTED)


def _meanings(bit: Bit) -> list[Indication]:
    """Returns what the bit indicates when it is 0, and when it is 1."""
    made, broken = (bit.lie, UNDETECTED) if bit.lie else STATES[bit.kind]
    states = (made, broken) if bit.inverted else (broken, made)
    return [Indication(bit.kind, bit.name, state) for state in states]
