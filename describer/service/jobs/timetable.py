"""The service's scheduled timetable work: rolling the day over, and taking up new files.

The jobs compare how things are with how they should be, on an interval. So a restart, a missed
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
from time import monotonic
from typing import Final

from apscheduler.schedulers.asyncio import AsyncIOScheduler

from db.database import DamagedDatabaseError, StorageError
from db.timetables import Timetables, timetable_location
from describer.messages.alarms import AlarmKind
from describer.messages.inputs import AlarmEnds, AlarmStarts
from describer.offline.timetable_import import has_been_imported
from describer.service.jobs.damage import TimetableHealth
from describer.service.service import Service
from describer.timetable.book import Book, books_for
from stepping_tables.area import Area
from stepping_tables.settings.timetable import TimetableSettings

CHECK_SECONDS: Final = 1  # between looks for a new day or a changed timetable
WATCH_SECONDS: Final = 2  # between looks in the watched folders

_REST_TIMES: Final = 20
_HIDDEN_PREFIXES: Final = (".", "~")
_PARTIAL_SUFFIXES: Final = (".part", ".tmp", ".crdownload")
_log = logging.getLogger(__name__)


class _Pace:
    """Keeps work that is done again and again to a small share of the time."""

    def __init__(self) -> None:
        self._due = 0.0

    @property
    def is_due(self) -> bool:
        return monotonic() >= self._due

    def rest(self, began: float) -> None:
        self._due = monotonic() + _REST_TIMES * (monotonic() - began)


class TimetableJobs:
    """Keeps each area's book of workings current, and imports the files that it names or watches.

    `store` opens the timetables when they are first needed. `location` is their database's.
    """

    def __init__(self, service: Service, store: Callable[[], Timetables], location: str) -> None:
        self._service = service
        self._store = store
        self._location = location
        # The store's revision, and the day, that each area's book was made for.
        self._book_made_for: dict[str, tuple[int, date]] = {}
        self._stamps: dict[Path, tuple[int, int]] = {}  # each file's time and size, when last seen
        self._imported: set[Path] = set()
        self._failed_at_revision: dict[Path, int] = {}
        stored_in = timetable_location(location)
        self._file = None if stored_in == location else Path(stored_in)
        self._health = TimetableHealth(service, has_own_file=self._file is not None)
        self._checked_at: object = None  # the day and the file's stamps, when last found sound
        self._books_pace, self._check_pace = _Pace(), _Pace()

    def schedule(self, scheduler: AsyncIOScheduler) -> None:
        scheduler.add_job(self.keep_books_current, "interval", seconds=CHECK_SECONDS)
        scheduler.add_job(self.look_for_damage, "interval", seconds=CHECK_SECONDS)
        scheduler.add_job(self.watch_folders, "interval", seconds=WATCH_SECONDS)

    async def book_for(self, area: Area) -> Book | None:
        """Makes today's book for an area, if it has any use for one and the store can be read."""
        if not area.has_timetable_work:
            return None
        try:
            books = await self._make_books([area], self._today_in(area))
        except DamagedDatabaseError:
            self._book_made_for.pop(area.id, None)  # so that it is tried again, and told
            return None
        return books[area.id]

    async def keep_books_current(self) -> None:
        """Gives an area a new book if its day has changed, or the stored timetable has."""
        if not self._timetabled_areas():
            return
        if self._books_pace.is_due:
            began = monotonic()
            try:
                await self._renew_books()
            except StorageError as error:  # the old books serve meanwhile
                self._books_pace.rest(began)
                self._health.note("books", error)
            else:
                self._health.note("books", None)
        self._health.tell(self._timetabled_areas())

    async def look_for_damage(self) -> None:
        """Reads the whole timetable file if it has changed, or has not been read for a day."""
        areas = self._timetabled_areas()
        if not (areas and self._file and self._check_pace.is_due):
            return
        stamp = date.today(), *map(_stamp_of, (self._file, Path(f"{self._file}-wal")))
        if stamp == self._checked_at:
            return
        began = monotonic()
        try:
            await asyncio.to_thread(self._store().check)
            await self._make_books(areas, self._today_in(areas[0]))
        except StorageError as error:
            self._health.note("file", error)
        else:
            self._checked_at = stamp
            self._health.note("file", None)
        self._check_pace.rest(began)

    async def _renew_books(self) -> None:
        revision = await self._revision()
        stale: dict[date, list[Area]] = {}
        for area in self._timetabled_areas():
            day = self._today_in(area)
            if self._book_made_for.get(area.id) != (revision, day):
                stale.setdefault(day, []).append(area)
        for day, areas in stale.items():
            books = await self._make_books(areas, day)
            for name, book in books.items():
                if self._service.definitions[name] in areas:  # not reloaded meanwhile
                    self._service.use_book(name, book)
                    self._book_made_for[name] = revision, day

    async def watch_folders(self) -> None:
        """Imports each new or changed file that an area on load names, or has in its folder."""
        for area in [served.area for served in self._service.areas.values()]:
            settings = area.settings.timetable
            if not (settings.watch or settings.files):
                continue
            with suppress(OSError, StorageError):
                revision = await self._revision()
                for path in await asyncio.to_thread(self._settled_files, settings):
                    # An update that came too soon is tried again once something else has loaded.
                    has_failed = self._failed_at_revision.get(path) == revision
                    if path not in self._imported and not has_failed:
                        await self._take_up(area, path)

    def _timetabled_areas(self) -> list[Area]:
        return [area for area in self._service.definitions.values() if area.has_timetable_work]

    def _today_in(self, area: Area) -> date:
        return self._service.time_in(area.id).astimezone(area.settings.zone).date()

    async def _revision(self) -> int:
        return await asyncio.to_thread(self._store().revision)

    async def _make_books(self, areas: list[Area], day: date) -> dict[str, Book]:
        store = self._store()

        def make() -> dict[str, Book]:
            with store.explaining_damage():
                return books_for(store, areas, day)

        return await asyncio.to_thread(make)

    def _settled_files(self, settings: TimetableSettings) -> list[Path]:
        """The files that have not changed since the last look, oldest first.

        One that has changed may still be being written. It is treated as new once it has settled.
        """
        paths = set(settings.files or ())
        if settings.watch and settings.watch.is_dir():
            paths.update(filter(_may_be_a_timetable, settings.watch.iterdir()))
        settled = []
        for path in paths:
            # A GTFS folder has changed if any of its files has.
            parts = path.glob("*.txt") if path.is_dir() else [path]
            if not (stamp := max(filter(None, map(_stamp_of, parts)), default=None)):
                continue
            if self._stamps.get(path) == stamp:
                settled.append(path)
            else:
                self._stamps[path] = stamp
                self._imported.discard(path)
                self._failed_at_revision.pop(path, None)
        return sorted(settled, key=lambda path: (self._stamps[path], path))

    async def _take_up(self, area: Area, path: Path) -> None:
        """Imports a file unless the store already has it, and raises or clears its alarm."""
        kind = AlarmKind.TIMETABLE_NOT_LOADED
        encoding = area.settings.encoding
        is_loaded = await asyncio.to_thread(has_been_imported, self._store(), path, encoding)
        cause = None if is_loaded else await self._run_import(area, path)
        if cause is None:
            self._imported.add(path)
            self._service.notify(area.id, AlarmEnds(kind, path.name, "it has been loaded"))
        else:
            self._failed_at_revision[path] = await self._revision()
            message = f"The timetable {path.name} was not loaded: {cause}"
            _log.warning("%s", message)
            self._service.notify(area.id, AlarmStarts(kind, path.name, message))

    async def _run_import(self, area: Area, path: Path) -> str | None:
        """Runs `describer timetable import`, and logs what it says or gives the cause of failure.

        It has a process of its own, so that parsing cannot delay a step.
        """
        process = await asyncio.create_subprocess_exec(
            *(sys.executable, "-m", "describer", "timetable", "import"),
            *(("--encoding", area.settings.encoding) if area.settings.encoding else ()),
            *("--timezone", area.settings.zone.key, "--", str(path)),
            env=os.environ | {"DESCRIBER_DB": self._location},
            stdout=asyncio.subprocess.PIPE,
            stderr=asyncio.subprocess.PIPE,
        )
        stdout, stderr = await process.communicate()
        output = stderr.decode(errors="replace")
        if not process.returncode:
            for line in output.splitlines():
                _log.warning("%s", line)
            for line in stdout.decode(errors="replace").splitlines():
                _log.info("%s", line.strip())
            return None
        first_error = next((line for line in output.splitlines() if "error" in line), output)
        _, _, cause = first_error.rpartition("error: ")
        return cause


def _stamp_of(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


def _may_be_a_timetable(path: Path) -> bool:
    return (
        path.is_file()
        and not path.name.startswith(_HIDDEN_PREFIXES)
        and path.suffix not in _PARTIAL_SUFFIXES
    )
