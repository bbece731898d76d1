"""The journal: every input that changed anything, with its records, numbered within its area."""

import logging
from binascii import crc32
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any, Final, NamedTuple, TypeVar

import msgspec
import sqlalchemy as sa

from db.database import Database, StorageError
from db.journal_rows import JournalRow, RowBatch, chain_hash, decode_records
from db.tables import IS_NOTABLE, archives, journal, snapshots
from describer.engine.memory import Memory
from describer.messages.inputs import Input
from describer.messages.records import Record

# Entries between snapshots, which bounds how much recovery has to read.
SNAPSHOT_EVERY: Final = 1000

# A write of this many entries means that the service is catching up.
_BULK_ENTRIES: Final = 500
_PAGE_ENTRIES: Final = 2000
_NOTABLE_PAGE_ENTRIES: Final = 500

_Query = TypeVar("_Query", bound=sa.Select[Any])

_log = logging.getLogger(__name__)
_encode = msgspec.json.Encoder().encode
_ENTRIES = sa.select(journal.c.seq, journal.c.time, journal.c.origin, journal.c.records)
_ROWS = sa.select(*(journal.c[name] for name in JournalRow.__struct_fields__))


class JournalEntry(msgspec.Struct, gc=False):
    """An input and the records that it caused, ready to be stored."""

    area: str
    seq: int  # its number within the area, from 1 and with no gaps
    time: datetime
    origin: str  # who or what gave the input
    given: Input
    records: list[Record]


class StoredEntry(NamedTuple):
    """A journal entry as it is read back. The input is left out: the records say what it did."""

    seq: int
    time: datetime
    origin: str
    records: list[Record]


class MemorySnapshot(NamedTuple):
    """An area's memory after entry `seq`, as JSON."""

    area: str
    seq: int
    memory: bytes

    @classmethod
    def of(cls, area: str, seq: int, memory: Memory) -> "MemorySnapshot":
        return cls(area, seq, _encode(memory))


class Recovered(NamedTuple):
    """An area's memory after entry `seq`, rebuilt from the snapshot at `snapshot_seq` (or 0)."""

    memory: Memory
    seq: int
    snapshot_seq: int
    # What was found damaged and done without, each as a sentence for the signaller.
    damage: tuple[str, ...] = ()


