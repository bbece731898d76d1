"""The commands that need no service."""

import csv
import json

import pytest

from benchmarks.ports import free_port
from stepping_tables.loading import area_folder
from tests.kit.areas import write_area
from tests.kit.processes import describer
from tests.kit.td import lines, td
from tests.kit.timetables import cif, train

TUTORIAL_LOG = area_folder("tutorial") / "events.csv"


def test_check(tmp_path):
    assert "nothing to mend" in describer("check", "tutorial").stdout
    write_area(tmp_path, "1,,A\n2,3,B SET")
    printed = describer("check", tmp_path, status=1).stdout
    assert "steps.csv:2: error" in printed
    assert "steps.csv:3: error" in printed
    as_json = describer("check", tmp_path, "--format", "json", status=1).stdout
    assert [json.loads(line)["line"] for line in as_json.splitlines()] == [2, 3]


def test_replay_as_json():
    printed = describer("replay", "tutorial", TUTORIAL_LOG, "--format", "json").stdout
    records = [json.loads(line) for line in printed.splitlines()]
    step = {"time": "2026-03-02T08:00:20+00:00", "area": "TU", "type": "step", "from": "0001"}
    assert step.items() | {("to", "0003"), ("description", "1A23")} <= records[1].items()
    assert [(r["alarm"], r["berth"]) for r in records if r["type"] == "alarm"] == [
        ("not-described", "0003")
    ]


def test_replay_mistakes(tmp_path):
    describer("replay", "tutorial", status=2)
    assert "cannot be read" in describer("replay", "tutorial", tmp_path / "no", status=1).stderr
    assert "both have the id" in describer("replay", "demo", "demo", "x", status=1).stderr
    (tmp_path / "noise").write_bytes(bytes(range(256)) * 999)
    assert "no header" in describer("replay", "tutorial", tmp_path / "noise", status=1).stderr


def test_foreign_text_stays_text(tmp_path):
    area = write_area(tmp_path, toml='mode = "follow"')
    log = lines([td("CC", to="0001", descr="=1+1"), td("CC", to="0002", descr="\x1b[2J")])
    assert "\x1b" not in describer("replay", area, "-", stdin=log).stdout
    rows = csv.DictReader(
        describer("replay", area, "-", "--format", "csv", stdin=log).stdout.split("\n")
    )
    assert [row["description"] for row in rows] == ["'=1+1", "␛[2J"]


def test_a_simulated_log_replays():
    log = describer("simulate", "demo", "--hours", "1", "--bobbing", "0.2").stdout
    printed = describer("replay", "demo", "-", "--format", "json", stdin=log).stdout
    types = [json.loads(line)["type"] for line in printed.splitlines()]
    assert types.count("step") > 300
    assert "alarm" not in types


def test_the_table_lines_up_under_a_long_id(tmp_path):
    area = write_area(tmp_path, "1,2,A", area_id="NORTHGATE")
    log = "time,event,name,value\n2026-03-02 08:00,interpose,1,1A23"
    heading, line = describer("replay", area, "-", stdin=log).stdout.splitlines()
    assert heading.index("WHAT HAPPENED") == line.index("1A23")


def test_a_mistyped_database_is_told_and_not_made(tmp_path):
    for command in (["timetable", "show"], ["report"], ["verify"], ["user", "list"]):
        assert "there is no" in describer(*command, "--db", tmp_path / "typo", status=1).stderr
    assert list(tmp_path.glob("typo*")) == []


def test_trains_at_a_place_are_listed_as_they_come_there(tmp_path):
    (file := tmp_path / "t.cif").write_text(
        cif(
            train("A00001", "WEST 0900", "MID 1100", "EAST 1200", description="6F01"),
            train("A00002", "WEST 1000", "MID 1010", "EAST 1030", description="1A23"),
        )
    )
    describer("timetable", "import", file)
    shown = describer("timetable", "show", "--date", "2026-03-02", "--at", "MID").stdout
    assert shown.index("1A23") < shown.index("6F01")


@pytest.mark.parametrize(
    "words",
    [
        "simulate demo --hours",
        "simulate demo --bobbing",
        "inject x --speed",
        "record demo --out x --seconds",
    ],
)
def test_nan_is_not_a_number(words):
    assert "must be a number" in describer(*words.split(), "nan", status=2).stderr


def test_help_and_interrogate_load_nothing_that_is_slow_to_load():
    slow = {"litestar", "pydantic", "rich", "sqlalchemy", "textual"}
    for words, status in (
        (["--help"], 0),
        (["interrogate", "1", "--url", f"127.0.0.1:{free_port()}"], 1),
    ):
        told = describer(*words, status=status, PYTHONPROFILEIMPORTTIME="1").stderr
        loaded = {line.rpartition("|")[2].strip() for line in told.splitlines()}
        assert "typer" in loaded
        assert loaded & slow == set()
