"""Backs up a whole site to one zip file, and restores it into either kind of database.

The zip holds `backup.json`, each table as JSON lines in `tables/`, and the files in `archives/`.
"""

import errno
import os
import shutil
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, date, datetime
from itertools import chain, islice
from pathlib import Path
from typing import Any, BinaryIO, Final, NamedTuple
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

import msgspec
import sqlalchemy as sa

from db import tables as t
from db.archive_files import Archive, archive_name, digest_of, listed_archives
from db.archives import Archives
from db.as_found import as_found
from db.database import LATEST_REVISION, DamagedDatabaseError, Database, StorageError
from db.journal import Journal
from db.private_files import make_folder, written_whole
from db.restored import mark_restored
from stepping_tables.names import file_name

FORMAT: Final = 1  # the version of the zip's layout

_ROWS_AT_ONCE: Final = 2000
_TIMETABLE_TABLES: Final = (t.schedules, t.associations, t.locations, t.timetable_imports)
# Leases are left out: they belong to the nodes that are running now.
_MAIN_TABLES: Final = [
    table for table in t.metadata.sorted_tables if table not in (*_TIMETABLE_TABLES, t.leases)
]
# The column types that JSON holds as ISO text, each with the class that reads it.
_DATE_TYPES: Final[dict[type, Any]] = {t.Instant: datetime, sa.Date: date}


class _Contents(msgspec.Struct):
    """What `backup.json` holds."""

    format: int
    revision: str  # of the tables
    rows: dict[str, int]  # the number in each table
    lacks: list[str] = []
    # The archives that had no file to copy, by their names in the zip.
    missing: list[str] = []
    made: datetime | None = None


class BackupSummary(NamedTuple):
    """The number of rows in each of a backup's tables, and in words what it could not be given."""

    rows: dict[str, int]
    lacks: list[str]


def back_up(
    main: Database, timetables: Database | StorageError, archived: Archives, path: Path
) -> BackupSummary:
    """Writes a backup to a new file. `timetables` is their database, or why it would not open.

    Each database is read as it was at one moment. It does without an archive, snapshots or
    timetables that cannot be read. If anything else fails, no file is left.
    """
    if os.path.lexists(path):
        raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), str(path))
    contents = _Contents(FORMAT, LATEST_REVISION, {}, made=datetime.now(UTC))
    with written_whole(path) as file, ZipFile(file, "w", ZIP_DEFLATED) as packed:
        with _one_moment(main) as connection:
            listed = listed_archives(connection)
            for table in _MAIN_TABLES:
                try:
                    with main.explaining_failures():
                        contents.rows[table.name] = _dump(connection, table, packed)
                except DamagedDatabaseError:
                    if table is not t.snapshots:
                        raise
                    contents.lacks.append("the snapshots, which are damaged and will be rebuilt")
        try:
            contents.rows |= _pack_timetables(timetables, packed)
        except StorageError as error:
            contents.lacks.append(f"the timetables: {error}")
        for archive in listed:
            _pack_archive(archived, archive, packed, contents)
        packed.writestr("backup.json", msgspec.json.encode(contents))
    return BackupSummary(contents.rows, contents.lacks)


def restore(main: Database, timetables: Database, folder: Path, path: Path) -> BackupSummary:
    """Restores the backup at `path`, whole or not at all.

    The databases must be empty, for history is never overwritten. Archives are put in `folder`.
    """
    with path.open("rb") as file:
        try:
            with _checked_zip(file) as packed:
                contents = msgspec.json.decode(packed.read("backup.json"), type=_Contents)
                if contents.format > FORMAT or contents.revision > LATEST_REVISION:
                    raise StorageError(f"{path} was made by a newer describer")
                # The main database is committed last. Until then, a restore can be run again.
                with main.writing() as to_main, timetables.writing() as to_timetables:
                    if not _is_empty(to_main, to_timetables, packed):
                        raise StorageError(
                            f"database {main.name} is not empty: restore into a new one"
                        )
                    _load(to_main, _MAIN_TABLES, packed, contents)
                    _load(to_timetables, _TIMETABLE_TABLES, packed, contents)
                    _unpack_archives(to_main, packed, folder, contents)
        except (BadZipFile, KeyError, ValueError, TypeError, msgspec.DecodeError):
            raise StorageError(
                f"{path} is damaged, or is not a backup; nothing was restored"
            ) from None
    if contents.made:
        mark_restored(Journal(main, folder), contents.made)
    return BackupSummary(contents.rows, contents.lacks)


def _checked_zip(file: BinaryIO) -> ZipFile:
    """Opens a zip, having read all of it. Raises BadZipFile if any part is damaged."""
    try:
        packed = ZipFile(file)
        ours = all(each.compress_type in (ZIP_STORED, ZIP_DEFLATED) for each in packed.infolist())
        if not ours or packed.testzip() is not None:
            raise BadZipFile
    except (OSError, EOFError, RuntimeError, zlib.error) as error:
        raise BadZipFile from error
    return packed


