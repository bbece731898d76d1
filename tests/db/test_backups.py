"""Backing up a site, and restoring it."""

import gzip
import os
import random
import subprocess
import sys
import zipfile
from contextlib import closing, suppress
from datetime import timedelta
from pathlib import Path

import pytest
from msgspec.structs import replace

from db import restored
from db.accounts import Accounts
from db.archives import Archives
from db.backups import _MAIN_TABLES, back_up, restore
from db.database import Database, StorageError
from db.journal import Journal, JournalEntry
from db.register import KnownArea, Register
from describer.messages.inputs import Indication, Scan, Tick
from tests.kit.areas import START
from tests.kit.journals import ALL_ENTRIES, march, verdict
from tests.kit.processes import describer_here
from tests.kit.timetables import cif, open_shelf, train


def test_the_chain_runs_through_archives_and_a_backup(worked, database, tmp_path):
    journal, entries, _ = worked
    later, archives = START + timedelta(days=2), Archives(journal, tmp_path / "old")
    [archive] = archives.archive_before("NT", later, len(entries))
    Journal(database).append([replace(entries[-1], seq=len(entries) + 1, time=later, records=[])])
    whole = verdict(journal, Archives(journal, tmp_path / "old"))
    assert (whole.entries, whole.fault) == (len(entries) + 1, None)

    back_up(database, database, archives, tmp_path / "site.zip")
    path = Path(archive.file)
    path.write_bytes(
        gzip.compress(gzip.decompress(path.read_bytes()).replace(b'"test"', b'"x"', 1))
    )
    assert (
        f"entry 1 in {path} has been altered"
        in verdict(journal, Archives(journal, tmp_path / "old")).fault
    )
    with (
        closing(Database(str(tmp_path / "new.db"))) as new,
        closing(Database(str(tmp_path / "new.db.timetable"))) as timetables,
    ):
        restore(new, timetables, tmp_path / "new", tmp_path / "site.zip")
        assert verdict(Journal(new), Archives(Journal(new), tmp_path / "new")) == whole


@pytest.fixture
def backup(three_days, sqlite, tmp_path):
    """A backup of three days, of which the first is archived."""
    archives = Archives(three_days.journal, tmp_path / "old")
    archives.archive_before("NT", march(2), ALL_ENTRIES)
    back_up(sqlite, sqlite, archives, tmp_path / "site.zip")
    return tmp_path / "site.zip"


@pytest.fixture
def empty(tmp_path):
    with (
        closing(Database(str(tmp_path / "new.db"))) as main,
        closing(Database(str(tmp_path / "new.db.timetable"))) as timetables,
    ):
        yield main, timetables


def test_tokens_and_timetables_are_in_it(sqlite, empty, tmp_path):
    token = Accounts(sqlite).add_token("relay-room", "feed", ["NT"])
    archives = Archives(Journal(sqlite), tmp_path)
    with open_shelf(tmp_path) as shelf:
        shelf.load(cif(train("A00001")))
        counts = back_up(sqlite, shelf.store.database, archives, tmp_path / "site.zip")
    assert restore(*empty, tmp_path, tmp_path / "site.zip") == counts
    assert Accounts(empty[0]).holder_of(token).name == "relay-room"
    with open_shelf(tmp_path, str(tmp_path / "new.db")) as shelf:
        assert shelf.descriptions() == ["1A23"]


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")
def test_only_its_owner_can_read_it(backup):
    assert backup.stat().st_mode & 0o777 == 0o600


def test_it_is_restored_only_into_an_empty_database(backup, empty, tmp_path):
    restore(*empty, tmp_path / "new", backup)
    with pytest.raises(StorageError, match="is not empty"):
        restore(*empty, tmp_path / "new", backup)


def test_nothing_is_restored_from_one_that_lacks_a_part(backup, empty, tmp_path):
    with zipfile.ZipFile(backup) as whole, zipfile.ZipFile(tmp_path / "part.zip", "w") as part:
        for name in whole.namelist():
            if not name.startswith("archives/"):
                part.writestr(name, whole.read(name))
    with pytest.raises(StorageError, match="nothing was restored"):
        restore(*empty, tmp_path / "new", tmp_path / "part.zip")
    assert list(Journal(empty[0]).rows("NT")) == []


@pytest.mark.parametrize(
    ("harm", "lack"),
    [(Path.unlink, "cannot be read"), (lambda path: path.write_bytes(b"torn"), "damaged")],
)
def test_it_is_made_and_restored_without_a_lost_archive(
    three_days, sqlite, empty, tmp_path, harm, lack
):
    archives = Archives(three_days.journal, tmp_path / "old")
    lost, _ = archives.archive_before("NT", march(3), ALL_ENTRIES)
    whole = Path(lost.file).read_bytes()
    harm(Path(lost.file))
    made = back_up(sqlite, sqlite, archives, tmp_path / "site.zip")
    [said] = made.lacks
    assert "NT on 2026-03-01" in said
    assert lack in said
    assert restore(*empty, tmp_path / "new", tmp_path / "site.zip") == made

    journal = Journal(empty[0])
    restored = Archives(journal, tmp_path / "new")
    assert journal.recover("NT").memory == three_days.journal.recover("NT").memory
    fault = verdict(journal, restored).fault
    assert fault.endswith(f"entries {lost.last_seq + 1} to {three_days.seq} are sound")
    restored.path_of(restored.listed("NT")[0]).write_bytes(whole)
    assert verdict(journal, restored).fault is None


