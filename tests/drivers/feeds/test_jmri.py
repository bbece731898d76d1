import pytest

from drivers.feeds.jmri import read_indication

FEED = 'type = "jmri-mqtt"\n'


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
            for aspect in ("Danger", "Halt", "On", "Red", "Hp0")
        ],
    ],
)
def test_payloads(bench, subject, payload, meaning):
    feed = bench(FEED + 'map."sensor/LS12" = "route 101A"').tap.feed
    indication = read_indication(feed, subject, payload)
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


@pytest.mark.parametrize(
    ("retained", "lines"), [(False, ["restored", "lost: JMRI has gone"]), (True, ["restored"])]
)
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
