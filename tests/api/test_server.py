"""Listening: addresses, TLS, the number of connections, and stopping."""

import os
import socket
import ssl
from contextlib import ExitStack

import httpx
import pytest
from websockets.sync.client import connect

from describer.api.server import ListenAddress
from describer.errors import UserError
from tests.kit.areas import write_area
from tests.kit.certificates import make_certificate
from tests.kit.processes import describer, eventually
from tests.kit.services import STEPS


@pytest.fixture
def area(tmp_path):
    return write_area(tmp_path / "nt", STEPS)


def test_listening_beyond_loopback_needs_tls_or_consent(tmp_path):
    with pytest.raises(UserError, match="--insecure"):
        ListenAddress.parse("0.0.0.0:0")
    assert ListenAddress.parse("0.0.0.0:0", insecure=True).host == "0.0.0.0"
    assert ListenAddress.parse("0.0.0.0:0", tmp_path / "cert.pem").url(1) == "https://0.0.0.0:1"
    assert ListenAddress.parse("[::1]:65535").url(1) == "http://[::1]:1"


@pytest.mark.parametrize("text", ["127.0.0.1", "127.0.0.1:65536", "127.0.0.1:http"])
def test_an_address_needs_a_port(text):
    with pytest.raises(UserError, match="needs HOST:PORT"):
        ListenAddress.parse(text)


@pytest.mark.slow
def test_a_second_service_on_the_area_is_refused(run_service, area, tmp_path):
    first = run_service(area)
    anywhere = "--listen", "127.0.0.1:0"
    refused = describer("run", area, "--db", f"sqlite:///{first.db}", *anywhere, status=1)
    assert "NT is already being run" in refused.stderr
    other = write_area(tmp_path / "ea", STEPS, area_id="EA")
    busy = describer("run", other, "--db", first.db, "--listen", first.listen, status=1)
    assert "cannot listen" in busy.stderr
    assert run_service(other).berths("EA") == {}


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="Windows has no SIGTERM")
def test_it_stops_cleanly_when_asked(start_service, area):
    service = start_service(area)
    with connect(f"ws://{service.listen}/api/v1/stream", proxy=None) as client:
        client.recv(10)
        service.process.terminate()
        assert service.process.wait(20) == 0


@pytest.mark.slow
def test_tls(start_service, area, tmp_path):
    certificate, key = make_certificate(tmp_path)
    service = start_service(area, "--tls-cert", certificate, "--tls-key", key)
    trusting = ssl.create_default_context(cafile=certificate)
    assert httpx.get(f"{service.url}/healthz", verify=trusting, trust_env=False).is_success
    assert "CERTIFICATE_VERIFY_FAILED" in service.shell_here("interrogate", "1", status=1).stderr


@pytest.mark.slow
def test_connections_past_1000_are_refused_and_it_recovers(start_service, area):
    resource = pytest.importorskip("resource")
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, 2000), hard))
    service = start_service(area)
    url = httpx.URL(service.url)
    with ExitStack() as crowd:
        for _ in range(998):
            crowd.enter_context(socket.create_connection((url.host, url.port)))
        assert service.http.get("/areas").status_code == 200
        for _ in range(2):
            crowd.enter_context(socket.create_connection((url.host, url.port)))
        eventually(lambda: service.http.get("/areas").status_code == 503)
    eventually(lambda: service.http.get("/areas").status_code == 200)
