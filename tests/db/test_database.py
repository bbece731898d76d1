"""Opening a database, and migrating it."""

from contextlib import closing

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from db import tables
from db.claims import claimed
from db.database import LATEST_REVISION, Database, StorageError, upgrade


def test_migrations_make_exactly_the_tables_declared(database, either_database):
    with database.writing() as connection:
        tables.metadata.drop_all(connection)
        connection.execute(sa.text("DELETE FROM alembic_version"))
        upgrade(connection, "0001")
    with closing(Database(either_database)) as opened, opened.reading() as connection:
        context = MigrationContext.configure(connection)
        assert compare_metadata(context, tables.metadata) == []
        assert context.get_current_revision() == LATEST_REVISION


def test_an_area_is_claimed_once(tmp_path):
    path = str(tmp_path / "one.db")
    with closing(Database(path)) as database, closing(Database(path)) as second:
        with claimed(database, ["NT"]), claimed(second, ["EA"]):
            refusal = pytest.raises(StorageError, match="NT is already being run")
            with refusal, claimed(second, ["NT"]):
                pass
        with claimed(second, ["NT"]):
            pass


def test_a_newer_database_is_left_alone(database, either_database):
    with database.writing() as connection:
        connection.execute(sa.text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(StorageError, match="newer describer"):
        Database(either_database)


def test_what_is_not_a_database(tmp_path):
    (tmp_path / "notes.txt").write_text("This is not a database. " * 50)
    for location, cause in [
        (str(tmp_path / "notes.txt"), "not a database"),
        (str(tmp_path), "unable to open"),
        ("sqlite://", "in memory"),
        ("mysql://localhost/x", "SQLite or PostgreSQL"),
    ]:
        with pytest.raises(StorageError, match=cause):
            Database(location)


def test_only_a_bulk_write_puts_off_the_checkpoint(tmp_path):
    pages = []
    with closing(Database(str(tmp_path / "d.db"))) as database:
        for in_bulk in (False, True, False):
            with database.writing(in_bulk=in_bulk) as connection:
                pages.append(connection.exec_driver_sql("PRAGMA wal_autocheckpoint").scalar())
    assert pages[0] == pages[2] < pages[1]


def test_sqlite_waits_5_s_for_a_lock_and_syncs_each_commit(sqlite):
    with sqlite.reading() as connection:
        assert connection.exec_driver_sql("PRAGMA busy_timeout").scalar() == 5000
        assert connection.exec_driver_sql("PRAGMA synchronous").scalar() == 2  # FULL
