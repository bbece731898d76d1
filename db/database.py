"""Opens a SQLite or PostgreSQL database, and brings its tables up to date."""

import glob
import secrets
import sqlite3
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from itertools import chain
from pathlib import Path
from typing import Any, Final

import sqlalchemy as sa
from filelock import FileLock
from sqlalchemy.exc import ArgumentError, SQLAlchemyError

from db.private_files import FILE_MODE, create, make_data_folder_private, make_folder, make_private
from db.tables import metadata

# How long to wait for a lock or a connection before giving up.
BUSY_SECONDS: Final = 5
LATEST_REVISION: Final = "0004"

_PRAGMAS: Final = (
    "journal_mode=WAL",
    "synchronous=FULL",
    "foreign_keys=ON",
    # Each area writes at its own place in each index, and with hundreds of areas the usual cache
    # cannot hold them all.
    "cache_size=-8192",
)
# Pages of log between checkpoints, each of which a commit waits for. Small ones keep that wait
# short; large ones are less work in all, which is what matters when it is behind.
_CHECKPOINT_PAGES: Final = 1000
_CHECKPOINT_PAGES_IN_BULK: Final = 10_000
# From this many rows, PostgreSQL's COPY is used in place of INSERT.
_MIN_ROWS_TO_COPY: Final = 20
# Rows share a statement: after each statement, the driver waits for the GIL behind the engines.
_ROWS_IN_A_STATEMENT: Final = 64
_MIGRATION_LOCK: Final = 0x7464_0001  # the key of a PostgreSQL advisory lock
_OPENING_LOCK_SECONDS: Final = 30
# The names that SQLite and PostgreSQL give to damage in their own files begin with these.
_CORRUPTION: Final = ("SQLITE_CORRUPT", "SQLITE_NOTADB", "XX001", "XX002")
_NOT_TEXT: Final = "Could not decode to UTF-8"
_versions = sa.Table(
    "alembic_version", sa.MetaData(), sa.Column("version_num", sa.String(32), primary_key=True)
)


class StorageError(Exception):
    """The database cannot do what was asked. The message is for the user."""


class CommitInDoubtError(StorageError):
    """A write failed as it was being committed, so it may have been stored or not."""


class DamagedDatabaseError(StorageError):
    """The database's own files are damaged. The message says how to mend that."""


