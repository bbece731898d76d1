"""The daily job that moves old history into archives."""

import asyncio
import logging
from datetime import UTC, datetime, timedelta
from typing import Final

from apscheduler.schedulers.asyncio import AsyncIOScheduler

from db.database import StorageError
from describer.history.store import HistoryStore
from describer.messages.alarms import AlarmKind
from describer.messages.inputs import AlarmEnds, AlarmStarts
from describer.service.service import Service
from stepping_tables.area import Area

DEFAULT_KEEP_DAYS: Final = 28

_AFTER_START: Final = timedelta(seconds=5)
_log = logging.getLogger(__name__)


class ArchiveJob:
    def __init__(self, service: Service, past: HistoryStore, keep_days: int) -> None:
        self._service, self._past = service, past
        self._keep = timedelta(days=keep_days)

    def schedule(self, scheduler: AsyncIOScheduler) -> None:
        """By UTC, which never repeats an hour; and on starting, for a box that is off at night."""
        scheduler.add_job(
            self.run,
            "cron",
            hour=2,
            minute=15,
            timezone=UTC,
            next_run_time=datetime.now(UTC) + _AFTER_START,
        )

    async def run(self) -> None:
        for area in list(self._service.definitions.values()):
            if not self._service.is_serving(area.id):
                continue
            try:
                await asyncio.to_thread(self._archive, area, self._service.areas[area.id].seq)
            except StorageError as error:
                _log.error("%s", error)
                message = f"Old history could not be archived, and has been kept: {error}"
                self._service.tell(area.id, AlarmStarts(AlarmKind.ARCHIVE_FAILED, area.id, message))
            else:
                self._service.tell(
                    area.id, AlarmEnds(AlarmKind.ARCHIVE_FAILED, area.id, "it has been archived")
                )

    def _archive(self, area: Area, latest: int) -> None:
        """What an output has still to be sent stays in the database."""
        register = self._past.live
        outputs = (
            output.name
            for output in area.settings.outputs.values()
            if output.type in ("file", "printer", "link")
        )
        waiting = [
            each
            for name in outputs
            for each in register.reports_for(area.id, name, register.cursor(area.id, name), 1)
        ]
        published = [
            register.cursor(area.id, each.name)[0]
            for each in area.settings.outputs.values()
            if each.broker
        ]
        upto = min([latest, *published, *(each.position[0] - 1 for each in waiting)])
        self._past.archives.archive_before(area.id, self._service.clock() - self._keep, upto)
