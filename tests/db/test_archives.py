"""Moving old days into files."""

import gzip
import json
import subprocess
import sys
from pathlib import Path

import pytest

from db.archives import Archives
from db.database import StorageError
from db.journal import Journal
from describer.messages.commands import Cancel
from tests.kit.journals import ALL_ENTRIES, march, verdict


@pytest.fixture
def archives(three_days, tmp_path):
    return Archives(three_days.journal, tmp_path / "old")


def test_each_whole_utc_day_goes_into_a_file_of_gzipped_json_lines(three_days, archives):
    rows = list(three_days.journal.rows("NT"))
    first, second = archives.archive_before("NT", march(3, 23, 59, 59), ALL_ENTRIES)
    assert Path(first.file).parts[-3:] == ("old", "NT", "2026-03-01-1.jsonl.gz")
    _, *stored = map(json.loads, gzip.decompress(Path(second.file).read_bytes()).splitlines())
    assert [row["hash"] for row in stored] == [row.hash for row in rows if row.time.day == 2]
    assert list(three_days.journal.rows("NT")) == [row for row in rows if row.time.day == 3]


def test_a_day_is_kept_while_any_of_it_is_still_wanted(three_days, archives):
    last_of_first_day = three_days.journal.seq_at("NT", march(1, 23, 59, 59))
    assert archives.archive_before("NT", march(9), upto=last_of_first_day - 1) == []
    assert len(archives.archive_before("NT", march(9), upto=last_of_first_day)) == 1


def test_an_area_is_recovered_and_carries_on_after_every_day_is_archived(three_days, archives):
    journal = three_days.journal
    three_days.depart(march(4), "1A04")
    before = journal.recover("NT")
    archives.archive_before("NT", march(9), ALL_ENTRIES)
    after = journal.recover("NT")
    assert (after.memory, after.seq, list(journal.rows("NT"))) == (before.memory, before.seq, [])
    assert journal.seq_at("NT", march(9)) == before.seq

    three_days.journal = Journal(journal.database)  # as after a restart
    three_days.do(march(9), Cancel("2"))
    found = verdict(journal, archives)
    assert (found.entries, found.fault) == (before.seq + 1, None)


def test_the_folder_can_be_moved(three_days, archives, tmp_path):
    archives.archive_before("NT", march(3), ALL_ENTRIES)
    (tmp_path / "old").rename(tmp_path / "moved")
    journal = three_days.journal
    assert "cannot be read" in verdict(journal, archives).fault
    assert verdict(journal, Archives(journal, tmp_path / "moved")).fault is None


def test_nothing_is_deleted_unless_its_archive_reads_back_whole(
    three_days, archives, monkeypatch, tmp_path
):
    lines = Archives._lines
    monkeypatch.setattr(Archives, "_lines", lambda *given: iter(list(lines(*given))[:-1]))
    with pytest.raises(StorageError, match="does not read back"):
        archives.archive_before("NT", march(9), ALL_ENTRIES)
    (tmp_path / "file").touch()
    with pytest.raises(StorageError):
        Archives(three_days.journal, tmp_path / "file").archive_before("NT", march(9), ALL_ENTRIES)
    assert (next(three_days.journal.rows("NT")).seq, archives.listed("NT")) == (1, [])


KILLED = """
import os, sys
from datetime import UTC, datetime
import db.archives as a
from db.database import Database
from db.journal import Journal
{} = lambda *_: os._exit(9)
a.Archives(Journal(Database(sys.argv[1])), None).archive_before("NT", datetime.now(UTC), 999)
"""


@pytest.mark.parametrize("step", ["os.fsync", "a.Archives._verify"])
def test_a_killed_run_leaves_nothing_once_it_has_run_again(three_days, sqlite, tmp_path, step):
    command = [sys.executable, "-c", KILLED.format(step), sqlite.path]
    assert subprocess.run(command, timeout=120, check=False).returncode == 9
    folder, archives = tmp_path / "d.db.archive" / "NT", Archives(three_days.journal, None)
    assert len(list(folder.iterdir())) == 1
    made = archives.archive_before("NT", march(9), ALL_ENTRIES)
    assert sorted(folder.iterdir()) == [Path(archive.file) for archive in made]
    assert verdict(three_days.journal, archives).fault is None
