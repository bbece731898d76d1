"""Two nodes on PostgreSQL, and one node whose database fails."""

import signal
import sqlite3
from contextlib import closing
from types import SimpleNamespace

import pytest
from msgspec.structs import replace

from benchmarks import changeover
from benchmarks.cluster import PostgreSql, postgresql_programs
from db.database import Database, StorageError
from db.journal import Journal, JournalEntry
from db.leases import Leases, check_fences
from describer import Interpose
from describer.service import leadership
from tests.kit.areas import START, write_area
from tests.kit.consoles import console_on
from tests.kit.processes import TOKEN, absent, describer, eventually
from tests.kit.timetables import typed_train

STEPS = "0101,0103,KA\n0103,0105,KB\n"


def status(node, area=""):
    return node.http.get(f"{node.url}/healthz", params={"area": area} if area else {}).json()[
        "status"
    ]


@pytest.fixture
def own_postgresql():
    if not postgresql_programs():
        absent("PostgreSQL's initdb is not installed")


@pytest.mark.timeout(300)
def test_one_of_each_fault_loses_and_doubles_nothing(own_postgresql):
    result = changeover.run(len(changeover.FAULTS), seed=1)
    assert result.wrongs == []
    assert result.trains > len(changeover.FAULTS)


def test_a_deposed_node_cannot_write(postgresql):
    with closing(Database(postgresql)) as old, closing(Database(postgresql)) as new:
        with closing(Leases(old)) as ours, closing(Leases(new)) as theirs:
            ours.enrol(["NT"])
            ours.take([ours.look()["NT"]])
            seen = theirs.look()["NT"]
            fences = ours.renew()
            old.fence = lambda connection, _: check_fences(connection, fences)
            theirs.take([seen])
            assert theirs.renew() == {}, "it was renewed after it was seen"
            entry = JournalEntry("NT", 1, START, "test", Interpose("1", "1A23"), [])
            Journal(old).append([entry])
            theirs.take([theirs.look()["NT"]])
            assert (ours.renew(), theirs.renew()) == ({}, {"NT": fences["NT"] + 1})
        with pytest.raises(StorageError, match="another node has taken over NT"):
            Journal(old).append([replace(entry, seq=2)])


def test_a_node_that_has_handed_over_is_at_once_a_standby(postgresql, monkeypatch):
    monkeypatch.setattr(leadership, "HAND_OVER_SECONDS", 1000)
    with closing(Database(postgresql)) as ours, closing(Database(postgresql)) as theirs:
        first, second = (leadership.LeasedLeadership(db, [("NT",)]) for db in (ours, theirs))
        with first.running():
            eventually(lambda: first.held)
            with second.running():
                first.release(("NT",))
                eventually(lambda: second.held and first.is_held_elsewhere("NT"))
            eventually(lambda: first.held)


async def test_areas_are_shared_and_clients_follow(postgresql, start_service, tmp_path):
    areas = [write_area(tmp_path / name, STEPS, area_id=name) for name in ("NT", "EA")]
    first, second = (start_service(*areas, db=postgresql) for _ in range(2))
    both = SimpleNamespace(url=f"{second.url},{first.url}")

    def shell(*arguments):
        return describer(*arguments, DESCRIBER_URL=both.url, DESCRIBER_TOKEN=TOKEN)

    assert (status(first), status(second)) == ("serving", "standby")
    assert second.http.get("/areas/NT/berths").status_code == 503
    first.put("0101", "2B00", "EA")
    async with console_on(both, area="NT") as seat:
        shell("handover", "--area", "EA")
        eventually(lambda: status(second, "EA") == "serving")
        assert (status(first, "NT"), status(first, "EA")) == ("serving", "standby")
        shell("interpose", "0103", "2B01", "--area", "NT")
        assert {"2B00", "2B01"} <= set(shell("interrogate", "2B*").stdout.split())

        write_area(areas[0], STEPS + "0105,0107,KC\n")
        shell("reload", "--area", "NT")
        first.process.send_signal(signal.SIGSTOP)
        await seat.sees("NOT VALID")
        shell("interpose", "0107", "6F01", "--area", "NT")
        await seat.sees("LIVE", "6F01", "2B01")
    first.process.send_signal(signal.SIGCONT)
    assert first.http.put("/areas/NT/berths/0101", json={"description": "0Z00"}).status_code == 503
    assert second.berths() == {"0103": "2B01", "0107": "6F01"}
    assert second.alarms() == []

    second.process.terminate()
    eventually(lambda: status(first, "NT") == status(first, "EA") == "serving")
    assert first.berths("EA") == {"0101": "2B00"}
    assert "no other node" in first.shell("handover", status=1).stderr


