"""All of history, wherever it is kept. An archive is unpacked into a database of its own, so that
the same questions can be put to it."""

import threading
from collections import OrderedDict
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Final

from db.archives import Archive, Archives, end_of
from db.database import Database
from db.journal import Journal
from db.register import Register
from describer.paths import data_folder

_KEPT_UNPACKED: Final = 4
# A report's time can be this far from that of its entry: by its offset, or when keyed in late.
_SLACK: Final = timedelta(hours=6)


def usual_archive_folder(database: Database) -> Path:
    return Path(f"{database.path}.archive") if database.path else data_folder() / "archive"


class HistoryStore:
    def __init__(self, journal: Journal, folder: Path | None = None) -> None:
        self.live = Register(journal)
        self.archives = Archives(journal, folder or usual_archive_folder(journal.database))
        self._unpacked: OrderedDict[Archive, tuple[Register, TemporaryDirectory[str]]] = (
            OrderedDict()
        )
        # Held while an unpacked archive is in use, so that another reader cannot discard it.
        self._turn = threading.RLock()

    def close(self) -> None:
        with self._turn:
            while self._unpacked:
                self._discard_oldest()

    def between(self, area: str, start: datetime, end: datetime) -> Iterator[Register]:
        """While a day is being archived, two of them may both have some of it."""
        before = self.archives.listed(area)
        yield from self._touching(before, start, end)
        yield self.live
        # A day may have left the database even as it was being read.
        yield from self._touching(self.archives.listed(area)[len(before) :], start, end)

    def _touching(
        self, archives: list[Archive], start: datetime, end: datetime
    ) -> Iterator[Register]:
        for archive in archives:
            if (
                end_of(archive.day) > start - _SLACK
                and end_of(archive.day) - timedelta(days=1) < end + _SLACK
            ):
                with self._turn:
                    yield self._opened(archive)

    def holding(self, area: str, time: datetime | None, seq: int = 0) -> Iterator[Journal]:
        """Gives, once, the journal that has this moment, or else the entry after this one."""
        for archive in self.archives.listed(area):
            if time < end_of(archive.day) if time else seq < archive.last_seq:
                with self._turn:
                    yield self._opened(archive).journal
                return
        yield self.live.journal

    def _opened(self, archive: Archive) -> Register:
        if archive not in self._unpacked:
            if len(self._unpacked) >= _KEPT_UNPACKED:
                self._discard_oldest()
            folder = TemporaryDirectory(prefix="describer-", ignore_cleanup_errors=True)
            journal = Journal(Database(f"{folder.name}/day.db"))
            self._unpacked[archive] = Register(journal), folder
            try:
                self.archives.unpack(archive, journal)
            except BaseException:
                self._unpacked.move_to_end(archive, last=False)
                self._discard_oldest()
                raise
        self._unpacked.move_to_end(archive)
        return self._unpacked[archive][0]

    def _discard_oldest(self) -> None:
        register, folder = self._unpacked.popitem(last=False)[1]
        register.journal.database.close()
        folder.cleanup()
