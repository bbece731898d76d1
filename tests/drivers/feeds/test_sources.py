from unittest.mock import Mock

from describer import Indication
from describer.messages.inputs import FeedLost
from drivers.brokers.session import RefusedError

JMRI = 'type = "jmri-mqtt"'


def run_failing(rig, *lifetimes):
    """Runs a source whose connections each fail after so many seconds. Returns its waits."""
    remaining = list(lifetimes)

    def listen():
        rig.time.now += remaining.pop(0) if remaining else rig.time.stop_at
        raise OSError("refused")

    rig.source.listen = listen
    rig.time.stop_at = 1e6
    rig.source.run()
    return rig.time.waits


def test_a_lost_feed_is_reported_once_and_tried_at_doubling_intervals(bench):
    rig = bench(JMRI)
    assert run_failing(rig, *[0] * 8) == [1, 2, 4, 8, 16, 30, 30, 30]
    assert rig.sink.lines == ["lost: mqtt://127.0.0.1:1883: refused"]


def test_a_connection_that_lasted_is_tried_again_promptly(bench):
    assert run_failing(bench(JMRI), 0, 0, 29, 31, 0) == [1, 2, 4, 1, 2]


def test_a_refused_login_is_told_even_if_the_feed_was_down_and_is_not_tried_again(bench):
    rig = bench(JMRI)
    rig.source.listen = Mock(side_effect=[OSError("no route"), RefusedError("bad password")])
    rig.time.stop_at = 3600
    rig.source.run()
    assert rig.source.listen.call_count == 2
    assert [line.rpartition(": ")[2] for line in rig.sink.lines] == ["no route", "bad password"]


def test_a_refusal_that_could_not_be_stored_is_told_later(bench):
    rig = bench(JMRI)
    rig.source.listen = Mock(side_effect=RefusedError("bad password"))
    rig.sink.hear = Mock(side_effect=[OSError("no database"), OSError("no database"), None])
    rig.time.stop_at = 60
    rig.source.run()
    assert rig.sink.hear.call_count == 3


def test_the_watchdog_allows_for_a_slow_login(bench):
    rig = bench(JMRI)

    def listen():
        assert rig.source.due_back == rig.time.now + rig.source.feed.broker.login_seconds
        rig.time.now = rig.time.stop_at

    rig.source.listen = listen
    rig.time.stop_at = 2
    rig.source.run()
    assert rig.sink.lines == []


def test_a_feed_is_unheard_from_each_time_it_comes_up_until_it_sends_something_named(bench):
    rig = bench(JMRI)
    tap = rig.tap
    for rig.time.now in (5, 50):
        assert tap.unheard_since is None
        tap.restore(rig.sink)
        tap.scan([Indication("track", "ELSEWHERE", "clear")])
        assert tap.unheard_since == rig.time.now
        tap.scan([Indication("track", "KA", "clear")])
        assert tap.unheard_since is None
        tap.lose("gone", rig.sink)


def test_5000_unnamed_inputs_are_listed_and_all_are_counted(bench):
    tap = bench(JMRI).tap
    names = [f"X{number}" for number in range(5001)] + ["X0", "KA"]
    scan = tap.scan(Indication("track", name, "clear") for name in names)
    assert [indication.name for indication in scan.indications] == ["KA"]
    assert (len(tap.unnamed), tap.unnamed["track X0"]) == (5000, 2)
    assert tap.counts["not named"] == 5002


def test_a_feeds_scans_bear_its_name_so_that_it_owns_their_inputs(bench):
    rig = bench(JMRI, 'type = "http"')
    assert rig.tap.scan([Indication("track", "KA", "clear")]).feed == "jmri-mqtt"
    rig.tap.lose("gone", rig.sink)
    assert [heard.given for heard in rig.sink.heard] == [FeedLost("jmri-mqtt", "gone")]
