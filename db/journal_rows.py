"""A journal entry as it is stored, and the rows that index it."""

import hashlib
from datetime import datetime
from typing import Any, Final

import msgspec
import sqlalchemy as sa

from db.database import insert_rows
from db.tables import journal, microseconds, namings, reports
from describer.messages import records as r
from describer.messages.stream import is_notable
from stepping_tables.names import MARKER

SEVERAL_TRAINS: Final = -1

_FILED: Final = (r.Report, r.Speed)
_NAMING: Final = (r.Interposed, r.Queued, r.Attached, r.Redescribed)


class JournalRow(msgspec.Struct, gc=False):
    seq: int
    time: datetime
    origin: str
    input: str
    records: str
    hash: str = ""


def chained(previous: str, area: str, row: JournalRow) -> str:
    """The row's hash, given that of the row before. The manual states this, so it cannot change."""
    time = microseconds(row.time)
    text = f"{previous}\n{area}\n{row.seq}\n{time}\n{row.origin}\n{row.input}\n{row.records}"
    return hashlib.sha256(text.encode()).hexdigest()


class Values:
    """In the order of each table's columns."""

    def __init__(self) -> None:
        self._rows: dict[sa.Table, list[tuple[Any, ...]]] = {journal: [], reports: [], namings: []}

    def add(self, area: str, row: JournalRow, records: list[r.Record]) -> None:
        trains: set[int] = set()
        notable = False
        for number, record in enumerate(records):
            if type(record) is r.Indicated:
                continue
            notable = notable or is_notable(record)
            trains.update(r.trains_in(record))
            if isinstance(record, _FILED):
                place = (
                    (record.section, "")
                    if isinstance(record, r.Speed)
                    else (record.location, record.name.upper())
                )
                key = area, row.seq, number, microseconds(record.time)
                text, outputs = (
                    msgspec.json.encode(record).decode(),
                    f" {' '.join(record.outputs)} ",
                )
                self._rows[reports].append(
                    (*key, *map(_storable, (record.description.upper(), *place)), outputs, text)
                )
            elif isinstance(record, r.TrainRecord) and _may_name_a_train(record):
                key = area, row.seq, number, microseconds(record.time)
                self._rows[namings].append(
                    (*key, record.train, _storable(record.description.upper()))
                )
        train = SEVERAL_TRAINS if len(trains) > 1 else next(iter(trains), None)
        self._rows[journal].append(
            (
                area,
                row.seq,
                microseconds(row.time),
                row.origin,
                row.input,
                row.records,
                row.hash,
                notable,
                train,
            )
        )

    def insert(self, connection: sa.Connection) -> None:
        for table, rows in self._rows.items():
            insert_rows(connection, table, rows)

    def first_difference(
        self, connection: sa.Connection, area: str, first: int, last: int
    ) -> int | None:
        """The first entry for which what is stored is not what would be."""
        differing: set[tuple[Any, ...]] = set()
        for table, rows in self._rows.items():
            raw = [sa.type_coerce(c, sa.BigInteger) if c.name == "time" else c for c in table.c]
            query = sa.select(*raw).where(table.c.area == area, table.c.seq.between(first, last))
            differing |= set(rows) ^ set(map(tuple, connection.execute(query)))
        return min((row[1] for row in differing), default=None)


def _may_name_a_train(record: r.TrainRecord) -> bool:
    if isinstance(record, r.Stepped):
        return record.appeared or record.description == MARKER
    return isinstance(record, _NAMING) and not record.copy


def _storable(text: str) -> str:
    """PostgreSQL's text cannot hold NUL."""
    return text.replace("\0", "?")