class Journal:
    """Writes and reads the journals of all the areas in one database."""

    def __init__(self, database: Database) -> None:
        self.database = database
        # By area, the number and hash of the last entry written, to save reading them back.
        self._heads: dict[str, tuple[int, str]] = {}

    def append(self, entries: Sequence[JournalEntry], taken: Sequence[MemorySnapshot] = ()) -> None:
        """Stores entries, with any snapshots `taken` among them, in one durable transaction."""
        rows = []
        for entry in entries:
            given = _encode(entry.given).decode()
            records = _encode(entry.records).decode()
            row = JournalRow(entry.seq, entry.time, entry.origin, given, records)
            rows.append((entry.area, row, entry.records))
        self._write(rows, taken)

    def restore(self, area: str, rows: Sequence[JournalRow]) -> None:
        """Stores rows that were read from a journal, keeping the hashes that they have."""
        self._write([(area, row, decode_records(row.records)) for row in rows], ())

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
                        previous = _hash_of(connection, area, row.seq - 1)
                    row.hash = chain_hash(previous, area, row)
                heads[area] = row.seq, row.hash
                batch.add(area, row, records)
            batch.insert(connection)
            for snapshot in taken:
                _store_snapshot(connection, snapshot)
        self._heads.update({area: heads[area] for area in written})

    def check_fences(self, areas: Sequence[str], *, writing: bool = False) -> None:
        """Raises StorageError unless this node still holds these areas.

        With `writing`, it also checks that the database will take a write.
        """
        with self.database.writing(*areas) as connection:
            if writing:
                connection.execute(journal.delete().where(sa.false()))

    def recover(
        self, area: str, upto: int | None = None, since: Recovered | None = None
    ) -> Recovered:
        """Rebuilds an area's memory as it was after entry `upto`, or after the last entry.

        It applies the records that follow a snapshot, so no stepping table is needed. Given an
        earlier result as `since`, it carries on from there, and changes that result's memory.
        """
        if since is None:
            memory, seq = self._latest_snapshot(area, upto)
            since = Recovered(memory, seq, seq)
        memory, seq, snapshot_seq, damage = since
        for entry in self.entries(area, after=seq, upto=upto):
            seq += 1
            if entry.seq != seq:
                raise self._damage_error(area, seq, "is missing")
            try:
                memory.recall(entry.time, entry.records)
            except LookupError:
                raise self._damage_error(
                    area, seq, "does not follow from those before it"
                ) from None
        return Recovered(memory, seq, snapshot_seq, damage)

    def entries(
        self, area: str, after: int = 0, upto: int | None = None, page: int = _PAGE_ENTRIES
    ) -> Iterator[StoredEntry]:
        """Yields in order the entries after `after` and up to `upto`, reading `page` at a time."""
        query = _page_of(_ENTRIES, area, upto, page)
        while entries := self._read(area, query.where(journal.c.seq > after)):
            yield from entries
            after = entries[-1].seq

    def rows(
        self, area: str, after: int = 0, upto: int | None = None, page: int = _PAGE_ENTRIES
    ) -> Iterator[JournalRow]:
        """Yields the same entries as `entries`, but as they are stored, with input and hash."""
        query = _page_of(_ROWS, area, upto, page)
        while True:
            with self.database.reading() as connection:
                found = connection.execute(query.where(journal.c.seq > after))
                rows = [JournalRow(*row) for row in found]
            if not rows:
                return
            yield from rows
            after = rows[-1].seq

    def entries_where(
        self, area: str, *conditions: sa.ColumnElement[bool] | sa.TextClause
    ) -> list[StoredEntry]:
        """Returns the area's entries that meet SQL conditions, in no particular order."""
        return self._read(area, _ENTRIES.where(journal.c.area == area, *conditions))

    def notable_entries(self, area: str) -> Iterator[StoredEntry]:
        """Yields the entries that hold an alarm or a signaller's command, newest first."""
        newest = _ENTRIES.where(journal.c.area == area, IS_NOTABLE)
        newest = newest.order_by(journal.c.seq.desc()).limit(_NOTABLE_PAGE_ENTRIES)
        query = newest
        while entries := self._read(area, query):
            yield from entries
            query = newest.where(journal.c.seq < entries[-1].seq)

    def _read(self, area: str, query: sa.Executable) -> list[StoredEntry]:
        with self.database.reading() as connection:
            rows = connection.execute(query).all()
        entries = []
        for seq, time, origin, records in rows:
            try:
                entries.append(StoredEntry(seq, time, origin, decode_records(records)))
            except msgspec.DecodeError as error:
                raise self._damage_error(area, seq, f"cannot be read ({error})") from None
        return entries

    def seq_at(self, area: str, time: datetime) -> int:
        """Returns the number of the last entry made by a time.

        If the database has none so early, it is that of the last entry archived, or else 0.
        """
        columns = journal.c
        latest = sa.select(columns.seq).where(columns.area == area, columns.time <= time)
        latest = latest.order_by(columns.time.desc(), columns.seq.desc()).limit(1)
        before_oldest = sa.select(sa.func.min(columns.seq) - 1).where(columns.area == area)
        # When every entry has been archived, the snapshot after the last is all that is left.
        last_snapshot = sa.select(sa.func.max(snapshots.c.seq)).where(snapshots.c.area == area)
        with self.database.reading() as connection:
            found = (connection.scalar(query) for query in (latest, before_oldest, last_snapshot))
            return next((int(seq) for seq in found if seq is not None), 0)

    def _latest_snapshot(self, area: str, upto: int | None) -> tuple[Memory, int]:
        """Returns the memory and entry number of the last undamaged snapshot up to `upto`.

        If there is none, it returns an empty memory and 0.
        """
        columns = snapshots.c
        query = sa.select(snapshots).filter_by(area=area).order_by(columns.seq.desc()).limit(1)
        while True:
            with self.database.reading() as connection:
                bounded = query if upto is None else query.where(columns.seq <= upto)
                row = connection.execute(bounded).first()
            if row is None:
                return Memory(), 0
            if crc32(row.memory.encode()) == row.crc:
                return msgspec.json.decode(row.memory, type=Memory), row.seq
            _log.warning("snapshot %d of %s is damaged; using the journal instead", row.seq, area)
            upto = row.seq - 1

    def _damage_error(self, area: str, seq: int, fault: str) -> StorageError:
        return StorageError(f"database {self.database.name}: journal entry {seq} of {area} {fault}")


def _page_of(query: _Query, area: str, upto: int | None, page: int) -> _Query:
    """Narrows a query of the journal to an area's first `page` entries, going up to `upto`."""
    query = query.where(journal.c.area == area).order_by(journal.c.seq).limit(page)
    return query if upto is None else query.where(journal.c.seq <= upto)


def _store_snapshot(connection: sa.Connection, snapshot: MemorySnapshot) -> None:
    """Stores a snapshot in place of any other for the same entry, which may be damaged."""
    area, seq, memory = snapshot
    connection.execute(snapshots.delete().filter_by(area=area, seq=seq))
    connection.execute(
        snapshots.insert().values(area=area, seq=seq, memory=memory.decode(), crc=crc32(memory))
    )


def _hash_of(connection: sa.Connection, area: str, seq: int) -> str:
    """Returns the hash of an entry that is in the journal or ends an archive, or else nothing."""
    live = sa.select(journal.c.hash).filter_by(area=area, seq=seq)
    archived = sa.select(archives.c.last_hash).filter_by(area=area, last_seq=seq)
    return str(connection.scalar(live) or connection.scalar(archived) or "")
