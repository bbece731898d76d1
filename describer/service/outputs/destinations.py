"""Daily log files, and adjacent boxes."""

import asyncio
import os
from collections.abc import Sequence
from datetime import tzinfo
from itertools import groupby
from pathlib import Path
from typing import Final

from db.register import Filed
from describer.messages.inputs import SendReport
from describer.messages.records import Report
from describer.service.outputs.delivery import OutputError
from describer.service.outputs.report_lines import report_line
from describer.service.service import Service

_TAIL_BYTES: Final = 64 * 1024


class LogFiles:
    batch = 200

    def __init__(self, folder: Path, stem: str, zone: tzinfo) -> None:
        self._folder, self._stem, self._zone = folder, stem, zone
        self._may_repeat = True

    async def deliver(self, reports: Sequence[Filed]) -> None:
        try:
            await asyncio.to_thread(self._append, reports)
        except OSError as error:
            self._may_repeat = True
            raise OutputError(f"{self._folder}: {error.strerror}") from None

    def _append(self, reports: Sequence[Filed]) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        for day, group in groupby(
            (each.record for each in reports), lambda r: r.time.astimezone(self._zone).date()
        ):
            with (self._folder / f"{self._stem}-{day}.log").open("a+b") as file:
                lines = [report_line(report, self._zone).encode() + b"\n" for report in group]
                if self._may_repeat:  # written, perhaps in part, just before a crash
                    file.seek(max(file.tell() - _TAIL_BYTES, 0))
                    tail = file.read().splitlines(keepends=True)
                    lines = [b"\n"] * bool(tail and not tail[-1].endswith(b"\n")) + [
                        line for line in lines if line not in tail
                    ]
                file.writelines(lines)
                file.flush()
                os.fsync(file.fileno())
        self._may_repeat = False


class Neighbour:
    """A report is handed to the link only when it is idle, so it never holds up a description."""

    batch = 1

    def __init__(self, service: Service, area: str, output: str, link: str) -> None:
        self._service, self._area, self._output, self._link = service, area, output, link

    async def deliver(self, reports: Sequence[Filed]) -> None:
        for position, report in reports:
            while (
                link := self._service.areas[self._area].state.link(self._link)
            ).owed or not link.up:
                await asyncio.sleep(0.02)
            if isinstance(report, Report):
                given = SendReport(self._link, self._output, position, report)
                await self._service.submit(self._area, given, "service")
