"""The tables as they are today. Every change needs a migration in `migrations/versions`."""

from datetime import UTC, datetime, timedelta
from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Date,
    Dialect,
    Index,
    Integer,
    MetaData,
    String,
    Table,
    Text,
    text,
)
from sqlalchemy.types import TypeDecorator

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)


def microseconds(time: datetime) -> int:
    """Converts a time to microseconds since 1970, which is how times are stored and hashed."""
    return (time - _EPOCH) // _MICROSECOND


def time_of(stored: int) -> datetime:
    """Converts a stored time back. A number that damage has put beyond any date gives 1970."""
    try:
        return _EPOCH + stored * _MICROSECOND
    except OverflowError:
        return _EPOCH


class Instant(TypeDecorator[datetime]):
    """A column type for a time, stored as microseconds since 1970.

    SQLite's own date type would drop the time zone.
    """

    impl = BigInteger
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> int | None:
        return None if value is None else microseconds(value)

    def process_result_value(self, value: int | None, dialect: Dialect) -> datetime | None:
        return None if value is None else time_of(value)


def _texts(*names: str, key: bool = False) -> list[Column[str]]:
    """Makes a required text column for each name; with `key`, they are part of the primary key."""
    return [Column(name, Text, primary_key=key, nullable=False) for name in names]


def _record_key() -> list[Column[Any]]:
    """Makes the columns that identify a record: its area, its entry, and its place in the entry."""
    numbers = [
        Column(name, BigInteger, primary_key=True, autoincrement=False)
        for name in ("seq", "number")
    ]
    return [Column("area", String(16), primary_key=True), *numbers]


metadata = MetaData()
_HAS_TRAIN = text("train IS NOT NULL")
# A query must use these very words for SQLite to use the partial index.
IS_NOTABLE = text("notable")

# One row for each input that changed anything, with the records that it caused, both as JSON.
journal = Table(
    "journal",
    metadata,
    Column("area", String(16), primary_key=True),
    Column("seq", BigInteger, primary_key=True, autoincrement=False),
    Column("time", Instant, nullable=False),
    Column("origin", Text, nullable=False),
    Column("input", Text, nullable=False),
    Column("records", Text, nullable=False),
    # The SHA-256 of the columns above and of the previous entry's hash.
    Column("hash", Text, nullable=False),
    # True if it holds an alarm or a signaller's command, and so belongs in the log.
    Column("notable", Boolean, nullable=False),
    # The train that it is about, if any, or `journal_rows.SEVERAL_TRAINS`.
    Column("train", BigInteger),
    Index(
        "journal_by_train",
        "area",
        "train",
        "seq",
        sqlite_where=_HAS_TRAIN,
        postgresql_where=_HAS_TRAIN,
    ),
    Index("journal_by_time", "area", "time"),
    Index("journal_notable", "area", "seq", sqlite_where=IS_NOTABLE, postgresql_where=IS_NOTABLE),
)

# An engine's memory after journal entry `seq`. It saves recovery from reading every entry.
snapshots = Table(
    "snapshots",
    metadata,
    Column("area", String(16), primary_key=True),
    Column("seq", BigInteger, primary_key=True, autoincrement=False),
    Column("memory", Text, nullable=False),
    Column("crc", BigInteger, nullable=False),
)

# The columns are those of describer.timetable.schedules, with the `source` that last wrote each.
schedules = Table(
    "schedules",
    metadata,
    *_texts("family", "uid", key=True),
    Column("start", Date, primary_key=True),
    *_texts("stp", key=True),
    Column("end", Date, nullable=False),
    Column("is_train", Boolean, nullable=False),
    *_texts("source", "days", "description", "category", "operator", "zone", "form"),
    *_texts("exceptions", "stops"),
)
associations = Table(
    "associations",
    metadata,
    *_texts("family", "main", "other", key=True),
    Column("start", Date, primary_key=True),
    *_texts("location", "stp", key=True),
    Column("end", Date, nullable=False),
    Column("days_later", Integer, nullable=False),
    *_texts("source", "days", "kind"),
)
locations = Table("locations", metadata, *_texts("code", key=True), *_texts("name", "stanox"))
# One row for each file loaded, so that a repeat, or an update out of turn, can be recognised.
timetable_imports = Table(
    "timetable_imports",
    metadata,
    Column("number", Integer, primary_key=True, autoincrement=False),
    Column("time", Instant, nullable=False),
    Column("full", Boolean, nullable=False),
    *_texts("file", "digest", "source", "reference"),
)

# The next two are indexes to the journal, written with it: each report or speed, and each time that
# a train is given a description.
reports = Table(
    "reports",
    metadata,
    *_record_key(),
    Column("time", Instant, nullable=False),
    *_texts("description", "location", "name", "outputs", "record"),
    Index("reports_by_time", "area", "time"),
)
namings = Table(
    "namings",
    metadata,
    *_record_key(),
    Column("time", Instant, nullable=False),
    Column("train", BigInteger, nullable=False),
    *_texts("description"),
    Index("namings_by_description", "area", "description", "time"),
)

# What reports need to know of each area, so that they can be made without its folder.
areas = Table(
    "areas",
    metadata,
    Column("id", String(16), primary_key=True),
    *_texts("name", "zone", "distances"),
)

# The last record that each output has been sent.
cursors = Table(
    "cursors",
    metadata,
    Column("area", String(16), primary_key=True),
    *_texts("name", key=True),
    Column("seq", BigInteger, nullable=False),
    Column("number", BigInteger, nullable=False),
)

# One row for each file of archived entries. See `db.archives.Archive`.
archives = Table(
    "archives",
    metadata,
    Column("area", String(16), primary_key=True),
    Column("day", Date, nullable=False),
    Column("first_seq", BigInteger, primary_key=True, autoincrement=False),
    Column("last_seq", BigInteger, nullable=False),
    *_texts("file", "sha256", "last_hash"),
)

# Which node holds each area. Used only in PostgreSQL; see `db.leases`.
leases = Table(
    "leases",
    metadata,
    Column("area", String(16), primary_key=True),
    *_texts("node"),
    Column("fence", BigInteger, nullable=False),
    Column("beat", BigInteger, nullable=False),
)

# In both of these, `areas` is a list of ids parted by spaces, or empty for all areas.
users = Table(
    "users", metadata, *_texts("name", key=True), *_texts("role", "areas", "password_hash")
)
tokens = Table(
    "tokens",
    metadata,
    *_texts("sha256", key=True),
    *_texts("name", "role", "areas"),
    # Set for a user's sign-on, and null for a named token.
    Column("expires", Instant),
)
