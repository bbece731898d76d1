import pytest
from hypothesis import given
from hypothesis import strategies as st

from stepping_tables.settings.feeds.jmri import _socket_address
from tests.kit.areas import write_area
from tests.kit.feeds import area_with_feeds
from tests.kit.findings import errors

JMRI, MQTT = 'type = "jmri"\n', 'type = "jmri-mqtt"\n'


@pytest.mark.parametrize(
    ("url", "address"),
    [
        *[
            (url, "ws://pi.local:12080/json/")
            for url in (
                "ws://pi.local:12080/json/",
                "ws://pi.local:12080/json",
                "ws://pi.local:12080/json/v5",
                " WS://Pi.local ",
                "pi.local",
                "pi.local:12080",
                "http://pi.local:12080/",
                "http://pi.local:12080/panel/Layout/My%20Layout?x=1",
            )
        ],
        ("http://pi.local:80", "ws://pi.local:80/json/"),
        ("https://club.example/jmri/json", "wss://club.example:443/jmri/json/"),
        ("wss://[::1]:8443", "wss://[::1]:8443/json/"),
    ],
)
def test_the_address_as_people_type_it(tmp_path, url, address):
    [feed] = area_with_feeds(tmp_path, f'{JMRI}url = "{url}"').settings.feeds
    assert feed.address == address


def test_defaults(tmp_path):
    [feed] = area_with_feeds(tmp_path, JMRI).settings.feeds
    assert (feed.address, feed.memories) == ("ws://127.0.0.1:12080/json/", "")


@pytest.mark.parametrize(
    ("feed", "cause"),
    [
        (JMRI + 'url = "mqtt://pi"', "url: expected ws://HOST:12080/json/"),
        (JMRI + 'url = "ws://pi:port"', "url: expected ws://HOST:12080/json/"),
        (JMRI + 'url = ""', "url: expected ws://HOST:12080/json/"),
        (JMRI + 'url = "ws://me:sesame@pi"', "url: leave out the name and password"),
        (JMRI + 'memories = "IMTD"', "memories: put {berth} where"),
        (JMRI + f'memories = "{"M" * 60}{{berth}}"', "memories: use up to 64"),
        (JMRI + 'stop_aspects = "Danger"', "stop_aspects: expected a list"),
        (MQTT + "stop_aspects = []", "stop_aspects: list the aspects by name"),
        (JMRI + 'map."light/1" = "track A"', "'light/1' is not TYPE/NAME"),
        (JMRI + 'map.LS1 = "track A"', "'ls1' is not TYPE/NAME"),
        (JMRI + 'map."sensor/1" = "track A"\nmap."block/1" = "track a"', "track A already comes"),
        (MQTT + 'topics.light = "lights/"', "unknown setting 'light'"),
        (MQTT + 'topics.sensor = "a/+/{0}"', "sensor: expected a topic"),
        (MQTT + 'topics.sensor = "track/turnout/"', "each type of object needs a topic"),
    ],
)
def test_mistakes(tmp_path, feed, cause):
    [error] = errors(write_area(tmp_path, toml=f"[[feeds]]\n{feed}"))
    assert error.startswith(cause)
    assert "sesame" not in error


@given(st.lists(st.sampled_from([*"/:@[]?# .1a\0", "ws://", "json", "::1"])).map("".join))
def test_a_damaged_address_is_refused_or_is_fit_to_use(typed):
    try:
        server, path = _socket_address(typed)
    except ValueError as error:
        assert str(error).startswith(("expected", "leave out"))
    else:
        assert server.host and path.endswith("/json/")
        assert (server.host + path).isprintable() and " " not in server.host + path
