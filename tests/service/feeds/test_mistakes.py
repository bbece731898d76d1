"""A feed that is wrongly set up says so, and never shows its password."""

import re
import time
from contextlib import closing

import pytest

from benchmarks.ports import reserved_port
from describer import AreaError
from describer.errors import UserError
from drivers import retries
from drivers.brokers.connecting import connect
from drivers.feeds import network_rail
from tests.kit.brokers import PASSWORD
from tests.kit.processes import eventually
from tests.kit.services import up


@pytest.mark.slow
def test_a_wrong_password_is_an_alarm_that_does_not_show_it_and_is_tried_only_on_a_reload(
    any_broker, fed_area, run_service, monkeypatch, caplog
):
    logins = []
    monkeypatch.setattr(network_rail, "connect", lambda *a: logins.append(a) or connect(*a))
    monkeypatch.setattr(retries, "_FIRST_WAIT_SECONDS", 0.01)
    feed = f'type = "network-rail"\nurl = "{any_broker.url}"\nusername = "box"\n'
    monkeypatch.setenv("WORD", "open-sesame")
    service = run_service(fed_area(feed + 'password_env = "WORD"'))
    message = eventually(lambda: service.alarm_text("feed-lost"))
    assert re.search("not tried again .* the broker said .*(password|refused|authorized)", message)
    assert "sesame" not in caplog.text + message + service.feed()["reason"]

    monkeypatch.setenv("WORD", PASSWORD)
    time.sleep(0.5)
    assert (len(logins), service.alarms()) == (1, ["feed-lost"])
    service.shell_here("reload")
    eventually(lambda: up(service).alarms() == [])


@pytest.mark.slow
@pytest.mark.xdist_group("activemq")
def test_a_login_that_may_not_read_the_topic_is_refused(activemq, fed_area, run_service):
    feed = 'type = "network-rail"\n' + activemq.toml.replace('"box"', '"guest"')
    service = run_service(fed_area(feed))
    assert re.search(
        "not tried again.* not authorized to read",
        eventually(lambda: service.alarm_text("feed-lost")),
    )


@pytest.mark.slow
@pytest.mark.xdist_group("activemq")
def test_a_name_that_is_still_connected_is_tried_again(activemq, fed_area, run_service):
    with closing(connect(activemq.broker, "login")):
        feed = f'type = "network-rail"\ndurable = "login"\n{activemq.toml}'
        service = run_service(fed_area(feed))
        assert "already connected" in eventually(lambda: service.alarm_text("feed-lost"))
    up(service)


@pytest.mark.slow
@pytest.mark.xdist_group("activemq_tls")
@pytest.mark.parametrize("scheme", ["stomp+ssl", "mqtts"])
@pytest.mark.parametrize(
    ("host", "is_trusted", "cause"),
    [("127.0.0.1", False, "self.signed"), ("localhost", True, "not valid for 'localhost'")],
)
def test_a_bad_certificate_is_named(
    scheme, host, is_trusted, cause, untrusted_activemq, fed_area, run_service, monkeypatch
):
    if is_trusted:
        monkeypatch.setenv("SSL_CERT_FILE", str(untrusted_activemq.certificate))
    url = f"{scheme}://{host}:{untrusted_activemq.port}"
    service = run_service(fed_area(f'type = "network-rail"\nurl = "{url}"'))
    assert re.search(
        f"its certificate is not trusted: .*{cause}",
        eventually(lambda: service.alarm_text("feed-lost")),
    )


@pytest.mark.slow
@pytest.mark.xdist_group("activemq")
def test_tls_to_a_plain_port_is_named(activemq, fed_area, run_service):
    url = activemq.url.replace("stomp", "stomp+ssl")
    service = run_service(fed_area(f'type = "network-rail"\nurl = "{url}"'))
    assert "may not be a TLS port" in eventually(lambda: service.alarm_text("feed-lost"))


@pytest.mark.parametrize("scheme", ["stomp", "mqtt"])
def test_a_broker_that_is_not_there_gives_the_systems_reason(scheme, fed_area, run_service):
    url = f"{scheme}://127.0.0.1:{reserved_port()}"
    service = run_service(fed_area(f'type = "network-rail"\nurl = "{url}"'))
    assert eventually(lambda: service.alarm_text("feed-lost")).endswith(
        f"{url}: Connection refused"
    )


@pytest.mark.parametrize(
    ("feed", "cause"),
    [
        ('url = "mqtt://{}"\npassword = "sesame"', "use password_env or password_file"),
        ('url = "mqtt://me:sesame@{}"', "put the name in username"),
        ('url = "mqtt://{}"\npassword_env = "NOWHERE"', "has no NOWHERE"),
        ('url = "http://{}"', "expected mqtt://HOST:PORT"),
    ],
    ids=["password", "login", "environment", "scheme"],
)
def test_mistakes_in_a_feed_stop_the_service_from_starting(feed, cause, fed_area, run_service):
    feed = feed.format(f"127.0.0.1:{reserved_port()}")
    with pytest.raises((AreaError, UserError), match=cause) as refusal:
        run_service(fed_area(f'type = "jmri-mqtt"\n{feed}\n'))
    assert "sesame" not in str(refusal.value)
