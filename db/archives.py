"""Old history, moved out of the database into a compressed file for each area and day.

A file is JSON, one object a line: first the area's memory as the day began, then its journal rows.
"""

import gzip
import hashlib
import os
import zlib
from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta
from itertools import islice
from pathlib import Path
from typing import Final, NamedTuple

import msgspec
import sqlalchemy as sa

from db.database import StorageError
from db.journal import Journal, MemorySnapshot
from db.journal_rows import JournalRow
from db.tables import archives, journal, namings, reports, snapshots
from stepping_tables.names import file_name

FORMAT: Final = 1

_ROWS_AT_ONCE: Final = 2000


class Archive(NamedTuple):
    area: str
    day: date
    first_seq: int
    last_seq: int
    file: str
    sha256: str
    last_hash: str


class _Opening(msgspec.Struct):
    format: int
    area: str
    seq: int
    memory: msgspec.Raw


def end_of(day: date) -> datetime:
    return datetime.combine(day + timedelta(days=1), time(), UTC)


class Archives:
    def __init__(self, source: Journal, folder: Path) -> None:
        self._journal = source
        self._database = source.database
        self._folder = folder

    def listed(self, area: str) -> list[Archive]:
        query = sa.select(archives).filter_by(area=area).order_by(archives.c.first_seq)
        with self._database.reading() as connection:
            return [Archive(*row) for row in connection.execute(query)]

    def archive_before(self, area: str, before: datetime, upto: int) -> list[Archive]:
        """Archives whole days that ended by then, and that have no entry after `upto`."""
        done = self.listed(area)
        archived, made = done[-1].last_seq if done else 0, []
        self._delete_upto(area, archived)  # in case the last run was cut short
        while first := next(self._journal.rows(area, archived, page=1), None):
            day = first.time.date()
            last = max(
                self._journal.seq_at(area, end_of(day) - timedelta(microseconds=1)), first.seq
            )
            if end_of(day) > before or last > upto:
                break
            made.append(self._archive(area, day, archived, last))
            archived = last
        return made

    def _archive(self, area: str, day: date, after: int, last: int) -> Archive:
        path = self._folder / file_name(area) / f"{day}-{after + 1}.jsonl.gz"
        with self._database.explaining_failures():
            path.parent.mkdir(parents=True, exist_ok=True)
            with (unfinished := path.with_suffix(".part")).open("wb") as file:
                with gzip.GzipFile(fileobj=file, mode="wb", compresslevel=6, mtime=0) as packed:
                    memory = msgspec.Raw(
                        msgspec.json.encode(self._journal.recover(area, after).memory)
                    )
                    packed.write(msgspec.json.encode(_Opening(FORMAT, area, after, memory)) + b"\n")
                    for row in self._journal.rows(area, after, last):
                        packed.write(msgspec.json.encode(row) + b"\n")
                file.flush()
                os.fsync(file.fileno())
            unfinished.replace(path)
            _sync_folder(path.parent)
            last_hash = next(self._journal.rows(area, last - 1, page=1)).hash
            archive = Archive(
                area, day, after + 1, last, str(path.resolve()), _digest(path), last_hash
            )
        self._verify(archive)
        closing = MemorySnapshot.of(area, last, self._journal.recover(area, last).memory)
        self._journal.append([], [closing])
        with self._database.writing(area) as connection:
            connection.execute(archives.insert().values(archive._asdict()))
        self._delete_upto(area, last)
        return archive

    def _verify(self, archive: Archive) -> None:
        """What is on the disk is read back, and held against the database row by row."""
        stored = self._journal.rows(archive.area, archive.first_seq - 1, archive.last_seq)
        try:
            sound = all(a == b for a, b in zip(self.read(archive)[1], stored, strict=True))
        except ValueError:
            sound = False
        if not sound:
            raise StorageError(f"{archive.file} does not read back as it was written")

    def _delete_upto(self, area: str, seq: int) -> None:
        """A little at a time, so that the journal's writer never waits long."""
        while (first := next(self._journal.rows(area, 0, seq, page=1), None)) is not None:
            last = min(first.seq + _ROWS_AT_ONCE // 4, seq)
            with self._database.writing(area) as connection:
                for table in (journal, reports, namings):
                    connection.execute(
                        table.delete().where(table.c.area == area, table.c.seq <= last)
                    )
                connection.execute(
                    snapshots.delete().where(snapshots.c.area == area, snapshots.c.seq < last)
                )

    def path_of(self, archive: Archive) -> Path:
        """Where it was put, or else in the archive folder, for that may have been moved."""
        path = Path(archive.file)
        return path if path.exists() else self._folder / file_name(archive.area) / path.name

    def read(
        self, archive: Archive, *, trusting: bool = False
    ) -> tuple[MemorySnapshot, Iterator[JournalRow]]:
        lines = self._lines(archive, trusting)
        opening = msgspec.json.decode(next(lines), type=_Opening)
        return MemorySnapshot(opening.area, opening.seq, bytes(opening.memory)), map(
            msgspec.json.Decoder(JournalRow).decode, lines
        )

    def _lines(self, archive: Archive, trusting: bool) -> Iterator[bytes]:
        path = self.path_of(archive)
        try:
            if not trusting and _digest(path) != archive.sha256:
                raise StorageError(f"the archive {path} has been altered or damaged")
            with gzip.open(path) as file:
                yield from file
        except (OSError, EOFError, zlib.error) as error:
            raise StorageError(f"the archive {path} cannot be read: {error}") from None

    def unpack(self, archive: Archive, into: Journal) -> None:
        opening, rows = self.read(archive)
        into.append([], [opening])
        while batch := list(islice(rows, _ROWS_AT_ONCE)):
            into.restore(archive.area, batch)


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _sync_folder(folder: Path) -> None:
    if os.name == "posix":  # elsewhere a folder cannot be opened
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
