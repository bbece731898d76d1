"""A whole service whose database is down, locked or full."""

import time
from contextlib import ExitStack, closing

import pytest

from benchmarks.cluster import PostgreSql
from describer.errors import UnavailableError
from describer.service import backlog
from describer.service.journal_writer import RETRY_SECONDS
from tests.kit import contacts
from tests.kit.areas import scan, write_area
from tests.kit.consoles import console_on
from tests.kit.processes import eventually
from tests.kit.services import BITS, STEPS, contacts_toml, shows, up

pytestmark = pytest.mark.slow


def resend_scans_after(service, end_outage):
    def post(path, body):
        return service.http.post(f"/areas/NT/{path}", json=body)

    refused = post("commands", {"command": "interpose", "berth": "0101", "description": "2B02"})
    assert (refused.status_code, "not being recorded" in refused.text) == (503, True)
    changes = [("KA", "occupied"), ("KB", "occupied"), ("KA", "clear")]
    scans = [[{"kind": "track", "name": track, "state": state}] for track, state in changes]
    assert [post("indications", body).status_code for body in scans] == [503] * 3
    end_outage()
    eventually(lambda: service.status() == "serving" and service.alarms() == ["not-recorded"])
    assert service.berths() == {"0101": "1A23"}
    assert [post("indications", body).status_code for body in scans] == [200] * 3
    assert service.berths() == {"0105": "1A23"}


def prepared(service):
    service.see("track KA clear", "track KB clear")
    service.put("0101", "1A23")
    return service


async def test_posts_are_refused_while_postgresql_is_down(own_postgresql, start_service, tmp_path):
    with closing(PostgreSql()) as server:
        service = prepared(start_service(write_area(tmp_path / "nt", STEPS), db=server.url()))
        async with console_on(service) as seat:
            server.stop()
            await seat.sees("NOT VALID: not being recorded")
            assert seat.rings
            resend_scans_after(service, server.start)
            await seat.sees("LIVE", "2 NEW")


def test_posts_are_refused_by_a_database_that_is_locked(write_lock, run_service, tmp_path):
    service = prepared(run_service(write_area(tmp_path / "nt", STEPS)))
    with ExitStack() as outage:
        outage.enter_context(write_lock())
        resend_scans_after(service, outage.close)


def test_posts_are_refused_by_a_disk_that_is_full(start_service, tmp_path):
    resource = pytest.importorskip("resource")
    service = prepared(start_service(write_area(tmp_path / "nt", STEPS)))
    pid, endless = service.process.pid, resource.RLIM_INFINITY
    resource.prlimit(pid, resource.RLIMIT_FSIZE, (8192, endless))

    def make_room():
        time.sleep(3 * RETRY_SECONDS)
        assert "recording again" not in service.log.read_text()
        resource.prlimit(pid, resource.RLIMIT_FSIZE, (endless, endless))

    resend_scans_after(service, make_room)


def test_what_cannot_be_stored_is_refused_and_not_applied(write_lock, run_service, tmp_path):
    service = prepared(run_service(write_area(tmp_path / "nt", STEPS)))
    with write_lock():
        answer = service.http.put("/areas/NT/berths/0103", json={"description": "2B02"})
        assert (answer.status_code, "locked" in answer.text) == (503, True)
        assert service.status() == "unavailable"
    eventually(lambda: service.status() == "serving")
    service.put("0105", "3C03")
    assert service.berths() == {"0101": "1A23", "0105": "3C03"}


@pytest.fixture
def far(cable):
    """A Modbus device, with the tracks KA and KB on its first two bits."""
    device = contacts.ModbusTcp(cable)
    device.start()
    yield device
    device.stop()


def test_inputs_are_learnt_again_after_the_database_was_locked(
    far, write_lock, run_service, tmp_path
):
    area = write_area(tmp_path / "nt", STEPS, toml=contacts_toml(far.toml), inputs_csv=BITS)
    service = up(run_service(area))
    body = {"command": "interpose", "berth": "0101", "description": "1A23"}
    with write_lock():
        assert service.http.post("/areas/NT/commands", json=body).status_code == 503
    eventually(lambda: service.http.post("/areas/NT/commands", json=body).is_success)
    readings = far.readings
    eventually(lambda: far.readings > readings + 10 and service.feed()["up"])
    far.byte = 1
    shows(service, _0103="1A23")


def test_a_full_buffer_refuses_more_and_is_a_gap_in_the_feed(
    far, write_lock, run_service, tmp_path, monkeypatch
):
    monkeypatch.setattr(backlog, "MAX_WAITING", 20)
    steps = "0101,0103,KA\n0201,0203,KB\n"
    area = write_area(tmp_path / "nt", steps, toml=contacts_toml(far.toml), inputs_csv=BITS)
    node = up(run_service(area))
    node.put("0101", "1A23")
    node.put("0201", "2B00")
    with write_lock():
        far.byte = 1
        eventually(lambda: node.status() == "unavailable")
        with pytest.raises(UnavailableError, match="too many inputs"):
            for _ in range(21):
                node.call(node.service.submit, "NT", scan(), "test")
        far.byte, readings = 3, far.readings
        eventually(lambda: far.readings > readings + 2)
    eventually(lambda: node.status() == "serving")
    eventually(lambda: node.alarms() == ["may-have-moved", "not-recorded"])
    assert node.berths() == {"0103": "1A23", "0201": "2B00"}
    assert [alarm["berth"] for alarm in node.get("/areas/NT/alarms") if alarm["berth"]] == ["0201"]