class Database:
    """An open database, whose tables have been made or brought up to date.

    `location` is a SQLAlchemy URL or the path of a SQLite file.
    """

    # What to do if its files are damaged.
    remedy = (
        "Keep it. Try `describer backup` on it, and put that, or else the last backup, into a new "
        "database with `describer restore`"
    )

    def __init__(self, location: str) -> None:
        url = resolved(location)
        # The SQLite file, or None for PostgreSQL.
        self.path = Path(url.database or "") if url.get_backend_name() == "sqlite" else None
        # For messages, so it has no password.
        self.name = str(self.path) if self.path else url.render_as_string(hide_password=True)
        # What this node is called in leases and in PostgreSQL's list of sessions.
        self.node = f"describer {secrets.token_hex(6)}"
        # Called before a write to areas. It raises StorageError unless this node holds them.
        self.fence: Callable[[sa.Connection, Collection[str]], None] | None = None
        with self.explaining_failures():
            if self.path:
                make_folder(self.path.parent)
                self.engine = _sqlite_engine(url)
            else:
                self.engine = _postgresql_engine(url, self.node)
            try:
                self._migrate()
            except BaseException as error:
                self.close()
                if isinstance(error, UnicodeDecodeError):  # in SQLite's own account of the damage
                    raise self.damage_error("its list of tables cannot be read") from None
                raise
        self._make_private()

    def _make_private(self) -> None:
        """Closes our files to other users, as earlier releases did not."""
        make_data_folder_private()
        if self.path:
            for ending in ("", "-wal", "-shm", ".timetable", ".timetable-*", ".*lock"):
                with suppress(OSError):
                    make_private(*self.path.parent.glob(glob.escape(self.path.name) + ending))

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def explaining_failures(self) -> Iterator[None]:
        """Turns a database or file error in the block into a one-line StorageError."""
        try:
            yield
        except (SQLAlchemyError, sqlite3.Error, OSError) as error:
            original = getattr(error, "orig", None) or error
            cause = str(original).strip().partition("\n")[0]
            code = getattr(original, "sqlite_errorname", None) or getattr(original, "sqlstate", "")
            if cause.startswith(_NOT_TEXT):  # the rest of it is the whole of the text
                raise self.damage_error("it holds text that is not UTF-8") from error
            if str(code).startswith(_CORRUPTION):
                raise self.damage_error(cause) from error
            raise StorageError(f"database {self.name}: {cause}") from error

    def damage_error(self, cause: str) -> DamagedDatabaseError:
        return DamagedDatabaseError(f"database {self.name} is damaged ({cause}). {self.remedy}")

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        """Gives a connection for queries. Nothing done on it is committed."""
        with self.explaining_failures(), self.engine.connect() as connection:
            yield connection

    @contextmanager
    def writing(self, *areas: str, in_bulk: bool = False) -> Iterator[sa.Connection]:
        """Gives a connection in one transaction, which is on disk when the block ends.

        `areas` are those whose history is written, and must pass `fence`. With `in_bulk`, SQLite
        checkpoints less often.
        """
        is_committing = False
        try:
            with (
                self.reading() as connection,
                connection.execution_options(writes=True, in_bulk=in_bulk).begin(),
            ):
                if self.fence and areas:
                    self.fence(connection, areas)
                yield connection
                is_committing = True
        except StorageError as error:
            if is_committing:
                raise CommitInDoubtError(str(error)) from error
            raise

    def _migrate(self) -> None:
        """Makes the tables of a new database, or upgrades an older one. A newer one is refused."""
        with self._opening_lock(), self.reading() as connection:
            if _revision(connection) == LATEST_REVISION:
                return
        with self.writing() as connection:
            if not self.path:
                connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
            if (revision := _revision(connection)) is None:
                # Alembic is slow to load. A test checks that its migrations make the same tables.
                metadata.create_all(connection, checkfirst=False)
                _versions.create(connection, checkfirst=True)
                connection.execute(_versions.insert().values(version_num=LATEST_REVISION))
            elif _is_known(revision):
                upgrade(connection)
            else:
                raise StorageError(
                    f"database {self.name} was written by a newer describer, or by another program"
                )

    @contextmanager
    def _opening_lock(self) -> Iterator[None]:
        """Lets one process at a time open a SQLite file.

        SQLite fails, and does not wait, when two programs both switch a new file to WAL.
        """
        if self.path is None:
            yield
            return
        with FileLock(f"{self.path}.lock", timeout=_OPENING_LOCK_SECONDS, mode=FILE_MODE):
            self._prepare_file(self.path)
            yield

    def _prepare_file(self, path: Path) -> None:
        """Makes a new file private from the first. SQLite gives its -wal and -shm the same mode."""
        with suppress(FileExistsError):
            create(path).close()


class ScratchDatabase(Database):
    """An empty database in a file with no name, which goes with the process however that ends.

    It has one connection, so only one thread at a time may use it.
    """

    def __init__(self, name: str) -> None:
        self.path, self.name, self.node, self.fence = None, name, "", None
        self.engine = sa.create_engine(
            "sqlite://",
            creator=lambda: sqlite3.connect("", check_same_thread=False),
            poolclass=sa.StaticPool,
        )
        with self.writing() as connection:
            metadata.create_all(connection, checkfirst=False)


def insert_rows(connection: sa.Connection, table: sa.Table, rows: list[tuple[Any, ...]]) -> None:
    """Inserts rows, each a tuple of stored values in the order of the table's columns.

    They go straight to the driver, since SQLAlchemy's work on each row would be most of the time.
    """
    if not rows:
        return
    names = ", ".join(
        connection.dialect.identifier_preparer.quote(column.name) for column in table.c
    )
    if connection.dialect.name == "postgresql" and len(rows) >= _MIN_ROWS_TO_COPY:
        _copy(connection, f"COPY {table.name} ({names}) FROM STDIN", rows)
        return
    marks = ", ".join([placeholder(connection)] * len(table.c))
    statement = f"INSERT INTO {table.name} ({names}) VALUES ({marks})"
    for start in range(0, len(rows), _ROWS_IN_A_STATEMENT):
        batch = rows[start : start + _ROWS_IN_A_STATEMENT]
        more = f", ({marks})" * (len(batch) - 1)
        connection.exec_driver_sql(statement + more, tuple(chain.from_iterable(batch)))


