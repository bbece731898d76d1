"""Carries what the feeds hear from their threads into the service."""

import asyncio
import io
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from pathlib import Path

from db.database import StorageError
from db.timetables import TimetableLoader, Timetables
from describer.errors import UnavailableError
from describer.messages.inputs import Written
from describer.messages.records import FrameHeard
from describer.service.backlog import Answer
from describer.service.service import Service
from describer.timetable.formats.network_rail_json import read_json
from describer.timetable.schedules import ImportContext, TimetableError
from drivers.feeds.sources import Heard
from stepping_tables.area import Area
from stepping_tables.findings import FileReport
from stepping_tables.settings.area_settings import DEFAULT_ZONE


class ServiceSink:
    def __init__(self, service: Service, timetables: Callable[[], Timetables]) -> None:
        self._service = service
        self._timetables = timetables
        self._loop = asyncio.get_running_loop()

    def hear(self, heard: Sequence[Heard], once: Sequence[tuple[Area, str]] = ()) -> None:
        try:
            asyncio.run_coroutine_threadsafe(self._submit(heard, once), self._loop).result()
        except (UnavailableError, StorageError, CancelledError, RuntimeError) as error:
            raise OSError(f"what it sent could not be stored: {error}") from None

    async def _submit(self, heard: Sequence[Heard], once: Sequence[tuple[Area, str]]) -> None:
        service = self._service
        areas = {each.area.id: each.area for each in heard}
        for name in [name for name in areas if name not in service.areas]:
            await service.adopt(areas[name])
        # With no wait from here on, they are all in one transaction.
        service.require_room()
        for each in heard:
            if each.time:
                service.set_clock(each.area.id, each.time, each.rate)
            service.take(each.area.id, each.given, "feed", each.time)
        stored: list[Answer] = []
        for area, digest in once:
            stored.append(self._loop.create_future())
            mark = FrameHeard(service.time_in(area.id), area.id, digest)
            service.take(area.id, Written(mark), "feed", None, stored[-1])
        # Other feeds go on being heard through an outage, for no broker keeps their news.
        await asyncio.gather(*stored)

    def has_heard(self, once: tuple[Area, str]) -> bool:
        served = self._service.areas.get(once[0].id)
        return served is not None and once[1] in served.durable.frames

    def hear_raw(self, frame: str) -> None:
        """The journal has what was made of it."""

    def hear_timetable(self, message: str) -> None:
        reading = ImportContext(FileReport(Path("VSTP"), []), DEFAULT_ZONE)
        try:
            with self._timetables().database.writing() as connection:
                TimetableLoader(connection, lambda _: None, force=True).load(
                    "VSTP", "", read_json(io.StringIO(message), reading)
                )
        except TimetableError:
            raise ValueError("not a VSTP message") from None
        except StorageError as error:
            raise OSError(str(error)) from None

    def berths(self, area: Area) -> dict[str, str]:
        if (served := self._service.areas.get(area.id)) is None:
            raise OSError("this node is on standby")
        return {name: each.description for name, each in served.state.berths.copy().items()}
