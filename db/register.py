"""Looks up reports, trains and alarms in one database, through the journal's indexes."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

import msgspec
import sqlalchemy as sa

from db.journal import Journal, StoredEntry
from db.journal_rows import SEVERAL_TRAINS
from db.tables import IS_NOTABLE, areas, cursors, journal, namings, reports
from describer.messages.records import Report, Speed
from stepping_tables.area import Area
from stepping_tables.files.text import printable

_decode = msgspec.json.Decoder(Report | Speed).decode

Position = tuple[int, int]  # a journal entry's number, and a record's place within it


class KnownArea(NamedTuple):
    """What reports need to know of an area, kept so that they can be made without its folder."""

    id: str
    name: str
    zone: str
    distances: str  # JSON: location -> kilometres

    @classmethod
    def of(cls, area: Area) -> "KnownArea":
        distances = {p.location: p.kilometres for p in area.reporting if p.kilometres is not None}
        return cls(
            area.id,
            printable(area.name),
            area.settings.zone.key,
            msgspec.json.encode(distances).decode(),
        )


class FiledReport(NamedTuple):
    """A report or a speed, with its position in the journal."""

    position: Position
    record: Report | Speed


class Register:
    """The train register in one database, and each output's place in it.

    `describer.history.store` joins it to the archives.
    """

    def __init__(self, source: Journal) -> None:
        self.journal = source
        self._database = source.database

    def areas(self) -> list[KnownArea]:
        with self._database.reading() as connection:
            return [
                KnownArea(*row) for row in connection.execute(sa.select(areas).order_by(areas.c.id))
            ]

    def enrol(self, known: Sequence[KnownArea]) -> None:
        """Stores these areas' details, in place of any that they had."""
        with self._database.writing() as connection:
            connection.execute(areas.delete().where(areas.c.id.in_([area.id for area in known])))
            connection.execute(areas.insert(), [area._asdict() for area in known])

    def reports(
        self,
        area: str,
        start: datetime,
        end: datetime,
        *,
        description: str | None = None,
        location: str | None = None,
    ) -> list[FiledReport]:
        """Returns the reports and speeds from `start` until before `end`, in no particular order.

        `description` and `location` must be in capitals. The location may be a code or a name.
        """
        c = reports.c
        query = sa.select(c.seq, c.number, c.record).where(
            c.area == area, c.time >= start, c.time < end
        )
        if description:
            query = query.where(c.description == description)
        if location:
            query = query.where(sa.or_(c.location == location, c.name == location))
        return self._filed(query)

    def reports_for(self, area: str, output: str, after: Position, limit: int) -> list[FiledReport]:
        """Returns, in order, the next reports and speeds that are addressed to an output."""
        c = reports.c
        query = sa.select(c.seq, c.number, c.record).where(
            c.area == area,
            sa.tuple_(c.seq, c.number) > after,
            c.outputs.contains(f" {output} ", autoescape=True),
        )
        return self._filed(query.order_by(c.seq, c.number).limit(limit))

    def _filed(self, query: sa.Executable) -> list[FiledReport]:
        with self._database.reading() as connection:
            return [
                FiledReport((seq, number), _decode(text))
                for seq, number, text in connection.execute(query)
            ]

    def trains_named(self, area: str, description: str, start: datetime, end: datetime) -> set[int]:
        """Returns the trains that were given a description from `start` until before `end`."""
        c = namings.c
        query = sa.select(c.train).where(
            c.area == area, c.description == description, c.time >= start, c.time < end
        )
        with self._database.reading() as connection:
            return set(connection.scalars(query))

    def entries_about(
        self, area: str, train: int, start: datetime, end: datetime
    ) -> Iterator[StoredEntry]:
        """Yields the entries of a period that may be about a train, in no particular order.

        Every entry that is about several trains is included, whichever they are.
        """
        in_period = self._covering(area, start, end)
        for value in (train, SEVERAL_TRAINS):
            yield from self.journal.entries_where(area, journal.c.train == value, in_period)

    def notable(self, area: str, start: datetime, end: datetime) -> list[StoredEntry]:
        """Returns a period's entries that hold an alarm or a command, in no particular order."""
        found = self.journal.entries_where(area, IS_NOTABLE, self._covering(area, start, end))
        return [entry for entry in found if start <= entry.time < end]

    def _covering(self, area: str, start: datetime, end: datetime) -> sa.ColumnElement[bool]:
        """Makes a condition on entry numbers that takes in a period, and the entry before it."""
        first, last = self.journal.seq_at(area, start), self.journal.seq_at(area, end)
        return journal.c.seq.between(first, last)

    def cursor(self, area: str, output: str) -> Position:
        """Returns how far through the journal an output has got, or (0, 0) for a new one."""
        query = sa.select(cursors.c.seq, cursors.c.number).filter_by(area=area, name=output)
        with self._database.reading() as connection:
            seq, number = connection.execute(query).first() or (0, 0)
        return seq, number

    def move_cursor(self, area: str, output: str, position: Position) -> None:
        seq, number = position
        with self._database.writing(area) as connection:
            connection.execute(cursors.delete().filter_by(area=area, name=output))
            connection.execute(
                cursors.insert().values(area=area, name=output, seq=seq, number=number)
            )
