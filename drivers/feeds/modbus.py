"""Modbus input modules, on a serial line or on TCP.

pymodbus is an extra, so it is imported only when it is needed.
"""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Final

from drivers.extras import require_library
from drivers.feeds.contacts import Contacts
from drivers.feeds.modbus_transports import Request, RtuTransport, TcpTransport
from drivers.feeds.polled import Line, NoAnswerError, PolledSource
from stepping_tables.settings.brokers import Broker
from stepping_tables.settings.feeds.base import Feed
from stepping_tables.settings.feeds.contacts import ModbusFeed

# The most that the protocol allows one request to ask for.
_MAX_BITS_AT_ONCE: Final = 2000
# What a unit means by each exception code.
_EXCEPTIONS: Final = {
    1: "illegal function: check the coils setting",
    2: "illegal data address: check first, bytes and the bit map",
    3: "illegal data value: it may have fewer inputs",
    4: "the device has failed",
    5: "the device needs more time",
    6: "the device is busy",
    7: "negative acknowledgement",
    8: "memory parity error",
    10: "the gateway has no path to the unit",
    11: "the unit does not answer the gateway",
}


class ModbusSource(PolledSource[ModbusFeed]):
    """Polls the Modbus units on one serial line or at one TCP address."""

    @staticmethod
    def check(feed: Feed) -> None:
        require_library("pymodbus")

    @contextmanager
    def connected(self) -> Iterator[Line[ModbusFeed]]:
        where = self.feed.connection
        transport = TcpTransport(where) if isinstance(where, Broker) else RtuTransport(where)
        with closing(transport):
            yield _ModbusLine(transport)


class _ModbusLine:
    """Reads whole modules, in as many requests as each needs."""

    def __init__(self, transport: TcpTransport | RtuTransport) -> None:
        self._transport = transport

    def longest_poll_seconds(self, module: Contacts[ModbusFeed]) -> float:
        return sum(map(self._transport.longest_seconds, _requests_for(module)))

    def poll(self, module: Contacts[ModbusFeed]) -> bytes:
        """Reads all of a unit's inputs, and packs them with the first in bit 0 of byte 0."""
        bits = [bit for request in _requests_for(module) for bit in self._read(request)]
        packed = sum(bit << position for position, bit in enumerate(bits))
        return packed.to_bytes(module.length, "little")

    def _read(self, request: Request) -> list[bool]:
        unit, count = request.unit, request.count
        if (reply := self._transport.ask(request)) is None:
            raise NoAnswerError(f"unit {unit} does not answer")
        if reply.isError():
            code = reply.exception_code
            cause = f"exception {code} ({_EXCEPTIONS.get(code, 'not a standard code')})"
        elif len(reply.bits) < count:
            cause = f"it sent {len(reply.bits)}"
        else:
            return list(reply.bits[:count])
        raise NoAnswerError(
            f"unit {unit} will not give {count} inputs from {request.start}: {cause}"
        )


def _requests_for(module: Contacts[ModbusFeed]) -> list[Request]:
    feed = module.tap.feed
    end = feed.first + module.bit_count
    return [
        Request(feed.unit, feed.coils, start, min(end - start, _MAX_BITS_AT_ONCE))
        for start in range(feed.first, end, _MAX_BITS_AT_ONCE)
    ]
