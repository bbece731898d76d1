"""What a release stored opens, whole, in this one. The files in `released` are never changed."""

import sqlite3
from contextlib import closing
from datetime import date
from pathlib import Path

import httpx

from db.database import Database
from db.journal import Journal
from db.timetables import Timetables
from describer.history.store import HistoryStore
from describer.timetable.days import workings_on
from tests.kit.journals import ask, verdict
from tests.kit.processes import describer

RELEASED = Path(__file__).parent / "released"
HEAD = "NT:12:64f208247a88435fff7292c278e74d148c28e79741f9015ac512f3ee66084c5c"


def holds_all_of_0004(db, start_service):
    with (
        closing(Database(str(db))) as database,
        closing(HistoryStore(Journal(database))) as store,
        closing(Timetables(str(db))) as timetables,
    ):
        found = verdict(store.live.journal, store.archives)
        [report] = ask(store, date="2026-12-20")
        [working] = workings_on(timetables, date(2026, 12, 20))
    assert (f"{found.area}:{found.entries}:{found.head}", found.fault) == (HEAD, None)
    assert (report["description"], working.description) == ("1A23", "1A23")
    assert report["booked"].isoformat() == "2026-12-20T04:39:00+00:00"

    service = start_service("demo", db=db)
    assert service.berths() == {"0101": "2B00", "0103": "1A23", "0107": "****"}
    [pair, _], [queued] = (service.get("/interrogate", query=each) for each in ("0103", "6F01"))
    assert (pair["held"], pair["travelling_with"], queued["position"]) == (True, "0B01", 2)
    assert "not-described" in service.alarms()
    assert [link["owed"] for link in service.get("/areas/NT/links") if link["name"] == "QUAY"] == [
        1
    ]
    credentials = {"user": "early-turn", "password": "a fixture password"}
    assert httpx.post(f"{service.url}/api/v1/sign-on", json=credentials, trust_env=False).is_success


def test_a_database(tmp_path, start_service):
    for dump, file in ("0004.sql", "old.db"), ("0004.timetable.sql", "old.db.timetable"):
        with closing(sqlite3.connect(tmp_path / file)) as connection:
            connection.executescript((RELEASED / dump).read_text(encoding="utf-8"))
    assert HEAD in describer("verify", "--db", tmp_path / "old.db", "--format", "json").stdout
    holds_all_of_0004(tmp_path / "old.db", start_service)


def test_a_backup(either_database, start_service):
    describer("restore", RELEASED / "0004.zip", "--db", either_database)
    holds_all_of_0004(either_database, start_service)
