"""Starting from stored data that is damaged, in either kind of database."""

from binascii import crc32
from contextlib import closing
from pathlib import Path

import pytest

from db import tables
from db.archives import Archives
from db.backups import back_up
from db.database import Database, StorageError
from db.journal import Journal, MemorySnapshot
from db.register import Register
from describer import Interpose, load_area
from describer.history.store import HistoryStore
from describer.messages.commands import Cancel, Move
from describer.service.recovery import Recovery
from tests.kit.areas import write_area
from tests.kit.journals import (
    ALL_ENTRIES,
    JournalledLine,
    ask,
    damage,
    flipped,
    march,
    not_utf8,
    verdict,
)
from tests.kit.processes import describer_here


@pytest.fixture
def line(database, tmp_path):
    """Entry 2 puts 2B00 in berth 1, entry 3 puts 1A22 in berth 3, and entry 4 moves 2B00 on."""
    line = JournalledLine(Journal(database), tmp_path)
    line.do(march(2, 9), Interpose("1", "2B00"))
    line.do(march(2, 10), Interpose("3", "1A22"))
    line.do(march(2, 11), Move("1", "2"))
    return line


def start(line, folder=None):
    [(_, recovered)] = Recovery(Journal(line.journal.database, folder), []).recover([line.area])
    return recovered


def take_snapshot(line):
    memory = line.journal.recover("NT").memory
    line.journal.append([], [MemorySnapshot.of("NT", line.seq, memory)])
    return memory


def test_a_sound_area_starts_with_nothing_written(line):
    assert start(line)[1:] == (4, 0, ())
    assert len(list(line.journal.rows("NT"))) == 4


@pytest.mark.parametrize(
    ("column", "value"),
    [
        ("records", flipped),
        *((column, not_utf8) for column in ("records", "input", "origin")),
        ("time", 2**62),
        ("seq", 3 + 2**20),
        ("area", b"NU"),
    ],
)
def test_an_area_goes_on_from_before_a_damaged_entry(line, database, tmp_path, column, value):
    damage(database, "journal", column, value, "seq = 3")
    evidence = list(line.journal.rows("NT"))
    with pytest.raises(StorageError, match="entry 3 of NT"):
        line.journal.recover("NT")
    standby = Recovery(Journal(database), [])
    assert standby.read_ahead("NT").seq == 2
    [(_, recovered)] = standby.recover([line.area])

    state = recovered.memory.state
    [alarm] = state.alarms.values()
    assert (state.descriptions(), recovered.damage) == ({"0001": "2B00"}, (alarm.message,))
    assert "entry 3" in alarm.message
    assert "1A23" not in alarm.message
    assert list(line.journal.rows("NT"))[:-1] == evidence
    assert recovered.seq == evidence[-1].seq + 1

    with database.writing() as connection:
        connection.execute(tables.snapshots.delete())
    again = start(line)
    assert (again.memory, again.seq, again.damage) == (recovered.memory, recovered.seq, ())
    archives = Archives(line.journal, tmp_path / "old")
    assert back_up(database, database, archives, tmp_path / "site.zip").lacks == []
    assert archives.archive_before("NT", march(9), ALL_ENTRIES)[-1].last_seq == recovered.seq
    fault = verdict(line.journal, archives).fault
    assert fault.startswith("entry 3 ")
    assert fault.endswith(f"to {recovered.seq} are sound")
    assert start(line).memory == recovered.memory


def test_the_alarm_names_what_later_entries_did_and_their_numbers_are_not_reused(line, database):
    line.do(march(2, 12), Interpose("1", "3C00"))
    damage(database, "journal", "records", flipped, "seq = 3")
    recovered = start(line)
    assert "put 2B00 in 0002, 3C00 in 0001, and take 2B00 out of 0001" in recovered.damage[0]
    assert recovered.memory.state.last_train == 3


def test_a_damaged_hash_loses_nothing_if_the_next_entry_vouches_for_it(line, database, tmp_path):
    whole = line.journal.recover("NT")
    damage(database, "journal", "hash", not_utf8, "seq = 3")
    assert start(line) == whole
    fault = verdict(line.journal, Archives(line.journal, tmp_path)).fault
    assert fault.startswith("entry 3 in the database has been altered")


def test_a_lost_last_entry_is_missed_if_an_index_tells_of_it(line, database):
    with database.writing() as connection:
        connection.execute(tables.journal.delete().filter_by(seq=4))
    recovered = start(line)
    assert (recovered.seq, "entry 4 is missing" in recovered.damage[0]) == (5, True)


SNAPSHOT_DAMAGE = [
    ("memory", not_utf8),
    ("memory", flipped),
    ("memory", b"{"),
    ("crc", 1),
    ("seq", 3),
    ("seq", 1028),
]


@pytest.mark.parametrize(("column", "value"), SNAPSHOT_DAMAGE)
@pytest.mark.parametrize("is_archived", [False, True])
def test_a_damaged_snapshot_is_rebuilt(line, database, tmp_path, column, value, is_archived):
    memory, archives = take_snapshot(line), Archives(line.journal, tmp_path / "old")
    if is_archived:
        archives.archive_before("NT", march(9), ALL_ENTRIES)
    damage(database, "snapshots", column, value, "seq = 4")
    recovered = start(line)
    assert (recovered.memory, recovered.seq) == (memory, 4)
    assert "snapshot" in recovered.damage[0]
    assert (start(line).damage, verdict(line.journal, archives).fault) == ((), None)


