import gzip
import hashlib
from contextlib import closing
from datetime import timedelta
from pathlib import Path

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from msgspec.structs import replace

from db import tables
from db.archives import Archives
from db.backups import back_up, restore
from db.claims import claimed
from db.database import LATEST_REVISION, Database, StorageError, upgrade
from db.journal import Journal, JournalEntry, MemorySnapshot
from db.verification import Verification
from describer import Engine, load_area
from drivers.simulator.faults import Faults
from drivers.simulator.layout import load_layout
from drivers.simulator.railway import Railway
from stepping_tables.loading import area_folder
from tests.kit.areas import START


@pytest.fixture
def database(either_database):
    with closing(Database(either_database)) as opened:
        yield opened


@pytest.fixture
def worked(database):
    """A journal of ten simulated minutes, and the engine's memory after each entry."""
    journal, engine = Journal(database), Engine(load_area("demo"))
    railway = Railway(load_layout(area_folder("demo")), START, 1, Faults(0.2, undescribed=0.3))
    entries, memories = [], {}
    for time, heard in railway.run_until(START + timedelta(minutes=10)):
        for given in heard:
            if records := engine.apply(time, given):
                entries.append(JournalEntry("NT", len(entries) + 1, time, "test", given, records))
                memories[len(entries)] = engine.memory.duplicate()
    journal.append(entries, [MemorySnapshot.of("NT", seq, memories[seq]) for seq in (20, 40)])
    return journal, entries, memories


def test_migrations_make_exactly_the_tables_declared(database, either_database):
    with database.writing() as connection:
        tables.metadata.drop_all(connection)
        connection.execute(sa.text("DELETE FROM alembic_version"))
        upgrade(connection, "0001")
    with closing(Database(either_database)) as opened, opened.reading() as connection:
        context = MigrationContext.configure(connection)
        assert compare_metadata(context, tables.metadata) == []
        assert context.get_current_revision() == LATEST_REVISION


def test_recovery_at_every_entry(worked):
    journal, entries, memories = worked
    for seq, memory in memories.items():
        assert journal.recover("NT", seq).memory == memory
    assert journal.recover("NT")[1:] == (len(entries), 40)
    assert journal.seq_at("NT", entries[-1].time) == len(entries)
    assert journal.seq_at("NT", START - timedelta(seconds=1)) == 0


def test_a_damaged_snapshot_is_done_without(worked, database):
    journal, entries, memories = worked
    with database.writing() as connection:
        connection.execute(tables.snapshots.update().filter_by(seq=40).values(memory="{}"))
    assert journal.recover("NT") == (memories[len(entries)], len(entries), 20)


def test_a_missing_entry_is_named(worked, database):
    with database.writing() as connection:
        connection.execute(tables.journal.delete().filter_by(seq=45))
    with pytest.raises(StorageError, match="entry 45 of NT is missing"):
        worked[0].recover("NT")


def test_a_batch_is_stored_whole_or_not_at_all(worked):
    journal, entries, _ = worked
    with pytest.raises(StorageError):
        journal.append([replace(entries[-1], seq=len(entries) + 1), entries[0]])
    assert journal.recover("NT").seq == len(entries)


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


def verdict(journal, folder):
    return Verification(journal, Archives(journal, folder), "NT", {}).verdict()


@pytest.mark.parametrize(
    ("statement", "fault"),
    [
        (
            "UPDATE journal SET origin = 'user x' WHERE seq > 30",
            "entry 31 in the database has been",
        ),
        ("UPDATE journal SET time = time + 1 WHERE seq = 7", "entry 7 in the database has been"),
        ("DELETE FROM journal WHERE seq = 12", "entry 12 is missing"),
        ("DELETE FROM journal WHERE seq > 35", "entry 36 is missing"),
        ("UPDATE journal SET notable = NOT notable WHERE seq = 9", "copy of entry 9"),
        ("UPDATE namings SET description = '0Z00'", "copy of entry"),
        ("UPDATE snapshots SET memory = '{}' WHERE seq = 40", "snapshot after entry 40"),
    ],
)
def test_verify_names_the_first_fault(worked, database, tmp_path, statement, fault):
    journal, entries, _ = worked
    assert verdict(journal, tmp_path)[1::2] == (len(entries), None)
    with database.writing() as connection:
        connection.exec_driver_sql(statement)
    assert fault in verdict(journal, tmp_path).fault


def test_verify_is_not_misled_by_a_day_being_archived(worked, tmp_path, monkeypatch):
    journal, entries, _ = worked
    walk = Verification._walk_journal

    def archive_first(*given):
        Archives(journal, tmp_path).archive_before("NT", START + timedelta(days=2), len(entries))
        walk(*given)

    monkeypatch.setattr(Verification, "_walk_journal", archive_first)
    assert verdict(journal, tmp_path)[1::2] == (len(entries), None)


def test_the_chain_runs_through_archives_and_a_backup(worked, database, tmp_path):
    journal, entries, _ = worked
    later, archives = START + timedelta(days=2), Archives(journal, tmp_path / "old")
    [archive] = archives.archive_before("NT", later, len(entries))
    Journal(database).append([replace(entries[-1], seq=len(entries) + 1, time=later, records=[])])
    whole = verdict(journal, tmp_path / "old")
    assert whole[1::2] == (len(entries) + 1, None)

    back_up(database, database, archives, tmp_path / "site.zip")
    path = Path(archive.file)
    path.write_bytes(
        gzip.compress(gzip.decompress(path.read_bytes()).replace(b'"test"', b'"x"', 1))
    )
    assert f"entry 1 in {path} has been altered" in verdict(journal, tmp_path / "old").fault
    with (
        closing(Database(str(tmp_path / "new.db"))) as new,
        closing(Database(str(tmp_path / "new.db.timetable"))) as timetables,
    ):
        restore(new, timetables, tmp_path / "new", tmp_path / "site.zip")
        assert verdict(Journal(new), tmp_path / "new") == whole


def test_the_hash_is_as_the_manual_states(worked):
    first, second, *_ = worked[0].rows("NT")
    microseconds = round(second.time.timestamp() * 1_000_000)
    fields = first.hash, "NT", "2", str(microseconds), "test", second.input, second.records
    assert second.hash == hashlib.sha256("\n".join(fields).encode()).hexdigest()


def test_only_a_bulk_write_puts_off_the_checkpoint(tmp_path):
    pages = []
    with closing(Database(str(tmp_path / "d.db"))) as database:
        for in_bulk in (False, True, False):
            with database.writing(in_bulk=in_bulk) as connection:
                pages.append(connection.exec_driver_sql("PRAGMA wal_autocheckpoint").scalar())
    assert pages[0] == pages[2] < pages[1]
