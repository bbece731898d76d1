"""Carries what the feeds hear from their threads into the service."""

import asyncio
import io
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from pathlib import Path

from msgspec.structs import replace

from db.database import StorageError
from db.timetables import TimetableLoader, Timetables
from describer.errors import UnavailableError
from describer.messages.inputs import FeedLost, FeedRestored, Written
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
    """The `Sink` that live feeds deliver to. Make it on the loop, and call it on their threads."""

    def __init__(self, service: Service, timetables: Callable[[], Timetables]) -> None:
        self._service = service
        self._timetables = timetables
        self._loop = asyncio.get_running_loop()

    def hear(self, heard: Sequence[Heard], frames: Sequence[FrameHeard] = ()) -> None:
        """Hands inputs to the service, to be stored together. Raises OSError if it refuses them.

        With any of a broker's `frames`, this waits until all is stored, so that they may then be
        acknowledged.
        """
        try:
            asyncio.run_coroutine_threadsafe(self.submit(heard, frames), self._loop).result()
        except (UnavailableError, StorageError, CancelledError, RuntimeError) as error:
            raise OSError(f"what it sent could not be stored: {error}") from None

    async def submit(self, heard: Sequence[Heard], frames: Sequence[FrameHeard] = ()) -> None:
        """The part of `hear` that runs on the loop."""
        service = self._service
        areas = {news.area.id: news.area for news in heard}
        for name in [name for name in areas if name not in service.areas]:
            await service.adopt(areas[name])
        # With no wait from here on, they are all in one transaction.
        service.require_room()
        for news in heard:
            if news.time:
                service.set_clock(news.area.id, news.time, news.rate)
            is_health = isinstance(news.given, FeedLost | FeedRestored)
            for area in service.fed_with(news.area.id) if is_health else (news.area.id,):
                service.take(area, news.given, "feed", news.time)
        stored: list[Answer] = []
        for frame in frames:
            answer: Answer = self._loop.create_future()
            stored.append(answer)
            mark = replace(frame, time=service.time_in(frame.area))
            service.take(frame.area, Written(mark), "feed", time=None, answer=answer)
        # Other feeds do not wait. No broker keeps their news, so they must go on in an outage.
        await asyncio.gather(*stored)

    def has_heard(self, area: str, digest: str) -> bool:
        served = self._service.areas.get(area)
        return served is not None and digest in served.durable.frames

    def last_frame(self, area: str, feed: str) -> FrameHeard | None:
        served = self._service.areas.get(area)
        return served.durable.last_frames.get(feed) if served else None

    def hear_raw(self, frame: str) -> None:
        """Does nothing: the journal keeps the inputs that were made from the frame."""

    def hear_timetable(self, message: str) -> None:
        """Loads a VSTP message into the timetable. Raises ValueError if it is not one."""
        context = ImportContext(FileReport(Path("VSTP"), []), DEFAULT_ZONE)
        try:
            with self._timetables().database.writing() as connection:
                TimetableLoader(connection, lambda _: None, force=True).load(
                    "VSTP", "", read_json(io.StringIO(message), context)
                )
        except TimetableError:
            raise ValueError("not a VSTP message") from None
        except StorageError as error:
            raise OSError(str(error)) from None

    def berths(self, area: Area) -> dict[str, str]:
        """The description in each busy berth, for a feed that publishes them."""
        if (served := self._service.areas.get(area.id)) is None:
            raise OSError("this node is on standby")
        berths = served.state.berths.copy()  # the event loop may change them meanwhile
        return {name: occupant.description for name, occupant in berths.items()}