def hold_scans_through(service, end_outage):
    def post(path, body):
        return service.http.post(f"/areas/NT/{path}", json=body)

    refused = post("commands", {"command": "interpose", "berth": "0101", "description": "2B02"})
    assert (refused.status_code, "not being recorded" in refused.text) == (503, True)
    for track, state in [("KA", "occupied"), ("KB", "occupied"), ("KA", "clear")]:
        held = post("indications", [{"kind": "track", "name": track, "state": state}])
        assert (held.status_code, "has been kept" in held.text) == (503, True)
    end_outage()
    eventually(lambda: status(service) == "serving" and service.alarms() == ["not-recorded"])
    assert service.berths() == {"0105": "1A23"}


def prepared(service):
    service.see("track KA clear", "track KB clear")
    service.put("0101", "1A23")
    return service


async def test_inputs_wait_for_a_database_that_is_down(own_postgresql, start_service, tmp_path):
    with closing(PostgreSql()) as server:
        service = prepared(start_service(write_area(tmp_path / "nt", STEPS), db=server.url()))
        async with console_on(service) as seat:
            server.stop()
            await seat.sees("NOT VALID: not being recorded")
            assert seat.rings
            hold_scans_through(service, server.start)
            await seat.sees("LIVE", "1 NEW")


def test_inputs_wait_for_a_database_that_is_locked(start_service, tmp_path):
    service = prepared(start_service(write_area(tmp_path / "nt", STEPS)))
    rival = sqlite3.connect(tmp_path / "describer.db", isolation_level=None)
    rival.execute("BEGIN IMMEDIATE")
    hold_scans_through(service, rival.close)


def test_inputs_wait_for_a_disk_that_is_full(start_service, tmp_path):
    resource = pytest.importorskip("resource")
    service = prepared(start_service(write_area(tmp_path / "nt", STEPS)))
    pid, endless = service.process.pid, resource.RLIM_INFINITY
    resource.prlimit(pid, resource.RLIMIT_FSIZE, (8192, endless))
    hold_scans_through(
        service, lambda: resource.prlimit(pid, resource.RLIMIT_FSIZE, (endless, endless))
    )


def test_a_standby_has_the_new_timetable_and_tells_of_another_table(
    postgresql, start_service, tmp_path
):
    files = {
        "toml": 'timezone = "UTC"',
        "reporting_csv": "from,to,location,event\n101,103,WEST,depart",
    }
    first = start_service(write_area(tmp_path / "first", STEPS, **files), db=postgresql)
    other = write_area(tmp_path / "second", STEPS + "0105,0107,KC\n", **files)
    second = start_service(other, db=postgresql)
    (typed := tmp_path / "t.csv").write_text(typed_train("1A23", minutes_from_now=5))
    describer("timetable", "import", typed, "--db", postgresql, "--timezone", "UTC")
    first.put("0101", "1A23")
    eventually(lambda: first.get("/areas/NT/trains"))
    first.shell("timetable", "amend", "retime", "1A23", "+7")
    amended = first.get("/areas/NT/timetable")
    first.kill()
    eventually(lambda: status(second) == "serving" and second.alarms() == ["table-differs"])
    eventually(lambda: second.get("/areas/NT/timetable") == amended)
    assert [train["standing"] for train in second.get("/areas/NT/trains")] == ["matched"]
