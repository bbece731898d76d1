"""Checks that an area's history is whole.

It follows the hash chain through the archives and then the journal. On the way it rebuilds the
area's memory and the index rows, and compares them with the snapshots and indexes that are stored.
"""

from collections.abc import Mapping
from itertools import islice
from typing import Final, NamedTuple

import msgspec
import sqlalchemy as sa

from db.archive_files import Archive, ArchiveError
from db.archives import Archives
from db.as_found import as_found
from db.database import StorageError
from db.journal import Journal
from db.journal_pages import CheckedRow, in_order
from db.journal_rows import RowBatch, decode_records, hash_fits, is_salvage, recall_row
from db.rebuilding import checked_archive
from db.snapshots import snapshot_seqs, sound_snapshot
from db.tables import archives, areas, journal, snapshots
from describer.engine.memory import Memory
from describer.messages.records import Record

_ROWS_AT_ONCE: Final = 2000
_FAULTS_TOLD: Final = 10


class VerificationResult(NamedTuple):
    """How far an area's history is sound, and what is wrong with it if anything is."""

    area: str
    entries: int  # how many were found sound before the first fault
    head: str  # the last of those entries' hash
    fault: str | None  # the faults in order, and which later entries are sound


def areas_with_history(source: Journal) -> list[str]:
    """Returns the id of every area of which the database has any trace."""
    columns = [areas.c.id, *(table.c.area for table in (journal, archives, snapshots))]
    with source.database.reading() as connection:
        return sorted(connection.scalars(sa.union(*(sa.select(as_found(c)) for c in columns))))


class Verification:
    """A check of one area's history. It goes on past a fault, to check all that it can.

    `noted` holds hashes that were written down elsewhere, by entry number, which must also match.
    """

    def __init__(
        self, source: Journal, archived: Archives, area: str, noted: Mapping[int, str]
    ) -> None:
        self._database = source.database
        self._archives = archived
        self._area = area
        self._noted = noted

    def verdict(self) -> VerificationResult:
        """Checks the whole history.

        Entries that are archived during the check look missing, so in that case it starts again.
        """
        while True:
            listed = self._archives.listed(self._area)
            verdict = self._walk()
            if not verdict.fault or self._archives.listed(self._area) == listed:
                return verdict

    def _walk(self) -> VerificationResult:
        # The last entry reached, its hash, and the memory after it, which a break makes unknown.
        self._seq, self._hash = 0, ""
        self._memory: Memory | None = Memory()
        self._faults: list[str] = []
        self._before_faults = 0, ""
        self._sound_from = 0  # the first entry after the last break, if there was one
        try:
            # Read first, for a running service may add more.
            with self._database.reading() as connection:
                snapshotted = set(snapshot_seqs(connection, self._area))
            for archive in self._archives.listed(self._area):
                self._walk_archive(archive)
            self._walk_journal(snapshotted)
            if max([0, *snapshotted, *self._noted]) > self._seq:
                self._break(f"entry {self._seq + 1} is missing", self._seq)
        except StorageError as error:
            self._break(str(error), self._seq)
        if not self._faults:
            return VerificationResult(self._area, self._seq, self._hash, None)
        return VerificationResult(self._area, *self._before_faults, self._in_words())

    def _in_words(self) -> str:
        told = self._faults[:_FAULTS_TOLD]
        if more := len(self._faults) - len(told):
            told.append(f"{more} more")
        if 0 < self._sound_from <= self._seq:
            told.append(f"entries {self._sound_from} to {self._seq} are sound")
        return "; ".join(told)

    def _fault(self, fault: str) -> None:
        if not self._faults:
            self._before_faults = self._seq, self._hash
        self._faults.append(fault)

    def _break(self, fault: str, upto: int) -> None:
        """Notes a fault in the entries up to `upto`, and moves past them."""
        self._fault(fault)
        if any(self._seq < seq <= upto for seq in self._noted):
            self._fault("an entry whose hash was noted is not sound")
        self._seq, self._memory, self._sound_from = upto, None, upto + 1

    def _walk_archive(self, archive: Archive) -> None:
        where = f"in {self._archives.path_of(archive)}"
        faults_before = len(self._faults)
        try:
            # The file's digest is checked last, because the chain can name the entry.
            opening, rows = self._archives.read(archive, check_digest=False)
            if opening.seq == self._seq:
                self._check_memory(_decoded(opening.memory), f"the opening state {where}")
            for found in checked_archive(self._archives, archive, rows):
                self._check_row(found, where)
            if self._seq < archive.last_seq:
                self._break(f"entry {self._seq + 1} is missing {where}", archive.last_seq)
            if len(self._faults) == faults_before:
                self._archives.read(archive)  # checks the digest
        except (msgspec.DecodeError, UnicodeError):
            self._break(f"entry {self._seq + 1} {where} cannot be read", archive.last_seq)
        except ArchiveError as error:
            self._break(str(error), archive.last_seq)
        self._seq = archive.last_seq

    def _walk_journal(self, snapshotted: set[int]) -> None:
        self._check_snapshot(snapshotted)
        rows = in_order(self._database, self._area, self._seq, None)
        while page := list(islice(rows, _ROWS_AT_ONCE)):
            batch = RowBatch()
            for found in page:
                if (records := self._check_row(found, "in the database")) is not None:
                    batch.add(self._area, found.row, records)
                self._check_snapshot(snapshotted)
            first, last = page[0].row.seq, page[-1].row.seq
            with self._database.reading() as connection:
                seq = batch.first_difference(connection, self._area, first, last)
            if seq is not None:
                self._fault(f"the register's copy of entry {seq} has been altered")

    def _check_row(self, found: CheckedRow, where: str) -> list[Record] | None:
        """Checks that a row is the next in the chain, moves on to it, and returns its records."""
        row = found.row
        if row.seq != self._seq + 1:
            self._break(f"entry {self._seq + 1} is missing {where}", row.seq - 1)
            if not found.is_sound:  # it has no hash before it to be checked against
                self._seq, self._hash, self._sound_from = row.seq, row.hash, row.seq + 1
                return None
        # Recovery can do without a damaged hash, but the chain cannot.
        is_chained = self._sound_from == row.seq or hash_fits(self._hash, self._area, row)
        records = None
        if not (found.is_sound and is_chained):
            self._break(f"entry {row.seq} {where} has been altered", row.seq)
        elif self._noted.get(row.seq, row.hash) != row.hash:
            self._fault(f"history up to entry {row.seq} is not what was noted")
        if found.is_sound:
            try:
                records = decode_records(row.records)
                if self._memory or is_salvage(row):
                    self._memory = recall_row(self._memory or Memory(), row, records)
            except (msgspec.DecodeError, LookupError):
                self._break(f"entry {row.seq} {where} cannot be understood", row.seq)
        self._seq, self._hash = row.seq, row.hash
        return records

    def _check_snapshot(self, snapshotted: set[int]) -> None:
        """Checks the snapshot that was taken after the present entry, if one was."""
        if self._seq in snapshotted:
            with self._database.reading() as connection:
                stored = sound_snapshot(connection, self._area, self._seq)
            self._check_memory(stored, f"the snapshot after entry {self._seq}")

    def _check_memory(self, stored: Memory | None, what: str) -> None:
        """Compares a stored memory with the entries' sum or, after a break, goes on from it."""
        if stored is None or (self._memory and not stored.agrees_with(self._memory.duplicate())):
            self._fault(f"{what} does not agree with the entries")
        self._memory = self._memory or stored


def _decoded(text: bytes) -> Memory | None:
    try:
        return msgspec.json.decode(text, type=Memory)
    except msgspec.DecodeError:
        return None
