"""A journal entry as it is stored, and the rows that index it."""

import hashlib
from datetime import datetime
from typing import Any, Final

import msgspec
import sqlalchemy as sa

from db.as_found import as_found
from db.database import insert_rows
from db.tables import journal, microseconds, namings, reports, time_of
from describer.engine.memory import Memory
from describer.messages import records as r
from describer.messages.stream import is_notable
from stepping_tables.names import MARKER

# In the journal's `train` column, marks an entry that is about more than one train.
SEVERAL_TRAINS: Final = -1

decode_records: Final = msgspec.json.Decoder(list[r.Record]).decode

_REPORTS: Final = (r.Report, r.Speed)
_NAMINGS: Final = (r.Interposed, r.Queued, r.Attached, r.Redescribed)


class JournalRow(msgspec.Struct, gc=False):
    """A journal entry as it is stored and archived, with its input and its records as JSON."""

    seq: int
    time: datetime
    origin: str
    input: str
    records: str
    hash: str = ""  # empty until the row is written


def chain_hash(previous: str, area: str, row: JournalRow) -> str:
    """Returns a row's hash, given that of the row before.

    The manual states how it is made, and users keep old hashes, so it can never change.
    """
    time = microseconds(row.time)
    text = f"{previous}\n{area}\n{row.seq}\n{time}\n{row.origin}\n{row.input}\n{row.records}"
    return hashlib.sha256(text.encode()).hexdigest()


def hash_fits(previous: str, area: str, row: JournalRow) -> bool:
    return row.hash == chain_hash(previous, area, row)


class Salvage(msgspec.Struct, tag_field="type", tag="salvage"):
    """The input of an entry that starts an area again after damage, with the memory that it took.

    Being in the chain, it lets the entries after it be added up without those before.
    """

    memory: Memory


def recall_row(memory: Memory, row: JournalRow, records: list[r.Record]) -> Memory:
    """Returns the memory after an entry. It is the one given, changed, unless that is a salvage."""
    if is_salvage(row):
        memory = msgspec.json.decode(row.input, type=Salvage).memory
    memory.recall(row.time, records)
    return memory


def is_salvage(row: JournalRow) -> bool:
    return row.input.startswith('{"type":"salvage"')


class RowBatch:
    """The rows that some journal entries put in `journal`, `reports` and `namings`.

    Each is a plain tuple in the order of its table's columns, for `insert_rows`. Every stored
    input passes through `add`, so it must stay quick.
    """

    def __init__(self) -> None:
        self._rows: dict[sa.Table, list[tuple[Any, ...]]] = {journal: [], reports: [], namings: []}

    def add(self, area: str, row: JournalRow, records: list[r.Record]) -> None:
        """Adds an entry's row, and an index row for each of its reports and namings."""
        trains: set[int] = set()
        notable = False
        for number, record in enumerate(records):
            if type(record) is r.Indicated:  # the commonest record, and in no index
                continue
            notable = notable or is_notable(record)
            trains.update(r.trains_in(record))
            if isinstance(record, _REPORTS):
                key = area, row.seq, number, microseconds(record.time)
                self._rows[reports].append(key + _report_columns(record))
            elif isinstance(record, r.TrainRecord) and _may_name_a_train(record):
                key = area, row.seq, number, microseconds(record.time)
                description = _storable(record.description.upper())
                self._rows[namings].append((*key, record.train, description))
        train = SEVERAL_TRAINS if len(trains) > 1 else next(iter(trains), None)
        time = microseconds(row.time)
        self._rows[journal].append(
            (area, row.seq, time, row.origin, row.input, row.records, row.hash, notable, train)
        )

    def insert(self, connection: sa.Connection) -> None:
        for table, rows in self._rows.items():
            insert_rows(connection, table, rows)

    def first_difference(
        self, connection: sa.Connection, area: str, first: int, last: int
    ) -> int | None:
        """Compares these rows with those stored for entries `first` to `last`.

        Returns the number of the first of this batch's entries that differs, or None if all agree.
        """
        differing: set[tuple[Any, ...]] = set()
        for table, rows in self._rows.items():
            at = table.c.keys().index("time")
            expected = {(*row[:at], time_of(row[at]), *row[at + 1 :]) for row in rows}
            query = sa.select(*map(as_found, table.c))
            query = query.where(table.c.area == area, table.c.seq.between(first, last))
            differing |= expected ^ set(map(tuple, connection.execute(query)))
        sound = {row[1] for row in self._rows[journal]}
        return min((seq for _area, seq, *_ in differing if seq in sound), default=None)


def _report_columns(record: r.Report | r.Speed) -> tuple[str, ...]:
    """Returns the columns of `reports` that follow its key and its time."""
    if isinstance(record, r.Speed):
        location, name = record.section, ""
    else:
        location, name = record.location, record.name.upper()
    return (
        _storable(record.description.upper()),
        _storable(location),
        _storable(name),
        # With a space on each side of every name, a search for " NAME " finds only that output.
        f" {' '.join(record.outputs)} ",
        msgspec.json.encode(record).decode(),
    )


def _may_name_a_train(record: r.TrainRecord) -> bool:
    """True if this record may be the first in which its train has this description."""
    if isinstance(record, r.Stepped):
        return record.appeared or record.description == MARKER
    return isinstance(record, _NAMINGS) and not record.copy


def _storable(text: str) -> str:
    """Replaces each NUL, which PostgreSQL's text cannot hold."""
    return text.replace("\0", "?")
