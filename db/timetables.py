"""Stored timetables.

With SQLite they are in a file of their own, because it has one writer at a time and a long import
must not hold up the journal.
"""

import sqlite3
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import UTC, date, datetime
from itertools import groupby, islice
from typing import Any, Final

import sqlalchemy as sa

from db.database import Database, resolved
from db.tables import associations, locations, schedules, timetable_imports
from describer.timetable import schedules as s
from describer.timetable.schedules import Edit, Heading, TimetableError

_BATCH: Final = 1000
_IMPORT_LOCK: Final = 0x7464_0002
_TABLES: Final[dict[type, tuple[sa.Table, str]]] = {
    s.Schedule: (schedules, "schedules"),
    s.ScheduleDeletion: (schedules, "schedules deleted"),
    s.ScheduleAssociation: (associations, "associations"),
    s.AssociationDeletion: (associations, "associations deleted"),
    s.Location: (locations, "locations"),
    s.LocationDeletion: (locations, "locations deleted"),
}
_DELETIONS: Final = (s.ScheduleDeletion, s.AssociationDeletion, s.LocationDeletion)

# As SQLAlchemy stores them. The driver's own way of doing so is deprecated.
sqlite3.register_adapter(date, date.isoformat)


def timetable_location(location: str) -> str:
    url = resolved(location)
    return f"{url.database}.timetable" if url.get_backend_name() == "sqlite" else location


class Timetables:
    def __init__(self, location: str) -> None:
        """`location` is the service's database."""
        self.database = Database(timetable_location(location))
        self._locations: tuple[int, dict[str, s.Location]] = -1, {}

    def close(self) -> None:
        self.database.close()

    def revision(self) -> int:
        with self.database.reading() as connection:
            return int(connection.scalar(sa.select(sa.func.max(timetable_imports.c.number))) or 0)

    def has_loaded(self, digest: str) -> bool:
        with self.database.reading() as connection:
            return (
                connection.execute(
                    sa.select(timetable_imports).where(
                        timetable_imports.c.digest.startswith(digest)
                    )
                ).first()
                is not None
            )

    def schedules_on(self, day: date) -> Iterator[s.Schedule]:
        query = _on(schedules, s.Schedule._fields, day).order_by(
            schedules.c.family, schedules.c.uid
        )
        with self.database.reading() as connection:
            yield from map(
                s.Schedule._make, connection.execution_options(yield_per=_BATCH).execute(query)
            )

    def associations_on(self, day: date) -> list[s.ScheduleAssociation]:
        with self.database.reading() as connection:
            return [
                *map(
                    s.ScheduleAssociation._make,
                    connection.execute(_on(associations, s.ScheduleAssociation._fields, day)),
                )
            ]

    def locations(self) -> dict[str, s.Location]:
        if self._locations[0] != (revision := self.revision()):
            with self.database.reading() as connection:
                rows = connection.execute(sa.select(locations))
                self._locations = revision, {row.code: s.Location(*row) for row in rows}
        return self._locations[1]


def _on(table: sa.Table, names: Sequence[str], day: date) -> sa.Select[Any]:
    return sa.select(*(table.c[name] for name in names)).where(
        table.c.start <= day, table.c.end >= day
    )


class TimetableLoader:
    """Applies files within one transaction."""

    def __init__(
        self, connection: sa.Connection, warn: Callable[[str], None], *, force: bool
    ) -> None:
        self._connection = connection
        self._warn = warn
        self._force = force
        if connection.dialect.name == "postgresql":
            connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_IMPORT_LOCK)))

    def load(self, name: str, digest: str, edits: Iterable[Edit]) -> Counter[str] | None:
        """What was loaded; None if this file is loaded already."""
        edits = iter(edits)
        heading = next(edits, None)
        if not isinstance(heading, Heading):
            raise TimetableError("there is no timetable in it")
        newest_first = sa.select(timetable_imports).order_by(timetable_imports.c.number.desc())
        # A live feed of VSTP makes hundreds a day, of which only the last matters.
        history = self._connection.execute(
            newest_first.limit(1) if heading.source == "vstp" else newest_first
        ).all()
        source = _source_of(heading, history)
        since_full = _since_full([row for row in history if row.source == source])
        repeats = since_full if heading.full or heading.reference else history[:1]
        if not self._force and any(row.digest == digest for row in repeats):
            return None
        self._check_sequence(heading, since_full)
        counts: Counter[str] = Counter()
        for table in (schedules, associations) if heading.full else ():
            replaced = self._connection.execute(table.delete().filter_by(source=source)).rowcount
            counts[f"earlier {table.name} replaced"] = replaced
        # Consecutive edits of one kind go together, which keeps the file's order.
        for kind, run in groupby(edits, type):
            while batch := list(islice(run, _BATCH)):
                self._apply(kind, batch, source)
                counts[_TABLES[kind][1]] += len(batch)
        self._connection.execute(
            timetable_imports.insert().values(
                number=history[0].number + 1 if history else 1,
                time=datetime.now(UTC),
                file=name,
                digest=digest,
                source=source,
                full=heading.full,
                reference=heading.reference,
            )
        )
        return +counts

    def _check_sequence(self, heading: Heading, since_full: list[sa.Row[Any]]) -> None:
        last = next((row.reference for row in since_full if row.reference), None)
        if heading.full or not heading.reference or last == heading.previous:
            return
        if last is None:
            self._warn("this is an update, and no extract that it updates has been loaded")
        elif self._force:
            self._warn(f"this update follows {heading.previous}, but was applied after {last}")
        else:
            raise TimetableError(
                f"this update follows {heading.previous or 'nothing'}, but the last file "
                f"loaded was {last}: load those in between, or use --force"
            )

    def _apply(self, kind: type, batch: list[Any], source: str) -> None:
        table = _TABLES[kind][0]
        dialect = self._connection.dialect
        keys = [column.name for column in table.primary_key]
        quote = dialect.identifier_preparer.quote
        mark = "?" if dialect.name == "sqlite" else "%s"
        names = list(batch[0]._fields)
        if kind in _DELETIONS:
            sql = f"DELETE FROM {table.name} WHERE " + " AND ".join(
                f"{quote(n)} = {mark}" for n in names
            )
            rows = [tuple(edit) for edit in batch]
        else:
            extra = (source,) if "source" in table.c else ()
            names += ["source"] * len(extra)
            updates = ", ".join(f"{quote(n)} = excluded.{quote(n)}" for n in names if n not in keys)
            sql = (
                f"INSERT INTO {table.name} ({', '.join(map(quote, names))}) "
                f"VALUES ({', '.join([mark] * len(names))}) "
                f"ON CONFLICT ({', '.join(map(quote, keys))}) DO UPDATE SET {updates}"
            )
            rows = [(*edit, *extra) for edit in batch]
        # Straight to the driver: SQLAlchemy's work on each row would double the time.
        self._connection.exec_driver_sql(sql, rows)


def _source_of(heading: Heading, history: Sequence[sa.Row[Any]]) -> str:
    """A CIF update belongs with the extract that it follows, whatever its header says."""
    if heading.full or not heading.source.startswith("cif"):
        return heading.source
    extracts = [row for row in history if row.source.startswith("cif")]
    followed = [
        row
        for row in extracts
        if row.source == heading.source or row.reference == heading.previous != ""
    ]
    return str((followed or extracts)[0].source) if extracts else heading.source


def _since_full(rows: list[sa.Row[Any]]) -> list[sa.Row[Any]]:
    return rows[: next((at + 1 for at, row in enumerate(rows) if row.full), len(rows))]
