"""Gives access to all of history, whether it is in the database or in archives.

An archive is unpacked into a temporary database, so that the same queries can be put to it.
"""

import threading
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Final

from db.archive_files import Archive, ArchiveError, end_of, usual_archive_folder
from db.archives import Archives
from db.database import ScratchDatabase
from db.journal import Journal
from db.register import Register

__all__ = ["HistoryStore", "usual_archive_folder"]

_CLOSING_SECONDS: Final = 1
_KEPT_UNPACKED: Final = 4
_DAY: Final = timedelta(days=1)
# A report's time can be this far from that of its entry: by its offset, or when keyed in late.
_SLACK: Final = timedelta(hours=6)


class _UnpackedArchive:
    """A temporary database that holds one archive's entries, until it is closed."""

    def __init__(self, archives: Archives, archive: Archive) -> None:
        self.register = Register(Journal(ScratchDatabase(f"unpacked from {archive.file}")))
        try:
            archives.unpack(archive, self.register.journal)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self.register.journal.database.close()


class HistoryStore:
    """The live register and the archives together. Several threads may read it at once.

    The archives that were used last stay unpacked, until the store is closed.
    """

    def __init__(self, journal: Journal, folder: Path | None = None) -> None:
        self.live = Register(journal)
        self.archives = Archives(journal, folder)
        self._days_in: dict[Archive, set[date]] = {}
        # The least recently used comes first.
        self._unpacked: OrderedDict[Archive, _UnpackedArchive] = OrderedDict()
        # Held while an unpacked archive is in use, so that another reader cannot discard it.
        self._lock = threading.RLock()

    def close(self) -> None:
        """Discards the unpacked archives, unless a reader is stuck in one. They leave no files."""
        if self._lock.acquire(timeout=_CLOSING_SECONDS):
            while self._unpacked:
                self._discard_oldest()
            self._lock.release()

    def registers(self, area: str, start: datetime, end: datetime) -> Iterator[Register]:
        """Yields each register that may hold part of a period. Finish with one before the next.

        While a day is being archived, the same entry may be in two of them.
        """
        listed = self.archives.listed(area)
        overrun = self._overrunning(listed, start, end)
        yield from self._archived_registers(listed, start, end, overrun)
        yield self.live
        # A day may have left the database even as it was being read.
        archived_since = self.archives.listed(area)[len(listed) :]
        yield from self._archived_registers(archived_since, start, end)

    @contextmanager
    def journal_at(self, area: str, time: datetime | None, seq: int = 0) -> Iterator[Journal]:
        """Gives the journal that holds a time or, with no time, the entry after number `seq`."""
        archive = self._archive_at(area, time, seq)
        if archive is None:
            yield self.live.journal
        else:
            with self._opened(archive) as register:
                yield register.journal

    def _archive_at(self, area: str, time: datetime | None, seq: int) -> Archive | None:
        listed = self.archives.listed(area)
        if time is None:
            return next((archive for archive in listed if seq < archive.last_seq), None)
        usual = next((archive for archive in listed if time < end_of(archive.day)), None)
        if overrun := self._overrunning(listed, time, time):
            with self._opened(usual) if usual else nullcontext(self.live) as register:
                if register.journal.seq_at(area, time) <= overrun.last_seq:
                    return overrun
        return usual

    def _overrunning(self, listed: list[Archive], start: datetime, end: datetime) -> Archive | None:
        """Returns the last archive of a day before a period, if it has entries of the period too.

        It can if it had to run on past damage, or if the first release was misled by a wrong stamp.
        """
        archive = next((each for each in reversed(listed) if end_of(each.day) <= start), None)
        if archive is None:
            return None
        if archive is listed[-1]:
            first = next(self.live.journal.rows(archive.area, archive.last_seq, page=1), None)
            if first and first.time <= start:
                return None
        if archive not in self._days_in:
            try:
                self._days_in[archive] = self.archives.days_in(archive)
            except ArchiveError:  # the loss of one day must not hide the next
                return None
        days = self._days_in[archive]
        is_in_period = (end_of(day) > start and end_of(day) - _DAY <= end for day in days)
        return archive if any(is_in_period) else None

    def _archived_registers(
        self, archives: list[Archive], start: datetime, end: datetime, also: Archive | None = None
    ) -> Iterator[Register]:
        for archive in archives:
            day_end = end_of(archive.day)
            day_start = day_end - _DAY
            if archive is also or (day_end > start - _SLACK and day_start < end + _SLACK):
                with self._opened(archive) as register:
                    yield register

    @contextmanager
    def _opened(self, archive: Archive) -> Iterator[Register]:
        """Gives an archive's register, unpacking it if need be, and keeps it for the block."""
        with self._lock:
            if archive not in self._unpacked:
                if len(self._unpacked) >= _KEPT_UNPACKED:
                    self._discard_oldest()
                self._unpacked[archive] = _UnpackedArchive(self.archives, archive)
            self._unpacked.move_to_end(archive)
            yield self._unpacked[archive].register

    def _discard_oldest(self) -> None:
        _, oldest = self._unpacked.popitem(last=False)
        oldest.close()
