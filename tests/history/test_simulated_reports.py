"""Each kind of report, of an evening on the simulated railway."""

import gzip
from collections import Counter
from datetime import timedelta

import pytest

from db.database import StorageError
from describer.history.journal_reader import JournalReader
from tests.kit.journals import ALL_ENTRIES, ask, march

pytestmark = pytest.mark.slow


def test_a_simulated_evenings_register_is_the_simulators_own_truth(evening, past):
    _, railway = evening
    since = march(2)
    truth = Counter(
        (time, p.description, p.point.location, p.point.event, p.point.platform or None)
        for train in railway.history
        for p in train.passings
        if (time := since + timedelta(milliseconds=round(p.seconds * 1000))).day == 2
    )
    rows = ask(past)
    assert (
        Counter(
            (r["time"], r["description"], r["location"], r["event"], r["platform"]) for r in rows
        )
        == truth
    )
    assert len(rows) > 450
    assert [row["time"] for row in rows] == sorted(row["time"] for row in rows)
    assert all(
        row["late_seconds"] == round((row["time"] - row["booked"]).total_seconds()) for row in rows
    )


def test_all_about_one_train_includes_its_other_name_and_no_other_train(past):
    rows = ask(past, "train", train="1s30", start="22:00", end="23:30")
    assert len({row["train"] for row in rows}) == 1
    story = [row["text"] for row in rows]
    assert any(text.startswith("1N30 stepped from 0101") for text in story)
    assert any(text.endswith("replacing 1N30") for text in story)
    steps = [row for row in rows if row["type"] == "step"]
    assert [row["from"] for row in steps[1:]] == [row["to"] for row in steps[:-1]]
    assert steps[-1]["to"] == "0100"


@pytest.mark.parametrize(
    "period",
    [
        {"start": "2200", "end": "11 pm"},
        {"date": "", "start": "yesterday 22.00", "end": "23:00"},
        {"date": "", "start": "2026-03-02 22:00", "end": "3 hours ago"},
        {"date": "02/03/26", "dates": "day-first", "start": "10:00 pm", "end": "23:00:00"},
    ],
)
def test_times_as_people_type_them(past, period):
    rows = ask(past, at="saltby junction", **period)
    assert (
        rows
        == [row for row in ask(past) if row["time"].hour == 22 and row["location"] == "JUNCTION"]
        != []
    )


def test_a_period_over_midnight_wildcards_and_search(past):
    assert {row["time"].day for row in ask(past, start="23:30", end="00:30")} == {2, 3}
    assert {row["description"][:2] for row in ask(past, train="2?3*", search="fenny up")} == {"2R"}


def test_positions_at_a_past_moment(past):
    step = next(
        row for row in ask(past, "train", train="1N30", start="22:00") if row["to"] == "0125"
    )
    [there] = ask(past, "positions", train="1N30", time=step["time"].isoformat())
    [before] = ask(
        past, "positions", train="1N30", time=(step["time"] - timedelta(seconds=1)).isoformat()
    )
    assert (before["berth"], there["berth"], there["journey"]) == (
        "0123",
        "0125",
        "SOUTHWICK to NORTHGATE",
    )


def test_punctuality_and_time_lost_add_up(past):
    rows = ask(past, at="QUAY", train="2Q*")
    [quay] = ask(past, "punctuality", by="location", at="QUAY", train="2Q*")
    assert (quay["trains"], quay["worst_late_seconds"]) == (
        len(rows),
        max(r["late_seconds"] for r in rows),
    )
    assert quay["within_2_percent"] == round(
        100 * sum(r["late_seconds"] < 180 for r in rows) / len(rows)
    )
    assert [row["class"] for row in ask(past, "punctuality")] == list("12567")

    one = {"train": "2N37", "start": "22:00", "end": "23:30"}
    late = [max(row["late_seconds"], 0) for row in ask(past, **one)]
    sections = ask(past, "sections", **one)
    assert (
        sum(row["lost_seconds"] - row["regained_seconds"] for row in sections) == late[-1] - late[0]
    )
    assert "at Midford" in [row["section"] for row in sections]


def test_measured_speeds_hold_the_true_ones(past):
    expresses = ask(past, "speeds", train="1N*")
    assert max(row["mph"] - row["plus_or_minus"] for row in expresses) <= 75
    assert sum(row["mph"] == 75 for row in expresses) > 3


def test_archives_give_the_same_answers_and_recovery_is_unharmed(past):
    questions = [
        {},
        {"kind": "train", "train": "1N57", "start": "23:00"},  # it runs on past midnight
        {"kind": "positions", "time": "22:00"},
        {"kind": "alarms"},
    ]
    journal = past.live.journal

    def answers():
        recovered = journal.recover("NT")
        page = JournalReader(past).page("NT", march(2, 22))
        return [*(ask(past, **asked) for asked in questions), recovered.memory, recovered.seq, page]

    before = answers()
    assert all(before)
    [made] = past.archives.archive_before("NT", march(3, 2), ALL_ENTRIES)
    assert next(journal.rows("NT")).time.day == 3
    assert answers() == before

    past.close()
    path = past.archives.path_of(made)
    path.write_bytes(gzip.compress(gzip.decompress(path.read_bytes()).replace(b"1N30", b"1N99")))
    with pytest.raises(StorageError, match="altered or damaged"):
        ask(past)
