"""Stored timetables.

With SQLite they are in a file of their own, because it has one writer at a time and a long import
must not hold up the journal.
"""

import sqlite3
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from datetime import UTC, date, datetime
from itertools import groupby, islice
from pathlib import Path
from typing import Any, Final, NamedTuple

import msgspec
import sqlalchemy as sa

from db.database import Database, placeholder, resolved
from db.tables import associations, locations, schedules, timetable_imports
from describer.timetable import schedules as s
from describer.timetable.schedules import Edit, Heading, TimetableError


class _Target(NamedTuple):
    """The table that one kind of edit changes, and what an import's summary calls such edits."""

    table: sa.Table
    label: str


_ROWS_AT_ONCE: Final = 1000
_IMPORT_LOCK: Final = 0x7464_0002  # the key of a PostgreSQL advisory lock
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


def timetable_location(location: str) -> str:
    """Returns where the timetables are kept, given the location of the service's database."""
    url = resolved(location)
    return f"{url.database}.timetable" if url.get_backend_name() == "sqlite" else location


class _TimetableFile(Database):
    """A SQLite file that holds only timetables, which can all be imported again."""

    remedy = (
        "Stop the service, delete that file and any -wal and -shm beside it, and load the "
        "timetables again with `describer timetable import`"
    )

    def _prepare_file(self, path: Path) -> None:
        if path.exists() and not path.stat().st_size:  # SQLite would take it for a new one
            raise self.damage_error("it is empty")
        super()._prepare_file(path)


class _TimetableTables(Database):
    """The timetables' part of a PostgreSQL database."""

    remedy = "Load the timetables again with `describer timetable import --force`"


class Timetables:
    """Reads the stored timetables that go with the service's database at `location`."""

    def __init__(self, location: str) -> None:
        is_file = resolved(location).get_backend_name() == "sqlite"
        kind = _TimetableFile if is_file else _TimetableTables
        self.database: Database = kind(timetable_location(location))
        # The locations, with the revision at which they were read.
        self._cached_locations: tuple[int, dict[str, s.Location]] = -1, {}

    def close(self) -> None:
        self.database.close()

    @contextmanager
    def explaining_damage(self) -> Iterator[None]:
        """Reports as damage a failure, in the block, to make sense of what was read from here.

        Only rows that made sense were stored, and a schedule is decoded only when it is wanted.
        """
        try:
            yield
        except (
            ValueError,
            TypeError,
            LookupError,
            AttributeError,
            OverflowError,
            StopIteration,
            TimetableError,
            msgspec.DecodeError,
        ) as error:
            raise self.database.damage_error(f"a row cannot be read: {error}") from None

    def check(self) -> None:
        """Raises StorageError if the file is damaged, even in a part that nothing has yet needed.

        It reads the whole file. PostgreSQL looks after its own, so there it does nothing.
        """
        if self.database.path is None:
            return
        # With a connection of its own, for the others have pages from before in their caches.
        with (
            closing(_TimetableFile(str(self.database.path))) as database,
            database.reading() as connection,
            self.explaining_damage(),
        ):
            fault = connection.exec_driver_sql("PRAGMA integrity_check(1)").scalar()
            if fault != "ok":
                raise database.damage_error(str(fault).splitlines()[-1])
            # A row whose dates are none would be passed over by every search.
            for table in (schedules, associations):
                connection.execute(sa.select(table.c.start, table.c.end).distinct()).all()

    def revision(self) -> int:
        """Returns a number that goes up with each file loaded, starting from 0."""
        with self.database.reading() as connection:
            return int(connection.scalar(sa.select(sa.func.max(timetable_imports.c.number))) or 0)

    def has_loaded(self, digest: str) -> bool:
        """True if a file with this digest of its content was ever loaded, with whatever options."""
        query = sa.select(timetable_imports).where(timetable_imports.c.digest.startswith(digest))
        with self.database.reading() as connection:
            return connection.execute(query).first() is not None

    def schedules_on(self, day: date) -> Iterator[s.Schedule]:
        """Yields the schedules whose dates include a day, with each train's together."""
        query = _dated(schedules, s.Schedule._fields, day)
        query = query.order_by(schedules.c.family, schedules.c.uid)
        with self.database.reading() as connection:
            rows = connection.execution_options(yield_per=_ROWS_AT_ONCE).execute(query)
            yield from map(s.Schedule._make, rows)

    def associations_on(self, day: date) -> list[s.ScheduleAssociation]:
        """Returns the associations whose dates include a day."""
        query = _dated(associations, s.ScheduleAssociation._fields, day)
        with self.database.reading() as connection:
            return [s.ScheduleAssociation._make(row) for row in connection.execute(query)]

    def locations(self) -> dict[str, s.Location]:
        """Returns every location by its code. They are read again only after an import."""
        cached_revision, by_code = self._cached_locations
        revision = self.revision()
        if revision != cached_revision:
            with self.database.reading() as connection:
                rows = connection.execute(sa.select(locations))
                by_code = {row.code: s.Location(*row) for row in rows}
            self._cached_locations = revision, by_code
        return by_code


