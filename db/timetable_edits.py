"""Writes edits to the timetables' tables."""

import sqlite3
from collections import Counter
from collections.abc import Iterable
from datetime import date
from itertools import groupby, islice
from typing import Any, Final, NamedTuple

import sqlalchemy as sa

from db.database import placeholder
from db.tables import associations, locations, schedules
from db.timetable_history import note_removal
from describer.timetable import schedules as s
from describer.timetable.schedules import Edit


class _Target(NamedTuple):
    """The table that one kind of edit changes, and what an import's summary calls such edits."""

    table: sa.Table
    label: str


ROWS_AT_ONCE: Final = 1000
_TARGETS: Final[dict[type, _Target]] = {
    s.Schedule: _Target(schedules, "schedules"),
    s.ScheduleDeletion: _Target(schedules, "schedules deleted"),
    s.ScheduleAssociation: _Target(associations, "associations"),
    s.AssociationDeletion: _Target(associations, "associations deleted"),
    s.Location: _Target(locations, "locations"),
    s.LocationDeletion: _Target(locations, "locations deleted"),
}
_DELETIONS: Final = (s.ScheduleDeletion, s.AssociationDeletion, s.LocationDeletion)

# Dates that go straight to the driver are stored as SQLAlchemy would store them. The driver's own
# adapter is deprecated.
sqlite3.register_adapter(date, date.isoformat)


def apply_edits(connection: sa.Connection, edits: Iterable[Edit], source: str) -> Counter[str]:
    """Applies edits on behalf of a source, and returns how many there were of each kind."""
    counts: Counter[str] = Counter()
    # Consecutive edits of one kind go together, which keeps the file's order.
    for kind, run in groupby(edits, type):
        while batch := list(islice(run, ROWS_AT_ONCE)):
            _apply(connection, kind, batch, source)
            counts[_TARGETS[kind].label] += len(batch)
    return counts


def remove_source(connection: sa.Connection, source: str) -> int:
    """Removes all that a source last wrote, and returns how many schedules that was."""
    connection.execute(associations.delete().filter_by(source=source))
    note_removal(connection, source, of_all=True)
    return connection.execute(schedules.delete().filter_by(source=source)).rowcount


def _apply(connection: sa.Connection, kind: type, batch: list[Any], source: str) -> None:
    """Applies edits that are all of one kind. Their fields are named as the columns are."""
    table = _TARGETS[kind].table
    names = list(batch[0]._fields)
    rows = [tuple(edit) for edit in batch]
    if kind in _DELETIONS:
        sql = _delete_sql(connection, table, names)
    else:
        if "source" in table.c:
            names.append("source")
            rows = [(*row, source) for row in rows]
        sql = _upsert_sql(connection, table, names)
    # Straight to the driver: SQLAlchemy's work on each row would double the time.
    connection.exec_driver_sql(sql, rows)


def _delete_sql(connection: sa.Connection, table: sa.Table, names: list[str]) -> str:
    """Makes the SQL that deletes the row with given values in the named columns."""
    quote = connection.dialect.identifier_preparer.quote
    matches = " AND ".join(f"{quote(name)} = {placeholder(connection)}" for name in names)
    return f"DELETE FROM {table.name} WHERE {matches}"


def _upsert_sql(connection: sa.Connection, table: sa.Table, names: list[str]) -> str:
    """Makes the SQL that inserts a row, or overwrites the one with the same key."""
    quote = connection.dialect.identifier_preparer.quote
    columns = [quote(name) for name in names]
    keys = [quote(column.name) for column in table.primary_key]
    marks = ", ".join([placeholder(connection)] * len(columns))
    updates = ", ".join(f"{name} = excluded.{name}" for name in columns if name not in keys)
    return (
        f"INSERT INTO {table.name} ({', '.join(columns)}) VALUES ({marks}) "
        f"ON CONFLICT ({', '.join(keys)}) DO UPDATE SET {updates}"
    )
