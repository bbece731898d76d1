"""SimSig's source, on simulated time. Its clock has a file of its own."""

import pytest

from describer import load_area
from describer.messages.inputs import AlarmStarts, ForeignCancel, ForeignInterpose, ForeignStep
from tests.kit.areas import write_area
from tests.kit.feeds import FeedBench
from tests.kit.simsig import CLOCK, SIGNALLING, TEN, berth, clock, flag, objects, tracks

FEED = 'type = "simsig"\ndate = 2026-07-14'
SNAPSHOT = tracks(KA=True, KB=True)
UP = ["refresh KA clear, KB clear", "restored"]
ASK_CLOCK = (CLOCK, b'{"idrequest":{}}', False)
ASK_SNAPSHOT = (SIGNALLING, b'{"snapshot":{}}', False)


def script(rig, *items):
    """Adds frames, and silences of so many seconds."""
    for item in items:
        if isinstance(item, str):
            rig.session.add(SIGNALLING, item)
        else:
            rig.session.pause(item)
    return rig


def answer_requests_for_the_clock(rig, body):
    def send(topic, request):
        rig.session.sent.append((topic, request, False))
        if topic == CLOCK:
            rig.session.add(CLOCK, body)

    rig.session.send_unconfirmed = send


@pytest.fixture
def area_bench(tmp_path, monkeypatch):
    def make(steps="", toml=""):
        folder = write_area(tmp_path / "own", steps, toml=f"{toml}\n[[feeds]]\n{FEED}")
        return FeedBench(load_area(folder), monkeypatch)

    return make


def point(object_id, lie):
    detected = {"dn": str(lie == "normal"), "dr": str(lie == "reverse")}
    return {"obj_id": object_id, "obj_type": "point", **detected}


def test_the_clock_and_the_snapshot_are_asked_for_on_connecting(bench):
    rig = bench(FEED)
    rig.listen(1)
    assert rig.session.sent == [ASK_CLOCK, ASK_SNAPSHOT]


def test_a_login_may_take_a_minute_and_heartbeat_seconds_is_still_taken(bench):
    broker = bench(FEED + "\nheartbeat_seconds = 5").tap.feed.broker
    assert (broker.login_seconds, broker.heartbeat_seconds) == (60, 5)


@pytest.mark.parametrize("object_id", ["KA", "TKA"])
def test_the_table_may_name_an_object_with_or_without_its_letter(bench, object_id):
    frame = objects({"obj_id": object_id, "obj_type": "track", "clear": "True"})
    assert script(bench(FEED), frame).listen(1) == ["KA clear"]


@pytest.mark.parametrize("name", ["31", "P31"])
def test_a_set_of_points_lies_one_way_only_when_all_its_ends_do(area_bench, name):
    rig = area_bench(f"1,3,KA,,,POINTS {name} NORMAL")
    script(rig, objects(point("P31A", "normal"), point("P31B", "normal"), point("P310", "reverse")))
    script(rig, objects(point("P31B", "reverse")), objects(point("P31A", "reverse")))
    assert rig.listen(1) == [
        f"refresh {name} normal",
        "restored",
        f"{name} undetected",
        f"{name} reverse",
    ]
    assert list(rig.tap.unnamed) == ["points 310"]


def test_the_table_may_name_one_end_of_a_set_of_points(area_bench):
    rig = area_bench("1,3,KA,,,POINTS 31A NORMAL")
    script(rig, objects(point("P31A", "normal"), point("P31B", "reverse")))
    assert rig.listen(1) == ["refresh 31A normal", "restored"]


def test_the_feed_is_up_once_the_snapshot_has_come(bench):
    rig = script(bench(FEED), tracks(KA=True, KB=False), "{", tracks(KA="perhaps"))
    script(rig, tracks(KA=False))
    assert rig.listen(30) == ["refresh KA clear, KB occupied", "restored", "KA occupied"]
    assert rig.tap.counts == {"messages": 3, "malformed": 2}
    assert rig.session.sent.count(ASK_SNAPSHOT) == 1


def test_a_change_is_not_taken_for_the_snapshot(bench):
    assert script(bench(FEED), tracks(KA=True), tracks(KA=False)).listen(1) == [
        "KA clear",
        "KA occupied",
    ]


def test_a_snapshot_of_one_object_will_do_if_the_area_names_no_other(area_bench):
    rig = script(area_bench("1,3,KA"), tracks(KA=True), tracks(KA=False))
    assert rig.listen(1) == ["refresh KA clear", "restored", "KA occupied"]


def test_a_slow_snapshot_is_waited_for(bench):
    rig = script(bench(FEED), 9.5, SNAPSHOT)
    assert rig.listen(30) == UP
    assert rig.session.sent.count(ASK_SNAPSHOT) == 1


def test_a_snapshot_that_does_not_come_is_asked_for_again(bench):
    rig = bench(FEED)
    assert rig.listen(11) == ["lost: SimSig has not sent its snapshot"]
    assert rig.session.sent.count(ASK_SNAPSHOT) == 2


def moves(rig, *frames):
    script(rig, *frames).listen(1)
    return [heard.given for heard in rig.sink.heard]


