"""Reading history that is partly in archives."""

import tempfile
from types import SimpleNamespace

from db.archives import Archives
from describer.history.journal_reader import JournalReader
from describer.history.store import usual_archive_folder
from tests.kit.journals import ALL_ENTRIES, ask, march


def test_archives_go_beside_a_sqlite_file_or_else_in_the_data_folder(store, tmp_path):
    assert usual_archive_folder(store.live.journal.database) == tmp_path / "line.db.archive"
    postgresql = SimpleNamespace(path=None)
    assert usual_archive_folder(postgresql) == tmp_path / "home" / "archive"


def test_a_long_report_keeps_few_days_unpacked(store, line, tmp_path, monkeypatch):
    for day in range(1, 8):
        line.run(march(day, 12), f"1A0{day}")
    store.archives.archive_before("NT", march(7), ALL_ENTRIES)
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    rows = ask(store, at="west", start="1 March 2026", end="7 March 2026")
    assert [row["description"] for row in rows] == [f"1A0{day}" for day in range(1, 8)]
    assert len(store._unpacked) == 4
    assert list(scratch.iterdir()) == []  # so there is nothing for a kill to leave
    store.close()
    assert not store._unpacked


def test_a_day_that_is_both_archived_and_in_the_database_counts_once(store, line, monkeypatch):
    line.run(march(2, 12), "1A01")

    def answers():
        return [ask(store, kind, train="1A01") for kind in ("register", "train", "actions")]

    before = answers()
    monkeypatch.setattr(Archives, "_delete_upto", lambda *_: None)
    assert store.archives.archive_before("NT", march(3), ALL_ENTRIES)
    assert answers() == before
    assert all(before)


def test_a_day_that_is_archived_as_it_is_being_read_is_not_missed(store, line):
    line.run(march(2, 12), "1A01")
    registers = store.registers("NT", march(2), march(3))
    assert next(registers) is store.live
    store.archives.archive_before("NT", march(3), ALL_ENTRIES)
    assert [len(register.reports("NT", march(2), march(3))) for register in registers] == [2]


def test_replay_goes_on_from_an_archive_into_the_database(store, line):
    line.run(march(1, 12), "1A01")
    line.run(march(2, 12), "1A02")
    [archive] = store.archives.archive_before("NT", march(2), ALL_ENTRIES)
    reader = JournalReader(store)
    pages = [reader.page("NT", seq=seq) for seq in (0, archive.last_seq)]
    assert [change.seq for page in pages for change in page.changes] == [*range(1, line.seq + 1)]
