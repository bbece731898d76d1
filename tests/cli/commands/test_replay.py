"""describer replay."""

import csv
import json

import openpyxl
import pytest

from describer import load_area
from stepping_tables.loading import area_folder
from tests.kit.areas import write_area
from tests.kit.command_line import json_rows, run
from tests.kit.processes import describer
from tests.kit.td import lines, td

TUTORIAL_LOG = area_folder("tutorial") / "events.csv"
HEADER = "time,event,name,value\n"


def test_replay_as_json():
    printed = run("replay", "tutorial", TUTORIAL_LOG, "--format", "json").stdout
    records = [json.loads(line) for line in printed.splitlines()]
    step = {"time": "2026-03-02T08:00:20+00:00", "area": "TU", "type": "step", "from": "0001"}
    assert step.items() | {("to", "0003"), ("description", "1A23")} <= records[1].items()
    assert [(r["alarm"], r["berth"]) for r in records if r["type"] == "alarm"] == [
        ("not-described", "0003")
    ]


def test_replay_mistakes(tmp_path):
    run("replay", "tutorial", status=2)
    assert "cannot be read" in run("replay", "tutorial", tmp_path / "no", status=1).stderr
    assert "both have the id" in run("replay", "demo", "demo", "x", status=1).stderr
    (tmp_path / "noise").write_bytes(bytes(range(256)) * 999)
    assert "not a text" in run("replay", "tutorial", tmp_path / "noise", status=1).stderr


def test_foreign_text_stays_text(tmp_path):
    area = write_area(tmp_path, toml='mode = "follow"')
    log = lines([td("CC", to="0001", descr="=1+1"), td("CC", to="0002", descr="\x1b[2J")])
    assert "\x1b" not in run("replay", area, "-", stdin=log).stdout
    rows = csv.DictReader(run("replay", area, "-", "--format", "csv", stdin=log).stdout.split("\n"))
    assert [row["description"] for row in rows] == ["'=1+1", "␛[2J"]


def test_the_table_lines_up_under_a_long_id(tmp_path):
    area = write_area(tmp_path, "1,2,A", area_id="NORTHGATE")
    log = "time,event,name,value\n2026-03-02 08:00,interpose,1,1A23"
    heading, line = run("replay", area, "-", stdin=log).stdout.splitlines()
    assert heading.index("WHAT HAPPENED") == line.index("1A23")


@pytest.mark.parametrize("typed", ["5E10", 5e10])
def test_a_log_and_a_bit_map_in_workbooks(tmp_path, typed):
    def save(name, *rows):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(tmp_path / name)

    save("bits.xlsx", ["Byte", "Bit", "Kind", "Name"], [10, 1, "Track", "KA"])
    save(
        "log.xlsx", ["Time", "Event", "Name", "Value"], ["2026-03-02 08:00", "interpose", 1, typed]
    )
    area = write_area(tmp_path, "1,2,KA", toml='[inputs]\nmap = "bits.xlsx"')
    assert [bit.address for bit in load_area(area).bits] == [16]
    assert json_rows("replay", area, tmp_path / "log.xlsx")[0]["description"] == "5E10"


@pytest.mark.slow
def test_a_simulated_log_replays():
    log = run("simulate", "demo", "--hours", "1", "--bobbing", "0.2").stdout
    printed = describer("replay", "demo", "-", "--format", "json", stdin=log).stdout
    types = [json.loads(line)["type"] for line in printed.splitlines()]
    assert types.count("step") > 300
    assert "alarm" not in types


def test_indications_are_printed_only_if_asked_for():
    for options, expected in (([], False), (["--indications"], True)):
        records = json_rows("replay", "tutorial", TUTORIAL_LOG, *options)
        assert any(record["type"] == "indication" for record in records) == expected


def test_a_damaged_message_is_counted_and_does_not_change_the_exit_status():
    log = lines([td("CC", area="TU", to="0001", descr="1A23"), td("CC", area="ZZ")]) + "rubbish"
    summary = run("replay", "tutorial", "-", stdin=log).stderr.splitlines()[-1]
    assert summary == "3 events read, 1 record; passed over: 1 for other areas, 1 damaged"


def test_bad_rows_give_exit_status_1_and_only_the_first_fifty_are_shown():
    log = HEADER + "soon,hold,1,\n" * 51
    *errors, summary = run("replay", "tutorial", "-", stdin=log, status=1).stderr.splitlines()
    assert len(errors) == 50
    assert "51 rows could not be read (only the first 50" in summary


@pytest.mark.parametrize(("order", "day"), [("day-first", "03-02"), ("month-first", "02-03")])
def test_an_ambiguous_date_needs_its_order(order, day):
    log = HEADER + "02/03/2026 08:00,interpose,1,1A23"
    assert "--dates" in run("replay", "tutorial", "-", stdin=log, status=1).stderr
    [record] = json_rows("replay", "tutorial", "-", "--dates", order, stdin=log)
    assert record["time"] == f"2026-{day}T08:00:00+00:00"


def test_times_are_printed_in_the_areas_zone():
    log = HEADER + "2026-07-01T07:00:00Z,interpose,1,1A23"
    assert json_rows("replay", "tutorial", "-", stdin=log)[0]["time"] == "2026-07-01T08:00:00+01:00"
    assert "2026-07-01 08:00:00" in run("replay", "tutorial", "-", stdin=log).stdout


@pytest.mark.parametrize("sign", "=+-@")
def test_csv_gives_a_spreadsheet_no_formula_to_run(sign):
    log = lines([td("CC", area="TU", to="0001", descr=f"{sign}A1")])
    printed = run("replay", "tutorial", "-", "--format", "csv", stdin=log).stdout
    [row] = csv.DictReader(printed.splitlines())
    assert row["description"] == f"'{sign}A1"


def test_with_a_timetable_reports_say_how_late_a_train_is(tmp_path):
    points = "from,to,location,event\n1,2,MID,pass\n"
    area = write_area(tmp_path / "nt", "1,2,A", reporting_csv=points)
    timetable = tmp_path / "t.csv"
    timetable.write_text(
        "train,location,arrive,depart,pass\n1A23,WEST,,07:50,\n,MID,,,08:00\n,EAST,08:10,,\n"
    )
    log = HEADER + "2026-03-02 08:00,interpose,1,1A23\n2026-03-02 08:02,track,A,occupied"
    records = json_rows("replay", area, "-", "--timetable", timetable, stdin=log)
    assert [r["late_seconds"] for r in records if r["type"] == "report"] == [120]


@pytest.mark.parametrize(
    "command",
    ["replay AREA LOG", "test AREA LOG", "shadow AREA LOG", "explain 0002 AREA LOG"],
)
def test_a_command_that_reads_a_log_takes_an_encoding(tmp_path, command):
    area = write_area(tmp_path / "area", "1,2,Ż1")
    rows = ["interpose,1,1A23", "track,Ż1,occupied", "expect,2,1A23"]
    log = tmp_path / "log.csv"
    text = HEADER + "".join(f"2026-03-02 08:0{n},{row}\n" for n, row in enumerate(rows))
    log.write_bytes(text.encode("cp1250"))
    words = [{"AREA": area, "LOG": log}.get(word, word) for word in command.split()]
    assert "1252" not in "".join(run(*words, "--encoding", "windows-1250"))
    assert "read as Windows-1252" in "".join(run(*words, status=int(words[0] == "test")))
