"""Sends one output its reports, in order, from wherever it had got to.

An output's place moves on only after a report has gone, so a crash can repeat a report but never
lose one. It reads the journal at its own pace, and nothing waits for it.
"""

import asyncio
from collections.abc import Sequence
from contextlib import suppress
from typing import Final, Protocol

from db.database import StorageError
from db.register import Filed, Register
from describer.errors import UnavailableError
from describer.messages.alarms import AlarmKind
from describer.messages.inputs import AlarmEnds, AlarmStarts
from describer.service.service import Service

_POLL_SECONDS: Final = 0.2
_RETRY_SECONDS: Final = 1


class OutputError(Exception):
    """The output cannot take reports just now."""


class Destination(Protocol):
    # How many reports it is given at a time.
    batch: int

    async def deliver(self, reports: Sequence[Filed]) -> None: ...


async def keep_delivering(
    service: Service, register: Register, area: str, name: str, destination: Destination
) -> None:
    searched, failing = -1, None
    while True:
        await asyncio.sleep(_POLL_SECONDS)
        if (
            not service.is_serving(area)
            or (latest := service.areas[area].last_report_seq) == searched
        ):
            continue
        with suppress(StorageError, UnavailableError):
            try:
                position = await asyncio.to_thread(register.cursor, area, name)
                while reports := await asyncio.to_thread(
                    register.reports_for, area, name, position, destination.batch
                ):
                    if not service.is_serving(area):
                        raise UnavailableError
                    await destination.deliver(reports)
                    position = reports[-1].position
                    await asyncio.to_thread(register.move_cursor, area, name, position)
                    if failing is not False:
                        failing = False
                        service.tell(
                            area, AlarmEnds(AlarmKind.OUTPUT_FAILED, name, "it is working")
                        )
                searched = latest
            except OutputError as error:
                if not failing:
                    failing = True
                    message = f"Reports are waiting for the output {name}: {error}"
                    service.tell(area, AlarmStarts(AlarmKind.OUTPUT_FAILED, name, message))
                await asyncio.sleep(_RETRY_SECONDS)
