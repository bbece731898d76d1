"""A serial line printer, which may have a keyboard."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from datetime import tzinfo
from typing import Final

from db.register import Filed
from describer.service.outputs.delivery import OutputError
from describer.service.outputs.report_lines import COLUMNS, for_printer, report_line
from drivers.port_on_loop import port_on_loop
from stepping_tables.settings.serial_lines import SerialLine

_XON, _XOFF = 0x11, 0x13
_RUB_OUTS: Final = (0x08, 0x7F)
_MAX_REQUESTS_WAITING: Final = 4
# Time for the port to notice that what it wrote had nowhere to go.
_SETTLE_SECONDS: Final = 0.02

Answerer = Callable[[str], Awaitable[list[str]]]


class Printer:
    batch = 1

    def __init__(self, line: SerialLine, ready: str | None, zone: tzinfo) -> None:
        self._line, self._ready, self._zone = line, ready, zone
        self._trouble: str | None = "the port is not open yet"
        self._troubles = 0
        self._paused = False
        self._keyed = bytearray()
        self._requests: asyncio.Queue[str] = asyncio.Queue(_MAX_REQUESTS_WAITING)
        self._carriage = asyncio.Lock()
        self._opened = asyncio.Event()
        self.port = port_on_loop(line, self._received, self._troubled)

    async def deliver(self, reports: Sequence[Filed]) -> None:
        await self._print([report_line(each.record, self._zone) for each in reports])

    async def answer_keyboard(self, answer: Answerer) -> None:
        while True:
            request = await self._requests.get()
            with suppress(OutputError):
                await self._print([f"> {request}", *await answer(request)])

    async def _print(self, lines: list[str]) -> None:
        await self._opened.wait()
        async with self._carriage:
            for data in map(for_printer, lines):
                troubles = self._troubles
                if self._paused:
                    raise OutputError("the printer has said to stop")
                try:
                    await asyncio.to_thread(self.port.write_through, data, self._ready)
                except OSError as error:
                    raise OutputError(self._trouble or str(error)) from None
                await asyncio.sleep(len(data) * self._line.seconds_per_character + _SETTLE_SECONDS)
                if self._troubles != troubles:
                    raise OutputError(self._trouble or "the port was reopened")
                with suppress(TimeoutError):  # most pauses are a moment, for the carriage
                    async with asyncio.timeout(10):
                        while self._paused:
                            await asyncio.sleep(0.02)

    def _troubled(self, trouble: str | None) -> None:
        self._trouble, self._paused = trouble, False
        self._troubles += 1
        self._opened.set()

    def _received(self, data: bytes) -> None:
        for byte in data:
            if byte in (_XON, _XOFF):
                self._paused = byte == _XOFF
            elif byte in _RUB_OUTS:
                del self._keyed[-1:]
            elif byte not in b"\r\n":
                self._keyed += bytes([byte])[: COLUMNS + 1 - len(self._keyed)]
            elif self._keyed:
                with suppress(asyncio.QueueFull):
                    self._requests.put_nowait(self._keyed.decode("ascii", "replace"))
                self._keyed.clear()
