"""Sends one output its reports, in order, from wherever it had got to.

An output's cursor moves on only after a report has gone, so a crash can repeat a report but never
lose one.
"""

import asyncio
from collections.abc import Sequence
from contextlib import suppress
from typing import Final, Protocol

from db.database import StorageError
from db.register import FiledReport, Register
from describer.errors import UnavailableError
from describer.messages.alarms import AlarmKind
from describer.messages.inputs import AlarmEnds, AlarmStarts
from describer.service.service import Service

_POLL_SECONDS: Final = 0.2
_RETRY_SECONDS: Final = 1


class OutputError(Exception):
    """The output cannot take reports just now."""


class Destination(Protocol):
    """Somewhere that reports can be sent."""

    batch_size: int  # how many it is given at a time

    async def deliver(self, reports: Sequence[FiledReport]) -> None:
        """Returns once the reports have gone, or raises OutputError."""


def output_works(name: str) -> AlarmEnds:
    """The input that clears an output's alarm."""
    return AlarmEnds(AlarmKind.OUTPUT_FAILED, name, "it is working")


class ReportSender:
    """Keeps one output's destination up to date, and raises an alarm while that is failing."""

    def __init__(
        self, service: Service, register: Register, area: str, name: str, destination: Destination
    ) -> None:
        self._service = service
        self._register = register
        self._area = area
        self._name = name
        self._destination = destination
        # None until the first try, as the journal may hold an alarm from before.
        self._failing: bool | None = None

    async def run(self) -> None:
        sent_upto = None  # the area's `last_report_seq`, when the output was last up to date
        while True:
            await asyncio.sleep(_POLL_SECONDS)
            if not self._service.is_serving(self._area):
                continue
            latest = self._service.areas[self._area].last_report_seq
            if latest == sent_upto:
                continue
            try:
                with suppress(StorageError, UnavailableError):  # the service reports these itself
                    await self._send_waiting()
                    sent_upto = latest
            except OutputError as error:
                self._note_failure(error)
                await asyncio.sleep(_RETRY_SECONDS)

    async def _send_waiting(self) -> None:
        """Delivers every report after the output's cursor, and moves the cursor on as it goes."""
        register, area, name = self._register, self._area, self._name
        position = await asyncio.to_thread(register.cursor, area, name)
        while reports := await asyncio.to_thread(
            register.reports_for, area, name, position, self._destination.batch_size
        ):
            if not self._service.is_serving(area):
                raise UnavailableError
            await self._destination.deliver(reports)
            position = reports[-1].position
            await asyncio.to_thread(register.move_cursor, area, name, position)
            self._note_success()

    def _note_success(self) -> None:
        if self._failing is not False:
            self._failing = False
            self._service.notify(self._area, output_works(self._name))

    def _note_failure(self, error: OutputError) -> None:
        if not self._failing:
            self._failing = True
            message = f"Reports are waiting for the output {self._name}: {error}"
            alarm = AlarmStarts(AlarmKind.OUTPUT_FAILED, self._name, message)
            self._service.notify(self._area, alarm)