def _dated(table: sa.Table, names: Sequence[str], day: date) -> sa.Select[Any]:
    """Selects the named columns of the rows whose dates include a day."""
    return sa.select(*(table.c[name] for name in names)).where(
        table.c.start <= day, table.c.end >= day
    )


class TimetableLoader:
    """Applies timetable files to the tables, within a transaction that the caller commits.

    With `force`, it also applies a file that is loaded already, or an update that is out of turn.
    """

    def __init__(
        self, connection: sa.Connection, warn: Callable[[str], None], *, force: bool
    ) -> None:
        self._connection = connection
        self._warn = warn
        self._force = force
        if connection.dialect.name == "postgresql":
            connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_IMPORT_LOCK)))

    def load(self, name: str, digest: str, edits: Iterable[Edit]) -> Counter[str] | None:
        """Applies one file's edits, and returns how many there were of each kind.

        Returns None, and changes nothing, if the file with this digest is loaded already.
        """
        edits = iter(edits)
        heading = next(edits, None)
        if not isinstance(heading, Heading):
            raise TimetableError("there is no timetable in it")
        history = self._earlier_imports(heading)
        source = _source_of(heading, history)
        since_full = _since_full([row for row in history if row.source == source])
        # Loose messages may rightly come again, so they repeat only the very last import.
        in_force = since_full if heading.full or heading.reference else history[:1]
        if not self._force and any(row.digest == digest for row in in_force):
            return None
        self._check_sequence(heading, since_full)
        counts = self._delete_all_from(source) if heading.full else Counter()
        # Consecutive edits of one kind go together, which keeps the file's order.
        for kind, run in groupby(edits, type):
            while batch := list(islice(run, _ROWS_AT_ONCE)):
                self._apply(kind, batch, source)
                counts[_TARGETS[kind].label] += len(batch)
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
        return +counts  # without the zeros

    def _earlier_imports(self, heading: Heading) -> Sequence[sa.Row[Any]]:
        """Returns the imports that bear on a new file, newest first."""
        query = sa.select(timetable_imports).order_by(timetable_imports.c.number.desc())
        if heading.source == "vstp":
            # A live feed of VSTP makes hundreds a day, of which only the last matters.
            query = query.limit(1)
        return self._connection.execute(query).all()

    def _delete_all_from(self, source: str) -> Counter[str]:
        """Deletes the schedules and associations that a source last wrote, and counts them."""
        counts: Counter[str] = Counter()
        for table in (schedules, associations):
            deleted = self._connection.execute(table.delete().filter_by(source=source))
            counts[f"earlier {table.name} replaced"] = deleted.rowcount
        return counts

    def _check_sequence(self, heading: Heading, since_full: list[sa.Row[Any]]) -> None:
        """Refuses, or warns of, an update that does not follow the last file from its source."""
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
        """Applies edits that are all of one kind. Their fields are named as the columns are."""
        table = _TARGETS[kind].table
        names = list(batch[0]._fields)
        rows = [tuple(edit) for edit in batch]
        if kind in _DELETIONS:
            sql = _delete_sql(self._connection, table, names)
        else:
            if "source" in table.c:
                names.append("source")
                rows = [(*row, source) for row in rows]
            sql = _upsert_sql(self._connection, table, names)
        # Straight to the driver: SQLAlchemy's work on each row would double the time.
        self._connection.exec_driver_sql(sql, rows)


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


def _source_of(heading: Heading, history: Sequence[sa.Row[Any]]) -> str:
    """Returns the source under which a file is stored, which is usually the one that it names.

    A CIF update belongs with the extract that it follows, whatever its header says, and failing
    that with the latest CIF.
    """
    if heading.full or not heading.source.startswith("cif"):
        return heading.source
    cif_imports = [row for row in history if row.source.startswith("cif")]
    for row in cif_imports:
        is_previous = heading.previous and row.reference == heading.previous
        if is_previous or row.source == heading.source:
            return str(row.source)
    return str(cif_imports[0].source) if cif_imports else heading.source


def _since_full(newest_first: list[sa.Row[Any]]) -> list[sa.Row[Any]]:
    """Returns the imports back to the latest full one and including it, or all if none is full."""
    for at, row in enumerate(newest_first):
        if row.full:
            return newest_first[: at + 1]
    return newest_first
