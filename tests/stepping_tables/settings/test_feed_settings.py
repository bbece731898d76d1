"""Reading [[feeds]]. Nothing here connects to anything."""

from dataclasses import replace
from operator import attrgetter

import pytest

from stepping_tables.settings.brokers import Broker
from tests.kit.areas import write_area
from tests.kit.feeds import area_with_feeds
from tests.kit.findings import errors, found

MODBUS = 'type = "modbus"\nurl = "modbus://127.0.0.1"'
CMRI = 'type = "cmri"\nport = "tty"'
SERIAL = 'type = "serial"\nport = "tty"'
CONTACTS = {"contacts.base": 0, "contacts.length": None, "contacts.debounce_seconds": 0}


def feeds_of(folder, *feeds):
    return area_with_feeds(folder, *feeds).settings.feeds


@pytest.mark.parametrize(
    ("toml", "defaults"),
    [
        (MODBUS, {"address": "modbus://127.0.0.1:502", "scan_seconds": 0.1, **CONTACTS}),
        (MODBUS, {"name": "modbus", "unit": 1, "first": 0, "coils": False}),
        ('type = "modbus"\nport = "tty"', {"address": "tty", "connection.baud": 1200}),
        (CMRI, {"line.baud": 19_200, "node": 0, "initialise": bytes([77, 0, 0, 0]), **CONTACTS}),
        (SERIAL, {"name": "serial", "line.baud": 1200, **CONTACTS}),
        ('type = "jmri-mqtt"', {"address": "mqtt://127.0.0.1:1883", "prefix": "", "publish": ""}),
        ('type = "simsig"', {"address": "stomp://127.0.0.1:51515", "day": None}),
        (
            'type = "network-rail"',
            {
                "address": "stomp://publicdatafeeds.networkrail.co.uk:61618",
                "topic": "/topic/TD_ALL_SIG_AREA",
                "durable": "",
                "vstp_topic": "",
            },
        ),
        ('type = "network-rail"\nurl = "mqtts://127.0.0.1"', {"topic": "TD_ALL_SIG_AREA"}),
        ('type = "http"', {"connection": None, "address": "", "silence_seconds": 2}),
    ],
)
def test_defaults(tmp_path, toml, defaults):
    [feed] = feeds_of(tmp_path, toml)
    assert {name: attrgetter(name)(feed) for name in defaults} == defaults


def test_feeds_of_one_type_are_numbered(tmp_path):
    feeds = feeds_of(tmp_path, MODBUS, CMRI, MODBUS)
    assert [feed.name for feed in feeds] == ["modbus", "cmri", "modbus-3"]


def test_a_jmri_map_adds_to_the_areas_inputs(tmp_path):
    area = area_with_feeds(tmp_path, 'type = "jmri-mqtt"\nmap."sensor/LS12" = "Route 101a"')
    assert "route 101A" in area.inputs


def test_a_feed_for_recording_keeps_no_subscription_and_publishes_nothing(tmp_path):
    td, jmri, modbus = feeds_of(
        tmp_path,
        'type = "network-rail"\ndurable = "a"',
        'type = "jmri-mqtt"\npublish = "b"',
        MODBUS,
    )
    assert td.for_recording() == replace(td, durable="") != td
    assert jmri.for_recording() == replace(jmri, publish="") != jmri
    assert modbus.for_recording() == modbus


@pytest.mark.parametrize("feed", [MODBUS, CMRI, SERIAL])
def test_a_feed_of_bytes_needs_a_bit_map(tmp_path, feed):
    [(file, _, severity, cause)] = found(write_area(tmp_path, "1,2,A", toml=f"[[feeds]]\n{feed}"))
    assert (file, severity) == ("area.toml", "error")
    assert " feed needs a bit map" in cause


@pytest.mark.parametrize(
    ("feed", "cause"),
    [
        ('name = "a"', "type is missing"),
        (
            'type = "loconet"',
            "type: use one of network-rail, simsig, jmri, jmri-mqtt, modbus, cmri, serial, http,",
        ),
        ('type = "modbus"', "url is missing"),
        ('type = "cmri"', "port is missing"),
        ('type = "modbus"\nurl = "mqtt://127.0.0.1"', "url: expected modbus://HOST:PORT or tcp://"),
        (SERIAL + "\nscan_seconds = 1", "unknown setting 'scan_seconds'"),
        (CMRI + "\nunit = 1", "unknown setting 'unit'"),
        (CMRI + "\nnode = 128", "node: use a number from 0 to 127"),
        ('type = "simsig"\ndurable = "a"', "unknown setting 'durable'"),
        ('type = "simsig"\npassword = "a"', "password: it does not belong in this file"),
        ('type = "simsig"\nurl = "stomp://a:b@127.0.0.1"', "url: put the name in username"),
        ('type = "jmri-mqtt"\nmap."sensor/1" = "KA"', "sensor/1: 'KA' is not a kind and a name"),
        ('type = "http"\n[[feeds]]\ntype = "http"\nname = "http"', "there is already a feed named"),
    ],
)
def test_mistakes(tmp_path, feed, cause):
    toml = f'inputs.map = "map.csv"\n[[feeds]]\n{feed}'
    [error] = errors(write_area(tmp_path, toml=toml, map_csv="address,bit,kind,name\n0,0,track,A"))
    assert error.startswith(cause)


def test_a_password_is_read_afresh_from_its_file_or_variable(tmp_path, monkeypatch):
    from_file = Broker("mqtt", "127.0.0.1", 1883, password_file=tmp_path / "password")
    from_variable = Broker("mqtt", "127.0.0.1", 1883, password_env="DESCRIBER_TEST_PASSWORD")
    with pytest.raises(ValueError, match="cannot be read"):
        from_file.password()
    with pytest.raises(ValueError, match="has no DESCRIBER_TEST_PASSWORD"):
        from_variable.password()
    (tmp_path / "password").write_text("open sesame\n")
    monkeypatch.setenv("DESCRIBER_TEST_PASSWORD", "open sesame")
    assert from_file.password() == from_variable.password() == "open sesame"
