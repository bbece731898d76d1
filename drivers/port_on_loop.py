"""Opens a serial port whose callbacks are made on an event loop, and not on the port's thread."""

import asyncio
import threading
from contextlib import suppress
from typing import Final

from drivers.serial_port import DataCallback, SerialPort, StatusCallback
from stepping_tables.settings.serial_lines import SerialLine

_MAX_READS_WAITING: Final = 64
_CHECK_SECONDS: Final = 1  # how often a wait looks to see if the loop has ended


def port_on_loop(line: SerialLine, on_data: DataCallback, on_status: StatusCallback) -> SerialPort:
    """Opens a port for the running loop.

    If the loop falls behind, reading waits for it. Nothing that has been read is dropped.
    """
    loop = asyncio.get_running_loop()
    room = threading.Semaphore(_MAX_READS_WAITING)

    def deliver(data: bytes) -> None:
        room.release()
        on_data(data)

    def forward_data(data: bytes) -> None:
        while not room.acquire(timeout=_CHECK_SECONDS):
            if loop.is_closed():
                return
        loop.call_soon_threadsafe(deliver, data)

    def forward_status(fault: str | None) -> None:
        with suppress(RuntimeError):  # the loop has closed
            loop.call_soon_threadsafe(on_status, fault)

    return SerialPort(line, forward_data, forward_status)
