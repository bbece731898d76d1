"""Checks that an area's history is whole.

It follows the hash chain through the archives and then the journal. On the way it rebuilds the
area's memory and the index rows, and compares them with the snapshots and indexes that are stored.
"""

from collections.abc import Mapping
from itertools import islice
from typing import Final, NamedTuple

import msgspec
import sqlalchemy as sa

from db.archives import Archives
from db.database import StorageError
from db.journal import Journal
from db.journal_rows import JournalRow, RowBatch, chain_hash, decode_records
from db.tables import archives, areas, journal, snapshots
from describer.engine.memory import Memory
from describer.messages.records import Record

_ROWS_AT_ONCE: Final = 2000


class VerificationResult(NamedTuple):
    """How far an area's history is sound, and the first fault if there is one."""

    area: str
    entries: int  # how many were found sound
    head: str  # the last sound entry's hash
    fault: str | None


class _BrokenError(Exception):
    """Ends the walk at a fault. The message is for the user."""


def areas_with_history(source: Journal) -> list[str]:
    """Returns the id of every area of which the database has any trace."""
    names = [sa.select(table.c.area) for table in (journal, archives, snapshots)]
    with source.database.reading() as connection:
        return sorted(connection.scalars(sa.union(sa.select(areas.c.id), *names)))


class Verification:
    """A check of one area's history.

    `noted` holds hashes that were written down elsewhere, by entry number, which must also match.
    """

    def __init__(
        self, source: Journal, archived: Archives, area: str, noted: Mapping[int, str]
    ) -> None:
        self._journal = source
        self._archives = archived
        self._area = area
        self._noted = noted

    def verdict(self) -> VerificationResult:
        """Checks the whole history, stopping at the first fault.

        Entries that are archived during the check look missing, so in that case it starts again.
        """
        while True:
            listed = self._archives.listed(self._area)
            verdict = self._walk()
            if not verdict.fault or self._archives.listed(self._area) == listed:
                return verdict

    def _walk(self) -> VerificationResult:
        # The last entry found sound, its hash, and the memory after it.
        self._seq, self._hash, self._memory = 0, "", Memory()
        try:
            # Read first, for a running service may add more.
            snapshot_seqs = self._snapshot_seqs()
            self._walk_archives()
            self._walk_journal(snapshot_seqs)
            if max([0, *snapshot_seqs, *self._noted]) > self._seq:
                raise _BrokenError(f"entry {self._seq + 1} is missing")
        except (_BrokenError, StorageError) as error:
            return VerificationResult(self._area, self._seq, self._hash, str(error))
        return VerificationResult(self._area, self._seq, self._hash, None)

    def _walk_archives(self) -> None:
        for archive in self._archives.listed(self._area):
            where = f"in {self._archives.path_of(archive)}"
            try:
                # The file's digest is checked last, because the chain can name the entry.
                opening, rows = self._archives.read(archive, check_digest=False)
                if opening.seq == self._seq:
                    self._check_memory(opening.memory, f"the opening state {where}")
                for row in rows:
                    self._check_row(row, where)
            except (msgspec.DecodeError, StopIteration):
                raise _BrokenError(f"entry {self._seq + 1} {where} cannot be read") from None
            if self._seq < archive.last_seq:
                raise _BrokenError(f"entry {self._seq + 1} is missing {where}")
            self._archives.read(archive)  # checks the digest

    def _walk_journal(self, snapshot_seqs: set[int]) -> None:
        self._check_snapshot(snapshot_seqs)
        rows = self._journal.rows(self._area, self._seq)
        while page := list(islice(rows, _ROWS_AT_ONCE)):
            batch = RowBatch()
            for row in page:
                batch.add(self._area, row, self._check_row(row, "in the database"))
                self._check_snapshot(snapshot_seqs)
            with self._journal.database.reading() as connection:
                seq = batch.first_difference(connection, self._area, page[0].seq, page[-1].seq)
            if seq is not None:
                raise _BrokenError(f"the register's copy of entry {seq} has been altered")

    def _check_row(self, row: JournalRow, where: str) -> list[Record]:
        """Checks that a row is the next in the chain, moves on to it, and returns its records."""
        if row.seq != self._seq + 1:
            raise _BrokenError(f"entry {self._seq + 1} is missing {where}")
        if row.hash != chain_hash(self._hash, self._area, row):
            raise _BrokenError(f"entry {row.seq} {where} has been altered")
        if self._noted.get(row.seq, row.hash) != row.hash:
            raise _BrokenError(f"history up to entry {row.seq} is not what was noted")
        try:
            records = decode_records(row.records)
            self._memory.recall(row.time, records)
        except (msgspec.DecodeError, LookupError):
            raise _BrokenError(f"entry {row.seq} {where} cannot be understood") from None
        self._seq, self._hash = row.seq, row.hash
        return records

    def _snapshot_seqs(self) -> set[int]:
        with self._journal.database.reading() as connection:
            return set(connection.scalars(sa.select(snapshots.c.seq).filter_by(area=self._area)))

    def _check_snapshot(self, snapshot_seqs: set[int]) -> None:
        """Checks the snapshot that was taken after the present entry, if one was."""
        if self._seq in snapshot_seqs:
            query = sa.select(snapshots.c.memory).filter_by(area=self._area, seq=self._seq)
            with self._journal.database.reading() as connection:
                text = connection.scalar(query) or ""
            self._check_memory(text, f"the snapshot after entry {self._seq}")

    def _check_memory(self, text: str | bytes, what: str) -> None:
        try:
            sound = msgspec.json.decode(text, type=Memory).agrees_with(self._memory.duplicate())
        except msgspec.DecodeError:
            sound = False
        if not sound:
            raise _BrokenError(f"{what} does not agree with the entries")
