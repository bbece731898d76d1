"""The journal: every input that changed anything, with its records, numbered within its area."""

import logging
from binascii import crc32
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Final, NamedTuple

import msgspec
import sqlalchemy as sa

from db.database import Database, StorageError
from db.journal_rows import JournalRow, Values, chained
from db.tables import archives, journal, snapshots
from describer.engine.memory import Memory
from describer.messages.inputs import Input
from describer.messages.records import Record

_BULK = 500
# Entries between snapshots, which bounds how much recovery has to read.
SNAPSHOT_EVERY: Final = 1000

_log = logging.getLogger(__name__)
_encode = msgspec.json.Encoder().encode
_decode_records = msgspec.json.Decoder(list[Record]).decode
_ENTRIES = sa.select(journal.c.seq, journal.c.time, journal.c.origin, journal.c.records)


class JournalEntry(msgspec.Struct, gc=False):
    area: str
    seq: int
    time: datetime
    origin: str
    given: Input
    records: list[Record]


class StoredEntry(NamedTuple):
    seq: int
    time: datetime
    origin: str
    records: list[Record]


class MemorySnapshot(NamedTuple):
    area: str
    seq: int
    memory: bytes

    @classmethod
    def of(cls, area: str, seq: int, memory: Memory) -> "MemorySnapshot":
        return cls(area, seq, _encode(memory))


class Recovered(NamedTuple):
    memory: Memory
    seq: int
    snapshot_seq: int


