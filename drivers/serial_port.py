"""A serial port that keeps itself open, and never makes its user wait.

Threads serve it, because that works for every kind of pyserial URL. Besides those,
`listen://HOST:PORT` waits for the other end to connect to it with `socket://`.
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

_REOPEN_SECONDS: Final = 1
_MAX_READ_BYTES: Final = 4096
_CLOSE_SECONDS: Final = 2
_POLL_SECONDS: Final = 0.2
_WRITE_SECONDS: Final = 10
_MAX_WAITING_WRITES: Final = 32
_PARITIES: Final = {
    "none": serial.PARITY_NONE,
    "even": serial.PARITY_EVEN,
    "odd": serial.PARITY_ODD,
}

DataCallback = Callable[[bytes], object]
# Given None when the port has opened, and the reason when it has failed.
StatusCallback = Callable[[str | None], object]


class _Connection(Protocol):
    """An open port of either kind."""

    def receive(self) -> bytes:
        """Waits briefly, and returns what has come, which may be nothing."""

    def send(self, data: bytes) -> None:
        """Sends data, which is lost if nobody is at the other end."""

    def send_through(self, data: bytes, ready: str | None) -> None:
        """Sends data, or raises if the other end is known not to be there to take it."""

    def close(self) -> None: ...


def open_port(line: SerialLine, timeout: float) -> serial.Serial:
    """Opens a port with pyserial, or raises OSError. A read waits for up to `timeout` seconds."""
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


class _PyserialConnection:
    """A device, or any URL that pyserial knows."""

    def __init__(self, line: SerialLine) -> None:
        self._port = open_port(line, _POLL_SECONDS)

    def receive(self) -> bytes:
        data = self._port.read(1)
        # On a socket, in_waiting says only whether there is more.
        while data and len(data) < _MAX_READ_BYTES and (waiting := self._port.in_waiting):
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


class _ListeningConnection:
    """A TCP port that serves one caller at a time.

    A new caller takes over from the last, whose connection may have died unnoticed.
    """

    def __init__(self, line: SerialLine) -> None:
        address = urlsplit(line.port)
        if not (address.hostname and address.port):
            raise ValueError(f"expected {LISTEN}HOST:PORT")
        self._server = socket.create_server((address.hostname, address.port))
        self._caller: socket.socket | None = None

    def receive(self) -> bytes:
        sockets = [self._server, self._caller] if self._caller else [self._server]
        readable, _, _ = select.select(sockets, [], [], _POLL_SECONDS)
        if self._server in readable:
            self._answer()
        elif readable:
            with suppress(OSError):
                if data := readable[0].recv(_MAX_READ_BYTES):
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

    def _answer(self) -> None:
        self._hang_up()
        caller, _ = self._server.accept()
        caller.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        caller.settimeout(_WRITE_SECONDS)
        self._caller = caller

    def _hang_up(self) -> None:
        caller, self._caller = self._caller, None
        if caller:
            caller.close()


class SerialPort:
    """A port that opens in the background, and again whenever it fails.

    Both callbacks are made on the port's own thread.
    """

    def __init__(self, line: SerialLine, on_data: DataCallback, on_status: StatusCallback) -> None:
        self._line = line
        self._on_data = on_data
        self._on_status = on_status
        self._connection: _Connection | None = None
        self._writes: queue.Queue[bytes] = queue.Queue(_MAX_WAITING_WRITES)
        self._closed = threading.Event()
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()
        threading.Thread(target=self._write, daemon=True).start()

    def write(self, data: bytes) -> None:
        """Queues data to be sent, without waiting.

        It is dropped if the port is not open or the queue is full, so send again whatever matters.
        """
        if data and self._connection:
            with suppress(queue.Full):
                self._writes.put_nowait(data)

    def write_through(self, data: bytes, ready: str | None = None) -> None:
        """Sends data now and waits for it to go, or raises OSError if it cannot.

        `ready` names a handshake line that must be on both before and after.
        """
        if (connection := self._connection) is None:
            raise OSError("the port is not open")
        try:
            connection.send_through(data, ready)
        except Exception as error:
            raise OSError(_cause(error)) from None

    def close(self) -> None:
        """Asks the port to close, without waiting."""
        self._closed.set()

    def wait_closed(self) -> None:
        """Waits briefly for the port to be released after `close`."""
        self._reader.join(_CLOSE_SECONDS)

    def _read(self) -> None:
        """Keeps the port open and reads it, until it is closed."""
        while not self._closed.is_set():
            try:
                self._open_and_read()
            except Exception as error:  # drivers raise all sorts as a device is pulled out
                if not self._closed.is_set():
                    self._on_status(f"{self._line.port}: {_cause(error)}")
                self._closed.wait(_REOPEN_SECONDS)

    def _open_and_read(self) -> None:
        line = self._line
        connection = (
            _ListeningConnection(line)
            if line.port.startswith(LISTEN)
            else _PyserialConnection(line)
        )
        try:
            self._connection = connection
            self._on_status(None)
            while not self._closed.is_set():
                if data := connection.receive():
                    self._on_data(data)
        finally:
            self._connection = None
            connection.close()

    def _write(self) -> None:
        while not self._closed.is_set():
            # A port that has failed is noticed, and reported, by the thread that reads it.
            with suppress(Exception):
                data = self._writes.get(timeout=_POLL_SECONDS)
                if connection := self._connection:
                    connection.send(data)


def _cause(error: BaseException) -> str:
    """The system's own short reason for an error, without pyserial's wrapping."""
    while isinstance(error.__context__, OSError):
        error = error.__context__
    number = error.errno if isinstance(error, OSError) else None
    return os.strerror(number) if number and number > 0 else str(error)
