"""The journal: every input that changed anything, with its records, numbered within its area."""

import logging
from binascii import crc32
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

import msgspec
import sqlalchemy as sa

from db.database import Database, StorageError
from db.tables import journal, snapshots
from describer.engine.memory import Memory
from describer.messages.inputs import Input
from describer.messages.records import Record
from describer.messages.stream import is_notable

_log = logging.getLogger(__name__)
_encode = msgspec.json.Encoder().encode
_decode_records = msgspec.json.Decoder(list[Record]).decode
_ENTRIES = sa.select(journal.c.seq, journal.c.time, journal.c.origin, journal.c.records)


class Entry(NamedTuple):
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


class Snapshot(NamedTuple):
    area: str
    seq: int
    memory: bytes

    @classmethod
    def of(cls, area: str, seq: int, memory: Memory) -> "Snapshot":
        return cls(area, seq, _encode(memory))


class Recovered(NamedTuple):
    memory: Memory
    seq: int
    snapshot_seq: int


class Journal:
    def __init__(self, database: Database) -> None:
        self.database = database

    def append(self, entries: Sequence[Entry], taken: Sequence[Snapshot] = ()) -> None:
        """All are on disk when this returns, or none is."""
        rows = [
            {
                "area": entry.area,
                "seq": entry.seq,
                "time": entry.time,
                "origin": entry.origin,
                "input": _encode(entry.given).decode(),
                "records": _encode(entry.records).decode(),
                "notable": any(map(is_notable, entry.records)),
            }
            for entry in entries
        ]
        with self.database.writing() as connection:
            if rows:
                connection.execute(journal.insert(), rows)
            for area, seq, memory in taken:
                # A damaged snapshot may stand in its place.
                connection.execute(snapshots.delete().filter_by(area=area, seq=seq))
                connection.execute(
                    snapshots.insert().values(
                        area=area, seq=seq, memory=memory.decode(), crc=crc32(memory)
                    )
                )

    def recover(self, area: str, upto: int | None = None) -> Recovered:
        """The memory after entry `upto`, or after the last, rebuilt from records alone."""
        memory, snapshot_seq = self._latest_snapshot(area, upto)
        seq = snapshot_seq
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
        """The last entry made by then; 0 if there was none."""
        columns = journal.c
        query = sa.select(columns.seq).where(columns.area == area, columns.time <= time)
        query = query.order_by(columns.time.desc(), columns.seq.desc()).limit(1)
        with self.database.reading() as connection:
            return int(connection.scalar(query) or 0)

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
