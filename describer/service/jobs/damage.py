"""Tells the signaller of stored data that is found damaged while the service runs."""

import asyncio
import logging
from collections.abc import Iterable
from typing import Final

from apscheduler.schedulers.asyncio import AsyncIOScheduler

from db.database import DamagedDatabaseError, StorageError
from db.journal import MemorySnapshot
from describer.messages.alarms import AlarmKind
from describer.messages.inputs import AlarmEnds, AlarmStarts
from describer.service.service import Service
from stepping_tables.area import Area

LOOK_SECONDS: Final = 0.5

_log = logging.getLogger(__name__)


class DamageJob:
    """Acts on each journal entry that a report, an output or a recovery has found damaged.

    The area's memory is still sound here, so a snapshot of it saves any later recovery from needing
    the entry. That is what lets an outage end, with nothing lost.
    """

    def __init__(self, service: Service) -> None:
        self._service = service
        self._dealt_with: set[tuple[str, int]] = set()

    def schedule(self, scheduler: AsyncIOScheduler) -> None:
        scheduler.add_job(self.run, "interval", seconds=LOOK_SECONDS)

    async def run(self) -> None:
        service = self._service
        found = service.journal.damaged.copy().keys() - self._dealt_with
        for area in {area for area, _ in found}:
            if (served := service.areas.get(area)) is None:
                continue
            snapshot = MemorySnapshot.of(area, served.seq, served.durable)
            try:
                await asyncio.to_thread(service.journal.append, [], [snapshot])
            except StorageError:  # the service reports an outage itself, and this is tried again
                continue
            seqs = sorted(seq for name, seq in found if name == area)
            self._dealt_with.update((area, seq) for seq in seqs)
            if seqs[-1] > snapshot.seq:
                _log.error("%s cannot get past entry %d: restart the service", area, seqs[-1])
            message = (
                f"Journal entry {seqs[0]} is damaged or missing, and is left out of history. No "
                "berth has been changed. Have the disk checked, and run `describer verify`."
            )
            service.notify(area, AlarmStarts(AlarmKind.DATA_DAMAGED, "journal", message))


class TimetableHealth:
    """Logs why the stored timetables cannot be read, and keeps each area's alarm in step.

    Unless they have a file of their own, a failure to reach them is the service's outage to report.
    """

    def __init__(self, service: Service, *, has_own_file: bool) -> None:
        self._service = service
        self._has_own_file = has_own_file
        self._faults: dict[str, str] = {}  # by the work that met each
        self._told: dict[str, bool] = {}  # whether each area on load was last told of a fault

    def note(self, work: str, error: StorageError | None) -> None:
        """Notes how some work with the timetables has just ended."""
        if error is None:
            self._faults.pop(work, None)
        elif self._has_own_file or isinstance(error, DamagedDatabaseError):
            message = f"The timetable cannot be read: {error}"
            if message not in self._faults.values():
                _log.error("%s", message)
            self._faults[work] = message

    def tell(self, areas: Iterable[Area]) -> None:
        """Raises or clears the alarm in each of these areas that has not yet been told."""
        kind, fault = AlarmKind.DATA_DAMAGED, next(iter(self._faults.values()), None)
        for area in areas:
            if not self._service.is_serving(area.id):
                self._told.pop(area.id, None)
            elif self._told.get(area.id) != bool(fault):
                self._told[area.id] = bool(fault)
                ends = AlarmEnds(kind, "timetable", "it can be read again")
                self._service.notify(
                    area.id, AlarmStarts(kind, "timetable", fault) if fault else ends
                )
