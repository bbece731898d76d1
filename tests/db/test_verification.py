"""Finding history that has been altered or lost."""

from datetime import timedelta

import pytest
from msgspec.structs import replace

from db import tables
from db.archives import Archives
from db.journal_rows import chain_hash
from db.verification import Verification
from tests.kit.areas import START
from tests.kit.journals import verdict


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
    sound = verdict(journal, Archives(journal, tmp_path))
    assert (sound.entries, sound.fault) == (len(entries), None)
    with database.writing() as connection:
        connection.exec_driver_sql(statement)
    assert fault in verdict(journal, Archives(journal, tmp_path)).fault


def test_verify_is_not_misled_by_a_day_being_archived(worked, tmp_path, monkeypatch):
    journal, entries, _ = worked
    walk = Verification._walk_journal

    def archive_first(*given):
        Archives(journal, tmp_path).archive_before("NT", START + timedelta(days=2), len(entries))
        walk(*given)

    monkeypatch.setattr(Verification, "_walk_journal", archive_first)
    sound = verdict(journal, Archives(journal, tmp_path))
    assert (sound.entries, sound.fault) == (len(entries), None)


def test_a_noted_head_catches_a_rewritten_chain_and_a_cut_off_end(three_days, sqlite, tmp_path):
    journal = three_days.journal
    archives = Archives(journal, tmp_path)
    *_, previous, last = journal.rows("NT")
    noted = {last.seq: last.hash}
    assert verdict(journal, archives, noted) == ("NT", last.seq, last.hash, None)

    forged = chain_hash(previous.hash, "NT", replace(last, origin="x"))
    with sqlite.writing() as connection:
        change = tables.journal.update().filter_by(seq=last.seq)
        connection.execute(change.values(origin="x", hash=forged))
    assert verdict(journal, archives).fault is None
    assert "is not what was noted" in verdict(journal, archives, noted).fault

    with sqlite.writing() as connection:
        connection.execute(tables.journal.delete().filter_by(seq=last.seq))
    assert verdict(journal, archives).fault is None
    assert verdict(journal, archives, noted).fault == f"entry {last.seq} is missing"


def test_an_altered_report_is_found(three_days, sqlite, tmp_path):
    with sqlite.writing() as connection:
        connection.execute(tables.reports.update().values(location="ELSEWHERE"))
    fault = verdict(three_days.journal, Archives(three_days.journal, tmp_path)).fault
    assert fault == "the register's copy of entry 3 has been altered"
