"""Backing up a site while it runs, and restoring it."""

import json

import pytest

from tests.kit.areas import write_area
from tests.kit.processes import describer_here
from tests.kit.services import STEPS

pytestmark = pytest.mark.slow


def test_a_running_site_moves_from_sqlite_to_postgresql(run_service, postgresql, tmp_path):
    area = write_area(tmp_path / "nt", STEPS)
    db, file = tmp_path / "describer.db", tmp_path / "b.zip"
    old = run_service(area)
    old.put("0101", "1A23")
    token = describer_here(
        "token", "add", "script", "--role", "signaller", "--db", db
    ).stdout.strip()
    (typed := tmp_path / "timetable.csv").write_text(
        describer_here("simulate", "demo", "--timetable").stdout
    )
    describer_here("timetable", "import", typed, "--db", db)
    describer_here("backup", file, "--db", db)
    assert "File exists" in describer_here("backup", file, "--db", db, status=1).stderr
    assert "not empty" in describer_here("restore", file, "--db", db, status=1).stderr
    (torn := tmp_path / "torn.zip").write_bytes(file.read_bytes()[:-40])
    assert "damaged" in describer_here("restore", torn, "--db", postgresql, status=1).stderr
    describer_here("restore", file, "--db", postgresql)
    day = ("timetable", "show", "--date", "2026-03-02", "--format", "json", "--db")
    assert describer_here(*day, db).stdout == describer_here(*day, postgresql).stdout != ""
    head = json.loads(describer_here("verify", "--db", db, "--format", "json").stdout)["head"]

    new = run_service(area, db=postgresql)
    describer_here("interpose", "0103", "2B00", DESCRIBER_URL=new.url, DESCRIBER_TOKEN=token)
    assert new.berths() == {"0101": "1A23", "0103": "2B00"}
    assert "sound" in describer_here("verify", "--db", postgresql, "--expect", head).stdout
    forged = describer_here("verify", "--db", postgresql, "--expect", head[:-4], status=1)
    assert "not what was noted" in forged.stdout
