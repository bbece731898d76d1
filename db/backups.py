"""A whole site in one zip file, which either kind of database can take back.

It holds `backup.json`, each table as JSON lines under `tables/`, and the files under `archives/`.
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
from db.archives import Archive, Archives
from db.database import LATEST_REVISION, Database, StorageError
from stepping_tables.names import file_name

FORMAT: Final = 1

_ROWS_AT_ONCE: Final = 2000
_TIMETABLE: Final = (t.schedules, t.associations, t.locations, t.timetable_imports)
_REST: Final = [each for each in t.metadata.sorted_tables if each not in (*_TIMETABLE, t.leases)]


class _Contents(msgspec.Struct):
    format: int
    revision: str
    rows: dict[str, int]


def back_up(main: Database, timetables: Database, archived: Archives, path: Path) -> dict[str, int]:
    """The number of rows in each table. Each database is read as it was at one moment."""
    counts: dict[str, int] = {}
    # It holds password hashes.
    with open(path, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        try:
            with ZipFile(file, "w", ZIP_DEFLATED) as packed:
                with _one_moment(main) as connection:
                    counts |= {each.name: _dump(connection, each, packed) for each in _REST}
                    listed = [Archive(*row) for row in connection.execute(sa.select(t.archives))]
                with _one_moment(timetables) as connection:
                    counts |= {each.name: _dump(connection, each, packed) for each in _TIMETABLE}
                for archive in listed:
                    archived.read(archive)  # refuses one that is missing or damaged
                    packed.write(archived.path_of(archive), _member(archive.area, archive.file))
                contents = _Contents(FORMAT, LATEST_REVISION, counts)
                packed.writestr("backup.json", msgspec.json.encode(contents))
            file.flush()
            os.fsync(file.fileno())
        except BaseException:
            file.close()
            path.unlink()
            raise
    return counts


def restore(main: Database, timetables: Database, folder: Path, path: Path) -> dict[str, int]:
    """Only into an empty database: history is never overwritten. `folder` takes the archives."""
    try:
        with ZipFile(path) as packed, main.writing() as one, timetables.writing() as other:
            contents = msgspec.json.decode(packed.read("backup.json"), type=_Contents)
            if contents.format > FORMAT or contents.revision > LATEST_REVISION:
                raise StorageError(f"{path} was made by a newer describer")
            targets = [(one, each) for each in _REST] + [(other, each) for each in _TIMETABLE]
            if any(to.execute(sa.select(table).limit(1)).first() for to, table in targets):
                raise StorageError(f"database {main.name} is not empty: restore into a new one")
            for to, table in targets:
                if table.name in contents.rows:
                    _load(to, table, packed)
            _unpack_archives(one, packed, folder)
    except (BadZipFile, KeyError, ValueError, TypeError, EOFError, zlib.error, msgspec.DecodeError):
        raise StorageError(f"{path} is damaged, or is not a backup; nothing was restored") from None
    return contents.rows


@contextmanager
def _one_moment(database: Database) -> Iterator[sa.Connection]:
    with database.reading() as connection:
        if not database.path:
            connection.execution_options(isolation_level="REPEATABLE READ")
        yield connection


def _dump(connection: sa.Connection, table: sa.Table, packed: ZipFile) -> int:
    count, query = 0, sa.select(table).execution_options(yield_per=_ROWS_AT_ONCE)
    names = [str(column.name) for column in table.c]
    with packed.open(f"tables/{table.name}.jsonl", "w", force_zip64=True) as member:
        for rows in connection.execute(query).partitions():
            objects = [dict(zip(names, row, strict=True)) for row in rows]
            member.write(msgspec.json.Encoder().encode_lines(objects))
            count += len(rows)
    return count


def _load(connection: sa.Connection, table: sa.Table, packed: ZipFile) -> None:
    kinds: dict[type, Any] = {t.Instant: datetime, sa.Date: date}
    dated = {c.name: kinds[type(c.type)] for c in table.c if type(c.type) in kinds}
    with packed.open(f"tables/{table.name}.jsonl") as member:
        while rows := [msgspec.json.decode(line) for line in islice(member, _ROWS_AT_ONCE)]:
            for row in rows:
                row.update({n: row[n] and kind.fromisoformat(row[n]) for n, kind in dated.items()})
            connection.execute(table.insert(), rows)


def _unpack_archives(connection: sa.Connection, packed: ZipFile, folder: Path) -> None:
    for archive in [Archive(*row) for row in connection.execute(sa.select(t.archives))]:
        # The name is made afresh, so that a backup cannot write outside the folder.
        name = f"{archive.day}-{int(archive.first_seq)}.jsonl.gz"
        target = (folder / file_name(archive.area) / name).resolve()
        if not target.is_relative_to(folder.resolve()):
            raise ValueError(archive.area)
        target.parent.mkdir(parents=True, exist_ok=True)
        with packed.open(_member(archive.area, name)) as member:
            if not target.exists():
                with (unfinished := target.with_suffix(".part")).open("wb") as file:
                    shutil.copyfileobj(member, file)
                unfinished.replace(target)
            elif target.read_bytes() != member.read():
                raise StorageError(
                    f"{target} is another site's archive: give --archive a new folder"
                )
        where = t.archives.update().filter_by(area=archive.area, first_seq=archive.first_seq)
        connection.execute(where.values(file=str(target)))


def _member(area: str, file: str) -> str:
    return f"archives/{file_name(area)}/{Path(file).name}"
