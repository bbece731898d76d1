"""A simulated railway and its describer, as Network Rail's feed would give them."""

from collections.abc import Iterable, Iterator
from datetime import datetime

from describer.engine.engine import Engine
from describer.messages.inputs import Input
from describer.messages.records import Bookkeeping, Indicated
from describer.messages.state import AreaState
from drivers.network_rail.publishing import Message, message, messages_for
from stepping_tables.area import Area
from stepping_tables.names import STATES, key_of


def td_messages(area: Area, heard: Iterable[tuple[datetime, Input]]) -> Iterator[Message]:
    """Times are whole seconds. With no bit map, the inputs take bits in alphabetical order."""
    places = {bit.key: (bit.address, bit.bit, bit.inverted) for bit in area.bits} or {
        key: (*divmod(number, 8), False) for number, key in enumerate(sorted(area.inputs))
    }
    engine, shown = Engine(area), AreaState()
    values: dict[int, int] = {}
    for time, given in heard:
        changed: dict[int, datetime] = {}
        for record in [*engine.apply(time, given), None]:
            if isinstance(record, Indicated) and (
                place := places.get(key_of(record.kind, record.name))
            ):
                address, bit, inverted = place
                is_set = (record.state == STATES[record.kind][0]) != inverted
                values[address] = values.get(address, 0) & ~(1 << bit) | is_set << bit
                changed[address] = record.time.replace(microsecond=0)
                continue
            for address, second in changed.items():
                data = f"{values[address]:02X}"
                yield message("SF", area.id, second, address=f"{address:02X}", data=data)
            changed.clear()
            for move in (
                messages_for(record, shown)
                if record and not isinstance(record, Bookkeeping)
                else ()
            ):
                for fields in move.values():
                    fields["time"] = fields["time"][:-3] + "000"
                yield move
