"""Which timetables are loaded, as told by the list of imports.

A timetable is all that is stored under one source: a full file, and the updates since. Removing
one, or a part of one, is listed too, so that the store's revision goes up.
"""

from collections import defaultdict
from datetime import UTC, datetime
from typing import Any, Final, NamedTuple

import sqlalchemy as sa

from db.tables import timetable_imports

_REMOVAL: Final = "removed"  # in place of a digest
# Timetables from one maker have the sources "gtfs Vale", "gtfs Vale\t2" and so on.
_NUMBER_MARK: Final = "\t"


class LoadedTimetable(NamedTuple):
    """A timetable in the store. Its number, file and time are those of its first import."""

    number: int
    source: str
    file: str  # a whole path, or only a name if an earlier release loaded it
    time: datetime
    imports: list[sa.Row[Any]]  # oldest first
    is_whole: bool  # no other timetable has replaced a part of it

    @property
    def maker(self) -> str:
        """The source that its file named."""
        return self.source.partition(_NUMBER_MARK)[0]

    @property
    def format(self) -> str:
        return self.source.split()[0]

    @property
    def reference(self) -> str | None:
        """That of the last file in its series, which the next update must follow."""
        return next((row.reference for row in reversed(self.imports) if row.reference), None)

    @property
    def title(self) -> str:
        updates = len(self.imports) - 1
        since = f", and {updates:,} more since" if updates else ""
        return f"{self.file} (loaded {self.time:%Y-%m-%d %H:%M} UTC{since})"


def loaded_timetables(connection: sa.Connection) -> list[LoadedTimetable]:
    """Returns the timetables that are loaded, with the one that was last added to first."""
    since_full: defaultdict[str, list[sa.Row[Any]]] = defaultdict(list)
    for row in connection.execute(sa.select(timetable_imports).order_by("number")):
        if row.full:
            since_full[row.source].clear()
        if not (row.full and row.digest == _REMOVAL):
            since_full[row.source].append(row)
    found = []
    for source, rows in since_full.items():
        if imports := [row for row in rows if row.digest != _REMOVAL]:
            first, is_whole = imports[0], len(imports) == len(rows)
            found.append(
                LoadedTimetable(first.number, source, first.file, first.time, imports, is_whole)
            )
    return sorted(found, key=lambda timetable: -timetable.imports[-1].number)


def unused_source(maker: str, loaded: list[LoadedTimetable]) -> str:
    """Returns a source for another timetable from a maker."""
    used = {timetable.source for timetable in loaded}
    numbered = (f"{maker}{_NUMBER_MARK}{number}" for number in range(2, len(used) + 3))
    return next(source for source in (maker, *numbered) if source not in used)


def last_import(connection: sa.Connection, *conditions: Any) -> sa.Row[Any] | None:
    query = sa.select(timetable_imports).where(*conditions)
    return connection.execute(query.order_by(timetable_imports.c.number.desc()).limit(1)).first()


def note_import(
    connection: sa.Connection, source: str, file: str, digest: str, *, full: bool, reference: str
) -> None:
    last = last_import(connection)
    connection.execute(
        timetable_imports.insert().values(
            number=last.number + 1 if last else 1,
            time=datetime.now(UTC),
            file=file,
            digest=digest,
            source=source,
            full=full,
            reference=reference,
        )
    )


def note_removal(connection: sa.Connection, source: str, *, of_all: bool) -> None:
    note_import(connection, source, "", _REMOVAL, full=of_all, reference="")
