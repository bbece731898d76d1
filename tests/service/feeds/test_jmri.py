"""A stand-in for JMRI's web server, on a real socket, into the real service."""

import socket
import ssl
import threading

import pytest

from benchmarks.ports import reserved_port
from drivers.feeds import jmri_socket
from drivers.jmri import json_client
from tests.kit.areas import write_area
from tests.kit.certificates import make_certificate
from tests.kit.jmri import ACTIVE, JmriServer
from tests.kit.processes import describer, eventually
from tests.kit.services import STEPS, shows, up

pytestmark = pytest.mark.slow


@pytest.fixture
def jmri():
    with JmriServer() as server:
        server.add("sensor", "LS1", "KA")
        server.add("block", "IB2", "KB", sensor="LS2")
        yield server


@pytest.fixture
def start(run_service, tmp_path):
    return lambda feed: run_service(write_area(tmp_path / "nt", STEPS, toml=f"[[feeds]]\n{feed}"))


def test_a_description_steps_and_is_shown_in_jmri_even_after_it_restarts(jmri, start):
    jmri.add("turnout", "LT5", "Goods yard")
    service = up(start(jmri.toml + 'memories = "IMTD{berth}"'))
    service.put("0101", "1A23")
    jmri.set("sensor", "LS1", state=ACTIVE)
    shows(service, _0103="1A23")
    shown = {"IMTD0101": "", "IMTD0103": "1A23", "IMTD0105": ""}
    eventually(lambda: jmri.memories == shown)
    assert "points GOODS YARD" in service.shell_here("status", "--unnamed").stdout

    jmri.stop()
    eventually(lambda: service.alarms() == ["feed-lost"])
    assert "JMRI has closed down" in str(service.get("/areas/NT/alarms"))
    jmri.objects["memory"].clear()
    jmri.start()
    eventually(lambda: jmri.memories == shown and service.alarms() == [])
    jmri.set("block", "IB2", state=ACTIVE)
    shows(service, _0105="1A23")


def test_a_step_that_is_missed_while_jmri_is_away_is_told(jmri, start):
    service = up(start(jmri.toml))
    service.put("0101", "1A23")
    jmri.stop()
    eventually(lambda: service.alarms() == ["feed-lost"])
    jmri.set("sensor", "LS1", state=ACTIVE)
    jmri.start()
    eventually(lambda: service.alarms() == ["may-have-moved"])


def test_a_large_layout_is_read_whole(jmri, start):
    for number in range(5000):
        jmri.add("sensor", f"IS{number}", comment="A list of these is over a megabyte. " * 5)
    service = up(start(jmri.toml))
    assert service.feed()["counts"]["not named"] == 5000
    service.put("0101", "1A23")
    jmri.set("sensor", "LS1", state=ACTIVE)
    shows(service, _0103="1A23")


def test_a_message_over_the_limit_is_named(jmri, start, monkeypatch):
    monkeypatch.setattr(jmri_socket, "MAX_MESSAGE_BYTES", 2**20)
    jmri.add("sensor", "IS1", comment="x" * 2**20)
    service = start(jmri.toml)
    eventually(lambda: "JMRI sent a message of over 1 MB" in service.feed()["reason"])


def test_a_dead_link_is_an_alarm(jmri, start, monkeypatch):
    monkeypatch.setattr(json_client, "PING_SECONDS", 0.1)
    service = up(start(jmri.toml))
    monkeypatch.setattr(json_client, "SILENCE_SECONDS", 0.3)
    jmri.is_frozen = True
    eventually(lambda: "JMRI has gone silent" in str(service.get("/areas/NT/alarms")))


def test_a_web_server_that_is_not_started_is_named(start):
    service = start(f'type = "jmri"\nurl = "127.0.0.1:{reserved_port()}"')
    eventually(lambda: "is JMRI's web server started?" in service.feed()["reason"])


def test_a_wrong_path_is_named(jmri, start):
    service = start(jmri.toml.replace("/json/", "/wrong/json/"))
    eventually(lambda: "not JMRI's socket (HTTP 404)" in service.feed()["reason"])


def test_another_of_jmris_ports_is_named(start):
    def greet():
        connection, _ = listener.accept()
        with connection:
            connection.recv(4096)
            connection.sendall(b"VN2.0\r\n\r\n")

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=greet, daemon=True).start()
        service = start(f'type = "jmri"\nurl = "127.0.0.1:{listener.getsockname()[1]}"')
        eventually(lambda: "is not JMRI's web server" in str(service.get("/areas/NT/alarms")))


def test_a_proxy_in_the_environment_is_not_used(jmri, monkeypatch):
    monkeypatch.setenv("ws_proxy", f"http://127.0.0.1:{reserved_port()}")
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    with jmri_socket.open_socket(jmri.url) as opened:
        assert "hello" in opened.recv(10)


def test_tls_works_once_the_certificate_is_trusted(start, tmp_path, monkeypatch):
    certificate, key = make_certificate(tmp_path)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    with JmriServer(context) as jmri:
        service = start(jmri.toml)
        eventually(lambda: "certificate is not trusted" in service.feed()["reason"])
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        up(service)


def test_a_probe_shows_every_object_and_writes_nothing(jmri, tmp_path):
    jmri.add("turnout", "LT5", "Goods yard")
    area = write_area(tmp_path, STEPS, toml=f'[[feeds]]\n{jmri.toml}memories = "IMTD{{berth}}"')
    shown = " ".join(describer("probe", area, "--seconds", "2").stdout.split())
    assert "track KA clear" in shown
    assert "points GOODS YARD normal not named" in shown
    assert jmri.memories == {}