def placeholder(connection: sa.Connection) -> str:
    """Returns the mark that stands for a value in SQL that goes straight to the driver."""
    return "?" if connection.dialect.name == "sqlite" else "%s"


def _copy(connection: sa.Connection, statement: str, rows: list[tuple[Any, ...]]) -> None:
    import psycopg

    driver: Any = connection.connection.driver_connection
    try:
        with driver.cursor() as cursor, cursor.copy(statement) as copy:
            for row in rows:
                copy.write_row(row)
    except psycopg.Error as error:
        connection.invalidate()  # SQLAlchemy has not seen what became of it
        raise SQLAlchemyError(str(error)) from error


def _revision(connection: sa.Connection) -> str | None:
    """Returns the revision of the database's tables, or None if it has none yet."""
    if not sa.inspect(connection).has_table(_versions.name):
        return None
    revision: str | None = connection.scalar(sa.select(_versions.c.version_num))
    return revision


def _is_known(revision: str) -> bool:
    """True if the revision is one of ours, and not from a later release."""
    is_ours = revision.isdecimal() and len(revision) == len(LATEST_REVISION)
    return is_ours and revision <= LATEST_REVISION


def upgrade(connection: sa.Connection, to: str = "head") -> None:
    """Runs the migrations up to revision `to`, within the connection's transaction."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    scripts = Path(__file__).parent / "migrations"
    config.set_main_option("script_location", str(scripts).replace("%", "%%"))
    command.upgrade(config, to)


def resolved(location: str) -> sa.URL:
    """Turns a path or URL, as a user gives it, into a full URL for a database that we can use."""
    if "://" not in location:
        return sa.URL.create("sqlite", database=str(Path(location).expanduser().resolve()))
    try:
        url = sa.make_url(location.replace("postgres://", "postgresql://", 1))
    except (ArgumentError, ValueError):
        raise StorageError("the database is neither a path nor a SQLAlchemy URL") from None
    if url.get_backend_name() == "postgresql":
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() != "sqlite":
        raise StorageError(f"the database must be SQLite or PostgreSQL, not {url.drivername}")
    if url.database in (None, "", ":memory:"):
        raise StorageError("a database in memory would lose every description: name a file")
    return resolved(str(url.database))


def _sqlite_engine(url: sa.URL) -> sa.Engine:
    engine = sa.create_engine(url, connect_args={"timeout": BUSY_SECONDS})

    @sa.event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: object) -> None:
        # The driver's own transaction handling leaves out schema changes and reads.
        connection.isolation_level = None
        for pragma in _PRAGMAS:
            connection.execute(f"PRAGMA {pragma}")

    @sa.event.listens_for(engine, "begin")
    def begin(connection: sa.Connection) -> None:
        options = connection.get_execution_options()
        if options.get("writes"):
            pages = _CHECKPOINT_PAGES_IN_BULK if options["in_bulk"] else _CHECKPOINT_PAGES
            driver: Any = connection.connection.driver_connection
            driver.execute(f"PRAGMA wal_autocheckpoint={pages}").close()
        connection.exec_driver_sql("BEGIN IMMEDIATE" if options.get("writes") else "BEGIN")

    return engine


def _postgresql_engine(url: sa.URL, node: str) -> sa.Engine:
    settings = {
        "application_name": node,
        "connect_timeout": BUSY_SECONDS,
        # So that a connection whose wire is cut fails in seconds, and not in hours.
        "tcp_user_timeout": BUSY_SECONDS * 1000,
        "keepalives_idle": BUSY_SECONDS,
        "keepalives_interval": 1,
    }
    try:
        return sa.create_engine(url, connect_args=settings, pool_pre_ping=True)
    except ImportError:
        raise StorageError('PostgreSQL needs its driver: pip install "psycopg[binary]"') from None
