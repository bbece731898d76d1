"""Stored timetables.

With SQLite they are in a file of their own, because it has one writer at a time and a long import
must not hold up the journal.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from datetime import date
from pathlib import Path
from typing import Any, Final

import msgspec
import sqlalchemy as sa

from db.database import Database, resolved
from db.stored_schedules import StoredSchedules
from db.tables import associations, locations, schedules, timetable_imports
from db.timetable_edits import ROWS_AT_ONCE, apply_edits, remove_source
from db.timetable_history import (
    LoadedTimetable,
    last_import,
    loaded_timetables,
    note_import,
)
from db.timetable_replacing import Replacing
from describer.timetable import schedules as s
from describer.timetable.schedules import Edit, Heading, TimetableError

_IMPORT_LOCK: Final = 0x7464_0002  # the key of a PostgreSQL advisory lock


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
        """Returns a number that goes up with each file loaded or removed, starting from 0."""
        with self.database.reading() as connection:
            return int(connection.scalar(sa.select(sa.func.max(timetable_imports.c.number))) or 0)

    def last_import_of(self, file: str, content: str) -> sa.Row[Any] | None:
        """Returns the last import from a path or, failing that, of a digest of content."""
        with self.database.reading() as connection:
            return last_import(connection, timetable_imports.c.file == file) or last_import(
                connection, timetable_imports.c.digest.startswith(content)
            )

    def loaded(self) -> list[tuple[LoadedTimetable, int]]:
        """Returns the timetables in the order of loading, each with its number of schedules."""
        with self.database.reading() as connection:
            in_order = sorted(loaded_timetables(connection))
            sizes = StoredSchedules(connection).sizes([each.source for each in in_order])
        return [(timetable, sizes[timetable.source]) for timetable in in_order]

    def remove(self, number: int) -> tuple[LoadedTimetable, int] | None:
        """Removes the timetable with this number, if any, and returns it as `loaded` would."""
        with self.database.writing() as connection:
            _lock_out_other_imports(connection)
            for timetable in loaded_timetables(connection):
                if timetable.number == number:
                    return timetable, remove_source(connection, timetable.source)
        return None

    def schedules_on(self, day: date) -> Iterator[s.Schedule]:
        """Yields the schedules whose dates include a day, with each train's together."""
        query = _dated(schedules, s.Schedule._fields, day)
        query = query.order_by(schedules.c.family, schedules.c.uid)
        with self.database.reading() as connection:
            rows = connection.execution_options(yield_per=ROWS_AT_ONCE).execute(query)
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


def _lock_out_other_imports(connection: sa.Connection) -> None:
    if connection.dialect.name == "postgresql":
        connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_IMPORT_LOCK)))


class TimetableLoader:
    """Applies a timetable file to the tables, within a transaction that the caller commits.

    With `force`, it also applies a file that is loaded already, or an update that is out of turn.
    `given_with` are the files that the same command has loaded before this one.
    """

    def __init__(
        self,
        connection: sa.Connection,
        warn: Callable[[str], None],
        *,
        force: bool,
        given_with: Sequence[str] = (),
    ) -> None:
        self._connection = connection
        self._warn = warn
        self._force = force
        self._given_with = given_with
        self.notes: list[str] = []  # on what was replaced, and what was kept
        _lock_out_other_imports(connection)

    def load(self, file: str, digest: str, edits: Iterable[Edit]) -> Counter[str] | None:
        """Applies one file's edits, and returns how many there were of each kind.

        Returns None, and changes nothing, if the file with this digest is loaded already.
        """
        edits = iter(edits)
        heading = next(edits, None)
        if not isinstance(heading, Heading):
            raise TimetableError("there is no timetable in it")
        # A live feed of VSTP makes hundreds of imports a day, which must each be quick.
        loaded = [] if heading.source == s.VSTP else loaded_timetables(self._connection)
        replacing = Replacing(self._connection, heading, file, loaded, self._given_with)
        if not self._force and self._is_repeat(heading, digest, replacing, loaded):
            return None
        if heading.full:
            source = replacing.make_way()
        else:
            updated = _updated_by(heading, loaded)
            self._check_sequence(heading, updated.reference if updated else None)
            source = updated.source if updated else heading.source
        replacing.look_before(source)
        if heading.full and source != heading.source:
            edits = (_in_family(edit, heading.source, source) for edit in edits)
        counts = apply_edits(self._connection, edits, source)
        note_import(
            self._connection, source, file, digest, full=heading.full, reference=heading.reference
        )
        counts["earlier schedules replaced"] = replacing.finish()
        self.notes = replacing.notes
        for warning in replacing.warnings:
            self._warn(warning)
        return +counts  # without the zeros

    def _is_repeat(
        self, heading: Heading, digest: str, replacing: Replacing, loaded: list[LoadedTimetable]
    ) -> bool:
        if heading.full:
            return replacing.is_repeat(digest)
        if heading.reference:
            return any(row.digest == digest for each in loaded for row in each.imports)
        # Loose messages may rightly come again, so they repeat only the very last import.
        last = last_import(self._connection)
        return last is not None and last.digest == digest

    def _check_sequence(self, heading: Heading, last: str | None) -> None:
        """Refuses, or warns of, an update that does not follow the last file from its source."""
        if not heading.reference or last == heading.previous:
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


def _in_family(edit: Edit, named: str, stored: str) -> Edit:
    """Moves an edit out of the family that its file named, which another timetable has."""
    if isinstance(edit, s.Schedule | s.ScheduleAssociation) and edit.family == named:
        return edit._replace(family=stored)
    return edit


def _updated_by(heading: Heading, loaded: list[LoadedTimetable]) -> LoadedTimetable | None:
    """Returns the timetable that a file is an update to, if it is one in a series.

    It belongs with the extract that it follows, whatever its header says. Failing that it belongs
    with the latest from its maker, or else with the latest in its format.
    """
    if not heading.reference:
        return None
    series = [each for each in loaded if each.reference and heading.source.startswith(each.format)]
    return max(
        series,
        key=lambda each: (each.reference == heading.previous, each.maker == heading.source),
        default=None,
    )
