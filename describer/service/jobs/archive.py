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
    """Archives the days that are more than `keep_days` old, in each area that is being served."""

    def __init__(self, service: Service, history: HistoryStore, keep_days: int) -> None:
        self._service = service
        self._history = history
        self._keep = timedelta(days=keep_days)

    def schedule(self, scheduler: AsyncIOScheduler) -> None:
        """Has it run each night, and also soon after starting, for a box that is off at night."""
        scheduler.add_job(
            self.run,
            "cron",
            hour=2,
            minute=15,
            timezone=UTC,  # which never skips or repeats an hour
            next_run_time=datetime.now(UTC) + _AFTER_START,
        )

    async def run(self) -> None:
        service = self._service
        kind = AlarmKind.ARCHIVE_FAILED
        for area in list(service.definitions.values()):
            if not service.is_serving(area.id):
                continue
            try:
                await asyncio.to_thread(self._archive, area, service.areas[area.id].seq)
            except StorageError as error:
                _log.error("%s", error)
                message = f"Old history could not be archived, and has been kept: {error}"
                service.notify(area.id, AlarmStarts(kind, area.id, message))
            else:
                service.notify(area.id, AlarmEnds(kind, area.id, "it has been archived"))

    def _archive(self, area: Area, latest_seq: int) -> None:
        upto = min([latest_seq, *self._sent_upto(area)])
        self._history.archives.archive_before(area.id, self._service.clock() - self._keep, upto)

    def _sent_upto(self, area: Area) -> list[int]:
        """For each output that may have more to be sent, the last entry that it has no need of."""
        register = self._history.live
        limits = []
        for output in area.settings.outputs.values():
            if output.broker:
                seq, _ = register.cursor(area.id, output.name)
                limits.append(seq)
            elif output.type in ("file", "printer", "link"):
                cursor = register.cursor(area.id, output.name)
                for next_report in register.reports_for(area.id, output.name, cursor, 1):
                    seq, _ = next_report.position
                    limits.append(seq - 1)
        return limits