def test_simsigs_interposes_and_cancels_are_taken_but_not_its_steps(bench):
    rig = bench(FEED)
    frames = [berth(kind, from_="0101", to="0103", descr="1A23") for kind in ("CC", "CA", "CB")]
    assert moves(rig, *frames) == [ForeignInterpose("0103", "1A23"), ForeignCancel("0101", "1A23")]
    assert rig.tap.has_heard_named


@pytest.mark.parametrize(
    ("frame", "move"),
    [
        (berth("CC", to="0101", descr="2B44-1"), ForeignInterpose("0101", "2B44-1")),
        (berth("CB", from_="0101", descr=""), ForeignCancel("0101", "")),
        (berth("CB", from_="0101"), ForeignCancel("0101", "")),
        (berth("CC", to="0101", descr="    "), ForeignCancel("0101", "")),
        (berth("CA", from_="0101", to="0103", descr=""), ForeignStep("0101", "0103", "****")),
    ],
)
def test_long_descriptions_are_kept_and_no_berth_is_given_a_blank(area_bench, frame, move):
    assert moves(area_bench(toml='mode = "follow"'), frame) == [move]


def test_a_berth_that_cannot_be_named_is_counted(bench):
    rig = script(bench(FEED), berth("CC", to="no such berth", descr="1A23"))
    rig.listen(1)
    assert rig.tap.counts == {"malformed": 1}


def test_an_area_that_follows_has_no_names_to_miss(area_bench):
    rig = script(area_bench(toml='mode = "follow"'), SNAPSHOT)
    rig.listen(1)
    assert rig.tap.has_heard_named


def test_the_likely_cause_tells_other_names_from_none(bench):
    rig = bench(FEED)
    assert "has sent no track" in rig.source.likely_cause(rig.tap)
    script(rig, tracks(X=True, Y=True)).listen(1)
    assert not rig.tap.has_heard_named
    assert "the right simulation" in rig.source.likely_cause(rig.tap)


def test_a_long_pause_is_not_a_lost_feed(bench):
    rig = script(bench(FEED), clock(paused=True), SNAPSHOT)
    answer_requests_for_the_clock(rig, clock(paused=True))
    assert rig.listen(3600) == UP
    assert 650 < rig.session.sent.count(ASK_CLOCK) <= 721  # every 5 s


def test_a_pause_is_not_judged_on_a_gateway_that_never_answers_for_its_clock(bench):
    assert script(bench(FEED), SNAPSHOT, clock(paused=True)).listen(600) == UP


def test_a_running_simulation_with_nothing_moving_is_neither_lost_nor_asked(bench):
    rig = script(bench(FEED), clock(), SNAPSHOT)
    for minute in range(1, 10):
        script(rig, 30, 29.9, clock(TEN + 60 * minute))
    assert [line for line in rig.listen(590) if line != "Tick"] == UP
    assert rig.session.sent == [ASK_CLOCK, ASK_SNAPSHOT]


def test_a_simulation_that_hangs_but_answers_is_not_lost(bench):
    rig = script(bench(FEED), clock(), SNAPSHOT)
    answer_requests_for_the_clock(rig, clock())
    assert rig.listen(600) == [*UP, "Tick"]


@pytest.mark.parametrize(
    ("frames", "seconds"),
    [
        ([clock(paused=True), SNAPSHOT], 15),
        ([clock(), SNAPSHOT], 70),
        ([SNAPSHOT, clock(interval=125)], 25),
        ([clock(interval=1), SNAPSHOT], 15),
        ([clock(interval=5000), SNAPSHOT], 75),
    ],
    ids=["paused", "real speed", "four times", "flat out", "crawling"],
)
def test_a_dead_link_is_lost_once_the_clock_is_overdue_and_does_not_come(bench, frames, seconds):
    rig = script(bench(FEED), *frames)
    began = rig.time.now
    with pytest.raises(OSError, match="SimSig has gone silent"):
        rig.listen(600)
    assert rig.time.now - began == pytest.approx(seconds, abs=1)


@pytest.mark.parametrize("earlier", [clock(TEN - 600), flag(TEN - 600)], ids=["clock", "stamp"])
def test_a_simulation_that_goes_back_is_a_gap_and_a_warning(bench, earlier):
    rig = script(bench(FEED), clock(), SNAPSHOT, earlier, tracks(TEN - 600, KA=False, KB=True))
    assert rig.listen(1)[2:] == [
        "lost: the simulation has gone back in time",
        "AlarmStarts",
        "refresh KA occupied, KB clear",
        "restored",
    ]
    [alarm] = [heard.given for heard in rig.sink.heard if isinstance(heard.given, AlarmStarts)]
    assert alarm.message == "SimSig has gone back from 10:00:00 to 09:50:00, so check every berth"
    assert rig.session.sent == [ASK_CLOCK, ASK_SNAPSHOT] * 2


@pytest.mark.parametrize(("at", "is_warned"), [(TEN - 6, True), (TEN - 5, False), (TEN + 9, False)])
def test_an_earlier_game_on_a_new_connection_is_a_warning(bench, at, is_warned):
    rig = script(bench(FEED), SNAPSHOT)
    rig.listen(1)
    assert ("AlarmStarts" in script(rig, tracks(at, KA=True, KB=True)).listen(1)) == is_warned
