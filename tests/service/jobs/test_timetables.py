"""Timetables from the command line, and in a running service."""

import asyncio
import json
from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest

from db.timetables import Timetables
from describer import load_area
from describer.api.server import ListenAddress, serve
from tests.kit.areas import write_area
from tests.kit.consoles import console_on
from tests.kit.processes import describer, eventually
from tests.kit.timetables import cif, train, typed_train
from tui.colours import lateness_colour, load_colours

POINTS = "from,to,location,event,platform\n1,2,WEST,depart,\n2,3,EAST,arrive,1"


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
    assert "schedules 1" in describer("timetable", "import", file).stdout
    assert "loaded already" in describer("timetable", "import", file).stdout
    shown = describer(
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
    assert describer("timetable", "show", "--date", "2026-07-01", "--train", "2B02").stdout == ""
    assert "day first" in describer("timetable", "show", "--date", "01/07/26", status=1).stderr
    assert "cannot be read" in describer("timetable", "import", tmp_path / "no", status=1).stderr

    log = "time,event,name,value\n2026-03-02 10:00,interpose,1,1A23\n"
    log += "2026-03-02 10:03,track,A,occupied"
    printed = describer(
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
    describer("timetable", "import", file, "--db", either_database, "--timezone", "UTC")
    [running] = eventually(lambda: service.get("/areas/NT/trains"))
    assert running["standing"] == "matched"
    assert "retimed by +7" in service.shell("timetable", "amend", "retime", "1A23", "+7").stdout
    retimed = service.get("/areas/NT/timetable", search="1a23 east")
    service.kill()
    service.start()
    assert service.get("/areas/NT/timetable", search="1a23 east") == retimed != []
    assert [len(service.get("/areas/NT/expected", minutes=minutes)) for minutes in (10, 15)] == [
        0,
        1,
    ]


def test_the_watched_folder_across_a_restart(start_service, area):
    def descriptions():
        return [working["description"] for working in service.get("/areas/NT/timetable")]

    service = start_service(area)
    (area / "inbox" / "summer.csv").write_text(typed_train("1A01", 5).replace("EAST,", "EAST,x"))
    [alarm] = eventually(lambda: service.get("/areas/NT/alarms"))
    assert "summer.csv was not loaded" in alarm["message"]
    (area / "inbox" / "summer.csv").write_text(typed_train("1A01", 5))
    eventually(lambda: descriptions() == ["1A01"] and not service.get("/areas/NT/alarms"))
    service.kill()
    (area / "inbox" / "specials.csv").write_text(typed_train("1Z02", 6))
    service.start()
    eventually(lambda: descriptions() == ["1A01", "1Z02"])


async def test_the_day_rolls_over_on_the_night_the_clocks_go_back(tmp_path):
    area = load_area(write_area(tmp_path / "nt", "1,2,A\n2,3,B", reporting_csv=POINTS))
    (file := tmp_path / "t.cif").write_text(cif(train("A00001")))
    describer("timetable", "import", file, "--db", db := str(tmp_path / "d.db"))
    now = datetime(2026, 10, 24, 22, 59, tzinfo=UTC)
    async with serve([area], db, ListenAddress("127.0.0.1", 0), lambda: now) as running:
        for hours, days in [
            (0, [23, 24, 25]),
            (2, [24, 25, 26]),
            (1, [24, 25, 26]),
            (23, [25, 26, 27]),
        ]:
            now += timedelta(hours=hours)
            async with asyncio.timeout(20):
                while days != [
                    w.day.day
                    for w in running.service.areas["NT"].timetabled.reporter.book.by_key.values()
                ]:
                    await asyncio.sleep(0.05)


@pytest.mark.parametrize(
    ("seconds", "colour"),
    [
        (-180, "early"),
        (-179, "on_time"),
        (179, "on_time"),
        (180, "late_3"),
        (600, "late_10"),
        (1200, "late_20"),
        (3600, "late_60"),
    ],
)
def test_lateness_bands(seconds, colour):
    assert lateness_colour(seconds) == colour


async def test_the_console_shows_lateness_the_train_and_the_timetable(start_service, area):
    (area / "inbox" / "a.csv").write_text(typed_train("1A23", -12))
    (area / "inbox" / "b.csv").write_text(typed_train("2B45", 5))
    service = start_service(area)
    eventually(lambda: len(service.get("/areas/NT/timetable")) == 2)
    service.put("1", "1A23")
    service.see("track A clear")
    service.see("track A occupied")
    async with console_on(service) as seat:
        await seat.sees("+12[1A23]")
        assert seat.style_of("[1A23]").bgcolor == load_colours()["late_10"].bgcolor
        await seat.click("[1A23]")
        await seat.sees("12 late", "class 1, WEST to EAST", "BOOKED", "ACTUAL", "EXPECTED")
        await seat.key("<escape>", "<f7>")
        await seat.sees("2B45  WEST")
        await seat.key("<ctrl+e>", "cancel 2b45", "<enter>")
        await seat.sees(") cancelled")
        await seat.key("<f7>")
        await seat.sees("CANCELLED", "1A23-")
        await seat.key("<ctrl+f>", "2b")
        await seat.loses_sight_of("1A23-")
