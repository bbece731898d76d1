"""Backs up a whole site to one zip file, and restores it into either kind of database.

The zip holds `backup.json`, each table as JSON lines in `tables/`, and the files in `archives/`.
"""

import os
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime
from itertools import islice
from pathlib import Path
from typing import Any, Final
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

import msgspec
import sqlalchemy as sa

from db import tables as t
from db.archives import Archive, Archives, archive_name
from db.database import LATEST_REVISION, Database, StorageError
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


def back_up(main: Database, timetables: Database, archived: Archives, path: Path) -> dict[str, int]:
    """Writes a backup to a new file, and returns the number of rows in each table.

    Each database is read as it was at one moment. If anything fails, no file is left.
    """
    # Only its owner may read it, for it holds password hashes.
    with open(path, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        try:
            with ZipFile(file, "w", ZIP_DEFLATED) as packed:
                counts = _pack_site(main, timetables, archived, packed)
            file.flush()
            os.fsync(file.fileno())
        except BaseException:
            file.close()
            path.unlink()
            raise
    return counts


def restore(main: Database, timetables: Database, folder: Path, path: Path) -> dict[str, int]:
    """Restores the backup at `path`, and returns the number of rows in each table.

    The databases must be empty, for history is never overwritten. Archives are put in `folder`.
    """
    try:
        with (
            ZipFile(path) as packed,
            main.writing() as to_main,
            timetables.writing() as to_timetables,
        ):
            contents = msgspec.json.decode(packed.read("backup.json"), type=_Contents)
            if contents.format > FORMAT or contents.revision > LATEST_REVISION:
                raise StorageError(f"{path} was made by a newer describer")
            targets = [(to_main, table) for table in _MAIN_TABLES]
            targets += [(to_timetables, table) for table in _TIMETABLE_TABLES]
            if any(_has_rows(connection, table) for connection, table in targets):
                raise StorageError(f"database {main.name} is not empty: restore into a new one")
            for connection, table in targets:
                if table.name in contents.rows:
                    _load(connection, table, packed)
            _unpack_archives(to_main, packed, folder)
    except (BadZipFile, KeyError, ValueError, TypeError, EOFError, zlib.error, msgspec.DecodeError):
        raise StorageError(f"{path} is damaged, or is not a backup; nothing was restored") from None
    return contents.rows


def _pack_site(
    main: Database, timetables: Database, archived: Archives, packed: ZipFile
) -> dict[str, int]:
    with _one_moment(main) as connection:
        counts = {table.name: _dump(connection, table, packed) for table in _MAIN_TABLES}
        listed = _all_archives(connection)
    with _one_moment(timetables) as connection:
        counts |= {table.name: _dump(connection, table, packed) for table in _TIMETABLE_TABLES}
    for archive in listed:
        archived.read(archive)  # refuses one that is missing or damaged
        packed.write(archived.path_of(archive), _member_name(archive.area, archive.file))
    packed.writestr("backup.json", msgspec.json.encode(_Contents(FORMAT, LATEST_REVISION, counts)))
    return counts


def _has_rows(connection: sa.Connection, table: sa.Table) -> bool:
    return connection.execute(sa.select(table).limit(1)).first() is not None


def _all_archives(connection: sa.Connection) -> list[Archive]:
    return [Archive(*row) for row in connection.execute(sa.select(t.archives))]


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
    query = sa.select(table).execution_options(yield_per=_ROWS_AT_ONCE)
    names = [str(column.name) for column in table.c]
    with packed.open(f"tables/{table.name}.jsonl", "w", force_zip64=True) as member:
        for rows in connection.execute(query).partitions():
            objects = [dict(zip(names, row, strict=True)) for row in rows]
            member.write(msgspec.json.Encoder().encode_lines(objects))
            count += len(rows)
    return count


def _load(connection: sa.Connection, table: sa.Table, packed: ZipFile) -> None:
    """Fills a table from the zip."""
    dated = {c.name: _DATE_TYPES[type(c.type)] for c in table.c if type(c.type) in _DATE_TYPES}
    with packed.open(f"tables/{table.name}.jsonl") as member:
        while rows := [msgspec.json.decode(line) for line in islice(member, _ROWS_AT_ONCE)]:
            for row in rows:
                for name, kind in dated.items():
                    if row[name]:
                        row[name] = kind.fromisoformat(row[name])
            connection.execute(table.insert(), rows)


def _unpack_archives(connection: sa.Connection, packed: ZipFile, folder: Path) -> None:
    """Copies the archives from the zip into a folder, and stores their new paths."""
    for archive in _all_archives(connection):
        # The name is made afresh, so that a backup cannot write outside the folder.
        name = archive_name(archive.day, int(archive.first_seq))
        target = (folder / file_name(archive.area) / name).resolve()
        if not target.is_relative_to(folder.resolve()):
            raise ValueError(archive.area)
        target.parent.mkdir(parents=True, exist_ok=True)
        with packed.open(_member_name(archive.area, name)) as member:
            if not target.exists():
                unfinished = target.with_suffix(".part")
                with unfinished.open("wb") as file:
                    shutil.copyfileobj(member, file)
                unfinished.replace(target)
            elif target.read_bytes() != member.read():
                raise StorageError(
                    f"{target} is another site's archive: give --archive a new folder"
                )
        update = t.archives.update().filter_by(area=archive.area, first_seq=archive.first_seq)
        connection.execute(update.values(file=str(target)))


def _member_name(area: str, file: str) -> str:
    return f"archives/{file_name(area)}/{Path(file).name}"