@pytest.mark.parametrize(("seq", "text"), [(4, None), (3, None), (9, None), (4, b"{")])
def test_a_snapshot_of_the_first_release_is_held_against_its_entry(line, database, seq, text):
    memory = line.journal.recover("NT").memory
    stored = text or MemorySnapshot.of("NT", 4, memory).memory
    with database.writing() as connection:
        row = {"area": "NT", "seq": seq, "memory": stored.decode(), "crc": crc32(stored)}
        connection.execute(tables.snapshots.insert().values(row))
    recovered = start(line)
    assert (recovered.memory, recovered.seq) == (memory, 4)
    assert bool(recovered.damage) == ((seq, text) != (4, None))


def test_with_no_snapshot_and_no_archive_it_starts_only_when_salvaged(
    line, database, either_database, tmp_path
):
    salvage = "salvage", "nt", "--db", either_database
    memory = take_snapshot(line)
    [archive] = Archives(line.journal, tmp_path / "old").archive_before("NT", march(9), ALL_ENTRIES)
    assert "nothing was changed" in describer_here(*salvage).stderr
    assert "no history" in describer_here("salvage", "X", *salvage[2:], status=1).stderr

    def lose_snapshots():
        with database.writing() as connection:
            connection.execute(tables.snapshots.delete())

    lose_snapshots()
    (tmp_path / "old").rename(tmp_path / "moved")
    with pytest.raises(StorageError, match=f"{Path(archive.file).name}.*describer salvage NT"):
        start(line)
    assert start(line, tmp_path / "moved")[:2] == (memory, 4)

    lose_snapshots()
    assert "started empty" in describer_here(*salvage).stderr
    recovered = start(line)
    [alarm] = recovered.memory.state.alarms.values()
    assert (recovered.seq, alarm.alarm) == (5, "data-damaged")
    archives = Archives(line.journal, tmp_path / "old")
    assert len(archives.archive_before("NT", march(9).replace(year=2200), ALL_ENTRIES)) == 1
    assert start(line).memory == recovered.memory


@pytest.mark.parametrize("harm", [flipped, not_utf8])
def test_reports_show_nothing_that_is_damaged(line, database, tmp_path, harm):
    line.do(march(2, 12), Cancel("2"), Interpose("1", "1A22"), Move("1", "2"))
    line.do(march(2, 12), Cancel("2"))
    line.depart(march(2, 13), "3C00")
    take_snapshot(line)

    def departed():
        return [row["description"] for row in ask(store, at="west")]

    with closing(HistoryStore(line.journal, tmp_path / "old")) as store:
        damage(database, "reports", "record", harm, "seq = 7")
        assert departed() == ["2B00", "1A22", "3C00"]
        damage(database, "journal", "records", lambda _: b"[]", "seq = 7")
        damage(database, "journal", "records", harm, "seq = 3")
        for _ in ("in the database", "archived"):
            assert departed() == ["2B00", "3C00"]
            assert "1A23" not in str(ask(store, "actions"))
            store.archives.archive_before("NT", march(9), ALL_ENTRIES)


def test_a_file_whose_pages_are_damaged_says_what_to_do(tmp_path):
    (tmp_path / "d.db").write_bytes(bytes(4096))
    said = describer_here("verify", "--db", tmp_path / "d.db", status=1).stderr
    assert "is damaged" in said
    assert "describer restore" in said


def test_damaged_pages_of_snapshots_are_left_behind_by_a_backup(three_days, sqlite, tmp_path):
    memory = take_snapshot(three_days)
    with sqlite.reading() as connection:
        find = "SELECT rootpage FROM sqlite_master WHERE name = 'snapshots'"
        page = connection.exec_driver_sql(find).scalar()
    sqlite.close()
    with sqlite.path.open("r+b") as file:
        file.seek((page - 1) * 4096)
        file.write(b"\xff" * 100)
    assert three_days.journal.recover("NT").memory == memory
    made = describer_here("backup", tmp_path / "site.zip", "--db", sqlite.path)
    assert "lacks the snapshots" in made.stderr
    describer_here("restore", tmp_path / "site.zip", "--db", tmp_path / "new.db")
    with closing(Database(str(tmp_path / "new.db"))) as new:
        assert Journal(new).recover("NT").memory == memory


def test_an_output_to_a_broker_begins_again_after_a_salvage(line, database, tmp_path):
    toml = '[[outputs]]\nname = "TD"\ntype = "stomp"\nurl = "stomp://127.0.0.1:1"'
    line.area = load_area(write_area(tmp_path / "publishing", "1,2,A\n2,3,B", toml=toml))
    register = Register(line.journal)
    register.move_cursor("NT", "TD", (4, 0))
    start(line)
    assert register.cursor("NT", "TD") == (4, 0)
    damage(database, "journal", "records", flipped, "seq = 3")
    start(line)
    assert register.cursor("NT", "TD") == (0, 0)


def test_a_report_that_is_damaged_does_not_hold_up_those_behind_it(line, database):
    line.do(march(2, 12), Cancel("3"), Move("2", "3"))
    damage(database, "reports", "outputs", b" LOG ", "seq > 0")
    damage(database, "journal", "records", b"[]", "seq = 4")
    [waiting] = Register(line.journal).reports_for("NT", "LOG", (0, 0), limit=1)
    assert waiting.record.location == "EAST"
