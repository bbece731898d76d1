import json
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest

from describer.messages.inputs import AlarmStarts, FeedRestored
from describer.service import unheard_feeds
from drivers.brokers.kafka.reader import Gap
from drivers.brokers.session import Delivery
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


@pytest.mark.parametrize(("lifetime", "found"), [(70, [False]), (50, [False, True])])
def test_a_message_that_expires_sooner_than_the_setting_says_shows_a_hole(bench, lifetime, found):
    rig = follower(bench)
    rig.time.now += 60
    rig.restart()
    body = json.dumps([interpose(1)]).encode()
    rig.session.script.append(Delivery(TOPIC, body, False, list, lifetime_seconds=lifetime))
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


def add_gap(rig, topic=TOPIC):
    rig.session.script.append(
        Gap(topic, b"it was dropped", False, lambda: rig.session.acknowledged.append("gap"))
    )


def test_no_change_is_made_of_the_bytes_on_each_side_of_a_gap(bench):
    rig = bench(FEED)
    rig.session.add(TOPIC, [sf(0, "00", "00")])
    add_gap(rig)
    rig.session.add(TOPIC, [sf(9, "00", "01")])
    assert rig.listen(1)[2:] == [
        "lost: it was dropped",
        "restored",
        "refresh KA occupied, KB clear",
    ]


def test_a_gap_is_stored_before_it_is_acknowledged(bench, monkeypatch):
    def refuse_to_store(heard, frames=()):
        if frames:
            raise OSError("the disk is full")

    rig = follower(bench)
    add_gap(rig)
    rig.listen(1)
    assert (gaps(rig), rig.session.acknowledged.pop()) == ([True], "gap")
    add_gap(rig)
    monkeypatch.setattr(rig.sink, "hear", refuse_to_store)
    with pytest.raises(OSError, match="full"):
        rig.listen(1)
    assert "gap" not in rig.session.acknowledged


def test_twins_that_could_not_be_stored_are_both_taken_when_they_come_again(bench):
    rig = bench(FEED, toml='mode = "follow"')
    moves = [interpose(0), td("CB", from_="0101", descr="1A01"), interpose(0), interpose(1)]
    for _ in range(2):
        rig.sink.heard.clear()
        rig.sink.frames.clear()
        for offset, move in enumerate(moves):
            body = json.dumps(move).encode()
            rig.session.script.append(Delivery(TOPIC, body, False, list, str(offset)))
        assert rig.listen(1).count("ForeignInterpose") == 3


def test_a_gap_in_the_schedules_is_logged_and_is_none_in_the_signalling(bench, caplog):
    rig = bench(FEED + 'vstp_topic = "/topic/VSTP_ALL"')
    add_gap(rig, "/topic/VSTP_ALL")
    assert rig.listen(1) == ["restored"]
    assert "may have missed schedules: it was dropped" in caplog.text


def test_a_place_in_kafka_is_ours_only_if_these_areas_remember_its_frame(bench):
    rig = follower(bench)
    note = rig.source._note_of_last_frame()
    rig.session.add(TOPIC, [interpose(1)])
    rig.listen(1)
    assert rig.source._is_remembered(note)
    elsewhere = bench(FEED, area_id="XX")
    elsewhere.sink.has_heard = lambda *_: True
    assert not elsewhere.source._is_remembered(note)
    del rig.sink.frames[0]
    assert not rig.source._is_remembered(note)


OTHERS = [td("CT", area=f"A{number}") for number in range(7)]
STEP = td("CA", from_="0101", to="0103", descr="1A01")


@pytest.mark.parametrize(
    ("mode", "frame", "cause"),
    [
        ("step", None, f"nothing at all on the topic {TOPIC}"),
        ("step", [{"header": {}, "body": {}}], "is not TD messages"),
        ("step", OTHERS, "other areas: A0, A1, A2 and 4 more. Check that NT is"),
        ("follow", OTHERS[:2], "other areas: A0, A1. Check"),
        ("step", [*OTHERS, sf(0, "7F", "01")], "none that the bit map names"),
        ("step", [sf(0, "70", "01020304", "SG")], "none that the bit map names"),
        ("step", [STEP], 'set mode = "follow"'),
        ("step", [td("CT")], "no signalling for NT"),
        ("follow", [sf(0, "7F", "01")], "no step or heartbeat for NT"),
    ],
)
def test_the_likely_cause_of_hearing_nothing_named(bench, mode, frame, cause):
    rig = bench(FEED, toml=f'mode = "{mode}"')
    if frame:
        rig.session.add(TOPIC, frame)
    rig.listen(1)
    assert not rig.tap.has_heard_named
    assert cause in rig.source.likely_cause(rig.tap)


@pytest.mark.parametrize(
    ("mode", "area", "message"),
    [
        ("step", "NT", sf(0, "00", "00")),
        ("step", "NT", interpose(0)),
        ("follow", "NT", STEP),
        ("follow", "NT", td("CT")),
        ("follow", "*", OTHERS[0]),
    ],
)
def test_what_shows_that_it_is_the_right_feed(bench, mode, area, message):
    rig = bench(FEED, toml=f'mode = "{mode}"', area_id=area)
    rig.session.add(TOPIC, [message])
    rig.listen(1)
    assert rig.tap.has_heard_named


@pytest.mark.parametrize(("seconds", "is_overdue"), [(290, False), (310, True)])
def test_a_quiet_area_is_given_five_minutes(bench, monkeypatch, seconds, is_overdue):
    rig = bench(FEED)
    monkeypatch.setattr(unheard_feeds, "monotonic", lambda: rig.time.now)
    rig.listen(seconds)
    service = SimpleNamespace(areas={}, fed_with=lambda area: [area])
    [unheard] = unheard_feeds.unheard_feeds(service, [rig.source])
    assert unheard.is_overdue == is_overdue


def test_a_spare_bit_of_a_named_byte_is_listed_when_it_changes(bench):
    rig = bench(FEED)
    seen = []
    rig.tap.on_unnamed = lambda *change: seen.append(change)
    frames = [
        sf(0, "00", "80000000", "SH"),
        sf(1, "00", "89"),
        sf(2, "00", "88"),
        sf(3, "00", "08"),
    ]
    rig.session.add(TOPIC, frames)
    rig.listen(1)
    assert seen == [("NT address 00 bit 3", "1"), ("NT address 00 bit 7", "0")]
