"""Carries one Modbus request and its reply, over TCP or a serial line (RTU).

pymodbus makes and reads the frames. Its serial client is not used: that has one timeout for
replies of every length, and does not say why a port will not open.
"""

import socket
from dataclasses import dataclass
from time import monotonic, sleep
from typing import Any, Final

from drivers.serial_port import open_port
from stepping_tables.settings.brokers import Broker
from stepping_tables.settings.serial_lines import SerialLine

# How long a unit may take to answer, besides the time that the characters take on a serial line.
_TIMEOUT_SECONDS: Final = 0.5
_CONNECT_SECONDS: Final = 5
# On a serial line: a request, a reply without its data, and the silence that ends each frame.
_REQUEST_CHARACTERS: Final = 8
_REPLY_CHARACTERS: Final = 5
_SILENT_CHARACTERS: Final = 3.5
_SHORTEST_SILENCE_SECONDS: Final = 0.00175

# One of pymodbus's replies, which has `isError()`, and `bits` or `exception_code`.
Reply = Any


@dataclass(frozen=True)
class Request:
    """A request for `count` coils or discrete inputs."""

    unit: int
    coils: bool
    start: int
    count: int


class TcpTransport:
    """A connection to a module or a gateway. Making one raises OSError if it cannot connect."""

    def __init__(self, address: Broker) -> None:
        from pymodbus.client import ModbusTcpClient

        self._client: Any = ModbusTcpClient(
            address.host, port=address.port, timeout=_TIMEOUT_SECONDS, retries=0
        )
        if not self._client.connect():  # type: ignore[no-untyped-call]
            # pymodbus keeps the reason to itself. A second, more patient try gives it, or works.
            where = address.host, address.port
            self._client.socket = socket.create_connection(where, _CONNECT_SECONDS)

    def longest_seconds(self, request: Request) -> float:
        return 2 * _TIMEOUT_SECONDS  # pymodbus waits afresh if part of a reply comes

    def ask(self, request: Request) -> Reply | None:
        """The unit's reply, or None if none comes in time."""
        from pymodbus.exceptions import ConnectionException, ModbusException

        read = self._client.read_coils if request.coils else self._client.read_discrete_inputs
        try:
            return read(request.start, count=request.count, device_id=request.unit)
        except ConnectionException:
            raise OSError("the connection was lost") from None
        except ModbusException:
            return None

    def close(self) -> None:
        self._client.close()


class RtuTransport:
    """An open serial line. Making one raises OSError if the port will not open."""

    def __init__(self, line: SerialLine) -> None:
        from pymodbus.framer import FramerRTU
        from pymodbus.pdu import DecodePDU

        self._framer = FramerRTU(DecodePDU(is_server=False))
        self._seconds_per_character = line.seconds_per_character
        self._silence_seconds = max(
            _SILENT_CHARACTERS * line.seconds_per_character, _SHORTEST_SILENCE_SECONDS
        )
        # For each unit, a request to which a late reply may still come.
        self._unanswered: dict[int, Request] = {}
        self._port = open_port(line, timeout=0.02)

    def longest_seconds(self, request: Request) -> float:
        late = self._unanswered.get(request.unit, request)
        return self._timeout_for(late) + self._silence_seconds + self._timeout_for(request)

    def ask(self, request: Request) -> Reply | None:
        """The unit's reply, or None if none comes in time."""
        if (late := self._unanswered.get(request.unit, request)) != request:
            # A reply does not say which inputs it gives, so a late one would pass for these.
            sleep(self._timeout_for(late))
            del self._unanswered[request.unit]
        sleep(self._silence_seconds)
        if self._port.in_waiting:
            self._port.reset_input_buffer()
        reply = self._exchange(request)
        if reply is None:
            self._unanswered[request.unit] = request
        return reply

    def close(self) -> None:
        self._port.close()

    def _timeout_for(self, request: Request) -> float:
        characters = _REQUEST_CHARACTERS + _REPLY_CHARACTERS + (request.count + 7) // 8
        on_the_line = characters * self._seconds_per_character + 2 * self._silence_seconds
        return _TIMEOUT_SECONDS + on_the_line

    def _exchange(self, request: Request) -> Reply | None:
        from pymodbus.exceptions import ModbusException
        from pymodbus.pdu.bit_message import ReadCoilsRequest, ReadDiscreteInputsRequest

        kind = ReadCoilsRequest if request.coils else ReadDiscreteInputsRequest
        message = kind(address=request.start, count=request.count, dev_id=request.unit)
        self._port.write(self._framer.buildFrame(message))
        deadline = monotonic() + self._timeout_for(request)
        received = b""
        while monotonic() < deadline:
            received += self._port.read(max(self._port.in_waiting, 1))
            try:
                used, reply = self._framer.handleFrame(received, request.unit, 0)
            except ModbusException:
                return None
            received = received[used:]
            # An exception has the request's function code, with its top bit set.
            if reply and reply.function_code & 0x7F == kind.function_code:
                return reply
        return None
