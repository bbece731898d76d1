"""The service as a real process."""

import json
import os
import sqlite3
import ssl
import stat
import subprocess
import threading
from contextlib import closing, suppress
from itertools import count
from shutil import which

import httpx
import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from tests.kit.areas import write_area
from tests.kit.processes import absent, describer, eventually

STEPS = "1,2,A\n2,3,B,7\n3,CLEAR OUT,B CLEAR\n8,9,C"


@pytest.fixture
def area(tmp_path):
    berths = "berth,role\n1,entry\n"
    return write_area(tmp_path / "nt", STEPS, toml="bob_seconds = 1", berths_csv=berths)


@pytest.fixture
def service(start_service, area):
    return start_service(area)


def stream(service, query="", **options):
    return connect(f"ws://{service.listen}/api/v1/stream{query}", proxy=None, **options)


def next_news(socket):
    while (message := json.loads(socket.recv(10)))["type"] == "heartbeat":
        pass
    return message


def test_the_routes(service):
    assert service.http.get(f"{service.url}/healthz").status_code == 200
    assert service.http.put("/areas/nt/berths/1", json={"description": "1a23"}).status_code == 200
    assert service.see("track A clear", "track ZZ clear")["ignored"] == ["track ZZ"]
    step = service.see("track a OCCUPIED")["records"][-1]
    assert (step["type"], step["from"], step["to"]) == ("step", "0001", "0002")
    assert service.berths() == {"0002": "1A23"}
    assert service.http.delete("/areas/NT/berths/0002").status_code == 200
    assert service.berths() == {}

    paths = service.get(f"{service.url}/schema/openapi.json")["paths"]
    assert set(paths["/api/v1/areas/{area}/berths/{berth}"]) == {"put", "delete"}


def test_a_bad_request_says_why_and_applies_nothing(service):
    service.see("track A clear")
    good = {"kind": "track", "name": "A", "state": "occupied"}
    half_good = json.dumps([good, good | {"state": "x"}])
    for method, path, body, status, cause in [
        ("PUT", "NT/berths/1", '{"description": "1A 23"}', 400, "not a description"),
        ("PUT", "NT/berths/1", '{"description": 5}', 400, "str"),
        ("PUT", "NT/berths/1", "{", 400, ""),
        ("PUT", "NT/berths/1", "", 400, ""),
        ("PUT", "NT/berths/1", b'{"description": "\xff"}', 400, ""),
        ("PUT", "NT/berths/77", '{"description": "1A23"}', 404, "no berth 0077"),
        ("PUT", "NT/berths/a b", '{"description": "1A23"}', 404, "not a berth name"),
        ("PUT", "ZZ/berths/1", '{"description": "1A23"}', 404, "no area"),
        ("POST", "NT/commands", '{"command": "move", "berth": "1", "to": "2"}', 409, "empty"),
        ("POST", "NT/commands", '{"command": "explode"}', 400, "explode"),
        ("POST", "NT/indications", half_good, 400, "not a track state"),
        ("POST", "NT/indications", "[" * 100_000, 400, ""),
        ("POST", "NT/indications", " " * 2_000_000, 413, ""),
    ]:
        answer = service.http.request(method, f"/areas/{path}", content=body)
        assert answer.status_code == status, (path, answer.text)
        assert cause in answer.json()["detail"]
    assert service.berths() == {}


def test_changes_need_the_token_and_other_sites_are_kept_out(service):
    url = f"{service.url}/api/v1/areas/NT/berths"
    with httpx.Client(trust_env=False) as stranger:
        assert stranger.get(url).status_code == 200
        for headers in ({}, {"Authorization": "Bearer wrong"}, {"Authorization": b"Bearer \xe9"}):
            answer = stranger.put(f"{url}/1", json={"description": "1A23"}, headers=headers)
            assert answer.status_code == 401
        assert stranger.delete(f"{url}/1").status_code == 401
        assert stranger.get(url, headers={"Host": "rebound.example"}).status_code == 401
        assert stranger.get(url, headers={"Origin": "http://other.example"}).status_code == 403
    with pytest.raises(InvalidStatus):
        stream(service, origin="http://other.example")
    assert service.berths() == {}


def test_with_no_token_set_local_commands_find_the_file(start_service, area, tmp_path):
    service = start_service(area, token="")
    describer("interpose", "1", "1A23", DESCRIBER_URL=service.url)
    assert service.berths() == {"0001": "1A23"}
    if os.name == "posix":
        assert stat.S_IMODE((tmp_path / "home" / "token").stat().st_mode) == 0o600


def test_the_stream_gives_a_snapshot_and_then_numbered_changes(service):
    service.put("1", "1A23")
    with stream(service, "?area=nt") as socket:
        snapshot = next_news(socket)
        assert snapshot["state"]["berths"]["0001"]["description"] == "1A23"
        service.command("hold", berth="1")
        service.command("cancel", berth="1")
        changes = [next_news(socket), next_news(socket)]
        assert [change["seq"] - snapshot["seq"] for change in changes] == [1, 2]
        assert [change["records"][0]["type"] for change in changes] == ["hold", "cancel"]
        assert json.loads(socket.recv(10))["type"] == "heartbeat"


