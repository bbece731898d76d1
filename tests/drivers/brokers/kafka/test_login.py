"""TLS and SASL, for a reader and for a writer."""

import socket
import time
from contextlib import closing
from dataclasses import replace

import pytest

from benchmarks.ports import reserved_port
from drivers.brokers.connecting import connect
from drivers.brokers.kafka.group import Bookmark
from drivers.brokers.session import RefusedError
from stepping_tables.settings.brokers import Broker
from tests.kit.kafka import TD, Tansu

pytestmark = pytest.mark.slow


@pytest.fixture(params=["reader", "writer"])
def log_in(request):
    def log_in(broker):
        bookmark = Bookmark(str, bool, {}) if request.param == "reader" else None
        with closing(connect(broker, "", bookmark)) as session:
            if bookmark:
                session.subscribe(TD)
            else:
                session.publish(TD, b"news")

    return log_in


@pytest.fixture
def trusted(front, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(front.certificate))
    return front


@pytest.mark.parametrize("mechanism", ["plain", "scram-sha-256", "scram-sha-512"])
def test_messages_pass_through_tls_and_a_login(trusted, mechanism):
    with closing(connect(replace(trusted.broker, sasl_mechanism=mechanism))) as session:
        session.subscribe(TD)
        session.publish(TD, b"news")
        assert session.receive(20).body == b"news"


def test_a_wrong_password_is_refused_in_the_brokers_words_and_tried_once(trusted, log_in, capfd):
    trusted.broker.password_file.write_text("hunter2")
    with pytest.raises(RefusedError) as refusal:
        log_in(trusted.broker)
    assert "Authentication failed" in str(refusal.value)
    assert "hunter2" not in str(refusal.value) and str(refusal.value).isprintable()
    time.sleep(1.5)  # librdkafka would by now have tried several times
    assert (trusted.logins, capfd.readouterr().err) == (1, "")


def test_a_real_brokers_refusal(tmp_path, log_in):
    server = Tansu(tmp_path, "--authentication")  # which then has no users
    server.start()
    try:
        with pytest.raises(RefusedError, match="unknown-user"):
            log_in(replace(server.login, sasl_mechanism="scram-sha-512"))
    finally:
        server.kill()


def test_a_connection_lost_during_the_login_is_no_refusal(trusted, log_in):
    trusted.hangs_up_at_login = True
    with pytest.raises(OSError, match="handshake failed") as failure:
        log_in(trusted.broker)
    assert not isinstance(failure.value, RefusedError)


def test_a_certificate_from_an_unknown_authority_is_named(front, log_in):
    with pytest.raises(OSError, match="its certificate is not trusted"):
        log_in(front.broker)
    assert front.logins == 0


def test_a_certificate_for_another_host_is_named(trusted, log_in):
    with pytest.raises(OSError, match="its certificate is not trusted"):
        log_in(replace(trusted.broker, host="localhost"))


def test_a_port_with_no_broker(log_in):
    with pytest.raises(OSError, match="Connection refused"):
        log_in(Broker("kafka", "127.0.0.1", reserved_port()))


def test_a_host_with_both_kinds_of_address_is_reached_by_the_one_that_answers(tansu, monkeypatch):
    def both(_, port, *__, **___):
        return [
            (socket.AF_INET6, socket.SOCK_STREAM, 0, "", ("::1", port, 0, 0)),
            (socket.AF_INET, socket.SOCK_STREAM, 0, "", ("127.0.0.1", port)),
        ]

    monkeypatch.setattr(socket, "getaddrinfo", both)
    with closing(connect(replace(tansu.broker, host="localhost"))) as session:
        session.publish(TD, b"news")
        assert session._writer._settings["broker.address.family"] == "v4"
