from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest

from describer.messages.inputs import AlarmStarts, FeedRestored
from drivers.feeds.lag import Lag
from drivers.feeds.sources import Heard
from tests.kit.td import sf, td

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


def follower(bench, settings='durable = "box"', mode="follow"):
    """A bench that has heard one message at 08:00, and has not yet connected again."""
    rig = bench(FEED + settings, toml=f'mode = "{mode}"')
    rig.session.add(TOPIC, [interpose(0)])
    rig.listen(1)
    rig.sink.heard.clear()
    return rig


def interpose(second):
    return td("CC", second, to="0101", descr="1A01")


def gaps(rig):
    return [h.given.missed for h in rig.sink.heard if isinstance(h.given, FeedRestored)]


@pytest.mark.parametrize(
    ("mode", "durable", "missed"),
    [("follow", "box", False), ("follow", "", True), ("step", "box", True)],
)
def test_only_a_durable_follower_misses_nothing(bench, mode, durable, missed):
    rig = follower(bench, f'durable = "{durable}"', mode)
    rig.restart()
    rig.listen(1)
    assert gaps(rig) == [missed]


@pytest.mark.parametrize("restarts", [True, False])
@pytest.mark.parametrize(
    ("setting", "away", "missed"),
    [("", 295, False), ("", 305, True), ("durable_minutes = 60", 3000, False)],
)
def test_a_broker_is_trusted_only_for_as_long_as_it_keeps_messages(
    bench, restarts, setting, away, missed
):
    rig = follower(bench, f'durable = "box"\n{setting}')
    rig.time.now += away
    if restarts:
        rig.restart()
    rig.tap.why_down = "lost"
    rig.listen(1)
    assert gaps(rig) == [missed]


def test_a_durable_feed_of_which_nothing_is_stored_is_not_trusted(bench):
    rig = bench(FEED + 'durable = "box"', toml='mode = "follow"')
    rig.listen(1)
    assert gaps(rig) == [True]


@pytest.mark.parametrize(("hole", "found"), [(200, [False]), (400, [False, True])])
def test_a_hole_shows_in_the_feeds_own_times(bench, hole, found):
    rig = bench(FEED + 'durable = "box"', toml='mode = "follow"')
    rig.session.add(TOPIC, [interpose(-1000)])
    rig.listen(1)
    rig.restart()
    rig.session.add(TOPIC, [interpose(hole - 1000), interpose(0)])
    rig.listen(1)
    assert gaps(rig) == found


def test_a_quiet_spell_while_connected_is_no_hole(bench):
    rig = follower(bench)
    rig.listen(900)
    rig.tap.why_down = "lost"
    rig.session.add(TOPIC, [interpose(901)])
    rig.listen(1)
    assert gaps(rig) == [False]


def test_a_feed_that_goes_unread_for_too_long_is_lost(bench):
    rig = follower(bench)
    rig.session.pause(301)
    with pytest.raises(OSError, match="longer than the broker keeps"):
        rig.listen(400)


@pytest.mark.parametrize("restarts", [True, False])
@pytest.mark.parametrize("error", [73 * 365 * 86_400, 3600, -86_400])
def test_one_wrong_time_harms_one_message_and_is_told(bench, error, restarts):
    rig = follower(bench)
    if restarts:
        rig.restart()
    rig.session.add(TOPIC, [interpose(error), interpose(3)])
    rig.listen(1)
    [alarm] = [h.given for h in rig.sink.heard if isinstance(h.given, AlarmStarts)]
    assert (alarm.alarm, "taken as happening now" in alarm.message) == ("clock-jumped", True)
    wrong, right = (h.time - START for h in rig.sink.heard if h.time)
    assert (wrong < timedelta(seconds=2), right) == (True, timedelta(seconds=3))
    assert wrong >= timedelta()


def test_a_wrong_time_does_not_make_a_byte_deaf_to_refreshes(bench):
    rig = bench(FEED)
    rig.session.add(TOPIC, [sf(10**9, "00", "01")])
    rig.session.pause(0.1)
    rig.session.pause(20)
    rig.session.add(TOPIC, [sf(21, "00", "00000000", "SH")])
    assert rig.listen(30)[-1] == "refresh KA clear"


def test_lag_is_how_much_older_messages_have_become_since_the_feed_was_idle():
    lag = Lag()
    batch = [Heard(SimpleNamespace(id="NT"), None, START)]
    assert [lag.seconds(batch, now) for now in (100, 107)] == [0, 7]
    lag.caught_up()
    assert lag.seconds(batch, 200) == 0
