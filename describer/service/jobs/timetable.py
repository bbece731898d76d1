"""The service's scheduled timetable work: rolling the day over, and taking up new files.

Both jobs compare how things are with how they should be, on an interval. So a restart, a missed
run or a change of the clocks cannot skip or repeat anything.
"""

import asyncio
import logging
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Final

from apscheduler.schedulers.asyncio import AsyncIOScheduler

from db.database import StorageError
from db.timetables import Timetables
from describer.messages.alarms import AlarmKind
from describer.messages.inputs import AlarmEnds, AlarmStarts
from describer.offline.timetable_import import content_digest
from describer.service.service import Service
from describer.timetable.book import Book, books_for
from describer.timetabled_engine import has_timetable_work
from stepping_tables.area import Area

CHECK_SECONDS: Final = 1
WATCH_SECONDS: Final = 2

_PARTIAL: Final = (".part", ".tmp", ".crdownload")
_log = logging.getLogger(__name__)


class TimetableJobs:
    def __init__(self, service: Service, store: Callable[[], Timetables], location: str) -> None:
        self._service = service
        self._store = store
        self._location = location
        self._loaded: dict[str, tuple[int, date]] = {}
        # Each file's size and time when last looked at, and those that have been dealt with.
        self._seen: dict[Path, tuple[int, int]] = {}
        self._done: set[Path] = set()
        self._failed: dict[Path, int] = {}

    @property
    def _areas(self) -> list[Area]:
        return [area for area in self._service.definitions.values() if has_timetable_work(area)]

    def schedule(self, scheduler: AsyncIOScheduler) -> None:
        scheduler.add_job(self.keep_books_current, "interval", seconds=CHECK_SECONDS)
        scheduler.add_job(self.watch_folders, "interval", seconds=WATCH_SECONDS)

    async def book_for(self, area: Area) -> Book | None:
        if not has_timetable_work(area):
            return None
        day = self._service.time_in(area.id).astimezone(area.settings.zone).date()
        return (await asyncio.to_thread(books_for, self._store(), [area], day))[area.id]

    async def keep_books_current(self) -> None:
        if not self._areas:
            return
        with suppress(StorageError):  # the old books serve until the database is back
            revision = await asyncio.to_thread(self._store().revision)
            days = {
                area.id: self._service.time_in(area.id).astimezone(area.settings.zone).date()
                for area in self._areas
            }
            stale = [
                area
                for area in self._areas
                if self._loaded.get(area.id) != (revision, days[area.id])
            ]
            for day in {days[area.id] for area in stale}:
                areas = [area for area in stale if days[area.id] == day]
                for area, book in (
                    await asyncio.to_thread(books_for, self._store(), areas, day)
                ).items():
                    if self._service.definitions[area] in areas:  # not reloaded meanwhile
                        self._service.use_book(area, book)
                        self._loaded[area] = revision, day

    async def watch_folders(self) -> None:
        for area in [served.area for served in self._service.areas.values()]:
            if not area.settings.timetable.watch:
                continue
            with suppress(OSError, StorageError):
                revision = await asyncio.to_thread(self._store().revision)
                for path in await asyncio.to_thread(self._settled_files, area):
                    # An update that came out of turn is tried again once something else has loaded.
                    if path not in self._done and self._failed.get(path) != revision:
                        await self._take_up(area, path)

    def _settled_files(self, area: Area) -> list[Path]:
        """Oldest first, and not while they are still being written."""
        folder, settled = area.settings.timetable.watch, []
        for path in folder.iterdir() if folder and folder.is_dir() else ():
            if (
                path.is_file()
                and not path.name.startswith((".", "~"))
                and path.suffix not in _PARTIAL
            ):
                status = path.stat()
                if self._seen.get(path) == (stamp := (status.st_mtime_ns, status.st_size)):
                    settled.append(path)
                else:
                    self._seen[path] = stamp
                    self._done.discard(path)
                    self._failed.pop(path, None)
        return sorted(settled, key=lambda path: (self._seen[path], path))

    async def _take_up(self, area: Area, path: Path) -> None:
        if not await asyncio.to_thread(lambda: self._store().has_loaded(content_digest(path))):
            # In a process of its own, so that parsing cannot delay a step.
            process = await asyncio.create_subprocess_exec(
                *(sys.executable, "-m", "describer", "timetable", "import"),
                *("--timezone", area.settings.zone.key, "--", str(path)),
                env=os.environ | {"DESCRIBER_DB": self._location},
                stdout=asyncio.subprocess.DEVNULL,
                stderr=asyncio.subprocess.PIPE,
            )
            said = (await process.communicate())[1].decode(errors="replace")
            if process.returncode:
                self._failed[path] = await asyncio.to_thread(self._store().revision)
                cause = next((line for line in said.splitlines() if "error" in line), said)
                message = (
                    f"The timetable {path.name} was not loaded: {cause.rpartition('error: ')[2]}"
                )
                _log.warning("%s", message)
                self._service.tell(
                    area.id, AlarmStarts(AlarmKind.TIMETABLE_NOT_LOADED, path.name, message)
                )
                return
        self._done.add(path)
        self._service.tell(
            area.id, AlarmEnds(AlarmKind.TIMETABLE_NOT_LOADED, path.name, "it has been loaded")
        )
