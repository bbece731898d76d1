"""Backing up a site, and restoring it."""

import gzip
import os
import zipfile
from contextlib import closing
from datetime import timedelta
from pathlib import Path

import pytest
from msgspec.structs import replace

from db.accounts import Accounts
from db.archives import Archives
from db.backups import back_up, restore
from db.database import Database, StorageError
from db.journal import Journal
from tests.kit.areas import START
from tests.kit.journals import ALL_ENTRIES, march, verdict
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


def test_none_is_left_behind_if_an_archive_is_missing(three_days, sqlite, tmp_path):
    archives = Archives(three_days.journal, tmp_path / "old")
    [archive] = archives.archive_before("NT", march(2), ALL_ENTRIES)
    Path(archive.file).unlink()
    with pytest.raises(StorageError, match="cannot be read"):
        back_up(sqlite, sqlite, archives, tmp_path / "site.zip")
    assert not (tmp_path / "site.zip").exists()
