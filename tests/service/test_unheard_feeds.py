"""A feed that is connected, and has heard nothing that the area names."""

import time
from types import SimpleNamespace

import pytest

from describer.service import unheard_feeds
from drivers.feeds.sources import Source, nothing_heard
from tests.kit.areas import write_area
from tests.kit.brokers import send
from tests.kit.contacts import ModbusTcp, Multiplexer
from tests.kit.feeds import FeedBench, area_with_feeds
from tests.kit.processes import eventually
from tests.kit.services import STEPS, running, up

pytestmark = pytest.mark.slow


def test_status_says_so_at_once_and_an_alarm_follows(mosquitto, fed_area, run_service, monkeypatch):
    service = up(run_service(fed_area(f'type = "jmri-mqtt"\n{mosquitto.toml}')))
    assert "has sent nothing that the area names" in service.shell_here("status").stdout
    assert "has sent nothing" in service.shell_here("status", "--unnamed").stderr
    send(mosquitto, "track/sensor/LS1", "ACTIVE")
    eventually(lambda: "It has sent track LS1." in service.feed()["warning"])
    monkeypatch.setattr(unheard_feeds, "monotonic", lambda: time.monotonic() + 3600)
    assert "track LS1" in eventually(lambda: service.alarm_text("nothing-heard"))
    send(mosquitto, "track/sensor/KA", "INACTIVE")
    eventually(lambda: "nothing-heard" not in service.alarms())
    assert service.feed()["warning"] == ""


@pytest.mark.parametrize(("seconds", "is_overdue"), [(9.9, False), (10.1, True)])
def test_a_feed_has_10_s(seconds, is_overdue, tmp_path, monkeypatch):
    rig = FeedBench(area_with_feeds(tmp_path / "nt", 'type = "jmri-mqtt"'), monkeypatch)
    rig.tap.restore(rig.sink)
    monkeypatch.setattr(unheard_feeds, "monotonic", lambda: rig.time.now + seconds)
    service = SimpleNamespace(fed_with=lambda area: [area], areas={})
    [found] = unheard_feeds.unheard_feeds(service, [rig.source])
    assert found.is_overdue is is_overdue


@pytest.mark.parametrize("far_end", [ModbusTcp, Multiplexer])
def test_contacts_that_lie_outside_the_bit_map(far_end, cable, fed_area, run_service):
    module = far_end(cable)
    with running(module):
        service = up(run_service(fed_area(module.toml + "base = 16\nbytes = 2")))
        assert "names nothing from address 10 to 11" in service.feed()["warning"]


def test_a_program_that_posts_only_other_names(run_service, tmp_path, monkeypatch):
    monkeypatch.setattr(Source, "patience_seconds", 0)
    toml = '[[feeds]]\ntype = "http"\nsilence_seconds = 600'
    service = run_service(write_area(tmp_path / "nt", STEPS, toml=toml))
    assert service.feed()["warning"] == ""
    service.see("track T1 clear")
    assert "It has sent track T1." in eventually(lambda: service.alarm_text("nothing-heard"))
    service.see("track KA clear")
    service.see("track T1 occupied")
    eventually(lambda: service.alarms() == [])


def test_three_names_are_given_as_examples():
    assert "It has sent a, b, c and 2 more. Look." in nothing_heard("f", "abcde", "Look.")
