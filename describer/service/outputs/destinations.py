"""Two destinations for reports: daily log files, and an adjacent box."""

import asyncio
import os
from collections.abc import Sequence
from datetime import date, tzinfo
from itertools import groupby
from pathlib import Path
from typing import BinaryIO, Final

from db.register import FiledReport
from describer.messages.inputs import SendReport
from describer.messages.records import Report
from describer.service.outputs.delivery import OutputError
from describer.service.outputs.report_lines import report_line
from describer.service.service import Service

_TAIL_BYTES: Final = 64 * 1024  # how much of a log is searched for lines already written
_IDLE_POLL_SECONDS: Final = 0.02


class LogFiles:
    """Appends reports to a file for each local day, named `STEM-DATE.log`."""

    batch_size = 200

    def __init__(self, folder: Path, stem: str, zone: tzinfo) -> None:
        self._folder = folder
        self._stem = stem
        self._zone = zone
        # True after a start or a failure, when the next batch may have been written already.
        self._may_repeat = True

    async def deliver(self, reports: Sequence[FiledReport]) -> None:
        try:
            await asyncio.to_thread(self._append, reports)
        except OSError as error:
            self._may_repeat = True
            raise OutputError(f"{self._folder}: {error.strerror}") from None

    def _append(self, reports: Sequence[FiledReport]) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        for day, of_day in groupby(reports, self._day_of):
            with (self._folder / f"{self._stem}-{day}.log").open("a+b") as file:
                lines = [report_line(filed.record, self._zone).encode() + b"\n" for filed in of_day]
                if self._may_repeat:
                    lines = _still_to_write(file, lines)
                file.writelines(lines)
                file.flush()
                os.fsync(file.fileno())
        self._may_repeat = False

    def _day_of(self, filed: FiledReport) -> date:
        return filed.record.time.astimezone(self._zone).date()


def _still_to_write(file: BinaryIO, lines: list[bytes]) -> list[bytes]:
    """Leaves out the lines that a log already ends with, and ends any line that was cut short."""
    file.seek(max(file.tell() - _TAIL_BYTES, 0))
    tail = file.read().splitlines(keepends=True)
    missing = [line for line in lines if line not in tail]
    if tail and not tail[-1].endswith(b"\n"):
        return [b"\n", *missing]
    return missing


class NeighbourRegulator:
    """Sends reports over a link, to the adjacent box's Regulator list.

    A report is handed to the link only when it is idle, so it never holds up a description.
    """

    batch_size = 1

    def __init__(self, service: Service, area: str, output: str, link: str) -> None:
        self._service = service
        self._area = area
        self._output = output
        self._link = link

    async def deliver(self, reports: Sequence[FiledReport]) -> None:
        for position, report in reports:
            while not self._link_is_idle():
                await asyncio.sleep(_IDLE_POLL_SECONDS)
            if isinstance(report, Report):
                given = SendReport(self._link, self._output, position, report)
                await self._service.submit(self._area, given, "service")

    def _link_is_idle(self) -> bool:
        link = self._service.areas[self._area].state.link(self._link)
        return link.up and not link.owed
