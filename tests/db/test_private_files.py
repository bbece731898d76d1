"""Who can read what is stored."""

import os
from contextlib import closing
from pathlib import Path

import pytest

from db.archives import Archives
from db.claims import claimed
from db.database import Database
from db.journal import Journal
from db.timetables import Timetables
from tests.kit.journals import ALL_ENTRIES, JournalledLine, march
from tests.kit.processes import describer_here

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")


@pytest.fixture(autouse=True)
def generous_umask():
    before = os.umask(0)
    yield
    os.umask(before)


def open_to_others(folder):
    return sorted(path.name for path in [folder, *folder.rglob("*")] if path.stat().st_mode & 0o077)


def widen(folder):
    for path in [folder, *folder.rglob("*")]:
        path.chmod(0o755 if path.is_dir() else 0o644)


@pytest.fixture
def home(tmp_path):
    """A data folder with every kind of file in it, whose database is open."""
    db = str(tmp_path / "home" / "describer.db")
    with closing(Database(db)) as database, closing(Timetables(db)), claimed(database, ["NT"]):
        line = JournalledLine(Journal(database), tmp_path)
        line.run(march(1), "1A01")
        Archives(line.journal, None).archive_before("NT", march(9), ALL_ENTRIES)
        yield tmp_path / "home"


def test_all_that_is_made_or_restored_is_private(home, tmp_path):
    assert {".db", ".db-wal", ".lock", ".timetable", ".gz"} <= {p.suffix for p in home.rglob("*")}
    assert open_to_others(home) == []
    describer_here("backup", tmp_path / "site.zip")
    describer_here("restore", tmp_path / "site.zip", "--db", tmp_path / "new" / "d.db")
    assert open_to_others(tmp_path / "new") == []


def test_what_an_earlier_release_left_open_is_closed(home, run_service):
    widen(home)
    run_service("tutorial", db=home / "describer.db")
    assert open_to_others(home) == []


def test_the_users_own_folder_and_files_are_left_alone(home):
    (home / "notes.txt").write_text("This is not a database. " * 50)
    widen(home)
    describer_here("verify")
    describer_here("verify", "--db", home / "notes.txt", status=1)
    assert {"home", "notes.txt"} <= set(open_to_others(home))
    assert "describer.db" not in open_to_others(home)


def test_a_mode_that_cannot_be_changed_stops_nothing(home, monkeypatch):
    def refuse(*_):
        raise PermissionError

    widen(home)
    monkeypatch.setattr(Path, "chmod", refuse)
    assert "sound" in describer_here("verify").stdout
