"""Timetables in a running service, and from the command line."""

import json
from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest

from db.timetables import Timetables
from tests.kit.areas import write_area
from tests.kit.processes import describer_here, eventually
from tests.kit.timetables import cif, train, typed_train

pytestmark = pytest.mark.slow

POINTS = "from,to,location,event,platform\n1,2,WEST,depart,\n2,3,EAST,arrive,1"


@pytest.fixture(autouse=True)
def quick_jobs(monkeypatch):
    monkeypatch.setattr("describer.service.jobs.timetable.CHECK_SECONDS", 0.1)
    monkeypatch.setattr("describer.service.jobs.timetable.WATCH_SECONDS", 0.1)


@pytest.fixture
def area(tmp_path):
    toml = 'timezone = "UTC"\n[timetable]\nwatch = "inbox"'
    folder = write_area(tmp_path / "nt", "1,2,A\n2,3,B", toml=toml, reporting_csv=POINTS)
    (folder / "inbox").mkdir()
    return folder


def test_import_show_and_replay(tmp_path, area):
    (file := tmp_path / "t.cif").write_text(
        cif(train("A00001", "WEST 1000H", "MID 1010", "EAST 1030"))
    )
    assert "schedules 1" in describer_here("timetable", "import", file).stdout
    assert "loaded already" in describer_here("timetable", "import", file).stdout
    shown = describer_here(
        "timetable", "show", "--date", "1 July 2026", "--at", "mid", "--format", "json"
    )
    [working] = map(json.loads, shown.stdout.splitlines())
    assert (working["uid"], working["description"]) == ("A00001", "1A23")
    assert [
        [call[key] for key in ("location", "arrive", "depart", "pass")]
        for call in working["calls"][:2]
    ] == [
        ["WEST", None, "2026-07-01T10:00:30+01:00", None],
        ["MID", None, None, "2026-07-01T10:10:00+01:00"],
    ]
    assert (
        describer_here("timetable", "show", "--date", "2026-07-01", "--train", "2B02").stdout == ""
    )
    assert "day first" in describer_here("timetable", "show", "--date", "01/07/26", status=1).stderr
    assert (
        "cannot be read" in describer_here("timetable", "import", tmp_path / "no", status=1).stderr
    )

    log = "time,event,name,value\n2026-03-02 10:00,interpose,1,1A23\n"
    log += "2026-03-02 10:03,track,A,occupied"
    printed = describer_here(
        "replay", area, "-", "--timetable", file, "--format", "json", stdin=log
    ).stdout
    [report] = [
        record for record in map(json.loads, printed.splitlines()) if record["type"] == "report"
    ]
    assert (report["booked"], report["late_seconds"], report["direction"]) == (
        "2026-03-02T10:00:30+00:00",
        150,
        None,
    )


def test_a_running_service_picks_up_an_import_that_does_not_hold_it_up(
    start_service, area, tmp_path, either_database
):
    service = start_service(area, db=either_database)
    with closing(Timetables(either_database)) as store, store.database.writing():
        service.put("1", "1A23")
    (file := tmp_path / "t.csv").write_text(typed_train("1A23", 5))
    describer_here("timetable", "import", file, "--db", either_database, "--timezone", "UTC")
    [running] = eventually(lambda: service.get("/areas/NT/trains"))
    assert running["standing"] == "matched"
    assert (
        "retimed by +7" in service.shell_here("timetable", "amend", "retime", "1A23", "+7").stdout
    )
    retimed = service.get("/areas/NT/timetable", search="1a23 east")
    service.kill()
    service.start()
    assert service.get("/areas/NT/timetable", search="1a23 east") == retimed != []
    assert [len(service.get("/areas/NT/expected", minutes=minutes)) for minutes in (10, 15)] == [
        0,
        1,
    ]


def test_the_watched_folder_across_a_restart(run_service, area):
    def descriptions():
        return [working["description"] for working in service.get("/areas/NT/timetable")]

    service = run_service(area)
    (area / "inbox" / "summer.csv").write_text(typed_train("1A01", 5).replace("EAST,", "EAST,?"))
    [alarm] = eventually(lambda: service.get("/areas/NT/alarms"), 60)
    assert "summer.csv was not loaded" in alarm["message"]
    (area / "inbox" / "summer.csv").write_text(typed_train("1A01", 5))
    eventually(lambda: descriptions() == ["1A01"] and not service.get("/areas/NT/alarms"), 60)
    service.stop()
    (area / "inbox" / "specials.csv").write_text(typed_train("1Z02", 6))
    service.start()
    eventually(lambda: descriptions() == ["1A01", "1Z02"], 60)


def test_a_named_file_is_kept_loaded_in_the_encoding_of_its_area(run_service, tmp_path):
    def places():
        workings = service.get("/areas/NT/timetable")
        return [working["calls"][-1]["location"] for working in workings]

    toml = 'timezone = "UTC"\nencoding = "windows-1250"\n[timetable]\nfiles = ["wtt.csv"]'
    area = write_area(tmp_path / "nt", "1,2,A\n2,3,B", toml=toml, reporting_csv=POINTS, wtt_csv="")
    sheet = typed_train("1A01", 5)
    (area / "wtt.csv").write_text(sheet.replace("EAST", "PLZEŇ"), encoding="cp1250")
    service = run_service(area)
    eventually(lambda: places() == ["PLZEŇ"], 60)
    for place in ("ŘEŽ", "PLZEŇ"):  # an edit, which is then undone
        (area / "wtt.csv").write_text(sheet.replace("EAST", place), encoding="cp1250")
        eventually(lambda place=place: places() == [place], 60)


def test_the_day_rolls_over_on_the_night_the_clocks_go_back(run_service, tmp_path):
    area = write_area(tmp_path / "nt", "1,2,A\n2,3,B", reporting_csv=POINTS)
    (file := tmp_path / "t.cif").write_text(cif(train("A00001")))
    describer_here("timetable", "import", file, "--db", tmp_path / "describer.db")
    now = datetime(2026, 10, 24, 22, 59, tzinfo=UTC)
    timetabled = run_service(area, clock=lambda: now).service.areas["NT"].timetabled

    def days_in_book():
        return [working.day.day for working in timetabled.reporter.book.by_key.values()]

    for hours, days in [
        (0, [23, 24, 25]),
        (2, [24, 25, 26]),
        (1, [24, 25, 26]),
        (23, [25, 26, 27]),
    ]:
        now += timedelta(hours=hours)
        eventually(lambda days=days: days_in_book() == days)
