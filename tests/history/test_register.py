"""The register and its reports, from the database and from archives."""

import csv
import gzip
import json
import shutil
from collections import Counter
from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest

from db.archives import Archives
from db.database import Database, StorageError
from db.journal import Journal
from describer.history.journal_reader import JournalReader
from describer.history.reports import ReportQuery
from describer.history.store import HistoryStore
from describer.messages.enquiries import Enquiry
from drivers.simulator.faults import Faults
from tests.kit.areas import write_area
from tests.kit.consoles import console_on
from tests.kit.processes import describer, eventually
from tests.kit.simulated import store_simulation
from tui.colours import load_colours

MIDNIGHT = datetime(2026, 3, 2, tzinfo=UTC)
NOW = MIDNIGHT + timedelta(hours=26)


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    """From 23:00 on 1 March to 01:00 on the 3rd."""
    folder = tmp_path_factory.mktemp("day")
    start, faults = MIDNIGHT - timedelta(hours=1), Faults(bobbing=0.05, late_train=0.3)
    return folder / "d.db", store_simulation(folder, str(folder / "d.db"), start, 26, faults)


@pytest.fixture
def past(day, tmp_path):
    with (
        closing(Database(str(shutil.copy(day[0], tmp_path)))) as database,
        closing(HistoryStore(Journal(database))) as opened,
    ):
        yield opened


def ask(past, kind="register", **more):
    return ReportQuery(past, Enquiry(kind, **{"date": "2 March 2026"} | more), NOW).table().rows


def test_a_simulated_days_register_is_the_simulators_own_truth(day, past):
    since = MIDNIGHT - timedelta(days=1)
    truth = Counter(
        (time, p.description, p.point.location, p.point.event, p.point.platform or None)
        for train in day[1].history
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
    assert len(rows) > 4000
    assert [row["time"] for row in rows] == sorted(row["time"] for row in rows)
    assert all(
        row["late_seconds"] == round((row["time"] - row["booked"]).total_seconds()) for row in rows
    )


def test_all_about_one_train_includes_its_other_name_and_no_other_train(past):
    rows = ask(past, "train", train="1s56", start="10:00", end="11:30")
    assert len({row["train"] for row in rows}) == 1
    story = [row["text"] for row in rows]
    assert any(text.startswith("1N56 stepped from 0101") for text in story)
    assert any(text.endswith("replacing 1N56") for text in story)
    steps = [row for row in rows if row["type"] == "step"]
    assert [row["from"] for row in steps[1:]] == [row["to"] for row in steps[:-1]]
    assert steps[-1]["to"] == "0100"


@pytest.mark.parametrize(
    "period",
    [
        {"start": "1400", "end": "3 pm"},
        {"date": "", "start": "yesterday 14.00", "end": "15:00"},
        {"date": "", "start": "2026-03-02 14:00", "end": "11 hours ago"},
        {"date": "02/03/26", "dates": "day-first", "start": "2:00 pm", "end": "15:00:00"},
    ],
)
def test_times_as_people_type_them(past, period):
    rows = ask(past, at="saltby junction", **period)
    assert (
        rows
        == [row for row in ask(past) if row["time"].hour == 14 and row["location"] == "JUNCTION"]
        != []
    )


def test_a_period_over_midnight_wildcards_and_search(past):
    assert {row["time"].day for row in ask(past, start="23:30", end="00:30")} == {2, 3}
    assert {row["description"][:2] for row in ask(past, train="2?6*", search="fenny up")} == {"2R"}


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ({"area": "NX"}, "no history"),
        ({"start": "teatime"}, "not a date"),
        ({"kind": "train"}, "which train"),
        ({"date": "", "start": "2020-01-01"}, "within 400"),
    ],
)
def test_a_question_that_cannot_be_understood(past, more, cause):
    with pytest.raises(ValueError, match=cause):
        ask(past, **more)


