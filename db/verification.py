"""Walks an area's hash chain through its archives and its journal, and checks what is derived."""

from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Final, NamedTuple

import msgspec
import sqlalchemy as sa

from db.archives import Archives
from db.database import StorageError
from db.journal import Journal
from db.journal_rows import JournalRow, Values, chained
from db.tables import archives, areas, journal, snapshots
from describer.engine.memory import Memory
from describer.messages.records import Record

_ROWS_AT_ONCE: Final = 2000
_decode_records = msgspec.json.Decoder(list[Record]).decode


class VerificationResult(NamedTuple):
    area: str
    entries: int  # that are sound
    head: str  # the last sound entry's hash
    fault: str | None


class _BrokenError(Exception):
    pass


def areas_with_history(source: Journal) -> list[str]:
    names = [sa.select(table.c.area) for table in (journal, archives, snapshots)]
    with source.database.reading() as connection:
        return sorted(connection.scalars(sa.union(sa.select(areas.c.id), *names)))


class Verification:
    def __init__(
        self, source: Journal, archived: Archives, area: str, noted: Mapping[int, str]
    ) -> None:
        """`noted` are hashes that were written down elsewhere, by entry."""
        self._journal, self._archives, self._area, self._noted = source, archived, area, noted

    def verdict(self) -> VerificationResult:
        """Entries that are archived under our feet look missing, so then it starts again."""
        while True:
            listed = self._archives.listed(self._area)
            verdict = self._walk()
            if not verdict.fault or self._archives.listed(self._area) == listed:
                return verdict

    def _walk(self) -> VerificationResult:
        self._seq, self._hash, self._memory = 0, "", Memory()
        try:
            # Read first, for a running service may add more.
            shots = self._snapshots()
            self._walk_archives()
            self._walk_journal(shots)
            if max([0, *shots, *self._noted]) > self._seq:
                raise _BrokenError(f"entry {self._seq + 1} is missing")
        except (_BrokenError, StorageError) as error:
            return VerificationResult(self._area, self._seq, self._hash, str(error))
        return VerificationResult(self._area, self._seq, self._hash, None)

    def _walk_archives(self) -> None:
        for archive in self._archives.listed(self._area):
            where = f"in {self._archives.path_of(archive)}"
            try:
                opening, rows = self._archives.read(archive, trusting=True)
                if opening.seq == self._seq:
                    self._check_memory(opening.memory, f"the opening state {where}")
                for row in rows:
                    self._take(row, where)
            except (msgspec.DecodeError, StopIteration):
                raise _BrokenError(f"entry {self._seq + 1} {where} cannot be read") from None
            if self._seq < archive.last_seq:
                raise _BrokenError(f"entry {self._seq + 1} is missing {where}")
            self._archives.read(archive)  # its own checksum

    def _walk_journal(self, shots: set[int]) -> None:
        self._check_snapshot(shots)
        rows: Iterator[JournalRow] = self._journal.rows(self._area, self._seq)
        while page := list(islice(rows, _ROWS_AT_ONCE)):
            values = Values()
            for row in page:
                values.add(self._area, row, self._take(row, "in the database"))
                self._check_snapshot(shots)
            with self._journal.database.reading() as connection:
                seq = values.first_difference(connection, self._area, page[0].seq, page[-1].seq)
            if seq is not None:
                raise _BrokenError(f"the register's copy of entry {seq} has been altered")

    def _take(self, row: JournalRow, where: str) -> list[Record]:
        if row.seq != self._seq + 1:
            raise _BrokenError(f"entry {self._seq + 1} is missing {where}")
        if row.hash != chained(self._hash, self._area, row):
            raise _BrokenError(f"entry {row.seq} {where} has been altered")
        if self._noted.get(row.seq, row.hash) != row.hash:
            raise _BrokenError(f"history up to entry {row.seq} is not what was noted")
        try:
            self._memory.recall(row.time, records := _decode_records(row.records))
        except (msgspec.DecodeError, LookupError):
            raise _BrokenError(f"entry {row.seq} {where} cannot be understood") from None
        self._seq, self._hash = row.seq, row.hash
        return records

    def _snapshots(self) -> set[int]:
        with self._journal.database.reading() as connection:
            return set(connection.scalars(sa.select(snapshots.c.seq).filter_by(area=self._area)))

    def _check_snapshot(self, shots: set[int]) -> None:
        if self._seq in shots:
            query = sa.select(snapshots.c.memory).filter_by(area=self._area, seq=self._seq)
            with self._journal.database.reading() as connection:
                text = connection.scalar(query) or ""
            self._check_memory(text, f"the snapshot after entry {self._seq}")

    def _check_memory(self, text: str | bytes, what: str) -> None:
        try:
            sound = msgspec.json.decode(text, type=Memory) == self._memory.duplicate()
        except msgspec.DecodeError:
            sound = False
        if not sound:
            raise _BrokenError(f"{what} does not agree with the entries")
