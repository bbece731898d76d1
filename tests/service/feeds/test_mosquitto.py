"""Feeds from an MQTT broker, into the real service."""

import json
import time
from contextlib import closing

import pytest

from describer.service import backlog, watchdog
from describer.service.feed_sink import ServiceSink
from drivers.brokers.connecting import connect
from tests.kit.areas import write_area
from tests.kit.brokers import PASSWORD, send
from tests.kit.processes import eventually
from tests.kit.services import shows, up
from tests.kit.td import td

pytestmark = pytest.mark.slow


def test_jmri(mosquitto, fed_area, run_service, caplog):
    feed = 'type = "jmri-mqtt"\nprefix = "/trains/"\npublish = "td"\n'
    names = '[feeds.map]\n"sensor/LS2" = "track KB"\n'
    for sensor in ("KA", "LS2"):
        send(mosquitto, f"/trains/track/sensor/{sensor}", "INACTIVE", retain=True)
    service = up(run_service(fed_area(feed + mosquitto.toml + names)))
    service.put("0101", "1A23")
    send(mosquitto, "/trains/track/sensor/LS9", "ACTIVE")
    send(mosquitto, "/trains/track/sensor/KA", "sideways", "ACTIVE", retain=True)
    shows(service, _0103="1A23")
    with closing(connect(mosquitto.broker)) as display:
        display.subscribe("td/0103")
        assert display.receive(10).body == b"1A23"
    status = json.loads(service.shell_here("status", "--format", "json").stdout)
    assert (status["state"], status["malformed"], status["not_named"]) == ("up", 1, 1)
    assert "track LS9" in service.shell_here("status", "--unnamed").stdout

    send(mosquitto, "/trains/track/$state", "lost", retain=True)
    eventually(lambda: service.alarms() == ["feed-lost"])
    assert "JMRI has gone" in service.shell_here("status").stdout
    send(mosquitto, "/trains/track/sensor/KA", "ACTIVE", retain=True)
    eventually(lambda: service.alarms() == [])
    send(mosquitto, "/trains/track/sensor/LS2", "ACTIVE")
    shows(service, _0105="1A23")

    mosquitto.kill()
    eventually(lambda: service.alarms() == ["feed-lost"])
    mosquitto.start()
    send(mosquitto, "/trains/track/sensor/KC", "ACTIVE", retain=True)
    eventually(lambda: service.alarms() == ["may-have-moved"])
    assert service.berths() == {"0105": "1A23"}
    assert PASSWORD not in caplog.text


def follower(folder, broker):
    feed = f'[[feeds]]\ntype = "network-rail"\ntopic = "TD"\n{broker.toml}'
    return write_area(folder / "nt", toml=f'mode = "follow"\n{feed}')


def interposal(number):
    now = str(int(time.time() * 1000))
    return td("CC", to=f"B{number}", descr="1A23", time=now)


def test_a_feed_that_comes_too_fast_is_an_alarm_until_it_is_caught_up(
    mosquitto, run_service, tmp_path, monkeypatch
):
    monkeypatch.setattr(watchdog, "FEED_BEHIND_SECONDS", 0.5)
    delay = 0.03
    monkeypatch.setattr(ServiceSink, "hear_raw", lambda *_: time.sleep(delay))
    service = up(run_service(follower(tmp_path, mosquitto)))
    send(mosquitto, "TD", *([interposal(n)] for n in range(1500)))
    eventually(lambda: service.alarms() == ["feed-behind"], 40)
    delay = 0
    eventually(lambda: service.alarms() == [] and len(service.berths()) == 1500, 40)


def test_a_frame_is_taken_whole_however_little_room_is_left(
    mosquitto, run_service, tmp_path, monkeypatch
):
    monkeypatch.setattr(backlog, "MAX_WAITING", 20)
    service = up(run_service(follower(tmp_path, mosquitto)))
    send(mosquitto, "TD", [interposal(n) for n in range(50)])
    eventually(lambda: len(service.berths()) == 50)
    assert service.alarms() == []


def test_every_area_that_is_followed_hears_of_a_lost_feed(mosquitto, run_service, tmp_path):
    toml = f'mode = "follow"\n[[feeds]]\ntype = "network-rail"\ntopic = "TD"\n{mosquitto.toml}'
    service = up(run_service(write_area(tmp_path / "all", toml=toml, area_id="*")), "*")
    send(mosquitto, "TD", [interposal(1)])
    eventually(lambda: service.http.get("/areas/NT/berths").is_success and service.berths())
    mosquitto.kill()
    eventually(lambda: service.alarms() == ["feed-lost"])
    assert not service.feed()["up"]
    mosquitto.start()
    eventually(lambda: service.alarms() == ["may-have-moved"])
    service.command("acknowledge")
    service.stop()
    service.start()
    eventually(lambda: service.alarms() == ["may-have-moved"])