KILLED = """
import os, sys
from describer.cli.main import main
import db.backups
{} = lambda *_, **__: os._exit(9)
main()
"""


def killed_at(step, *arguments):
    """Runs a command that dies, with no tidying up, on coming to a function."""
    command = [sys.executable, "-c", KILLED.format(step), *map(str, arguments)]
    assert subprocess.run(command, timeout=120, check=False).returncode == 9


def test_a_killed_one_leaves_nothing_in_the_way(three_days, sqlite, tmp_path):
    (folder := tmp_path / "backups").mkdir()
    arguments = "backup", folder / "site.zip", "--db", sqlite.path
    killed_at("db.backups._pack_timetables", *arguments)
    assert [path.name[0] + path.suffix for path in folder.iterdir()] == ["..part"]
    describer_here(*arguments)
    assert [path.name for path in folder.iterdir()] == ["site.zip"]


def test_a_restore_that_was_killed_between_its_commits_can_be_run_again(
    backup, sqlite, either_database, tmp_path
):
    site = tmp_path / "timetabled.zip"
    with open_shelf(tmp_path) as shelf:
        shelf.load(cif(train("A00001")))
        back_up(sqlite, shelf.store.database, Archives(Journal(sqlite), tmp_path / "old"), site)
    describer_here("restore", site, "--db", either_database)
    with closing(Database(either_database)) as database, database.writing() as connection:
        for table in _MAIN_TABLES:
            connection.execute(table.delete())
    assert (
        "not empty" in describer_here("restore", backup, "--db", either_database, status=1).stderr
    )
    describer_here("restore", site, "--db", either_database)
    assert "sound" in describer_here("verify", "--db", either_database).stdout


def test_a_restore_that_was_killed_among_the_archives_can_be_run_again(backup, tmp_path):
    db = tmp_path / "again.db"
    killed_at("db.backups.shutil.copyfileobj", "restore", backup, "--db", db)
    describer_here("restore", backup, "--db", db)
    assert [path.suffix for path in (tmp_path / "again.db.archive" / "NT").iterdir()] == [".gz"]
    assert "sound" in describer_here("verify", "--db", db).stdout


def test_a_damaged_one_is_refused_whole(backup, empty, tmp_path):
    whole, torn = backup.read_bytes(), tmp_path / "torn.zip"
    with zipfile.ZipFile(backup) as packed:
        contents = {name: packed.read(name) for name in packed.namelist()}
    chance, refusals = random.Random(1), 0
    for _ in range(300):
        damaged = bytearray(whole)
        damaged[chance.randrange(len(whole))] ^= 1 << chance.randrange(8)
        torn.write_bytes(damaged)
        with suppress(Exception), zipfile.ZipFile(torn) as packed:
            if {name: packed.read(name) for name in contents} == contents:
                continue  # the bit meant nothing
        with pytest.raises(StorageError, match="nothing was restored"):
            restore(*empty, tmp_path / "new", torn)
        refusals += 1
    assert refusals > 200
    assert (list(Journal(empty[0]).rows("NT")), (tmp_path / "new").exists()) == ([], False)


@pytest.mark.parametrize(
    ("feed", "seconds_old", "is_told"), [(None, 0, False), (None, 61, True), ("relays", 0, True)]
)
def test_a_restored_area_tells_its_signaller(
    box, tmp_path, monkeypatch, feed, seconds_old, is_told
):
    b = box("1,2,A")
    b.put("1 1A01")
    b.do(Scan([Indication("track", "A", "clear")], feed=feed))
    with closing(Database(str(tmp_path / "old.db"))) as old:
        journal = Journal(old)
        journal.append([JournalEntry("NT", 1, START, "test", Tick(), b.records)])
        Register(journal).enrol([KnownArea.of(b.engine.area)])
        back_up(old, old, Archives(journal, tmp_path / "old"), tmp_path / "site.zip")
    monkeypatch.setattr(restored, "JUST_MADE", restored.JUST_MADE - timedelta(seconds=seconds_old))
    with closing(Database(str(tmp_path / "new.db"))) as new, open_shelf(tmp_path) as shelf:
        restore(new, shelf.store.database, tmp_path / "new", tmp_path / "site.zip")
        journal = Journal(new)
        told = [alarm.message for alarm in journal.recover("NT").memory.state.alarms.values()]
        assert [words.endswith("It had 1A01 in 0001") for words in told] == [True] * is_told
        assert verdict(journal, Archives(journal, tmp_path / "new")).fault is None
