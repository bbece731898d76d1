"""Reads and cuts down the schedules of one timetable, in the course of an import."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any, Final

import sqlalchemy as sa

from db.tables import associations, locations, schedules
from db.timetable_edits import ROWS_AT_ONCE, apply_edits
from describer.timetable.schedules import NETWORK_RAIL, Schedule, ScheduleDeletion

_UIDS_AT_ONCE: Final = 500


class StoredSchedules:
    """The stored schedules, by source, as one transaction sees them."""

    def __init__(self, connection: sa.Connection) -> None:
        self._connection = connection

    def sizes(self, sources: Sequence[str]) -> Counter[str]:
        """Counts each source's schedules."""
        query = sa.select(schedules.c.source, sa.func.count()).group_by(schedules.c.source)
        counted = self._connection.execute(query.where(schedules.c.source.in_(sources)))
        return Counter({row[0]: row[1] for row in counted})

    def names(self) -> dict[str, str]:
        """Returns each location's name in capitals, by its code."""
        return {row.code: row.name.upper() for row in self._connection.execute(locations.select())}

    def of(self, source: str, described_in: str | None = None) -> Iterator[Schedule]:
        """Yields a source's schedules: all, or those with a description that another has."""
        query = _select(source)
        if described_in:
            other = schedules.alias()
            descriptions = sa.select(other.c.description).where(other.c.source == described_in)
            query = query.where(schedules.c.description.in_(descriptions))
        rows = self._connection.execute(query.execution_options(yield_per=ROWS_AT_ONCE))
        yield from map(Schedule._make, rows)

    def cut(
        self, source: str, uids: Collection[str], left_of: Callable[[Schedule], list[Schedule]]
    ) -> int:
        """Puts what is left of each of these trains in its place, and counts those that change.

        The source must be a family of its own. The trains' associations are removed.
        """
        changed = 0
        ordered = sorted(uids)
        for at in range(0, len(ordered), _UIDS_AT_ONCE):
            batch = ordered[at : at + _UIDS_AT_ONCE]
            query = _select(source).where(schedules.c.family == source, schedules.c.uid.in_(batch))
            found = [Schedule._make(row) for row in self._connection.execute(query)]
            cuts = [(whole, parts) for whole in found if (parts := left_of(whole)) != [whole]]
            deletions = [ScheduleDeletion(*whole[:4]) for whole, _ in cuts]
            remains = [part for _, parts in cuts for part in parts]
            apply_edits(self._connection, [*deletions, *remains], source)
            names_one = associations.c.main.in_(batch) | associations.c.other.in_(batch)
            self._connection.execute(
                associations.delete().where(associations.c.family == source, names_one)
            )
            changed += len(cuts)
        return changed

    def remove_operators_of(self, source: str, earlier: Sequence[str]) -> None:
        """Removes from earlier extracts all but the trains of operators that a source lacks.

        Network Rail makes an extract for each operator, and their headers are all alike.
        """
        query = sa.select(schedules.c.operator).filter_by(source=source).distinct()
        operators = ["", *self._connection.scalars(query)]
        kept = schedules.alias()
        for table, uid in ((associations, associations.c.main), (schedules, schedules.c.uid)):
            is_kept = sa.exists().where(
                kept.c.family == NETWORK_RAIL,
                kept.c.uid == uid,
                kept.c.source.in_(earlier),
                kept.c.operator.not_in(operators),
            )
            self._connection.execute(table.delete().where(table.c.source.in_(earlier), ~is_kept))


def _select(source: str) -> sa.Select[Any]:
    columns = (schedules.c[name] for name in Schedule._fields)
    return sa.select(*columns).where(schedules.c.source == source)
