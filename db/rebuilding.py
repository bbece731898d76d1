"""Rebuilds an area's memory from a snapshot and the entries after it, believing only sound ones."""

import logging
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import msgspec
import sqlalchemy as sa

from db.archive_files import Archive, ArchiveError, ArchiveFiles
from db.as_found import MAX_SEQ, as_found
from db.database import DamagedDatabaseError, Database, StorageError
from db.journal_pages import CheckedRow, in_order
from db.journal_rows import JournalRow, decode_records, hash_fits, is_salvage, recall_row
from db.snapshots import snapshot_seqs, sound_snapshot
from db.tables import archives, journal, namings, reports
from describer.engine.memory import Memory
from describer.messages.records import Record

_log = logging.getLogger(__name__)


class Recovered(NamedTuple):
    """An area's memory after entry `seq`, rebuilt from the snapshot at `snapshot_seq` (or 0)."""

    memory: Memory
    seq: int
    snapshot_seq: int
    # What was found damaged and done without, each as a sentence for the signaller.
    damage: tuple[str, ...] = ()


class DamagedEntryError(StorageError):
    """A journal entry that is needed is damaged or missing."""

    def __init__(self, database: Database, area: str, seq: int, fault: str) -> None:
        super().__init__(
            f"database {database.name}: journal entry {seq} of {area} {fault}; "
            "`describer verify` shows how far the damage goes"
        )
        self.seq = seq
        self.fault = fault


class NoStartingPointError(StorageError):
    """The entries that came first have been archived, and nothing says what they added up to."""


def records_of(database: Database, area: str, row: JournalRow) -> list[Record]:
    """Decodes the records of a row whose hash fits, so that a failure cannot be from damage."""
    try:
        return decode_records(row.records)
    except msgspec.DecodeError as error:
        raise StorageError(
            f"database {database.name}: journal entry {row.seq} of {area} cannot be read "
            f"({error}); it may have been written by a newer describer"
        ) from None


def checked_archive(
    files: ArchiveFiles, archive: Archive, rows: Iterable[JournalRow]
) -> Iterator[CheckedRow]:
    """Checks the rows that were read from an archive, which keeps damaged ones as they were."""
    earlier = (
        each for each in files.listed(archive.area) if each.last_seq == archive.first_seq - 1
    )
    previous = next((each.last_hash for each in earlier), "")
    for row in rows:
        yield CheckedRow(row, hash_fits(previous, archive.area, row))
        previous = row.hash


class Rebuilder:
    """Adds up the journals in one database. It writes nothing."""

    def __init__(self, database: Database, files: ArchiveFiles) -> None:
        self._database = database
        self._files = files

    def rebuild(self, area: str, upto: int | None, since: Recovered | None) -> Recovered:
        """Does the work of `Journal.recover`."""
        # Read first, for another node may be adding entries.
        last = self.last_used(area)
        start = since or self._starting_point(area, upto)
        end = self._add_up(area, start, in_order(self._database, area, start.seq, upto))
        if end.seq < (last if upto is None else min(upto, last)):
            raise self.missing_error(area, end.seq + 1)
        return end

    def last_used(self, area: str) -> int:
        """Returns the highest entry number of which the journal, its indexes or archives tell."""
        columns = [table.c.seq for table in (journal, reports, namings)] + [archives.c.last_seq]
        return self._highest(area, *columns)

    def last_archived(self, area: str) -> int:
        return self._highest(area, archives.c.last_seq)

    def _highest(self, area: str, *columns: sa.Column[int]) -> int:
        highest = (
            sa.select(as_found(column))
            .where(column.table.c.area == area, column <= MAX_SEQ)
            .order_by(column.desc())
            .limit(1)
            .scalar_subquery()
            for column in columns
        )
        with self._database.reading() as connection:
            return max(0, *(seq or 0 for seq in connection.execute(sa.select(*highest)).one()))

    def missing_error(self, area: str, seq: int) -> StorageError:
        """Makes the error for an entry that is not there. It is no damage if it was archived."""
        if seq <= self.last_archived(area):
            return StorageError(f"journal entry {seq} of {area} is missing, or has been archived")
        return DamagedEntryError(self._database, area, seq, "is missing")

    def _add_up(self, area: str, start: Recovered, rows: Iterable[CheckedRow]) -> Recovered:
        """Applies rows to a memory. Past a damaged one, only a salvage can take it further."""
        memory, seq = start.memory, start.seq
        error: StorageError | None = None
        for row, is_sound in rows:
            if is_sound and is_salvage(row):
                error = None
            elif error:
                continue
            elif row.seq != seq + 1:
                error = self.missing_error(area, seq + 1)
            elif not is_sound:
                error = DamagedEntryError(self._database, area, row.seq, "is damaged")
            if error:
                continue
            try:
                memory = recall_row(memory, row, records_of(self._database, area, row))
            except LookupError:
                fault = "does not follow from those before it"
                error = DamagedEntryError(self._database, area, row.seq, fault)
            seq = row.seq
        if error:
            raise error
        return start._replace(memory=memory, seq=seq)

    def _starting_point(self, area: str, upto: int | None) -> Recovered:
        """Returns the last sound snapshot up to `upto`, or failing that what the archives give."""
        # In this order, for archiving stores its snapshot before it lists its file.
        archived = self.last_archived(area)
        needed = archived if upto is None else min(archived, upto)
        found, passed_over = self._latest_snapshot(area, upto, needed)
        if found or not needed:
            start = found or Recovered(Memory(), 0, 0)
            source = "journal"
        else:
            start = self._from_archive(area, needed)
            source = "archives"
            if needed == archived:  # earlier snapshots go with their entries
                passed_over.append(needed)
        if not passed_over:
            return start
        _log.warning(
            "snapshot %d of %s is damaged or missing; using the %s", passed_over[0], area, source
        )
        told = (
            f"A stored snapshot of {area} was damaged or missing, so the {source} had to be used. "
            "Have the disk checked, and run `describer verify`."
        )
        return start._replace(damage=(told,))

    def _latest_snapshot(
        self, area: str, upto: int | None, oldest: int
    ) -> tuple[Recovered | None, list[int]]:
        """Returns the last sound snapshot in a range, and the numbers of later damaged ones."""
        passed_over: list[int] = []
        while True:
            try:
                with self._database.reading() as connection:
                    seqs = snapshot_seqs(connection, area, upto, limit=1)
                    if not seqs or seqs[0] < oldest:
                        return None, passed_over
                    [seq] = seqs
                    if memory := sound_snapshot(connection, area, seq):
                        return Recovered(memory, seq, seq), passed_over
            except DamagedDatabaseError:  # the very pages that hold the snapshots
                return None, [*passed_over, oldest]
            passed_over.append(seq)
            upto = seq - 1

    def _from_archive(self, area: str, upto: int) -> Recovered:
        """Rebuilds the memory after an archived entry, from the file that holds it."""
        archive = next(each for each in self._files.listed(area) if upto <= each.last_seq)
        try:
            opening, rows = self._files.read(archive)
            start = Recovered(msgspec.json.decode(opening.memory, type=Memory), opening.seq, 0)
            checked = checked_archive(self._files, archive, rows)
            end = self._add_up(area, start, (each for each in checked if each.row.seq <= upto))
            if end.seq < upto:
                raise ArchiveError(f"the archive {archive.file} lacks entry {end.seq + 1}")
        except (StorageError, msgspec.DecodeError) as error:
            raise NoStartingPointError(
                f"the snapshot of {area} after entry {upto} is damaged or missing, and cannot be "
                f"rebuilt: {error}"
            ) from None
        return end
