"""Input modules that are asked for their contacts in turn: Modbus and C/MRI."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from time import monotonic
from typing import Any, Final

from drivers.feeds import cmri
from drivers.feeds.contacts import Contacts
from drivers.feeds.sources import Source
from drivers.serial_port import open_port

_MISSES_BEFORE_LOST: Final = 3
_LOST_NODE_RETRY_SECONDS: Final = 2
_MODBUS_TIMEOUT_SECONDS: Final = 0.5
_MODBUS_BITS_AT_ONCE: Final = 2000
_CMRI_TIMEOUT_SECONDS: Final = 0.25

# Gives a module's bytes, or raises NoAnswerError.
Ask = Callable[[Contacts], bytes]


class NoAnswerError(Exception):
    """From one module. The line itself may be sound."""


class _Polled(Source):
    @abstractmethod
    def opened(self) -> AbstractContextManager[Ask]: ...

    def listen(self) -> None:
        modules = [Contacts(tap) for tap in self.taps]
        misses, due = dict.fromkeys(modules, 0), dict.fromkeys(modules, 0.0)
        with self.opened() as ask:
            while self.goes_on(min(due.values()) - monotonic()):
                for module in [module for module in modules if due[module] <= monotonic()]:
                    tap, due[module] = module.tap, monotonic() + module.tap.feed.scan_seconds
                    try:
                        data = ask(module)
                    except NoAnswerError as error:
                        tap.counts["unanswered"] += 1
                        misses[module] += 1
                        if misses[module] >= _MISSES_BEFORE_LOST:
                            module.forget()
                            tap.lose(str(error), self.sink)
                            # Waiting on a dead module would slow the scan of the others.
                            due[module] = monotonic() + _LOST_NODE_RETRY_SECONDS
                        continue
                    misses[module] = 0
                    tap.counts["messages"] += 1
                    module.take(0, data, monotonic(), self.sink)
                    tap.restore(self.sink)


class Modbus(_Polled):
    @contextmanager
    def opened(self) -> Iterator[Ask]:
        from pymodbus.client import ModbusSerialClient, ModbusTcpClient
        from pymodbus.exceptions import ConnectionException, ModbusException

        client: Any
        if line := self.feed.line:
            client = ModbusSerialClient(
                line.port,
                baudrate=line.baud,
                bytesize=line.data_bits,
                parity=line.parity[0].upper(),
                stopbits=line.stop_bits,
                timeout=_MODBUS_TIMEOUT_SECONDS,
                retries=0,
            )
        elif broker := self.feed.broker:
            client = ModbusTcpClient(
                broker.host, port=broker.port, timeout=_MODBUS_TIMEOUT_SECONDS, retries=0
            )

        def ask(module: Contacts) -> bytes:
            feed, bits = module.tap.feed, list[bool]()
            read = client.read_coils if feed.coils else client.read_discrete_inputs
            while (wanted := min(module.bit_count - len(bits), _MODBUS_BITS_AT_ONCE)) > 0:
                at = feed.first + len(bits)
                try:
                    reply = read(at, count=wanted, device_id=feed.unit)
                except ConnectionException:
                    raise OSError("the connection was lost") from None
                except ModbusException:
                    raise NoAnswerError(f"unit {feed.unit} does not answer") from None
                if reply.isError() or len(reply.bits) < wanted:
                    raise NoAnswerError(f"unit {feed.unit} will not give {wanted} inputs from {at}")
                bits += reply.bits[:wanted]
            return sum(bit << n for n, bit in enumerate(bits)).to_bytes(module.length, "little")

        with closing(client):
            if not client.connect():
                raise OSError("no connection")
            yield ask


class Cmri(_Polled):
    @contextmanager
    def opened(self) -> Iterator[Ask]:
        assert self.feed.line is not None
        line, ready = self.feed.line, set[int]()

        def ask(module: Contacts) -> bytes:
            node = module.tap.feed.unit
            port.reset_input_buffer()
            if node not in ready and module.tap.feed.initialise:
                port.write(cmri.encode(node, "I", module.tap.feed.initialise))
            ready.discard(node)
            port.write(cmri.encode(node, "P"))
            decoder = cmri.CmriDecoder()
            deadline = (
                monotonic()
                + _CMRI_TIMEOUT_SECONDS
                + (20 + 2 * module.length) * line.seconds_per_character
            )
            while monotonic() < deadline:
                for frame in decoder.feed(port.read(max(port.in_waiting, 1))):
                    if frame[:2] != (node, "R"):
                        continue
                    # There is no checksum, so a wrong length is the only sign of damage.
                    if len(frame.data) < module.length or len(frame.data) != lengths.setdefault(
                        node, len(frame.data)
                    ):
                        module.tap.counts["malformed"] += 1
                        lengths.pop(node, None)
                        raise NoAnswerError(f"node {node} sent {len(frame.data)} bytes")
                    ready.add(node)
                    return frame.data
            raise NoAnswerError(f"node {node} does not answer")

        lengths: dict[int, int] = {}
        with closing(open_port(line, timeout=0.02)) as port:
            yield ask
