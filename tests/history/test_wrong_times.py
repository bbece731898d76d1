"""History and archiving, when some entries have the wrong time."""

from datetime import UTC, datetime, timedelta

import pytest

from db.journal import JournalEntry, MemorySnapshot
from describer import Interpose
from describer.history.journal_reader import JournalReader
from describer.messages.commands import Cancel, Move
from describer.messages.inputs import Tick
from tests.kit.journals import ALL_ENTRIES, ask, march, verdict

WRONG_BY = {
    "ten minutes behind": timedelta(minutes=-10),
    "a day behind": timedelta(days=-1),
    "a day ahead": timedelta(days=1),
    "1970": datetime(1970, 1, 2, tzinfo=UTC) - march(2),
    "2099": datetime(2099, 1, 1, tzinfo=UTC) - march(2),
}
each_wrong_clock = pytest.mark.parametrize("error", WRONG_BY.values(), ids=WRONG_BY)


def tick(line, times):
    entries = [
        JournalEntry("NT", seq, time, "feed", Tick(), [])
        for seq, time in enumerate(times, line.seq + 1)
    ]
    line.journal.append(entries)
    line.seq += len(entries)


def stray(line, time, count):
    tick(line, [time + timedelta(seconds=n) for n in range(count)])


@each_wrong_clock
@pytest.mark.parametrize("count", [1, 50])
@pytest.mark.parametrize("is_last", [False, True])
def test_strays_hide_nothing_and_go_with_the_day_that_they_came(store, line, error, count, is_last):
    line.run(march(1, 9), "1A01")
    line.run(march(1, 15), "1B01")
    tick(line, [march(1, 15, minute) for minute in range(10)])
    first_day = line.seq
    line.depart(march(2, 11, 55), "1A02")
    tick(line, [march(2, 11, 56)])
    line.do(march(2, 12), Move("2", "3"))
    stray(line, march(2, 12, 0, 1) + error, count)
    if not is_last:
        line.do(march(2, 12, 1), Interpose("1", "2B02"))
        line.do(march(3, 1), Cancel("1"))
    reader = JournalReader(store)

    def check():
        def shown(time):
            return reader.page("NT", time).state.descriptions()

        assert [shown(march(1, 13)), shown(march(2, 1))] == [{}, {}]
        assert shown(march(2, 11, 57)) == {"0002": "1A02"}
        assert shown(march(2, 13))["0003"] == "1A02"
        assert [row["description"] for row in ask(store)] == ["1A02", "1A02"]
        assert sum("1A02" in row["text"] for row in ask(store, "actions")) == 3
        assert ask(store, "train", train="1A02")[0]["type"] == "interpose"
        assert ask(store, "positions", time="11:57")[0]["berth"] == "0002"
        assert len(reader.explain(line.area, "1A02", march(2, 13))) >= 3
        assert verdict(line.journal, store.archives).fault is None

    check()
    [first] = store.archives.archive_before("NT", march(2, 13), ALL_ENTRIES)
    assert (first.day.day, first.last_seq) == (1, first_day)
    check()
    [second] = store.archives.archive_before("NT", march(3, 2), ALL_ENTRIES)
    assert second.day.day == 2
    assert is_last or second.last_seq == line.seq - 1
    check()


@pytest.mark.parametrize("error", [WRONG_BY["1970"], WRONG_BY["2099"]])
def test_a_stray_that_comes_first_does_not_stop_archiving(store, line, error):
    stray(line, march(1) + error, 20)
    tick(line, [march(day, 12) for day in (1, 2, 3)])
    made = store.archives.archive_before("NT", march(3), ALL_ENTRIES)
    assert [(archive.day.day, archive.last_seq) for archive in made[-2:]] == [(1, 21), (2, 22)]


def test_a_clock_that_is_put_back_for_good_costs_no_day_its_own_archive(store, line):
    times = [march(1) + timedelta(minutes=4 * n) for n in range(360 * 6)]
    tick(line, [time - timedelta(hours=time > march(3, 9)) for time in times])
    made = store.archives.archive_before("NT", march(6), ALL_ENTRIES)
    assert [archive.last_seq for archive in made] == [360, 720, 1095, 1455, 1815]


@each_wrong_clock
def test_a_train_is_found_though_its_interpose_had_the_wrong_time(store, line, error):
    line.run(march(2, 11, 59), "2B02")
    line.do(march(2, 12) + error, Interpose("1", "1A02"))
    line.do(march(2, 12, 1), Move("1", "2"))
    assert {"interpose", "step"} <= {row["type"] for row in ask(store, "train", train="1A02")}


def test_entries_that_are_in_the_archive_of_the_day_before_are_found(store, line):
    line.run(march(1, 12), "1A01")
    line.depart(march(2, 12), "1A02")
    closing = MemorySnapshot.of("NT", line.seq, line.journal.recover("NT").memory)
    store.archives._archive(march(1).date(), 0, closing)
    line.do(march(2, 15), Move("2", "3"))
    assert [row["location"] for row in ask(store, start="11:00", end="16:00")] == ["WEST", "EAST"]
    assert ask(store, "positions", time="11:00") == []
    assert ask(store, "positions", time="16:00")[0]["berth"] == "0003"


def test_a_burst_of_old_stamps_does_not_send_a_new_journal_to_the_archives(store, line):
    line.depart(march(20, 12), "1A01")
    stray(line, march(1), 200)
    assert store.archives.archive_before("NT", march(10), ALL_ENTRIES) == []
