"""Looks up reports, trains and alarms in one database, through the journal's indexes."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any, NamedTuple

import msgspec
import sqlalchemy as sa

from db.as_found import as_found
from db.journal import Journal, StoredEntry
from db.journal_rows import SEVERAL_TRAINS
from db.tables import IS_NOTABLE, areas, cursors, journal, microseconds, namings, reports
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
        query = sa.select(*map(as_found, areas.c)).order_by(areas.c.id)
        with self._database.reading() as connection:
            return [KnownArea(*row) for row in connection.execute(query)]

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
        query = self._copies().where(c.area == area, c.time >= start, c.time < end)
        if description:
            query = query.where(c.description == description)
        if location:
            query = query.where(sa.or_(c.location == location, c.name == location))
        return self._filed(area, query)

    def reports_for(self, area: str, output: str, after: Position, limit: int) -> list[FiledReport]:
        """Returns, in order, the next reports and speeds that are addressed to an output."""
        c = reports.c
        query = self._copies().where(
            c.area == area,
            sa.tuple_(c.seq, c.number) > after,
            c.outputs.contains(f" {output} ", autoescape=True),
        )
        query = query.order_by(c.seq, c.number)
        # None may be given while any sound one is waiting behind those that are damaged.
        return self._filed(area, query.limit(limit)) or self._filed(area, query)[:limit]

    def _copies(self) -> sa.Select[Any]:
        """Selects the index's copies of records, and whether the journal has the very same text.

        Two copies that agree are undamaged, which is far quicker to find than an entry's hash.
        """
        c = reports.c
        find = sa.func.strpos if self._database.engine.name == "postgresql" else sa.func.instr
        found_at = find(journal.c.records, c.record)
        entry = sa.select(found_at).where(journal.c.area == c.area, journal.c.seq == c.seq)
        return sa.select(c.seq, c.number, as_found(c.record), entry.scalar_subquery())

    def _filed(self, area: str, query: sa.Executable) -> list[FiledReport]:
        with self._database.reading() as connection:
            rows = connection.execute(query).all()
        filed = []
        for seq, number, text, is_in_journal in rows:
            try:
                record = _decode(text) if is_in_journal else None
            except msgspec.DecodeError:
                record = None
            if record := record or self._from_journal(area, seq, number):
                filed.append(FiledReport((seq, number), record))
        return filed

    def _from_journal(self, area: str, seq: int, number: int) -> Report | Speed | None:
        """Returns a record from its entry, if that is sound."""
        for entry in self.journal.entries_where(area, journal.c.seq == seq):
            for at, record in enumerate(entry.records):
                if at == number and isinstance(record, Report | Speed):
                    return record
        return None

    def trains_named(self, area: str, description: str, start: datetime, end: datetime) -> set[int]:
        """Returns the trains that were given a description from `start` until before `end`.

        That goes by the journal's order as well as by the stamp, which may be wrong.
        """
        c = namings.c
        in_period = sa.or_(
            sa.and_(c.time >= start, c.time < end), self._among(c.seq, area, start, end)
        )
        query = sa.select(c.train).where(c.area == area, c.description == description, in_period)
        with self._database.reading() as connection:
            return set(connection.scalars(query))

    def entries_about(
        self, area: str, train: int, start: datetime, end: datetime
    ) -> Iterator[StoredEntry]:
        """Yields the entries of a period that may be about a train, in no particular order.

        Every entry that is about several trains is included, whichever they are.
        """
        # The sum keeps the database to its index of trains.
        time = sa.type_coerce(journal.c.time, sa.BigInteger) + 0
        in_period = sa.or_(
            time.between(microseconds(start), microseconds(end)),
            self._among(journal.c.seq, area, start, end),
        )
        for value in (train, SEVERAL_TRAINS):
            yield from self.journal.entries_where(area, journal.c.train == value, in_period)

    def notable(self, area: str, start: datetime, end: datetime) -> list[StoredEntry]:
        """Returns a period's entries that hold an alarm or a command, in no particular order."""
        time = journal.c.time
        return self.journal.entries_where(area, IS_NOTABLE, time >= start, time < end)

    def _among(
        self, seq: sa.ColumnElement[int], area: str, start: datetime, end: datetime
    ) -> sa.ColumnElement[bool]:
        """Makes a condition on entry numbers that takes in any made between those of a period.

        A wrong stamp can widen or narrow it, so it may only add to a condition on times.
        """
        c = journal.alias().c
        stamped = sa.select(c.seq).where(c.area == area, c.time >= start, c.time < end).limit(1)
        first, last = stamped.order_by(c.time), stamped.order_by(c.time.desc())
        # The sum keeps the database from choosing an index by this.
        return (seq + 0).between(first.scalar_subquery(), last.scalar_subquery())

    def cursor(self, area: str, output: str) -> Position:
        """Returns how far through the journal an output has got, or (0, 0) for a new one."""
        query = sa.select(cursors.c.seq, cursors.c.number).filter_by(area=area, name=output)
        with self._database.reading() as connection:
            seq, number = connection.execute(query).first() or (0, 0)
        return seq, number

    def forget_cursor(self, area: str, output: str) -> None:
        """Makes an output as if it were new."""
        with self._database.writing(area) as connection:
            connection.execute(cursors.delete().filter_by(area=area, name=output))

    def move_cursor(self, area: str, output: str, position: Position) -> None:
        seq, number = position
        with self._database.writing(area) as connection:
            connection.execute(cursors.delete().filter_by(area=area, name=output))
            connection.execute(
                cursors.insert().values(area=area, name=output, seq=seq, number=number)
            )
