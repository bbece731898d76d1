"""A serial line printer, which may have a keyboard."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from datetime import tzinfo
from typing import Final

from db.register import FiledReport
from describer.service.outputs.delivery import OutputError
from describer.service.outputs.report_lines import COLUMNS, for_printer, report_line
from drivers.port_on_loop import port_on_loop
from stepping_tables.settings.serial_lines import SerialLine

_XON: Final = 0x11
_XOFF: Final = 0x13
_RUB_OUTS: Final = (0x08, 0x7F)  # backspace and delete
_MAX_REQUESTS_WAITING: Final = 4
# Time for the port to notice that what it wrote had nowhere to go.
_SETTLE_SECONDS: Final = 0.02
# Most pauses are a moment, for the carriage. One that is longer than this is a failure.
_LONGEST_PAUSE_SECONDS: Final = 10
_PAUSE_POLL_SECONDS: Final = 0.02

# Gives the lines that answer a keyed request.
Answerer = Callable[[str], Awaitable[list[str]]]


class Printer:
    """Prints reports, and the answers to requests keyed at it, a line at a time.

    `ready` names the handshake line, if there is one, that shows that the printer is there.
    """

    batch_size = 1

    def __init__(self, line: SerialLine, ready: str | None, zone: tzinfo) -> None:
        self._line = line
        self._ready = ready
        self._zone = zone
        self._port_error: str | None = "the port is not open yet"
        self._port_changes = 0  # how often the port has opened or failed
        self._port_tried = asyncio.Event()
        self._paused = False  # by XOFF
        self._keyed = bytearray()  # the request so far
        self._requests: asyncio.Queue[str] = asyncio.Queue(_MAX_REQUESTS_WAITING)
        self._print_lock = asyncio.Lock()  # keeps reports out of the middle of an answer
        self.port = port_on_loop(line, self._on_data, self._on_port_change)

    async def deliver(self, reports: Sequence[FiledReport]) -> None:
        await self._print([report_line(filed.record, self._zone) for filed in reports])

    async def answer_keyboard(self, answer: Answerer) -> None:
        """Prints each request that is keyed, followed by its answer, until it is cancelled."""
        while True:
            request = await self._requests.get()
            with suppress(OutputError):
                await self._print([f"> {request}", *await answer(request)])

    async def _print(self, lines: list[str]) -> None:
        await self._port_tried.wait()
        async with self._print_lock:
            for line in lines:
                await self._print_line(for_printer(line))

    async def _print_line(self, data: bytes) -> None:
        """Writes a line, and waits while it goes. Raises OutputError if it may not have gone."""
        changes_before = self._port_changes
        if self._paused:
            raise OutputError("the printer has said to stop")
        try:
            await asyncio.to_thread(self.port.write_through, data, self._ready)
        except OSError as error:
            raise OutputError(self._port_error or str(error)) from None
        await asyncio.sleep(len(data) * self._line.seconds_per_character + _SETTLE_SECONDS)
        if self._port_changes != changes_before:
            raise OutputError(self._port_error or "the port was reopened")
        with suppress(TimeoutError):
            async with asyncio.timeout(_LONGEST_PAUSE_SECONDS):
                while self._paused:
                    await asyncio.sleep(_PAUSE_POLL_SECONDS)

    def _on_port_change(self, error: str | None) -> None:
        self._port_error = error
        self._paused = False
        self._port_changes += 1
        self._port_tried.set()

    def _on_data(self, data: bytes) -> None:
        for byte in data:
            if byte in (_XON, _XOFF):
                self._paused = byte == _XOFF
            elif byte in _RUB_OUTS:
                del self._keyed[-1:]
            elif byte in b"\r\n":
                self._end_request()
            elif len(self._keyed) <= COLUMNS:  # one too many is kept, so that it can be refused
                self._keyed.append(byte)

    def _end_request(self) -> None:
        if self._keyed:
            with suppress(asyncio.QueueFull):
                self._requests.put_nowait(self._keyed.decode("ascii", "replace"))
            self._keyed.clear()
