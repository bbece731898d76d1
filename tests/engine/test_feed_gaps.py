"""A feed that is lost, and where the trains have got to when it is back."""

import pytest

from describer import Hold
from describer.messages import commands as c
from describer.messages.inputs import FeedLost, FeedRestored, ForeignInterpose
from tests.kit.engines import told
from tests.kit.tracked import KINDS, arrive, line, lose_feed, messages, passing, play, raised, steps


def test_a_lost_feed_is_one_alarm_and_its_inputs_are_unknown(box):
    b = line(box)
    assert b.do(FeedLost("relays", "silence")) == ["feed-lost None"]
    assert told(b) == ["feed-lost None None: The relays feed is lost: silence"]
    assert b.state.inputs == {}
    assert b.do(FeedRestored("other")) == []
    assert b.do(FeedRestored("relays")) + b.see("track B occupied") == ["cleared feed-lost"]
    assert b.cleared == ["feed-lost: the feed is back"]


def test_starting_up_forgets_only_the_feeds_own_inputs_with_no_alarm(box):
    b = line(box)
    assert b.do(FeedLost("relays", None, ["track A"])) == []
    assert (b.state.state_of("track", "A"), b.state.state_of("track", "B")) == ("unknown", "clear")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seconds", [45, 3600])
def test_a_train_that_is_still_on_its_own_track_is_trusted(box, kind, seconds):
    b = line(box, kind)
    arrive(b, "1A01", at=2)
    lose_feed(b, seconds, occupied="B", on="1")
    assert (b.berths, raised(b)) == ({"0002": "1A01"}, [])


@pytest.mark.parametrize("kind", KINDS)
def test_a_train_is_found_some_berths_on_with_each_step_that_it_missed(box, kind):
    b = line(box, kind)
    arrive(b, "1A01", at=2)
    lose_feed(b, 45, occupied="D", on="3")
    assert (steps(b, "1A01"), raised(b)) == (["1>2", "2>3!", "3>4!"], ["recovered"])


def test_trains_keep_their_order_though_one_is_now_where_the_other_was(box):
    b = line(box)
    arrive(b, "1A01", at=3)
    arrive(b, "2B02", at=2)
    lose_feed(b, 45, occupied="CD", on="23")
    assert b.berths == {"0003": "2B02", "0004": "1A01"}


def test_a_train_that_was_placed_short_is_moved_on_when_its_track_clears(box):
    b = line(box)
    arrive(b, "1A01", at=4)
    arrive(b, "2B02", at=2)
    lose_feed(b, 45, occupied="CD", on="23")
    assert b.berths == {"0003": "2B02", "0004": "1A01"}
    play(b, "4 C- 5")
    assert b.berths == {"0004": "2B02", "0005": "1A01"}


def test_a_recovery_waits_for_the_step_that_makes_room_for_it(box):
    b = line(box)
    arrive(b, "1A01", at=3)
    arrive(b, "2B02", at=2)
    b.do(FeedLost("relays", "silence"))
    play(b, "45 A-,B-,C+,D- 1 3on,D+")
    assert "overwritten" not in raised(b)
    play(b, "E- 2 C- 0.5 C+ 10")
    assert b.berths == {"0003": "2B02", "0004": "1A01"}


def test_a_queue_comes_back_into_step(box):
    b = line(box)
    arrive(b, "1A01")
    b.do(c.Queue("1", "2B02"))
    b.do(c.Queue("1", "3C03"))
    lose_feed(b, 45, occupied="BD", on="13")
    assert b.berths == {"0001": "3C03", "0002": "2B02", "0004": "1A01"}


def test_a_train_that_left_the_area_is_stepped_out_of_it(box):
    b = line(box)
    arrive(b, "1A01", at=4)
    lose_feed(b, 45)
    assert b.berths == {"0005": "1A01"}


def test_a_clear_out_that_was_missed_is_made(box):
    b = box("1,2,B\n2,CLEAR OUT,B CLEAR", toml='recovery = "automatic"')
    b.put("1 1A01")
    play(b, "5 B+ 5")
    lose_feed(b, 45)
    assert (b.berths, b.last("cancel").cause) == ({}, "clear-out")


@pytest.mark.parametrize(("seconds", "berth"), [(280, "0004"), (301, "0002")])
def test_after_five_minutes_a_train_that_has_gone_is_only_doubted(box, seconds, berth):
    b = line(box)
    arrive(b, "1A01", at=2)
    lose_feed(b, seconds, occupied="D", on="3")
    assert (b.berths, len(raised(b))) == ({berth: "1A01"}, 1)


