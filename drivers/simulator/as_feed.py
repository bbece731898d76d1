"""Gives a simulated railway and its describer as Network Rail's feed would give them."""

from collections.abc import Iterable, Iterator
from datetime import datetime

from describer.engine.engine import Engine
from describer.messages.inputs import Input
from describer.messages.records import Bookkeeping, Indicated
from describer.messages.state import AreaState
from drivers.network_rail.publishing import Message, messages_for, td_message
from stepping_tables.area import Area
from stepping_tables.names import STATES, key_of


class _SignallingEncoder:
    """Packs indications into an area's signalling bytes, and gives SF messages for them."""

    def __init__(self, area: Area) -> None:
        self._area = area.id
        # The address and bit of each input, and whether the bit is inverted.
        self._places = {bit.key: (bit.address, bit.bit, bit.inverted) for bit in area.bits} or {
            key: (*divmod(number, 8), False) for number, key in enumerate(sorted(area.inputs))
        }
        self._values: dict[int, int] = {}
        self._unsent: dict[int, datetime] = {}  # when each byte was last set

    def add(self, record: Indicated) -> bool:
        """Sets the input's bit. Returns False if it has none."""
        if (place := self._places.get(key_of(record.kind, record.name))) is None:
            return False
        address, bit, inverted = place
        state_when_set, _ = STATES[record.kind]
        is_set = (record.state == state_when_set) != inverted
        other_bits = self._values.get(address, 0) & ~(1 << bit)
        self._values[address] = other_bits | (is_set << bit)
        self._unsent[address] = record.time.replace(microsecond=0)
        return True

    def flush(self) -> Iterator[Message]:
        """Yields one message for each byte that has been set since the last flush."""
        for address, time in self._unsent.items():
            data = f"{self._values[address]:02X}"
            yield td_message("SF", self._area, time, address=f"{address:02X}", data=data)
        self._unsent.clear()


def td_messages(area: Area, inputs: Iterable[tuple[datetime, Input]]) -> Iterator[Message]:
    """Runs the area's table on the inputs, and yields its indications and steps as messages.

    Times are whole seconds, as on the real feed. With no bit map, the inputs take bits in
    alphabetical order.
    """
    engine = Engine(area)
    signalling = _SignallingEncoder(area)
    published = AreaState()
    for time, given in inputs:
        for record in engine.apply(time, given):
            if isinstance(record, Indicated) and signalling.add(record):
                continue
            yield from signalling.flush()
            if not isinstance(record, Bookkeeping):
                yield from map(_to_whole_second, messages_for(record, published))
        yield from signalling.flush()


def _to_whole_second(message: Message) -> Message:
    for fields in message.values():
        fields["time"] = fields["time"][:-3] + "000"
    return message
