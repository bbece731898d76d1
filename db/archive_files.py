"""The files that hold archived history, and the table that lists them.

A file is JSON, one object a line: first the area's memory as the day began, then its journal rows.
"""

import gzip
import hashlib
import zlib
from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path
from typing import Final, NamedTuple

import msgspec
import sqlalchemy as sa

from db.as_found import as_found
from db.database import Database, StorageError
from db.journal_rows import JournalRow
from db.private_files import make_folder, make_private, written_whole
from db.snapshots import MemorySnapshot
from db.tables import archives
from describer.paths import data_folder
from stepping_tables.names import file_name

FORMAT: Final = 1  # the version of the file's layout


class Archive(NamedTuple):
    """A row of the `archives` table: one file, which holds one UTC day of an area's entries.

    The entries are consecutive, so one with a wrong time is in the file of the day that it came.
    """

    area: str
    day: date
    first_seq: int
    last_seq: int
    file: str  # its full path when it was written or restored
    sha256: str  # of the file
    last_hash: str  # of its last entry, from which the chain carries on


class ArchiveError(StorageError):
    """An archive's file is missing or damaged."""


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


def usual_archive_folder(database: Database) -> Path:
    """Returns the default folder for archives: beside a SQLite file, or in the data folder."""
    return Path(f"{database.path}.archive") if database.path else data_folder() / "archive"


def listed_archives(connection: sa.Connection, area: str | None = None) -> list[Archive]:
    """Returns an area's archives, or every area's, oldest first."""
    query = sa.select(*map(as_found, archives.c)).order_by(archives.c.area, archives.c.first_seq)
    if area is not None:
        query = query.where(archives.c.area == area)
    try:
        return [Archive(*row) for row in connection.execute(query)]
    except (ValueError, TypeError):
        raise StorageError("the list of archives is damaged: restore the last backup") from None


def digest_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class ArchiveFiles:
    """Writes and reads the files of a database's archives, under a folder."""

    def __init__(self, database: Database, folder: Path | None = None) -> None:
        self._database = database
        self._folder = folder or usual_archive_folder(database)

    def listed(self, area: str | None = None) -> list[Archive]:
        """Returns an area's archives, or every area's, oldest first."""
        with self._database.reading() as connection:
            return listed_archives(connection, area)

    def path_of(self, archive: Archive) -> Path:
        """Returns an archive's path: where it was put or, failing that, in the present folder."""
        path = Path(archive.file)
        return path if path.exists() else self._folder / file_name(archive.area) / path.name

    def write(self, day: date, opening: MemorySnapshot, rows: Iterable[JournalRow]) -> Path:
        """Writes the file for the rows that follow a snapshot, and returns its path."""
        area, seq, memory = opening
        path = self._folder / file_name(area) / archive_name(day, seq + 1)
        make_folder(self._folder)
        make_folder(path.parent)
        path.with_suffix(".part").unlink(missing_ok=True)  # left by the first release, if killed
        with (
            written_whole(path) as file,
            gzip.GzipFile(path.stem, "wb", compresslevel=6, fileobj=file, mtime=0) as packed,
        ):
            packed.write(msgspec.json.encode(_Opening(FORMAT, area, seq, msgspec.Raw(memory))))
            packed.write(b"\n")
            for row in rows:
                packed.write(msgspec.json.encode(row) + b"\n")
        return path

    def read(
        self, archive: Archive, *, check_digest: bool = True
    ) -> tuple[MemorySnapshot, Iterator[JournalRow]]:
        """Opens an archive, and returns the memory as its day began and an iterator of its rows.

        Raises ArchiveError if the file cannot be read, or has changed since it was written.
        """
        lines = self._lines(archive, check_digest)
        opening = msgspec.json.decode(next(lines, b""), type=_Opening)
        snapshot = MemorySnapshot(opening.area, opening.seq, bytes(opening.memory))
        return snapshot, map(msgspec.json.Decoder(JournalRow).decode, lines)

    def _lines(self, archive: Archive, check_digest: bool) -> Iterator[bytes]:
        path = self.path_of(archive)
        advice = "put a copy from a backup there, or name its folder with --archive"
        try:
            if check_digest and digest_of(path) != archive.sha256:
                raise ArchiveError(f"the archive {path} has been altered or damaged: {advice}")
            with gzip.open(path) as file:
                yield from file
        except (OSError, EOFError, zlib.error) as error:
            cause = getattr(error, "strerror", None) or error
            raise ArchiveError(f"the archive {path} cannot be read ({cause}): {advice}") from None

    def make_private(self) -> None:
        """Closes the files and their areas' folders to other users, as earlier releases did not.

        A folder that was named with `--archive` is the user's, and is left as it is.
        """
        make_private(usual_archive_folder(self._database))
        for archive in self.listed():
            path = Path(archive.file)
            for folder in {path.parent, self._folder / file_name(archive.area)}:
                if folder.name == file_name(archive.area):
                    make_private(folder, folder / path.name)
