"""Reads rows of the journal, and says of each whether its hash shows it to be sound."""

from collections.abc import Iterator, Sequence
from typing import Any, Final, NamedTuple

import sqlalchemy as sa

from db.as_found import MAX_SEQ, as_found
from db.database import Database
from db.journal_rows import JournalRow, chain_hash, hash_fits
from db.tables import archives, journal

PAGE_ENTRIES: Final = 2000


class CheckedRow(NamedTuple):
    """A row as it was found. Unless it is sound, nothing in it may be believed."""

    row: JournalRow
    is_sound: bool


def hash_of(area: Any, seq: Any) -> sa.ColumnElement[Any]:
    """Selects the hash of an entry that is in the journal or ends an archive, or else nothing."""
    other = journal.alias()
    live = sa.select(other.c.hash).where(other.c.area == area, other.c.seq == seq)
    archived = sa.select(archives.c.last_hash).where(
        archives.c.area == area, archives.c.last_seq == seq
    )
    either = (query.limit(1).scalar_subquery() for query in (live, archived))
    return as_found(sa.func.coalesce(*either, type_=sa.Text))


# Each row, with the hash of the entry before it.
ROWS: Final = sa.select(
    *(as_found(journal.c[name]) for name in JournalRow.__struct_fields__),
    hash_of(journal.c.area, journal.c.seq - 1),
).select_from(journal)


def checked_rows(database: Database, area: str, query: sa.Select[Any]) -> list[CheckedRow]:
    """Runs a query that was made from `ROWS`, in one area."""
    with database.reading() as connection:
        checked = []
        found: Sequence[Any] = connection.execute(query.where(journal.c.area == area)).all()
        for seq, time, origin, given, records, own_hash, previous in found:
            row = JournalRow(seq, time, origin, given, records, own_hash)
            is_sound = hash_fits(previous, area, row) or _is_vouched_for(connection, area, row)
            checked.append(CheckedRow(row, is_sound))
        return checked


def in_order(
    database: Database, area: str, after: int, upto: int | None, page: int = PAGE_ENTRIES
) -> Iterator[CheckedRow]:
    """Yields the rows after `after` and up to `upto`, reading `page` at a time."""
    seq = journal.c.seq
    query = ROWS.where(seq <= (MAX_SEQ if upto is None else upto)).order_by(seq).limit(page)
    while rows := checked_rows(database, area, query.where(seq >= after + 1)):
        yield from rows
        after = max(after + 1, rows[-1].row.seq)


def _is_vouched_for(connection: sa.Connection, area: str, row: JournalRow) -> bool:
    """True if only a stored hash is damaged, as the entries on either side of this one show."""
    near = ROWS.where(journal.c.area == area, journal.c.seq.between(row.seq - 1, row.seq + 1))
    found = {
        seq: (JournalRow(seq, *rest), hashed) for seq, *rest, hashed in connection.execute(near)
    }
    if before := found.get(row.seq - 1):
        earlier, previous = before
        if hash_fits(chain_hash(previous, area, earlier), area, row):
            return True
    if row.seq in found and row.seq + 1 in found:
        (_, previous), (later, _) = found[row.seq], found[row.seq + 1]
        return hash_fits(chain_hash(previous, area, row), area, later)
    return False
