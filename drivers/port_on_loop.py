"""Opens a serial port whose callbacks are made on an event loop, and not on the port's thread."""

import asyncio
import threading
from contextlib import suppress
from typing import Final

from drivers.serial_port import DataCallback, SerialPort, StatusCallback
from stepping_tables.settings.serial_lines import SerialLine

_MAX_READS_WAITING: Final = 64


def port_on_loop(line: SerialLine, on_data: DataCallback, on_status: StatusCallback) -> SerialPort:
    """Opens a port for the running loop.

    If the loop falls behind, reading waits for it for a second, and then drops what it has read.
    """
    loop = asyncio.get_running_loop()
    room = threading.Semaphore(_MAX_READS_WAITING)

    def deliver(data: bytes) -> None:
        room.release()
        on_data(data)

    def forward_data(data: bytes) -> None:
        if room.acquire(timeout=1):
            loop.call_soon_threadsafe(deliver, data)

    def forward_status(fault: str | None) -> None:
        with suppress(RuntimeError):  # the loop has closed
            loop.call_soon_threadsafe(on_status, fault)

    return SerialPort(line, forward_data, forward_status)