def test_everything_acknowledged_survives_a_kill(start_service, area, either_database):
    service = start_service(area, db=either_database)
    for description in ("1A01", "1A02", "1A03"):
        service.command("queue", berth="1", description=description)
    service.command("hold", berth="8")
    service.put("3", "5E10")
    service.see("track A clear", "track B occupied", "track C clear")
    service.command("release", berth="8")
    service.see("track C occupied")
    service.command("hold", berth="9")
    service.command("acknowledge")
    service.see("track B clear")
    alarms = service.get("/areas/NT/alarms")
    service.kill()

    service.start()
    assert service.get("/areas/NT/alarms") == alarms
    assert [(a["alarm"], a["acknowledged"]) for a in alarms] == [("not-described", True)]
    assert service.get("/interrogate", query="9")[0]["held"]
    eventually(lambda: "0003" not in service.berths())
    service.see("track A occupied")
    assert service.berths() == {"0001": "1A02", "0002": "1A01", "0009": "****"}


def test_a_kill_in_the_midst_of_work_loses_nothing_acknowledged(service):
    acknowledged = []

    def work(prefix):
        with suppress(httpx.HTTPError, RuntimeError):
            for number in count():
                service.command("queue", berth="1", description=f"{prefix}{number}")
                acknowledged.append(f"{prefix}{number}")

    workers = [threading.Thread(target=work, args=prefix) for prefix in "ABCD"]
    for worker in workers:
        worker.start()
    eventually(lambda: len(acknowledged) > 200)
    service.process.kill()
    for worker in workers:
        worker.join()
    service.kill()
    service.start()
    kept = [each["description"] for each in service.get("/interrogate", query="1")]
    assert len(kept) == len(set(kept))
    assert set(acknowledged) <= set(kept)


def test_editing_the_table_does_not_rewrite_history(service, area):
    service.put("1", "1A01")
    service.see("track A clear")
    service.see("track A occupied")
    service.kill()
    write_area(area, "1,3,A\n2,3,B")
    service.start()
    assert service.berths() == {"0002": "1A01"}


def test_what_cannot_be_stored_is_refused_and_not_applied(service, tmp_path):
    service.put("1", "1A01")
    with closing(sqlite3.connect(tmp_path / "describer.db", isolation_level=None)) as blocker:
        blocker.execute("BEGIN IMMEDIATE")
        answer = service.http.put("/areas/NT/berths/2", json={"description": "2B02"})
        assert answer.status_code == 503
        assert "locked" in answer.text
    eventually(lambda: service.http.get("/areas/NT/berths").is_success)
    service.put("8", "3C03")
    assert service.berths() == {"0001": "1A01", "0008": "3C03"}


def test_a_second_service_on_the_area_is_refused(service, area, start_service, tmp_path):
    db = tmp_path / "describer.db"
    refused = describer("run", area, "--db", f"sqlite:///{db}", "--listen", "127.0.0.1:0", status=1)
    assert "NT is already being run" in refused.stderr
    other = write_area(tmp_path / "ea", STEPS, area_id="EA")
    busy = describer("run", other, "--db", db, "--listen", service.listen, status=1)
    assert "cannot listen" in busy.stderr
    assert start_service(other).berths("EA") == {}


@pytest.mark.skipif(os.name != "posix", reason="Windows has no SIGTERM")
def test_it_stops_cleanly_when_asked(service):
    with stream(service) as socket:
        next_news(socket)
        service.process.terminate()
        assert service.process.wait(20) == 0


def test_listening_beyond_loopback_needs_tls_or_consent(area):
    assert "--insecure" in describer("run", area, "--listen", "0.0.0.0:0", status=1).stderr


def test_tls(start_service, area, tmp_path):
    if not which("openssl"):
        absent("openssl is needed to make a certificate")
    key, certificate = tmp_path / "key.pem", tmp_path / "cert.pem"
    request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=box -addext subjectAltName=IP:127.0.0.1"
    command = ["openssl", *request.split(), "-keyout", key, "-out", certificate]
    subprocess.run(command, check=True, capture_output=True)
    service = start_service(area, "--tls-cert", certificate, "--tls-key", key)
    trusting = ssl.create_default_context(cafile=certificate)
    assert httpx.get(f"{service.url}/healthz", verify=trusting, trust_env=False).is_success
    assert "CERTIFICATE_VERIFY_FAILED" in service.shell("interrogate", "1", status=1).stderr


def test_the_shell_commands(start_service, area, tmp_path):
    service = start_service(area, write_area(tmp_path / "ea", "1,7,A", area_id="EA"))
    assert "-T3- interposed in 0002" in service.shell("interpose", "2", "-T3-").stdout
    assert "also in 0002" in service.shell("interpose", "3", "-t3-").stderr
    assert "say which with --area" in service.shell("interpose", "1", "1A23", status=1).stderr
    service.shell("interpose", "1", "1A23", "--area", "ea")
    service.shell("hold", "2")
    service.shell("cancel", "3")
    found = service.shell("interrogate", "-T?-", "--format", "json").stdout
    assert [(s["berth"], s["held"]) for s in map(json.loads, found.splitlines())] == [
        ("0002", True)
    ]
    assert "1A23" in service.shell("interrogate", "1").stdout
    assert "no area has a berth 0077" in service.shell("cancel", "77", status=1).stderr
    assert "not a description" in service.shell("interpose", "2", "a b", status=1).stderr
    service.kill()
    assert "cannot reach" in service.shell("cancel", "2", status=1).stderr
