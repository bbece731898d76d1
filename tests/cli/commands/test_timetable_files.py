"""Listing and removing timetables, their encoding, and those in an area's folder."""

import json
import shlex
from contextlib import closing

import pytest

from db.timetables import Timetables
from describer.offline.timetable_import import has_been_imported
from describer.offline.unloaded_timetables import MAX_FILES, MAX_READ_BYTES
from tests.kit.areas import write_area
from tests.kit.command_line import json_rows, run
from tests.kit.timetables import MONDAY, cif, gtfs, gtfs_files, record, train

SHEET = "train,location,arrive,depart\n1A01,WEST,,10:00\n,PLZEŇ,10:30,\n"
POINTS = "from,to,location,event\n1,2,WEST,depart"


@pytest.fixture
def db(tmp_path):
    return "--db", tmp_path / "t.db"


def area_with(tmp_path, toml="", **files):
    return write_area(tmp_path / "my area", "1,2,A", toml=toml, reporting_csv=POINTS, **files)


def advice(area):
    return [row["cause"] for row in json_rows("check", area) if "load" in row["cause"]]


def test_list_and_remove(tmp_path, db):
    (tmp_path / "a.csv").write_text(SHEET, encoding="utf-8")
    (tmp_path / "b.cif").write_text(cif(train("A00001"), train("A00002")))
    run("timetable", "import", tmp_path / "a.csv", tmp_path / "b.cif", *db)
    listed = json_rows("timetable", "list", *db)
    assert [(row["number"], row["file"][-5:], row["schedules"]) for row in listed] == [
        (1, "a.csv", 1),
        (2, "b.cif", 2),
    ]
    assert "removed 2 schedules from" in run("timetable", "remove", 2, *db).stdout
    assert "no timetable 2" in run("timetable", "remove", 2, *db, status=1).stderr
    assert len(json_rows("timetable", "show", "--date", MONDAY, *db)) == 1
    with closing(Timetables(str(db[1]))) as store:
        assert store.revision() == 3
    assert "schedules 2" in run("timetable", "import", tmp_path / "b.cif", *db).stdout


@pytest.mark.parametrize(
    "text",
    [
        SHEET,
        cif(record("TI", (2, "EAST"), (9, "00000000"), (18, "PLZEŇ")), train("A00001")),
        '{"TiplocV1": {"tiploc_code": "EAST", "tps_description": "PLZEŇ"}}',
    ],
    ids=["typed", "cif", "json"],
)
def test_an_encoding_is_guessed_aloud_or_given(tmp_path, db, text):
    (file := tmp_path / "t").write_text(text, encoding="cp1250")
    assert "not UTF-8" in run("timetable", "import", file, *db).stderr
    again = run("timetable", "import", file, "--encoding", "windows-1250", *db)
    assert (again.stderr, "loaded already" in again.stdout) == ("", False)
    with closing(Timetables(str(db[1]))) as store:
        names = [place.name for place in store.locations().values()]
    shown = run("timetable", "show", "--date", MONDAY, *db).stdout
    assert "PLZEŇ" in shown or names == ["PLZEŇ"]


def test_the_areas_encoding_is_the_default(tmp_path, db):
    area = area_with(tmp_path, 'encoding = "windows-1250"')
    (file := tmp_path / "t.csv").write_text(SHEET, encoding="cp1250")
    run("timetable", "import", file, "--area", area, *db)
    assert "PLZEŇ" in run("timetable", "show", "--date", MONDAY, *db).stdout
    with closing(Timetables(str(db[1]))) as store:
        assert [has_been_imported(store, file, name) for name in ("cp1250", "cp852")] == [
            True,
            False,
        ]


@pytest.mark.parametrize("name", ["Summer 2026.csv", "x.cif", "g.zip", "feed", "timetables/a.csv"])
def test_check_says_how_to_load_a_timetable_until_that_is_done(tmp_path, db, name):
    area = area_with(tmp_path)
    (path := area / name).parent.mkdir(exist_ok=True)
    if name == "feed":
        path.mkdir()
        for file, text in gtfs_files("1 Red 10:00 A B").items():
            (path / file.replace("_txt", ".txt")).write_text(text)
    else:
        others = {"x.cif": cif(train("A00001")).encode(), "g.zip": gtfs("1 Red 10:00 A B")}
        path.write_bytes(others.get(name, SHEET.encode()))
    [said] = advice(area)
    _, *command = shlex.split(said.split("`")[1])
    assert "schedules 1" in run(*command, *db).stdout
    assert f'files = ["{name}"]' in said
    for setting in (f'files = ["{name}"]', f'files = "{name}"', "files = []"):
        assert advice(area_with(tmp_path, f"[timetable]\n{setting}")) == []


def test_a_watched_timetable_needs_no_advice(tmp_path):
    assert advice(area_with(tmp_path, '[timetable]\nwatch = "."', wtt_csv=SHEET)) == []


def test_check_tells_the_faults_of_a_named_timetable(tmp_path):
    toml, faulty = '[timetable]\nfiles = ["wtt.csv"]', SHEET.replace("10:30", "soon")
    assert "not loaded: " in advice(area_with(tmp_path, toml, wtt_csv=faulty))[0]
    (area := area_with(tmp_path, toml)).joinpath("reporting.csv").unlink()
    assert "until there is a reporting.csv" in run("check", area).stdout
    assert advice(area_with(tmp_path, toml, wtt_csv=faulty + "\n" * MAX_READ_BYTES)) == []
    (area / "wtt.csv").unlink()
    assert "'wtt.csv' is not there" in run("check", area, status=1).stdout


def test_check_looks_at_only_so_many_files(tmp_path):
    others = {f"a{number}_txt": "" for number in range(MAX_FILES)}
    assert advice(area_with(tmp_path, wtt_csv=SHEET, **others)) == []


def test_replay_uses_the_named_timetable(tmp_path):
    area = area_with(tmp_path, '[timetable]\nfiles = ["wtt.csv"]', wtt_csv=SHEET)
    log = f"time,event,name,value\n{MONDAY} 10:00,interpose,1,1A01\n{MONDAY} 10:03,track,A,occupied"
    printed = run("replay", area, "-", "--format", "json", stdin=log).stdout
    records = map(json.loads, printed.splitlines())
    assert [each["late_seconds"] for each in records if each["type"] == "report"] == [180]
