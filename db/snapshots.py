"""Snapshots of an area's memory, which save recovery from reading the whole journal."""

from binascii import crc32
from collections.abc import Iterable
from typing import NamedTuple

import msgspec
import sqlalchemy as sa

from db.as_found import MAX_SEQ, as_found
from db.tables import archives, journal, snapshots
from describer.engine.memory import Memory


class MemorySnapshot(NamedTuple):
    """An area's memory after entry `seq`, as JSON."""

    area: str
    seq: int
    memory: bytes

    @classmethod
    def of(cls, area: str, seq: int, memory: Memory) -> "MemorySnapshot":
        return cls(area, seq, msgspec.json.encode(memory))


class _Label(msgspec.Struct):
    """The area and entry of a snapshot, kept within its JSON so that the CRC covers them."""

    taken_after: tuple[str, int] | None = None  # the first release stored none


def store_snapshot(connection: sa.Connection, snapshot: MemorySnapshot) -> None:
    """Stores a snapshot in place of any other for the same entry, which may be damaged."""
    area, seq, memory = snapshot
    text = msgspec.json.encode(_Label((area, seq)))[:-1] + b"," + memory[1:]
    delete_snapshots(connection, area, [seq])
    connection.execute(
        snapshots.insert().values(area=area, seq=seq, memory=text.decode(), crc=crc32(text))
    )


def delete_snapshots(connection: sa.Connection, area: str, seqs: Iterable[int]) -> None:
    for seq in seqs:
        connection.execute(snapshots.delete().filter_by(area=area, seq=seq))


def snapshot_seqs(
    connection: sa.Connection, area: str, upto: int | None = None, limit: int | None = None
) -> list[int]:
    """Returns the entry numbers of an area's snapshots, sound or not, newest first."""
    seq = snapshots.c.seq
    query = sa.select(as_found(seq)).where(
        snapshots.c.area == area, seq.between(0, MAX_SEQ if upto is None else upto)
    )
    return list(connection.scalars(query.order_by(seq.desc()).limit(limit)))


def sound_snapshot(connection: sa.Connection, area: str, seq: int) -> Memory | None:
    """Returns the memory in the snapshot after an entry, or None if it is damaged or missing."""
    c = snapshots.c
    query = sa.select(as_found(c.memory), as_found(c.crc)).where(c.area == area, c.seq == seq)
    text, crc = connection.execute(query).first() or ("", None)
    if crc32(text.encode()) != crc:
        return None
    try:
        label = msgspec.json.decode(text, type=_Label).taken_after
        memory = msgspec.json.decode(text, type=Memory)
    except msgspec.DecodeError:
        return None
    is_in_place = label == (area, seq) if label else _fits_entry(connection, area, seq, memory)
    return memory if is_in_place else None


def _fits_entry(connection: sa.Connection, area: str, seq: int, memory: Memory) -> bool:
    """True if a snapshot with no label has its entry's time, or is where an archive ends."""
    entry = sa.select(as_found(journal.c.time)).where(journal.c.area == area, journal.c.seq == seq)
    if time := connection.scalar(entry):
        return bool(time == memory.clock)
    ending = sa.select(archives.c.last_seq).filter_by(area=area, last_seq=seq)
    return connection.scalar(ending) is not None
