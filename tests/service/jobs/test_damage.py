"""Damage that a whole service meets, on starting or as it runs."""

from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

import pytest

from db.database import Database
from db.timetables import timetable_location
from tests.kit.areas import write_area
from tests.kit.journals import damage, flipped, not_utf8
from tests.kit.processes import describer_here, eventually

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def quick_jobs(monkeypatch):
    monkeypatch.setattr("describer.service.jobs.timetable.CHECK_SECONDS", 0.1)
    monkeypatch.setattr("describer.service.jobs.damage.LOOK_SECONDS", 0.1)


@pytest.fixture
def area(tmp_path):
    points = "from,to,location,event\n1,2,WEST,depart"
    return write_area(
        tmp_path / "nt", "1,2,A\n2,3,B", toml='timezone = "UTC"', reporting_csv=points
    )


def harm(db, *what):
    with closing(Database(str(db))) as database:
        damage(database, *what)


def told(service):
    alarms = service.get("/areas/NT/alarms")
    return [alarm["message"] for alarm in alarms if alarm["alarm"] == "data-damaged"]


def test_a_start_after_a_crash_goes_back_and_says_so_once(area, either_database, start_service):
    service = start_service(area, db=either_database)
    service.put("0001", "2B00")
    seq = service.put("0002", "1A22")["seq"]
    service.kill()
    harm(either_database, "journal", "records", flipped, f"seq = {seq}")
    service.start()
    [message] = told(service)
    assert (service.berths(), f"entry {seq} is damaged" in message) == ({"0001": "2B00"}, True)
    assert service.put("0002", "1A22")["seq"] > seq + 1
    assert "1 damaged journal entry left out" in service.get("/reports/actions")["title"]
    assert service.get("/areas/NT/explain", query="1A22")
    fault = describer_here("verify", "--db", either_database, status=1).stdout
    assert f"entry {seq} in the database has been altered; entries {seq + 1} to" in fault


def test_an_outage_ends_with_nothing_lost(area, either_database, run_service):
    service = run_service(area, db=either_database)
    seq = service.put("0002", "1A22")["seq"]
    harm(either_database, "journal", "records", flipped, f"seq = {seq}")
    service.call(service.service.suspend, "not being recorded: a test")
    eventually(lambda: not service.service.outage)
    assert f"entry {seq} is damaged" in eventually(lambda: told(service))[0]
    assert service.berths() == {"0002": "1A22"}


def test_an_area_that_is_running_is_not_salvaged(area, either_database, run_service):
    run_service(area, db=either_database)
    assert "being run" in describer_here("salvage", "NT", "--db", either_database, status=1).stderr


def test_a_standby_that_has_read_past_the_damage_loses_nothing(area, postgresql, run_service):
    first, standby = run_service(area, db=postgresql), run_service(area, db=postgresql)
    seq = first.put("0002", "1A22")["seq"]
    read = standby.service.recovery._read_so_far
    eventually(lambda: getattr(read.get("NT"), "seq", 0) >= seq)
    harm(postgresql, "journal", "records", flipped, f"seq = {seq}")
    first.shell_here("handover")
    eventually(lambda: standby.service.is_serving("NT"))
    assert standby.berths() == {"0002": "1A22"}


@pytest.fixture
def timetable(tmp_path):
    calls = "".join(f"1A{n:02},WEST,,10:00\n,EAST,10:30,\n" for n in range(100))
    (file := tmp_path / "t.csv").write_text(f"train,location,arrive,depart\n{calls}")
    return file


def overwrite(offset):
    def write(path):
        with Path(path).open("r+b") as file:
            file.seek(offset if offset >= 0 else Path(path).stat().st_size + offset)
            file.write(b"\xff" * 100)

    return write


def in_a_row(column, value):
    return lambda db: harm(db, "schedules", column, value, "description = '1A50'")


TIMETABLE_DAMAGE = {
    "header": overwrite(0),
    "a page that is not needed": overwrite(4096 * 2),
    "a page of schedules": overwrite(-4096),
    "emptied": lambda path: Path(path).open("wb").close(),
    "stops": in_a_row("stops", b"[{"),
    "not UTF-8": in_a_row("stops", not_utf8),
    "zone": in_a_row("zone", b"Europe/Mondon"),
    "date": in_a_row("start", b"9x"),
}


@pytest.mark.parametrize("spoil", TIMETABLE_DAMAGE.values(), ids=TIMETABLE_DAMAGE)
def test_a_damaged_timetable_file_is_an_alarm_until_it_is_mended(
    area, timetable, run_service, tmp_path, caplog, spoil
):
    db = tmp_path / "describer.db"
    describer_here("timetable", "import", timetable, "--db", db)
    spoil(timetable_location(str(db)))
    service = run_service(area)
    [message] = eventually(lambda: told(service))
    assert "describer timetable import" in message
    assert message in caplog.text
    service.put("0001", "1A01")
    service.shell_here("reload")
    describer_here("backup", tmp_path / "site.zip", "--db", db)

    service.stop()
    for path in tmp_path.glob("describer.db.timetable*"):
        path.unlink()
    describer_here("timetable", "import", timetable, "--db", db)
    service.start()
    eventually(lambda: not told(service))
    assert service.get("/areas/NT/timetable")


def test_damage_to_the_timetable_file_is_found_as_it_runs(area, timetable, run_service, tmp_path):
    describer_here("timetable", "import", timetable, "--db", tmp_path / "describer.db")
    service = run_service(area, clock=lambda: datetime(2026, 3, 2, 9, tzinfo=UTC))
    workings = service.get("/areas/NT/timetable")
    overwrite(-4096)(tmp_path / "describer.db.timetable")
    eventually(lambda: told(service))
    assert service.get("/areas/NT/timetable") == workings != []


@pytest.mark.parametrize("value", [b"[{", not_utf8])
def test_a_damaged_row_in_postgresql_is_mended_as_it_runs(
    area, timetable, run_service, postgresql, value
):
    describer_here("timetable", "import", timetable, "--db", postgresql)
    in_a_row("stops", value)(postgresql)
    service = run_service(area, db=postgresql)
    assert "--force" in eventually(lambda: told(service))[0]
    assert "damaged" in describer_here("timetable", "show", "--db", postgresql, status=1).stderr
    describer_here("timetable", "import", timetable, "--force", "--db", postgresql)
    eventually(lambda: not told(service))
