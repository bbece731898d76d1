"""The journal: every input that changed anything, with its records, numbered within its area."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from pathlib import Path
from typing import Final, NamedTuple

import msgspec
import sqlalchemy as sa

from db.archive_files import ArchiveFiles
from db.as_found import MAX_SEQ
from db.database import Database
from db.journal_pages import PAGE_ENTRIES, ROWS, CheckedRow, checked_rows, hash_of, in_order
from db.journal_rows import JournalRow, RowBatch, Salvage, chain_hash
from db.rebuilding import DamagedEntryError, NoStartingPointError, Rebuilder, Recovered, records_of
from db.snapshots import MemorySnapshot, store_snapshot
from db.tables import IS_NOTABLE, journal
from db.timeline import Timeline
from describer.messages.inputs import Input
from describer.messages.records import Record

__all__ = [
    "SNAPSHOT_EVERY",
    "Journal",
    "JournalEntry",
    "MemorySnapshot",
    "Recovered",
    "StoredEntry",
]

# Entries between snapshots, which bounds how much recovery has to read.
SNAPSHOT_EVERY: Final = 1000

# A write of this many entries means that the service is catching up.
_BULK_ENTRIES: Final = 500
_NOTABLE_PAGE_ENTRIES: Final = 500

_log = logging.getLogger(__name__)
_encode = msgspec.json.Encoder().encode


class JournalEntry(msgspec.Struct, gc=False):
    """An input and the records that it caused, ready to be stored."""

    area: str
    seq: int  # its number within the area, from 1 and with no gaps
    time: datetime
    origin: str  # who or what gave the input
    given: Input | Salvage
    records: list[Record]


class StoredEntry(NamedTuple):
    """A journal entry as it is read back. The input is left out: the records say what it did."""

    seq: int
    time: datetime
    origin: str
    records: list[Record]


class Journal:
    """Writes and reads the journals of all the areas in one database.

    Every entry that it gives has been checked against its hash. `archive_folder` is where to look
    for the archives, should a snapshot have to be rebuilt from them.
    """

    def __init__(self, database: Database, archive_folder: Path | None = None) -> None:
        self.database = database
        self.rebuilder = Rebuilder(database, ArchiveFiles(database, archive_folder))
        # The entries that have been found damaged, by area and number, with their times if known.
        self.damaged: dict[tuple[str, int], datetime | None] = {}
        # By area, the number and hash of the last entry written, to save reading them back.
        self._heads: dict[str, tuple[int, str]] = {}
        self._timelines: dict[str, Timeline] = {}

    def append(self, entries: Sequence[JournalEntry], taken: Sequence[MemorySnapshot] = ()) -> None:
        """Stores entries, with any snapshots `taken` among them, in one durable transaction."""
        rows = []
        for entry in entries:
            given = _encode(entry.given).decode()
            records = _encode(entry.records).decode()
            row = JournalRow(entry.seq, entry.time, entry.origin, given, records)
            rows.append((entry.area, row, entry.records))
        self._write(rows, taken)

    def restore(self, area: str, rows: Iterable[CheckedRow]) -> None:
        """Stores rows that were read from a journal, keeping the hashes that they have."""
        self._write([(area, found.row, self._records(area, found) or []) for found in rows], ())

    def _write(
        self, rows: Sequence[tuple[str, JournalRow, list[Record]]], taken: Sequence[MemorySnapshot]
    ) -> None:
        """Stores rows, each given with its area and its records, hashing any that has no hash."""
        batch = RowBatch()
        heads = self._heads.copy()  # the real ones move only once the commit has succeeded
        written = {area for area, _, _ in rows}
        areas = written | {snapshot.area for snapshot in taken}
        with self.database.writing(*areas, in_bulk=len(rows) >= _BULK_ENTRIES) as connection:
            for area, row, records in rows:
                if not row.hash:
                    seq, previous = heads.get(area, (0, ""))
                    if seq != row.seq - 1:
                        previous = connection.scalar(sa.select(hash_of(area, row.seq - 1))) or ""
                    row.hash = chain_hash(previous, area, row)
                heads[area] = row.seq, row.hash
                batch.add(area, row, records)
            batch.insert(connection)
            for snapshot in taken:
                store_snapshot(connection, snapshot)
        self._heads.update({area: heads[area] for area in written})

    def check_fences(self, areas: Sequence[str]) -> None:
        """Raises StorageError unless this node still holds these areas."""
        with self.database.writing(*areas):
            pass

    def recover(
        self, area: str, upto: int | None = None, since: Recovered | None = None
    ) -> Recovered:
        """Rebuilds an area's memory as it was after entry `upto`, or after the last entry.

        It applies the records that follow a snapshot, so no stepping table is needed. Given an
        earlier result as `since`, it carries on from there, and changes that result's memory.
        Raises DamagedEntryError if it needs an entry that is damaged or missing.
        """
        try:
            return self.rebuilder.rebuild(area, upto, since)
        except DamagedEntryError as error:
            self._note_damage(area, error.seq, None)
            raise
        except NoStartingPointError:
            if upto is None:
                self._note_damage(area, self.rebuilder.last_archived(area), None)
            raise

    def entries(
        self, area: str, after: int = 0, upto: int | None = None, page: int = PAGE_ENTRIES
    ) -> Iterator[StoredEntry]:
        """Yields in order the entries after `after` and up to `upto`, reading `page` at a time.

        Raises DamagedEntryError on coming to one that is damaged, or to a gap that is not
        from archiving.
        """
        expected = after + 1
        for found in in_order(self.database, area, after, upto, page):
            row = found.row
            if row.seq != expected and row.seq > self.rebuilder.last_archived(area) + 1:
                raise self.rebuilder.missing_error(area, expected)
            if (records := self._records(area, found)) is None:
                raise DamagedEntryError(self.database, area, row.seq, "is damaged")
            yield StoredEntry(row.seq, row.time, row.origin, records)
            expected = row.seq + 1

    def rows(
        self, area: str, after: int = 0, upto: int | None = None, page: int = PAGE_ENTRIES
    ) -> Iterator[JournalRow]:
        """Yields the entries as they are stored, with input and hash, be they sound or not."""
        return (found.row for found in in_order(self.database, area, after, upto, page))

    def entries_where(
        self, area: str, *conditions: sa.ColumnElement[bool] | sa.TextClause
    ) -> list[StoredEntry]:
        """Returns the area's sound entries that meet SQL conditions, in no particular order."""
        return self._sound(area, checked_rows(self.database, area, ROWS.where(*conditions)))

    def notable_entries(self, area: str) -> Iterator[StoredEntry]:
        """Yields the sound entries that hold an alarm or a signaller's command, newest first."""
        seq, upto = journal.c.seq, MAX_SEQ
        newest = ROWS.where(IS_NOTABLE).order_by(seq.desc()).limit(_NOTABLE_PAGE_ENTRIES)
        while rows := checked_rows(self.database, area, newest.where(seq <= upto)):
            yield from self._sound(area, rows)
            upto = min(upto, rows[-1].row.seq) - 1

    def _sound(self, area: str, rows: Iterable[CheckedRow]) -> list[StoredEntry]:
        return [
            StoredEntry(found.row.seq, found.row.time, found.row.origin, records)
            for found in rows
            if (records := self._records(area, found)) is not None
        ]

    def _records(self, area: str, found: CheckedRow) -> list[Record] | None:
        """Returns a row's records or, if it is damaged, notes that and returns None."""
        if found.is_sound:
            return records_of(self.database, area, found.row)
        self._note_damage(area, found.row.seq, found.row.time)
        return None

    def _note_damage(self, area: str, seq: int, time: datetime | None) -> None:
        if (area, seq) not in self.damaged:
            _log.error("journal entry %d of %s is damaged or missing, and is not used", seq, area)
        self.damaged[area, seq] = time or self.damaged.get((area, seq))

    def timeline(self, area: str) -> Timeline:
        return self._timelines.setdefault(area, Timeline(self.database, area))

    def seq_at(self, area: str, time: datetime) -> int:
        """Returns the number of the last entry made by a time, allowing for stamps that are wrong.

        If the database has none so early, it is that of the last entry archived, or else 0.
        """
        seq = self.timeline(area).seq_at(time)
        return self.rebuilder.last_archived(area) if seq is None else seq
