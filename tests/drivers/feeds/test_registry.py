import tomllib
from pathlib import Path

import pytest

from drivers import extras
from drivers.feeds.registry import SOURCES, check_feeds, sources_for
from stepping_tables.settings.feeds.base import Feed, HttpFeed
from stepping_tables.settings.feeds.reading import FEED_CLASSES
from tests.kit.feeds import RecordingSink, area_with_feeds

MODBUS = 'type = "modbus"\nurl = "modbus://127.0.0.1"'
TD = 'type = "network-rail"\nurl = "stomp://127.0.0.1"'
JMRI = 'type = "jmri-mqtt"'


def test_every_type_of_feed_that_connects_has_a_source():
    assert set(SOURCES) == set(FEED_CLASSES) - {HttpFeed}


def test_every_settings_class_with_a_type_is_listed():
    def with_type(parent):
        for each in parent.__subclasses__():
            yield from [each] if "type" in vars(each) else []
            yield from with_type(each)

    assert set(with_type(Feed)) == set(FEED_CLASSES)


@pytest.mark.parametrize(
    ("one", "other", "taps"),
    [
        (MODBUS, MODBUS + "\nunit = 2", [2]),
        (MODBUS, MODBUS.replace(".1", ".1:503"), [1, 1]),
        (TD, TD + '\ntopic = "/topic/OTHER"', [2]),
        (TD, TD + '\ndurable = "mine"', [1, 1]),
        (TD, 'type = "http"', [1]),
        ('type = "jmri"', 'type = "jmri"\nurl = "http://127.0.0.1"', [2]),
        ('type = "jmri"', 'type = "jmri"\nurl = "127.0.0.1/other/json"', [1, 1]),
    ],
    ids=["two units", "two ports", "two topics", "one durable", "posted", "one JMRI", "two JMRIs"],
)
def test_areas_share_a_connection(tmp_path, one, other, taps):
    areas = [
        area_with_feeds(tmp_path / "a", one, area_id="A"),
        area_with_feeds(tmp_path / "b", other, area_id="B"),
    ]
    assert [len(source.taps) for source in sources_for(areas, RecordingSink())] == taps


@pytest.mark.parametrize(("feed", "extra"), [(MODBUS, "modbus"), (TD, "stomp"), (JMRI, "mqtt")])
def test_a_missing_library_is_named(tmp_path, monkeypatch, feed, extra):
    area = area_with_feeds(tmp_path, feed)
    check_feeds([area])
    monkeypatch.setattr(extras, "find_spec", lambda _: None)
    with pytest.raises(ValueError, match=r"NT's \S+ feed: .* pip install") as refusal:
        check_feeds([area])
    project = tomllib.loads((Path(__file__).parents[3] / "pyproject.toml").read_text())["project"]
    [requirement] = project["optional-dependencies"][extra]
    # Only pymodbus has an upper limit, which a plain install would pass.
    wanted = requirement if "<" in requirement else requirement.partition(">")[0]
    assert f'pip install "{wanted}"' in str(refusal.value)
