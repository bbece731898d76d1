"""JMRI's MQTT messages, through Mosquitto into the real service."""

import re
import time
from contextlib import closing

import pytest
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from drivers.brokers.connecting import connect
from drivers.feeds.jmri_mqtt import JmriMqttSource
from tests.kit.areas import write_area
from tests.kit.brokers import PASSWORD, Mosquitto, send
from tests.kit.processes import eventually
from tests.kit.services import shows, up

pytestmark = pytest.mark.slow

STEPS = "0101,0103,KA\n0103,0105,KB\n0201,0203,,,21 ON\n0301,0303,,,31 ON\n"


@pytest.fixture
def start(run_service, tmp_path):
    def start(broker, settings="", steps=STEPS):
        toml = f'[[feeds]]\ntype = "jmri-mqtt"\n{broker.toml}{settings}'
        return up(run_service(write_area(tmp_path / "nt", steps, toml=toml)))

    return start


@pytest.fixture
def plain_mosquitto(tmp_path_factory):
    """A Mosquitto with the limits that it is installed with."""
    server = Mosquitto(tmp_path_factory.mktemp("mosquitto"))
    settings = server.folder / "mosquitto.conf"
    settings.write_text(re.sub(r"max_queued_messages.*\n", "", settings.read_text()))
    server.start()
    yield server
    server.kill()


def client_of(broker, will=None):
    client = Client(CallbackAPIVersion.VERSION2, reconnect_on_failure=False)
    client.username_pw_set("box", PASSWORD)
    if will:
        client.will_set(*will, retain=True)
    client.connect("127.0.0.1", broker.port)
    while not client.is_connected():
        client.loop()
    return client


def warned_of(service):
    return {alarm["description"] for alarm in service.get("/areas/NT/alarms")}


def test_the_first_change_of_a_sensor_is_told(mosquitto, start):
    service = start(mosquitto)
    service.put("0101", "1A23")
    send(mosquitto, "track/sensor/KA", "ACTIVE")
    eventually(lambda: "It is in 0103" in str(service.get("/areas/NT/alarms")))
    assert (set(service.alarms()), warned_of(service)) == ({"may-have-moved"}, {"1A23"})


def test_a_node_that_is_switched_on_under_standing_trains_moves_nothing(mosquitto, start):
    service = start(mosquitto)
    service.put("0101", "1A23")
    service.put("0103", "2B00")
    send(mosquitto, "track/sensor/KA", "ACTIVE")
    send(mosquitto, "track/sensor/KB", "INACTIVE")
    eventually(lambda: service.feed()["counts"].get("messages") == 2 and service.alarms())
    assert service.berths() == {"0101": "1A23", "0103": "2B00"}
    assert "1A23" in warned_of(service)


def test_sensors_still_step_when_jmri_dies(mosquitto, start):
    for topic, body in [
        ("sensor/KA", "ACTIVE"),
        ("sensor/KB", "INACTIVE"),
        ("signalmast/21", "Off"),
    ]:
        send(mosquitto, f"track/{topic}", body, retain=True)
    service = start(mosquitto)
    service.put("0103", "1A23")
    client_of(mosquitto, will=("track/$state", "lost")).socket().close()
    eventually(lambda: service.alarms() == ["feed-lost"])
    send(mosquitto, "track/sensor/KB", "ACTIVE")
    shows(service, _0105="1A23")
    assert service.alarms() == ["feed-lost"]
    send(mosquitto, "track/signalmast/21", "Danger; Lit; Unheld")
    eventually(lambda: service.alarms() == [])


def test_a_broker_with_nothing_from_jmri_is_a_warning_with_the_likely_cause(
    mosquitto, start, monkeypatch
):
    monkeypatch.setattr(JmriMqttSource, "patience_seconds", 0)
    send(mosquitto, "/trains/track/sensor/KA", "INACTIVE", retain=True)
    service = start(mosquitto)
    eventually(service.alarms)
    [alarm] = service.get("/areas/NT/alarms")
    assert '"/trains/"' in alarm["message"]
    assert 'type = "jmri"' in alarm["message"]


def test_german_masts_step(mosquitto, start):
    for mast in ("0021", "0031"):
        send(mosquitto, f"track/signalmast/{mast}", "Hp2; Lit; Unheld", retain=True)
    service = start(mosquitto)
    service.put("0201", "1A23")
    service.put("0301", "2B00")
    send(mosquitto, "track/signalmast/0021", "Hp00; Lit; Unheld")
    send(mosquitto, "track/signalmast/0031", "Sh0; Lit; Unheld")
    shows(service, _0203="1A23", _0303="2B00")


def retain_sensors(broker, count, qos):
    client = client_of(broker)
    client.loop_start()
    sent = [client.publish(f"track/sensor/{n}", "INACTIVE", qos, True) for n in range(count)]
    client.publish("end", qos=2).wait_for_publish(30)
    eventually(lambda: all(each.is_published() for each in sent))
    client.disconnect()
    client.loop_stop()


@pytest.mark.parametrize("qos", [0, 2])
def test_thousands_of_retained_topics_are_all_learnt(plain_mosquitto, start, qos):
    retain_sensors(plain_mosquitto, 2500, qos)
    service = start(plain_mosquitto, 'publish = "berths"', "0101,0103,2499\n")
    assert service.feed()["counts"]["messages"] == 2500
    service.put("0101", "1A23")
    send(plain_mosquitto, "track/sensor/2499", "ACTIVE")
    shows(service, _0103="1A23")
    assert service.alarms() == []


def test_a_publish_is_answered_behind_a_full_inbox(mosquitto):
    retain_sensors(mosquitto, 2500, 0)
    with closing(connect(mosquitto.broker)) as session:
        session.subscribe("track/#")
        session.publish("berths/0101", b"1A23")
        assert len({session.receive(10).topic for _ in range(2500)}) == 2500


def test_a_backlog_that_outlasts_the_heartbeat_does_not_lose_the_broker(mosquitto):
    retain_sensors(mosquitto, 3500, 0)
    with closing(connect(mosquitto.broker)) as session:
        session.subscribe("track/#")
        for _ in range(3500):
            assert session.receive(10).retained
            time.sleep(0.001)
        session.publish("berths/0101", b"1A23")
