"""A feed that is wrongly set up says so, and never shows its password."""

import pytest

from benchmarks.ports import reserved_port
from describer import AreaError
from describer.errors import UserError
from tests.kit.processes import eventually


@pytest.mark.slow
@pytest.mark.parametrize(
    "kind", [pytest.param("rabbitmq", marks=pytest.mark.xdist_group("rabbitmq")), "mosquitto"]
)
def test_a_wrong_password_is_an_alarm_that_does_not_show_it(
    kind, request, fed_area, run_service, monkeypatch, caplog
):
    url = request.getfixturevalue(kind).url
    feed = f'type = "network-rail"\nurl = "{url}"\nusername = "box"\npassword_env = "WORD"\n'
    monkeypatch.setenv("WORD", "open-sesame")
    service = run_service(fed_area(feed))
    eventually(lambda: "the broker said" in service.feed()["reason"])
    eventually(lambda: service.alarms() == ["feed-lost"])
    assert "sesame" not in caplog.text + str(service.get("/areas/NT/alarms"))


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