def test_positions_at_a_past_moment(past):
    step = next(
        row for row in ask(past, "train", train="1N56", start="10:00") if row["to"] == "0125"
    )
    [there] = ask(past, "positions", train="1N56", time=step["time"].isoformat())
    [before] = ask(
        past, "positions", train="1N56", time=(step["time"] - timedelta(seconds=1)).isoformat()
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

    one = {"train": "2N57", "start": "10:30", "end": "12:00"}
    late = [max(row["late_seconds"], 0) for row in ask(past, **one)]
    sections = ask(past, "sections", **one)
    assert (
        sum(row["lost_seconds"] - row["regained_seconds"] for row in sections) == late[-1] - late[0]
    )
    assert "at Midford" in [row["section"] for row in sections]


def test_measured_speeds_hold_the_true_ones(past):
    expresses = ask(past, "speeds", train="1N*")
    assert max(row["mph"] - row["plus_or_minus"] for row in expresses) <= 75
    assert sum(row["mph"] == 75 for row in expresses) > 20


def test_archives_give_the_same_answers_and_recovery_is_unharmed(past):
    questions = [
        {},
        {"kind": "train", "train": "1N57", "start": "23:00"},
        {"kind": "positions", "time": "12:00"},
        {"kind": "alarms"},
    ]
    journal, noon = past.live.journal, MIDNIGHT + timedelta(hours=12)
    before = (
        [ask(past, **each) for each in questions],
        journal.recover("NT")[:2],
        JournalReader(past).page("NT", noon),
    )
    assert all(before[0])

    assert len(past.archives.archive_before("NT", NOW, upto=journal.seq_at("NT", noon))) == 1
    [made] = past.archives.archive_before("NT", NOW, upto=10**9)
    assert next(journal.rows("NT")).time.day == 3
    assert (
        [ask(past, **each) for each in questions],
        journal.recover("NT")[:2],
        JournalReader(past).page("NT", noon),
    ) == before

    past.close()
    path = past.archives.path_of(made)
    path.write_bytes(gzip.compress(gzip.decompress(path.read_bytes()).replace(b"1N56", b"1N99")))
    with pytest.raises(StorageError, match="altered or damaged"):
        ask(past)


def test_nothing_is_deleted_unless_its_archive_reads_back_whole(past, monkeypatch, tmp_path):
    lines = Archives._lines
    monkeypatch.setattr(Archives, "_lines", lambda *given: iter(list(lines(*given))[:-1]))
    with pytest.raises(StorageError, match="does not read back"):
        past.archives.archive_before("NT", NOW, 10**9)
    (tmp_path / "file").touch()
    with pytest.raises(StorageError):
        Archives(past.live.journal, tmp_path / "file").archive_before("NT", NOW, 10**9)
    assert (next(past.live.journal.rows("NT")).seq, past.archives.listed("NT")) == (1, [])


def test_the_service_archives_old_days_by_itself(start_service, either_database, tmp_path):
    long_ago = datetime.now(UTC) - timedelta(days=40)
    store_simulation(tmp_path, either_database, long_ago.replace(hour=10), 0.5, Faults())
    question = "report", "--date", f"{long_ago:%F}", "--format", "json", "--db", either_database
    before = describer(*question).stdout
    start_service("demo", "--archive", tmp_path / "old", db=either_database)
    with closing(Database(either_database)) as database:
        eventually(lambda: next(Journal(database).rows("NT")).time > long_ago + timedelta(days=1))
    assert len(list((tmp_path / "old" / "NT").iterdir())) == 1
    assert describer(*question).stdout == before != ""


@pytest.fixture
def worked_service(start_service, tmp_path):
    points = "from,location,event,direction,name\n1,WEST,depart,down,=1+1\n"
    points += "2,EAST,pass,down,<b>East\n5,WEST,arrive,up,"
    service = start_service(
        write_area(tmp_path / "nt", "1,2,A\n2,3,B\n5,6,C", reporting_csv=points)
    )
    service.put("1", "-T3-")
    service.see("track A clear", "track B clear", "track C clear")
    for track in "ABC":
        service.see(f"track {track} occupied")
    service.command("acknowledge")
    return service


def test_every_format_from_the_command_line_and_the_api(worked_service, tmp_path):
    def report(*words):
        direct = describer("report", *words, "--db", tmp_path / "describer.db").stdout
        assert worked_service.shell("report", *words).stdout == direct
        return direct

    assert "<b>East" in report()
    rows = list(csv.DictReader(report("--format", "csv").splitlines()))
    assert (rows[0]["description"], rows[0]["name"]) == ("'-T3-", "'=1+1")
    assert worked_service.http.get("/reports/register?format=csv").text == report("--format", "csv")
    assert "&lt;b&gt;East" in report("--format", "html")
    alarms = map(json.loads, report("alarms", "--format", "json").splitlines())
    assert [(row["event"], row["by"]) for row in alarms] == [
        ("raised", None),
        ("acknowledged", "api"),
    ]
    assert "-T3- interposed in 0001" in report("actions")
    assert (
        worked_service.http.get("/reports/register", headers={"Authorization": ""}).status_code
        == 401
    )
    assert worked_service.http.get("/reports/nonsense").status_code == 400
    assert (
        "there is no database" in describer("report", "--db", tmp_path / "typo.db", status=1).stderr
    )


async def test_the_register_and_the_graph_on_the_console(worked_service):
    async with console_on(worked_service) as seat:
        await seat.key("<ctrl+y>")
        await seat.sees("Register: NT", "<b>East")
        colours = load_colours()
        assert seat.style_of("<b>East").color == colours["down_train"].color
        assert seat.style_of("WEST").color == colours["up_train"].color
        await seat.key("at:west")
        await seat.loses_sight_of("<b>East")
        await seat.key("<escape>", "<ctrl+g>")
        await seat.sees("solid is actual", "=1+1 ─", "▲")
        await seat.key("<escape>", "3", "<f2>")
        await seat.sees("cancelled from 0003")
