from describer import Indication
from describer.messages.inputs import FeedLost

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
    assert run_failing(rig, *[0] * 8) == [0.5, 1, 2, 4, 8, 16, 30, 30]
    assert rig.sink.lines == ["lost: mqtt://127.0.0.1:1883: refused"]


def test_a_connection_that_lasted_is_tried_again_promptly(bench):
    assert run_failing(bench(JMRI), 0, 0, 29, 31, 0) == [0.5, 1, 2, 0.5, 1]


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