def _pack_timetables(timetables: Database | StorageError, packed: ZipFile) -> dict[str, int]:
    if isinstance(timetables, StorageError):
        raise timetables
    with _one_moment(timetables) as connection:
        try:
            return {table.name: _dump(connection, table, packed) for table in _TIMETABLE_TABLES}
        except (ValueError, TypeError) as error:
            raise timetables.damage_error(str(error)) from None


def _pack_archive(
    archived: Archives, archive: Archive, packed: ZipFile, contents: _Contents
) -> None:
    """Copies an archive's file, even if it is damaged, for some of it may still be read."""
    name, path = _member_name(archive), archived.path_of(archive)
    what = f"the history of {archive.area} on {archive.day}"
    try:
        digest = digest_of(path)
    except OSError as error:
        contents.missing.append(name)
        contents.lacks.append(f"{what}: {path} cannot be read ({error.strerror})")
        return
    if digest != archive.sha256:
        contents.lacks.append(f"a sound copy of {what}: {path} has been altered or damaged")
    packed.write(path, name)


def _is_empty(main: sa.Connection, timetables: sa.Connection, packed: ZipFile) -> bool:
    """True if there is nothing to overwrite, but perhaps what a killed restore of this zip left."""
    if any(_has_rows(main, table) for table in _MAIN_TABLES):
        return False
    if not any(_has_rows(timetables, table) for table in _TIMETABLE_TABLES):
        return True
    imports = t.timetable_imports
    stored = {tuple(row) for row in timetables.execute(sa.select(imports.c.number, imports.c.time))}
    rows = chain.from_iterable(_packed_rows(imports, packed))
    return bool(stored) and stored == {(row["number"], row["time"]) for row in rows}


def _has_rows(connection: sa.Connection, table: sa.Table) -> bool:
    return connection.execute(sa.select(table).limit(1)).first() is not None


@contextmanager
def _one_moment(database: Database) -> Iterator[sa.Connection]:
    """Gives a connection on which every query sees the database as the first one did."""
    with database.reading() as connection:
        if not database.path:
            connection.execution_options(isolation_level="REPEATABLE READ")
        yield connection


def _dump(connection: sa.Connection, table: sa.Table, packed: ZipFile) -> int:
    """Writes a table into the zip, and returns its number of rows."""
    count = 0
    query = sa.select(*map(as_found, table.c)).execution_options(yield_per=_ROWS_AT_ONCE)
    names = [str(column.name) for column in table.c]
    with packed.open(f"tables/{table.name}.jsonl", "w", force_zip64=True) as member:
        for rows in connection.execute(query).partitions():
            objects = [dict(zip(names, row, strict=True)) for row in rows]
            member.write(msgspec.json.Encoder().encode_lines(objects))
            count += len(rows)
    return count


def _load(
    connection: sa.Connection, tables: Sequence[sa.Table], packed: ZipFile, contents: _Contents
) -> None:
    """Fills those of the tables that the zip has."""
    for table in tables:
        if table.name not in contents.rows:
            continue
        connection.execute(table.delete())
        count = 0
        for rows in _packed_rows(table, packed):
            connection.execute(table.insert(), rows)
            count += len(rows)
        if count != contents.rows[table.name]:
            raise BadZipFile


def _packed_rows(table: sa.Table, packed: ZipFile) -> Iterator[list[dict[str, Any]]]:
    """Yields a table's rows from the zip, some at a time."""
    dated = {c.name: _DATE_TYPES[type(c.type)] for c in table.c if type(c.type) in _DATE_TYPES}
    with packed.open(f"tables/{table.name}.jsonl") as member:
        while rows := [msgspec.json.decode(line) for line in islice(member, _ROWS_AT_ONCE)]:
            for row in rows:
                for name, kind in dated.items():
                    if row[name]:
                        row[name] = kind.fromisoformat(row[name])
            yield rows


def _unpack_archives(
    connection: sa.Connection, packed: ZipFile, folder: Path, contents: _Contents
) -> None:
    """Copies the archives from the zip into a folder, and stores their new paths."""
    wanted = {}
    for archive in listed_archives(connection):
        # The name is made afresh, so that a backup cannot write outside the folder.
        name = archive_name(archive.day, archive.first_seq)
        target = (folder / file_name(archive.area) / name).resolve()
        if not target.is_relative_to(folder.resolve()):
            raise ValueError(archive.area)
        update = t.archives.update().filter_by(area=archive.area, first_seq=archive.first_seq)
        connection.execute(update.values(file=str(target)))
        if _member_name(archive) in contents.missing:
            continue
        member = packed.getinfo(_member_name(archive))
        if not target.exists():
            wanted[target] = member
        elif digest_of(target) != archive.sha256 and target.read_bytes() != packed.read(member):
            raise StorageError(f"{target} is another site's archive: give --archive a new folder")
    # Only now that nothing can be refused.
    for target, member in wanted.items():
        make_folder(folder)
        make_folder(target.parent)
        with packed.open(member) as source, written_whole(target) as file:
            shutil.copyfileobj(source, file)


def _member_name(archive: Archive) -> str:
    return f"archives/{file_name(archive.area)}/{archive_name(archive.day, archive.first_seq)}"
