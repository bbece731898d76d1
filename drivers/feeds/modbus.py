"""Modbus input modules, on a serial line or on TCP.

pymodbus is an extra, so it is imported only when it is needed.
"""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from typing import Any, Final

from drivers.extras import require_library
from drivers.feeds.contacts import Contacts
from drivers.feeds.polled import NoAnswerError, Poll, PolledSource
from stepping_tables.settings.brokers import Broker
from stepping_tables.settings.feeds.base import Feed
from stepping_tables.settings.feeds.contacts import ModbusFeed
from stepping_tables.settings.serial_lines import SerialLine

_TIMEOUT_SECONDS: Final = 0.5
# The most that the protocol allows one request to ask for.
_MAX_BITS_AT_ONCE: Final = 2000


class ModbusSource(PolledSource[ModbusFeed]):
    """Polls the Modbus units on one serial line or at one TCP address."""

    @staticmethod
    def check(feed: Feed) -> None:
        require_library("pymodbus")

    @contextmanager
    def connected(self) -> Iterator[Poll[ModbusFeed]]:
        with closing(_client_for(self.feed.connection)) as client:
            if not client.connect():
                raise OSError("no connection")
            yield partial(_poll, client)


def _client_for(connection: SerialLine | Broker) -> Any:
    from pymodbus.client import ModbusSerialClient, ModbusTcpClient

    if isinstance(connection, Broker):
        return ModbusTcpClient(
            connection.host, port=connection.port, timeout=_TIMEOUT_SECONDS, retries=0
        )
    return ModbusSerialClient(
        connection.port,
        baudrate=connection.baud,
        bytesize=connection.data_bits,
        parity=connection.parity[0].upper(),
        stopbits=connection.stop_bits,
        timeout=_TIMEOUT_SECONDS,
        retries=0,
    )


def _poll(client: Any, module: Contacts[ModbusFeed]) -> bytes:
    """Reads all of a unit's inputs, and packs them with the first in bit 0 of byte 0."""
    from pymodbus.exceptions import ConnectionException, ModbusException

    feed = module.tap.feed
    read = client.read_coils if feed.coils else client.read_discrete_inputs
    bits: list[bool] = []
    while len(bits) < module.bit_count:
        start = feed.first + len(bits)
        count = min(module.bit_count - len(bits), _MAX_BITS_AT_ONCE)
        try:
            reply = read(start, count=count, device_id=feed.unit)
        except ConnectionException:
            raise OSError("the connection was lost") from None
        except ModbusException:
            raise NoAnswerError(f"unit {feed.unit} does not answer") from None
        if reply.isError() or len(reply.bits) < count:
            raise NoAnswerError(f"unit {feed.unit} will not give {count} inputs from {start}")
        bits += reply.bits[:count]
    packed = sum(bit << position for position, bit in enumerate(bits))
    return packed.to_bytes(module.length, "little")
