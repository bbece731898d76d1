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

FORMAT: Final = 1  # the version of the file's layout

_ROWS_UNPACKED_AT_ONCE: Final = 2000
_ROWS_DELETED_AT_ONCE: Final = 500


class Archive(NamedTuple):
    """A row of the `archives` table: one file, which holds one UTC day of an area's entries."""

    area: str
    day: date
    first_seq: int
    last_seq: int
    file: str  # its full path when it was written or restored
    sha256: str  # of the file
    last_hash: str  # of its last entry, from which the chain carries on


class _Opening(msgspec.Struct):
    """The first line of an archive: the area's memory after entry `seq`, as its day began."""

    format: int
    area: str
    seq: int
    memory: msgspec.Raw


def end_of(day: date) -> datetime:
    """Returns the midnight that ends a UTC day."""
    return datetime.combine(day + timedelta(days=1), time(), UTC)


def archive_name(day: date, first_seq: int) -> str:
    """Returns the name of an archive's file, within its area's folder."""
    return f"{day}-{first_seq}.jsonl.gz"


class Archives:
    """Moves a journal's old days into files under a folder, and reads them back."""

    def __init__(self, source: Journal, folder: Path) -> None:
        self._journal = source
        self._database = source.database
        self._folder = folder

    def listed(self, area: str) -> list[Archive]:
        """Returns an area's archives, oldest first."""
        query = sa.select(archives).filter_by(area=area).order_by(archives.c.first_seq)
        with self._database.reading() as connection:
            return [Archive(*row) for row in connection.execute(query)]

    def archive_before(self, area: str, before: datetime, upto: int) -> list[Archive]:
        """Archives each day that ended by `before` and has no entry after number `upto`.

        Returns the archives that it made.
        """
        earlier = self.listed(area)
        archived_seq = earlier[-1].last_seq if earlier else 0
        self._delete_upto(area, archived_seq)  # in case the last run was cut short
        made = []
        while first := next(self._journal.rows(area, archived_seq, page=1), None):
            day = first.time.date()
            last_moment = end_of(day) - timedelta(microseconds=1)
            last_seq = max(self._journal.seq_at(area, last_moment), first.seq)
            if end_of(day) > before or last_seq > upto:
                break
            made.append(self._archive(area, day, archived_seq, last_seq))
            archived_seq = last_seq
        return made

    def _archive(self, area: str, day: date, after: int, last: int) -> Archive:
        """Moves the entries after `after` and up to `last` into a file.

        Nothing is deleted until the file has been read back and listed, so a crash loses nothing.
        """
        path = self._folder / file_name(area) / archive_name(day, after + 1)
        with self._database.explaining_failures():
            self._write_file(path, area, after, last)
            archive = Archive(
                area=area,
                day=day,
                first_seq=after + 1,
                last_seq=last,
                file=str(path.resolve()),
                sha256=_digest(path),
                last_hash=next(self._journal.rows(area, last - 1, page=1)).hash,
            )
        self._verify(archive)
        # Recovery will start from this snapshot, once the entries before it have gone.
        closing = MemorySnapshot.of(area, last, self._journal.recover(area, last).memory)
        self._journal.append([], [closing])
        with self._database.writing(area) as connection:
            connection.execute(archives.insert().values(archive._asdict()))
        self._delete_upto(area, last)
        return archive

    def _write_file(self, path: Path, area: str, after: int, last: int) -> None:
        """Writes an archive's file, which takes its name only when it is whole and on disk."""
        path.parent.mkdir(parents=True, exist_ok=True)
        unfinished = path.with_suffix(".part")
        with unfinished.open("wb") as file:
            with gzip.GzipFile(fileobj=file, mode="wb", compresslevel=6, mtime=0) as packed:
                memory = msgspec.json.encode(self._journal.recover(area, after).memory)
                opening = _Opening(FORMAT, area, after, msgspec.Raw(memory))
                packed.write(msgspec.json.encode(opening) + b"\n")
                for row in self._journal.rows(area, after, last):
                    packed.write(msgspec.json.encode(row) + b"\n")
            file.flush()
            os.fsync(file.fileno())
        unfinished.replace(path)
        _sync_folder(path.parent)

    def _verify(self, archive: Archive) -> None:
        """Reads an archive back, and raises StorageError unless each row is as in the database."""
        stored = self._journal.rows(archive.area, archive.first_seq - 1, archive.last_seq)
        try:
            _, read_back = self.read(archive)
            sound = all(a == b for a, b in zip(read_back, stored, strict=True))
        except ValueError:
            sound = False
        if not sound:
            raise StorageError(f"{archive.file} does not read back as it was written")

    def _delete_upto(self, area: str, seq: int) -> None:
        """Deletes the entries up to `seq`, their index rows, and the snapshots before the last.

        It uses many small transactions, so that the journal's writer never waits long.
        """
        while (first := next(self._journal.rows(area, 0, seq, page=1), None)) is not None:
            last = min(first.seq + _ROWS_DELETED_AT_ONCE, seq)
            with self._database.writing(area) as connection:
                for table in (journal, reports, namings):
                    connection.execute(
                        table.delete().where(table.c.area == area, table.c.seq <= last)
                    )
                connection.execute(
                    snapshots.delete().where(snapshots.c.area == area, snapshots.c.seq < last)
                )

    def path_of(self, archive: Archive) -> Path:
        """Returns an archive's path: where it was put or, failing that, in the present folder."""
        path = Path(archive.file)
        return path if path.exists() else self._folder / file_name(archive.area) / path.name

    def read(
        self, archive: Archive, *, check_digest: bool = True
    ) -> tuple[MemorySnapshot, Iterator[JournalRow]]:
        """Opens an archive, and returns the memory as its day began and an iterator of its rows.

        Raises StorageError if the file cannot be read, or has changed since it was written.
        """
        lines = self._lines(archive, check_digest)
        opening = msgspec.json.decode(next(lines), type=_Opening)
        snapshot = MemorySnapshot(opening.area, opening.seq, bytes(opening.memory))
        return snapshot, map(msgspec.json.Decoder(JournalRow).decode, lines)

    def _lines(self, archive: Archive, check_digest: bool) -> Iterator[bytes]:
        path = self.path_of(archive)
        try:
            if check_digest and _digest(path) != archive.sha256:
                raise StorageError(f"the archive {path} has been altered or damaged")
            with gzip.open(path) as file:
                yield from file
        except (OSError, EOFError, zlib.error) as error:
            raise StorageError(f"the archive {path} cannot be read: {error}") from None

    def unpack(self, archive: Archive, into: Journal) -> None:
        """Copies an archive into an empty journal, where it can be queried like any other."""
        opening, rows = self.read(archive)
        into.append([], [opening])
        while batch := list(islice(rows, _ROWS_UNPACKED_AT_ONCE)):
            into.restore(archive.area, batch)


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _sync_folder(folder: Path) -> None:
    """Flushes a folder's list of files to disk, so that a rename survives a power cut."""
    if os.name == "posix":  # elsewhere a folder cannot be opened
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
