"""Questions about the past, answered from the journal and its indexes."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

import msgspec
import sqlalchemy as sa

from db.journal import Journal, StoredEntry
from db.journal_rows import SEVERAL_TRAINS
from db.tables import areas, cursors, journal, namings, reports
from describer.messages.records import Report, Speed
from stepping_tables.area import Area
from stepping_tables.files.text import printable

_decode = msgspec.json.Decoder(Report | Speed).decode

Position = tuple[int, int]  # a journal entry, and a record within it


class KnownArea(NamedTuple):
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


class Filed(NamedTuple):
    position: Position
    record: Report | Speed


class Register:
    def __init__(self, source: Journal) -> None:
        self.journal = source
        self._database = source.database

    def areas(self) -> list[KnownArea]:
        with self._database.reading() as connection:
            return [
                KnownArea(*row) for row in connection.execute(sa.select(areas).order_by(areas.c.id))
            ]

    def enrol(self, known: Sequence[KnownArea]) -> None:
        """So that reports can be made with no area's folder to hand."""
        with self._database.writing() as connection:
            connection.execute(areas.delete().where(areas.c.id.in_([each.id for each in known])))
            connection.execute(areas.insert(), [each._asdict() for each in known])

    def reports(
        self,
        area: str,
        start: datetime,
        end: datetime,
        *,
        description: str | None = None,
        location: str | None = None,
    ) -> list[Filed]:
        c = reports.c
        query = sa.select(c.seq, c.number, c.record).where(
            c.area == area, c.time >= start, c.time < end
        )
        if description:
            query = query.where(c.description == description)
        if location:
            query = query.where(sa.or_(c.location == location, c.name == location))
        return self._filed(query)

    def reports_for(self, area: str, output: str, after: Position, limit: int) -> list[Filed]:
        c = reports.c
        query = sa.select(c.seq, c.number, c.record).where(
            c.area == area,
            sa.tuple_(c.seq, c.number) > after,
            c.outputs.contains(f" {output} ", autoescape=True),
        )
        return self._filed(query.order_by(c.seq, c.number).limit(limit))

    def _filed(self, query: sa.Executable) -> list[Filed]:
        with self._database.reading() as connection:
            return [
                Filed((seq, number), _decode(text))
                for seq, number, text in connection.execute(query)
            ]

    def trains_named(self, area: str, description: str, start: datetime, end: datetime) -> set[int]:
        c = namings.c
        query = sa.select(c.train).where(
            c.area == area, c.description == description, c.time >= start, c.time < end
        )
        with self._database.reading() as connection:
            return set(connection.scalars(query))

    def entries_about(
        self, area: str, train: int, start: datetime, end: datetime
    ) -> Iterator[StoredEntry]:
        """Some may be about other trains only."""
        first, last = self.journal.seq_at(area, start), self.journal.seq_at(area, end)
        for value in (train, SEVERAL_TRAINS):
            yield from self.journal.entries_where(
                area, journal.c.train == value, journal.c.seq.between(first, last)
            )

    def notable(self, area: str, start: datetime, end: datetime) -> list[StoredEntry]:
        first, last = self.journal.seq_at(area, start), self.journal.seq_at(area, end)
        found = self.journal.entries_where(
            area, sa.text("notable"), journal.c.seq.between(first, last)
        )
        return [entry for entry in found if start <= entry.time < end]

    def cursor(self, area: str, output: str) -> Position:
        query = sa.select(cursors.c.seq, cursors.c.number).filter_by(area=area, name=output)
        with self._database.reading() as connection:
            seq, number = connection.execute(query).first() or (0, 0)
        return seq, number

    def move_cursor(self, area: str, output: str, position: Position) -> None:
        with self._database.writing(area) as connection:
            connection.execute(cursors.delete().filter_by(area=area, name=output))
            connection.execute(
                cursors.insert().values(area=area, name=output, seq=position[0], number=position[1])
            )
