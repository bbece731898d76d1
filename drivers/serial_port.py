"""A serial port that keeps itself open, and never makes its user wait.

Threads serve it, because that works for every kind of pyserial URL. Besides those, `listen://HOST:PORT`
waits for the other end to connect to it with `socket://`.
"""

import os
import queue
import select
import socket
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Final, Protocol
from urllib.parse import urlsplit

import serial

from stepping_tables.settings.serial_lines import SerialLine

LISTEN: Final = "listen://"
REOPEN_SECONDS: Final = 1

_POLL_SECONDS: Final = 0.2
_WRITE_SECONDS: Final = 10
_MAX_WAITING_WRITES: Final = 32
_PARITIES: Final = {
    "none": serial.PARITY_NONE,
    "even": serial.PARITY_EVEN,
    "odd": serial.PARITY_ODD,
}


class _Connection(Protocol):
    def receive(self) -> bytes: ...
    def send(self, data: bytes) -> None: ...
    def send_through(self, data: bytes, ready: str | None) -> None: ...
    def close(self) -> None: ...


def open_port(line: SerialLine, timeout: float) -> serial.Serial:
    """Raises OSError."""
    try:
        port = serial.serial_for_url(
            line.port,
            baudrate=line.baud,
            bytesize=line.data_bits,
            parity=_PARITIES[line.parity],
            stopbits=line.stop_bits,
            timeout=timeout,
            # pyserial's RFC 2217 client refuses a write timeout, and has one of its own.
            write_timeout=None if line.port.startswith("rfc2217://") else _WRITE_SECONDS,
            exclusive=True if os.name == "posix" else None,
        )
    except Exception as error:
        raise OSError(_cause(error)) from None
    if isinstance(connection := getattr(port, "_socket", None), socket.socket):
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return port


class _Pyserial:
    def __init__(self, line: SerialLine) -> None:
        self._port = open_port(line, _POLL_SECONDS)

    def receive(self) -> bytes:
        data = self._port.read(1)
        # On a socket, in_waiting says only whether there is more.
        while data and len(data) < 4096 and (waiting := self._port.in_waiting):
            data += self._port.read(waiting)
        return data

    def send(self, data: bytes) -> None:
        self._port.write(data)

    def send_through(self, data: bytes, ready: str | None) -> None:
        self._require(ready)
        self._port.write(data)
        self._require(ready)

    def _require(self, handshake: str | None) -> None:
        if handshake and not getattr(self._port, handshake):
            raise OSError(f"it is not ready ({handshake.upper()} is off)")

    def close(self) -> None:
        self._port.close()


class _Listening:
    """A new caller takes over from the last, whose connection may have died unnoticed."""

    def __init__(self, line: SerialLine) -> None:
        address = urlsplit(line.port)
        if not (address.hostname and address.port):
            raise ValueError(f"expected {LISTEN}HOST:PORT")
        self._server = socket.create_server((address.hostname, address.port))
        self._caller: socket.socket | None = None

    def receive(self) -> bytes:
        waiting = [self._server, *filter(None, [self._caller])]
        for ready in select.select(waiting, [], [], _POLL_SECONDS)[0][:1]:
            if ready is self._server:
                self._hang_up()
                caller = self._server.accept()[0]
                caller.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                caller.settimeout(_WRITE_SECONDS)
                self._caller = caller
                continue
            with suppress(OSError):
                if data := ready.recv(4096):
                    return data
            self._hang_up()
        return b""

    def send(self, data: bytes) -> None:
        if caller := self._caller:
            caller.sendall(data)

    def send_through(self, data: bytes, ready: str | None) -> None:
        if self._caller is None:
            raise OSError("nothing is connected")
        self.send(data)

    def close(self) -> None:
        self._hang_up()
        self._server.close()

    def _hang_up(self) -> None:
        caller, self._caller = self._caller, None
        if caller:
            caller.close()


class SerialPort:
    """Both callbacks are made on the port's own thread."""

    def __init__(
        self,
        line: SerialLine,
        received: Callable[[bytes], object],
        troubled: Callable[[str | None], object],
    ) -> None:
        self._line = line
        self._received = received
        self._troubled = troubled
        self._connection: _Connection | None = None
        self._writes: queue.Queue[bytes] = queue.Queue(_MAX_WAITING_WRITES)
        self._closed = threading.Event()
        self._threads = [
            threading.Thread(target=run, daemon=True) for run in (self._read, self._write)
        ]
        for thread in self._threads:
            thread.start()

    def write(self, data: bytes) -> None:
        """What cannot go now is dropped: whatever matters is sent again."""
        if data and self._connection:
            with suppress(queue.Full):
                self._writes.put_nowait(data)

    def write_through(self, data: bytes, ready: str | None = None) -> None:
        """Raises OSError if it could not go. `ready` is a handshake line that must be on."""
        if (connection := self._connection) is None:
            raise OSError("the port is not open")
        try:
            connection.send_through(data, ready)
        except Exception as error:
            raise OSError(_cause(error)) from None

    def close(self) -> None:
        self._closed.set()

    def wait_closed(self) -> None:
        self._threads[0].join(2)

    def _read(self) -> None:
        line = self._line
        while not self._closed.is_set():
            try:
                connection = (_Listening if line.port.startswith(LISTEN) else _Pyserial)(line)
                try:
                    self._connection = connection
                    self._troubled(None)
                    while not self._closed.is_set():
                        if data := connection.receive():
                            self._received(data)
                finally:
                    self._connection = None
                    connection.close()
            except Exception as error:  # drivers raise all sorts as a device is pulled out
                if not self._closed.is_set():
                    self._troubled(f"{line.port}: {_cause(error)}")
                self._closed.wait(REOPEN_SECONDS)

    def _write(self) -> None:
        while not self._closed.is_set():
            # A port that has failed is noticed, and reported, by the thread that reads it.
            with suppress(Exception):
                data = self._writes.get(timeout=_POLL_SECONDS)
                if connection := self._connection:
                    connection.send(data)


def _cause(error: BaseException) -> str:
    while isinstance(error.__context__, OSError):
        error = error.__context__
    number = error.errno if isinstance(error, OSError) else None
    return os.strerror(number) if number and number > 0 else str(error)