class Journal:
    def __init__(self, database: Database) -> None:
        self.database = database
        self._heads: dict[str, tuple[int, str]] = {}  # the last entry written, and its hash

    def append(self, entries: Sequence[JournalEntry], taken: Sequence[MemorySnapshot] = ()) -> None:
        """All are on disk when this returns, or none is."""
        rows = [
            (
                e.area,
                JournalRow(
                    e.seq, e.time, e.origin, _encode(e.given).decode(), _encode(e.records).decode()
                ),
                e.records,
            )
            for e in entries
        ]
        self._write(rows, taken)

    def restore(self, area: str, rows: Sequence[JournalRow]) -> None:
        """Puts back rows that were read from a journal."""
        self._write([(area, row, _decode_records(row.records)) for row in rows], ())

    def _write(
        self, rows: Sequence[tuple[str, JournalRow, list[Record]]], taken: Sequence[MemorySnapshot]
    ) -> None:
        values, heads = Values(), self._heads.copy()
        areas = {each[0] for each in rows} | {each.area for each in taken}
        with self.database.writing(*areas, in_bulk=len(rows) >= _BULK) as connection:
            for area, row, records in rows:
                if not row.hash:
                    seq, previous = heads.get(area, (0, ""))
                    if seq != row.seq - 1:
                        previous = _hash_of(connection, area, row.seq - 1)
                    row.hash = chained(previous, area, row)
                heads[area] = row.seq, row.hash
                values.add(area, row, records)
            values.insert(connection)
            for area, seq, memory in taken:
                # A damaged snapshot may stand in its place.
                connection.execute(snapshots.delete().filter_by(area=area, seq=seq))
                connection.execute(
                    snapshots.insert().values(
                        area=area, seq=seq, memory=memory.decode(), crc=crc32(memory)
                    )
                )

        self._heads.update({area: heads[area] for area, *_ in rows})

    def check_fences(self, areas: Sequence[str], *, writing: bool = False) -> None:
        """With `writing`, it also finds out whether the journal could be written to."""
        with self.database.writing(*areas) as connection:
            if writing:
                connection.execute(journal.delete().where(sa.false()))

    def recover(
        self, area: str, upto: int | None = None, since: Recovered | None = None
    ) -> Recovered:
        """The memory after entry `upto`, or after the last, rebuilt from records alone.
        `since` is an earlier answer, which is used up."""
        if since is None:
            memory, seq = self._latest_snapshot(area, upto)
            since = Recovered(memory, seq, seq)
        memory, seq, snapshot_seq = since
        for entry in self.entries(area, after=seq, upto=upto):
            seq += 1
            if entry.seq != seq:
                raise self._damage(area, seq, "is missing")
            try:
                memory.recall(entry.time, entry.records)
            except LookupError:
                raise self._damage(area, seq, "does not follow from those before it") from None
        return Recovered(memory, seq, snapshot_seq)

    def entries(
        self, area: str, after: int = 0, upto: int | None = None, page: int = 2000
    ) -> Iterator[StoredEntry]:
        query = _ENTRIES.where(journal.c.area == area).order_by(journal.c.seq).limit(page)
        if upto is not None:
            query = query.where(journal.c.seq <= upto)
        while entries := self._read(area, query.where(journal.c.seq > after)):
            yield from entries
            after = entries[-1].seq

    def rows(
        self, area: str, after: int = 0, upto: int | None = None, page: int = 2000
    ) -> Iterator[JournalRow]:
        """As they are stored."""
        query = sa.select(*(journal.c[name] for name in JournalRow.__struct_fields__)).where(
            journal.c.area == area
        )
        query = (
            (query if upto is None else query.where(journal.c.seq <= upto))
            .order_by(journal.c.seq)
            .limit(page)
        )
        while True:
            with self.database.reading() as connection:
                rows = [
                    JournalRow(*row)
                    for row in connection.execute(query.where(journal.c.seq > after))
                ]
            if not rows:
                return
            yield from rows
            after = rows[-1].seq

    def entries_where(
        self, area: str, *conditions: sa.ColumnElement[bool] | sa.TextClause
    ) -> list[StoredEntry]:
        return self._read(area, _ENTRIES.where(journal.c.area == area, *conditions))

    def notable_entries(self, area: str) -> Iterator[StoredEntry]:
        """Newest first."""
        query = _ENTRIES.where(journal.c.area == area, sa.text("notable"))
        query = rest = query.order_by(journal.c.seq.desc()).limit(500)
        while entries := self._read(area, rest):
            yield from entries
            rest = query.where(journal.c.seq < entries[-1].seq)

    def _read(self, area: str, query: sa.Executable) -> list[StoredEntry]:
        with self.database.reading() as connection:
            rows = connection.execute(query).all()
        entries = []
        for seq, time, origin, records in rows:
            try:
                entries.append(StoredEntry(seq, time, origin, _decode_records(records)))
            except msgspec.DecodeError as error:
                raise self._damage(area, seq, f"cannot be read ({error})") from None
        return entries

    def seq_at(self, area: str, time: datetime) -> int:
        """The last entry made by then."""
        columns = journal.c
        query = sa.select(columns.seq).where(columns.area == area, columns.time <= time)
        query = query.order_by(columns.time.desc(), columns.seq.desc()).limit(1)
        with self.database.reading() as connection:
            # With none so early, it is the state that the oldest entry still here began from.
            before_all = sa.select(sa.func.min(columns.seq) - 1).where(columns.area == area)
            archived = sa.select(sa.func.max(snapshots.c.seq)).where(snapshots.c.area == area)
            found = (connection.scalar(each) for each in (query, before_all, archived))
            return next((int(seq) for seq in found if seq is not None), 0)

    def _latest_snapshot(self, area: str, upto: int | None) -> tuple[Memory, int]:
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

    def _damage(self, area: str, seq: int, fault: str) -> StorageError:
        return StorageError(f"database {self.database.name}: journal entry {seq} of {area} {fault}")


def _hash_of(connection: sa.Connection, area: str, seq: int) -> str:
    live = sa.select(journal.c.hash).filter_by(area=area, seq=seq)
    archived = sa.select(archives.c.last_hash).filter_by(area=area, last_seq=seq)
    return str(connection.scalar(live) or connection.scalar(archived) or "")
