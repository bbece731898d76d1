"""The `jmri-mqtt` feed, on a scripted session."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from describer.messages.inputs import AlarmStarts, FeedLost, FeedRestored
from drivers.jmri.mqtt_messages import indication_of, read_object
from tests.kit.feeds import area_with_feeds

FEED = 'type = "jmri-mqtt"\n'
GONE = "lost: JMRI has gone. Sensors still step, but its signals and points are unknown"
SIGNALLED = "0101,0103,KA,,,POINTS 31 NORMAL\n0103,0105,,,1 ON\n"


def play(rig, retained, *live):
    """Gives what is heard once the feed is up. Each message is a topic under track/ and a body."""
    for message in retained:
        rig.session.add(*f"track/{message}".split(" ", 1), retained=True)
    rig.session.pause(1)
    for message in live:
        rig.session.add(*f"track/{message}".split(" ", 1))
    lines = rig.listen(3)
    return lines[lines.index("restored") + 1 :]


def given_of(rig, kind):
    return [heard.given for heard in rig.sink.heard if isinstance(heard.given, kind)]


@pytest.mark.parametrize(
    ("subject", "payload", "meaning"),
    [
        ("sensor/KA", "ACTIVE", "track KA occupied"),
        ("sensor/KA", "UNKNOWN", "track KA unknown"),
        ("sensor/KA", "INCONSISTENT", "track KA unknown"),
        ("sensor/LS12", "ACTIVE", "route 101A set"),
        ("turnout/31", "CLOSED", "points 31 normal"),
        ("turnout/31", "THROWN", "points 31 reverse"),
        ("turnout/31", "INCONSISTENT", "points 31 undetected"),
        ("signalmast/101", "Clear; Lit; Unheld", "signal 101 off"),
        ("signalmast/101", "Clear; Lit; Held", "signal 101 on"),
        ("signalmast/101", "Stop and Proceed; Lit; Unheld", "signal 101 on"),
        *[
            ("signalmast/101", f"{aspect}; Lit; Unheld", "signal 101 on")
            for aspect in ("Danger", "Halt", "On", "Red", "Hp0", "Hp00", "Sh0")
        ],
        ("signalmast/101", "null; Lit; Unheld", "signal 101 unknown"),
        ("signalmast/101", "null; Lit; Held", "signal 101 on"),
        ("signalmast/101", "Clear; Unlit; Unheld", "signal 101 off"),
        ("signalmast/0001", "Clear", "signal 1 off"),
        ("signalmast/IF$mqm:basic:one-low($0001)", "Clear", "signal 1 off"),
    ],
)
def test_payloads(bench, subject, payload, meaning):
    feed = bench(FEED + 'map."sensor/LS12" = "route 101A"').tap.feed
    indication = indication_of(feed, read_object(feed, f"track/{subject}", payload.encode()), ())
    assert f"{indication.kind} {indication.name} {indication.state}" == meaning


def test_retained_messages_are_learnt_before_the_feed_is_up(bench):
    rig = bench(FEED + 'prefix = "/trains/"')
    for name in ("KA", "KB"):
        rig.session.pause(0.4)
        rig.session.add(f"/trains/track/sensor/{name}", "INACTIVE", retained=True)
    rig.session.pause(0.6)
    rig.session.add("/trains/track/light/1", "ON")
    rig.session.add("/trains/track/sensor/KA", "sideways")
    rig.session.add("/trains/track/sensor/KA", "ACTIVE")
    assert rig.listen(3) == ["refresh KA clear", "refresh KB clear", "restored", "KA occupied"]
    assert rig.session.subscribed == ["/trains/track/#"]
    assert rig.tap.counts == {"messages": 3, "malformed": 1}


@pytest.mark.parametrize(("retained", "lines"), [(False, ["restored", GONE]), (True, ["restored"])])
def test_only_a_new_last_will_loses_the_feed(bench, retained, lines):
    rig = bench(FEED)
    rig.session.pause(1)
    rig.session.add("track/$state", "lost", retained=retained)
    assert rig.listen(3) == lines


def test_each_berth_is_published_once_and_retained(bench):
    rig = bench(FEED + 'publish = "berths/"')
    rig.sink.descriptions = {"0103": "1A23", "A#+": "2B00"}
    rig.listen(1)
    assert sorted(rig.session.sent) == [
        ("berths/0101", b"", True),
        ("berths/0103", b"1A23", True),
        ("berths/0105", b"", True),
        ("berths/A%23%2B", b"2B00", True),
    ]


def test_stop_aspects_may_be_set(bench):
    rig = bench(FEED + 'stop_aspects = ["Rood"]', steps=SIGNALLED)
    assert play(rig, [], "signalmast/1 Stop; Lit", "signalmast/1 Rood; Lit") == ["1 off", "1 on"]


def test_a_mast_goes_by_its_whole_system_name_if_the_table_or_the_map_has_that(bench):
    name = "IF$mqm:basic:one-low($000{})".format
    rig = bench(FEED + f'map."signalmast/{name(2)}" = "signal 9"', steps=f"1,2,,,{name(1)} ON\n")
    lines = play(rig, [], f"signalmast/{name(1)} Clear", f"signalmast/{name(2)} Clear")
    assert lines == [f"{name(1).upper()} off", "9 off"]


def test_an_object_does_not_take_an_input_that_the_map_gives_to_another(bench):
    rig = bench(FEED + 'map."signalmast/0007" = "signal 1"', steps=SIGNALLED)
    assert play(rig, [], "signalmast/0001 Stop", "signalmast/0007 Clear") == ["1 off"]
    assert rig.tap.unnamed == {"signalmast/0001": 1}


def test_topics_may_have_the_name_in_the_middle_or_be_elsewhere(bench):
    topics = 'topics = { turnout = "track/turnout/{0}/state", sensor = "nodes/in-" }'
    rig = bench(FEED + topics, steps=SIGNALLED)
    rig.session.add("nodes/in-KA", "ACTIVE", retained=True)
    assert play(rig, [], "turnout/31 THROWN", "turnout/31/state CLOSED") == ["31 normal"]
    assert rig.sink.lines[0] == "refresh KA occupied"
    assert rig.session.subscribed == ["nodes/#", "track/#"]


def test_a_first_report_that_could_have_stepped_a_description_names_it(bench):
    rig = bench(FEED)
    rig.sink.descriptions = {"0101": "1A23"}
    play(rig, [], "sensor/KA ACTIVE", "sensor/KA INACTIVE", "sensor/KA ACTIVE")
    [warning] = given_of(rig, AlarmStarts)
    assert (warning.alarm, warning.berth, warning.description) == ("may-have-moved", "0101", "1A23")
    assert given_of(rig, FeedRestored)[1:] == [FeedRestored("jmri-mqtt", True, ["track KA"])]


def test_a_first_report_that_could_have_stepped_nothing_is_no_warning(bench):
    rig = bench(FEED)
    rig.sink.descriptions = {"0101": "1A23"}
    assert play(rig, [], "sensor/KA INACTIVE", "sensor/KB ACTIVE") == ["KA clear", "KB occupied"]


@pytest.mark.parametrize(
    ("steps", "messages"),
    [
        ("0101,0103,,,1 ON", ["signalmast/1 Danger"]),
        ("0101,0103,KA CLEAR", ["sensor/KA INACTIVE"]),
        ("0101,0103,BOTH", ["sensor/KB ACTIVE"]),
        ("0101,0103,KA", ["sensor/KA INACTIVE", "sensor/KA UNKNOWN", "sensor/KA ACTIVE"]),
    ],
    ids=["signal", "clearing", "derived", "unknown again"],
)
def test_a_first_report_is_told_whatever_the_trigger(bench, steps, messages):
    derived = 'inputs.derived = [{kind = "track", name = "BOTH", when = "TRACK KB OCCUPIED"}]'
    rig = bench(FEED, steps=steps, toml=derived)
    rig.sink.descriptions = {"0101": "1A23"}
    play(rig, [], *messages)
    assert [warning.berth for warning in given_of(rig, AlarmStarts)] == ["0101"]


AT_REST = ["sensor/KA INACTIVE", "turnout/31 CLOSED", "signalmast/1 Clear"]


def test_after_the_last_will_sensors_still_step_and_the_alarm_stands(bench):
    rig = bench(FEED, steps=SIGNALLED)
    assert play(rig, AT_REST, "$state lost", "sensor/KA ACTIVE") == [GONE, "KA occupied"]
    assert given_of(rig, FeedLost)[0].inputs == ["points 31", "signal 1"]


def test_a_first_report_does_not_end_the_alarm_that_jmri_has_gone(bench):
    rig = bench(FEED, steps=SIGNALLED)
    rig.sink.descriptions = {"0101": "1A23"}
    assert play(rig, [], "$state lost", "sensor/KA ACTIVE") == [GONE, "KA occupied", "AlarmStarts"]


def test_a_mast_shows_that_jmri_is_back(bench):
    rig = bench(FEED, steps=SIGNALLED)
    lines = play(rig, AT_REST, "$state lost", "signalmast/9 Stop")
    assert lines == [GONE, "refresh 1 off", "refresh 31 normal", "restored"]
    assert rig.sink.heard[-1].given == FeedRestored("jmri-mqtt", True, ["points 31", "signal 1"])


def test_a_turnout_brings_back_the_points_but_not_the_signals(bench):
    rig = bench(FEED, steps=SIGNALLED)
    assert play(rig, AT_REST, "$state lost", "turnout/31 THROWN")[-1] == GONE
    assert given_of(rig, FeedLost)[-1].inputs == ["signal 1"]


def test_an_area_that_takes_only_sensors_is_whole_again_at_the_next_of_them(bench):
    rig = bench(FEED)
    lines = play(rig, AT_REST, "$state lost", "sensor/KA ACTIVE")
    assert lines == [GONE, "KA occupied", "restored"]
    assert not rig.sink.heard[-1].given.missed


def test_a_last_will_while_the_feed_is_learning_is_not_forgotten(bench):
    rig = bench(FEED, steps=SIGNALLED)
    rig.session.add("track/$state", "lost")
    assert play(rig, AT_REST) == [GONE]
    assert "refresh 1 off" not in rig.sink.lines


@pytest.mark.parametrize(
    ("messages", "words"),
    [
        ([], ['"/trains/"', 'type = "jmri"', "track/sensor/NAME"]),
        (["sensor/12 ACTIVE"], ["system name", "[feeds.map]"]),
        (["sensor/KA 1"], ["ACTIVE"]),
    ],
    ids=["silent", "other names", "other words"],
)
def test_the_likely_cause_of_hearing_nothing_named(bench, messages, words):
    rig = bench(FEED)
    play(rig, messages)
    assert not rig.tap.has_heard_named
    assert [word for word in words if word not in rig.source.likely_cause(rig.tap)] == []


def test_damaged_messages_are_read_or_refused(tmp_path):
    [feed] = area_with_feeds(tmp_path, FEED).settings.feeds
    starts = st.sampled_from(["track/sensor/", "track/turnout/", "track/signalmast/", "track/"])
    bodies = st.binary() | st.sampled_from([b"ACTIVE", b"Stop;;Held", b";", b"THROWN\0"])

    @given(starts, st.text(), bodies)
    def read(start, name, body):
        try:
            item = read_object(feed, start + name, body)
            indication = item and indication_of(feed, item, ())
        except ValueError:
            return
        assert indication is None or indication.name.isprintable()

    read()
