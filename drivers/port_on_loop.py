"""Brings a serial port's news on to an event loop, no faster than the loop takes it."""

import asyncio
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Final

from drivers.serial_port import SerialPort
from stepping_tables.settings.serial_lines import SerialLine

_MAX_READS_WAITING: Final = 64


def port_on_loop(
    line: SerialLine, received: Callable[[bytes], None], troubled: Callable[[str | None], None]
) -> SerialPort:
    loop = asyncio.get_running_loop()
    room = threading.Semaphore(_MAX_READS_WAITING)

    def deliver(data: bytes) -> None:
        room.release()
        received(data)

    def on_data(data: bytes) -> None:
        if room.acquire(timeout=1):
            loop.call_soon_threadsafe(deliver, data)

    def on_trouble(trouble: str | None) -> None:
        with suppress(RuntimeError):  # the loop has closed
            loop.call_soon_threadsafe(troubled, trouble)

    return SerialPort(line, on_data, on_trouble)