def test_a_restart_counts_from_the_last_change_that_was_heard(box):
    b = line(box)
    arrive(b, "1A01", at=2)
    b.wait(3600)
    b.restart()
    b.do(FeedLost("", None))
    lose_feed(b, 1, occupied="D", on="3")
    assert b.berths == {"0002": "1A01"}
    assert "indications were missing for 3616 s" in messages(b)[0]


def test_a_train_that_could_be_in_two_places_is_marked_until_more_is_seen(box):
    b = line(box, "table without signals")
    arrive(b, "1A01", at=2)
    play(b, "B- 10")
    lose_feed(b, 20)
    assert messages(b) == [
        "1A01 may have left 0002: indications were missing for 30 s. "
        "It is there or in 0003 or in 0004"
    ]
    play(b, "20 C+")
    assert (steps(b, "1A01"), b.alarms) == (["1>2", "2>3"], [])


def test_acknowledging_a_doubt_that_is_only_a_maybe_says_that_it_has_been_checked(box):
    b = line(box, "table without signals")
    arrive(b, "1A01", at=2)
    play(b, "B- 10")
    lose_feed(b, 20)
    b.do(c.Acknowledge())
    assert (b.alarms, b.state.doubts) == ([], {})


def test_inputs_that_come_back_a_few_at_a_time_are_judged_together(box):
    b = line(box)
    arrive(b, "1A01", at=2)
    b.do(FeedLost("relays", "silence"))
    assert play(b, "45 A-,B- 1 C- 1 D+ 1 E- 4.9") == []
    play(b, "0.1")
    assert (b.berths, raised(b)) == ({"0004": "1A01"}, ["recovered"])


def test_a_row_that_fires_meanwhile_does_not_take_a_description_whose_train_has_gone(box):
    b = line(box)
    arrive(b, "1A01")
    b.do(c.Queue("1", "2B02"))
    b.do(FeedLost("relays", "silence"))
    play(b, "45 A+,B-,C-,D+ 1 B+")
    assert b.berths == {"0002": "2B02", "0004": "1A01"}


def test_one_feed_of_several_leaves_the_trains_of_the_others_alone(box):
    b = line(box, "table without signals")
    b.put("1 1A01", "4 4D04")
    b.wait(10)
    b.do(FeedLost("relays", "silence", ["track E"]))
    play(b, "20 E-")
    assert [doubt.description for doubt in b.state.doubts.values()] == ["4D04"]


def test_a_refresh_that_shows_a_missed_change_finds_the_train(box):
    b = line(box, "drawn without signals")
    arrive(b, "1A01", at=2)
    b.see("track B clear", "track C occupied", refresh=True)
    play(b, passing(3))
    assert steps(b, "1A01") == ["1>2", "2>3!", "3>4"]


def test_a_held_train_is_left_alone(box):
    b = line(box)
    arrive(b, "1A01", at=2)
    b.do(Hold("2"))
    lose_feed(b, 45, occupied="D", on="3")
    assert (b.berths, raised(b)) == ({"0002": "1A01"}, [])


@pytest.mark.parametrize("toml", ['mode = "follow"', 'recovery = "off"'])
def test_an_area_with_no_tracker_has_one_warning_if_it_has_any_trains(box, toml):
    b = box("1,2,A", toml=toml)
    assert lose_feed(b, 45) == ["cleared feed-lost"]
    b.do(ForeignInterpose("1", "1A01"))
    lose_feed(b, 45)
    assert told(b) == [
        "may-have-moved None None: "
        "Steps were missed while the feed was lost, so any berth may be out of date"
    ]
    assert b.last("alarm").subject == "NT"


@pytest.mark.parametrize(
    ("seconds", "steps_on", "is_found"),
    [(5, 3, True), (5, 4, False), (35, 4, True), (35, 5, False), (200, 8, True), (200, 9, False)],
)
def test_how_far_on_a_train_is_looked_for(box, seconds, steps_on, is_found):
    picture = ":".join(f"-T{n}-[B{n}]" for n in range(12)) + "-|"
    table = "\n".join(f"B{n},B{n + 1},T{n + 1}" for n in range(11))
    b = box(table, toml='recovery = "offer"', diagram_txt=picture)
    b.put("B0 1A01")
    play(b, "T0+ 5")
    b.see(*(f"track T{n} unknown" for n in range(12)))
    b.wait(seconds)
    b.see(*(f"track T{n} {'occupied' if n == steps_on else 'clear'}" for n in range(12)))
    assert (f"in B{steps_on}" in messages(b)[0]) == is_found
