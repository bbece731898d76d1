from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest

from drivers.feeds.lag import Lag
from drivers.feeds.sources import Heard
from tests.kit.td import sf

FEED = 'type = "network-rail"\nurl = "stomp://127.0.0.1"\n'
TOPIC = "/topic/TD_ALL_SIG_AREA"
START = datetime(2026, 3, 2, 8, tzinfo=UTC)


def test_the_first_sight_of_a_byte_is_a_refresh_and_messages_keep_their_times(bench):
    rig = bench(FEED)
    rig.session.add(TOPIC, [sf(0, "00", "00"), sf(5, "00", "01"), sf(6, "7F", "01")])
    assert rig.listen(1) == ["restored", "refresh KA clear, KB clear", "KA occupied"]
    assert rig.sink.heard[-1].time == START + timedelta(seconds=5)
    assert rig.tap.unnamed == {"NT address 7F": 1}


def test_a_frame_that_comes_again_does_nothing_but_is_acknowledged(bench):
    rig = bench(FEED)
    first = [sf(0, "00", "00")]
    for frame in (first, [sf(1, "00", "01")], first):
        rig.session.add(TOPIC, frame)
    rig.session.pause(0.1)
    rig.session.add(TOPIC, first)
    assert rig.listen(1)[2:] == ["KA occupied"]
    assert (rig.tap.counts["repeated"], len(rig.session.acknowledged)) == (2, 4)


def test_a_malformed_message_is_counted_and_skipped(bench):
    rig = bench(FEED)
    rig.session.add(TOPIC, [sf(0, "00", "zz"), sf(1, "00", "01")])
    assert rig.listen(1) == ["restored", "refresh KA occupied, KB clear"]
    assert rig.tap.counts == {"malformed": 1, "messages": 1}


def test_schedules_go_to_the_timetable(bench):
    rig = bench(FEED + 'vstp_topic = "/topic/VSTP_ALL"')
    rig.session.add("/topic/VSTP_ALL", {"a": "schedule"})
    rig.session.add("/topic/VSTP_ALL", "{")
    rig.listen(1)
    assert sorted(rig.session.subscribed) == [TOPIC, "/topic/VSTP_ALL"]
    assert rig.sink.schedules == [{"a": "schedule"}]
    assert rig.tap.counts == {"schedules": 1, "malformed": 1}


@pytest.mark.parametrize(
    ("mode", "durable", "missed"),
    [("follow", "box", False), ("follow", "", True), ("step", "box", True)],
)
def test_only_a_durable_follower_misses_nothing(bench, mode, durable, missed):
    rig = bench(FEED + f'durable = "{durable}"', toml=f'mode = "{mode}"')
    rig.listen(1)
    assert [heard.given.missed for heard in rig.sink.heard] == [missed]


def test_lag_is_how_much_older_messages_have_become_since_the_feed_was_idle():
    lag = Lag()
    batch = [Heard(SimpleNamespace(id="NT"), None, START)]
    assert [lag.seconds(batch, now) for now in (100, 107)] == [0, 7]
    lag.caught_up()
    assert lag.seconds(batch, 200) == 0
