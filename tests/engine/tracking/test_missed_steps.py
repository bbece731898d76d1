"""A train that goes without its description, whatever the cause."""

import pytest

from describer import Hold
from describer.messages import commands as c
from tests.kit.tracked import (
    JUNCTION,
    KINDS,
    arrive,
    junction,
    line,
    messages,
    passing,
    play,
    raised,
    steps,
)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("recovery", ["automatic", "offer"])
def test_trains_that_run_properly_are_stepped_by_the_table_alone(box, kind, recovery):
    b = line(box, kind, recovery)
    for description in ("1A01", "2B02"):
        arrive(b, description, at=5)
        play(b, "E- 5 4off 300")
        assert steps(b, description) == ["1>2", "2>3", "3>4", "4>5"]
    assert raised(b) == []


@pytest.mark.parametrize("kind", KINDS)
def test_a_track_that_does_not_operate_is_made_up_for(box, kind):
    b = line(box, kind)
    arrive(b, "1A01", at=2)
    train = b.state.berths["0002"].train
    play(b, passing(2, dead="C") + passing(3) + passing(4))
    assert b.berths == {"0005": "1A01"}
    assert steps(b, "1A01")[:2] == ["1>2", "2>3!"]
    assert b.state.berths["0005"].train == train
    assert [alarm.alarm for alarm in b.state.alarms.values()] == ["recovered"]


def test_the_one_warning_says_what_was_seen_and_the_table_makes_the_next_step(box):
    b = line(box)
    arrive(b, "1A01", at=2)
    play(b, passing(2, dead="C") + passing(3))
    assert raised(b) == ["recovered"]
    assert messages(b) == [
        "1A01 was recovered from 0002 to 0003: "
        "signal 2 went back, track B cleared, but track C did not show it"
    ]
    assert steps(b, "1A01") == ["1>2", "2>3!", "3>4"]


@pytest.mark.parametrize("kind", KINDS)
def test_with_offer_it_stays_behind_in_doubt_with_one_alarm_that_follows_the_marker(box, kind):
    b = line(box, kind, "offer")
    arrive(b, "1A01", at=2)
    play(b, passing(2, dead="C") + passing(3) + passing(4))
    assert b.berths == {"0002": "1A01", "0005": "****"}
    assert raised(b) == ["may-have-moved"]
    [message] = messages(b)
    assert message.startswith("1A01 has left 0002: ")
    assert message.endswith(". It is in 0005")
    if kind == "drawn":
        assert [r.path[-1].berth for r in b.records if r.type == "doubt"] == [
            "0003",
            "0004",
            "0005",
        ]


def test_offer_is_the_default(box):
    assert box("1,2,A").area.settings.recovery == "offer"


def test_with_recovery_off_the_table_is_left_to_itself(box):
    b = line(box, "table", "off")
    arrive(b, "1A01", at=2)
    play(b, passing(2, dead="C") + passing(3))
    assert (b.berths, raised(b)) == ({"0002": "1A01", "0004": "****"}, ["not-described"])


def test_two_dead_tracks_in_a_row(box):
    b = line(box, "table")
    arrive(b, "1A01", at=3)
    play(b, passing(3, dead="D") + passing(4, dead="E") + "4off 60")
    assert (b.berths, steps(b, "1A01")[2:]) == ({"0005": "1A01"}, ["3>4!", "4>5!"])


@pytest.mark.parametrize("recovery", ["automatic", "offer"])
@pytest.mark.parametrize("kind", KINDS)
def test_a_step_missed_at_an_entry_leaves_the_queue_in_step(box, kind, recovery):
    b = line(box, kind, recovery)
    for description in ("1A01", "2B02", "3C03"):
        b.do(c.Queue("1", description))
    play(b, "10 A+ 20 " + passing(1, dead="B") + "".join(map(passing, (2, 3))))
    play(b, "A+ 20 " + passing(1))
    first = "1A01" if recovery == "automatic" else "****"
    assert b.berths == {"0001": "3C03", "0002": "2B02", "0004": first}


@pytest.mark.parametrize("kind", KINDS)
def test_a_signal_that_is_put_back_or_a_train_that_stands_raises_nothing(box, kind):
    b = line(box, kind)
    arrive(b, "1A01", at=2)
    play(b, "2on 3600 2off 10 " + passing(2))
    assert (steps(b, "1A01"), raised(b)) == (["1>2", "2>3"], [])


def test_a_train_is_not_moved_by_a_track_failing_ahead_while_its_own_is_occupied(box):
    b = line(box)
    arrive(b, "1A01", at=2)
    play(b, "D+ 600 D- 10")
    assert (b.berths, b.state.doubts) == ({"0002": "1A01"}, {})


def test_a_train_talked_past_a_failed_track_is_followed(box):
    b = line(box, "drawn")
    b.do(Hold("2"))
    play(b, "C+,2on 60")
    b.do(c.Release("2"))
    arrive(b, "1A01", at=2)
    play(b, "60 B- 20")
    assert b.berths == {"0003": "1A01"}


def test_a_held_description_is_neither_doubted_nor_moved(box):
    b = line(box)
    arrive(b, "1A01", at=2)
    b.do(Hold("2"))
    play(b, passing(2) + "B+ 5 C- 60")
    b.do(c.Release("2"))
    play(b, "2off 60")
    assert (b.berths, b.state.doubts) == ({"0002": "1A01"}, {})


def test_a_description_is_not_recovered_into_a_held_berth(box):
    b = line(box)
    arrive(b, "1A01", at=2)
    b.do(Hold("3"))
    play(b, passing(2, dead="C"))
    assert (b.berths, raised(b)) == ({"0002": "1A01"}, ["may-have-moved"])


def test_a_route_that_is_never_reported_is_made_up_for_by_the_lie_of_the_points(box):
    b = junction(box, by="routes")
    b.put("1 1A01")
    b.see("points 21 reverse")
    play(b, "A+ 1off 10 1on,B+")
    assert (b.berths, raised(b)) == ({"0004": "1A01"}, ["recovered"])
    assert "but route 1B was not reported set" in messages(b)[0]


@pytest.mark.parametrize("lie", ["undetected", "unknown"])
def test_with_points_not_detected_it_says_so_and_waits_for_the_next_track(box, lie):
    b = junction(box)
    b.put("1 1A01")
    b.see(f"points 21 {lie}")
    play(b, "A+ 10 B+")
    assert messages(b) == [
        f"1A01 seems to have left 0001: track B became occupied, but points 21 were {lie}. "
        "It is probably in 0003, or else in 0004"
    ]
    assert b.berths == {"0001": "1A01"}
    play(b, "4 D+")
    assert (b.berths, b.alarms) == ({"0004": "1A01"}, ["recovered 0004"])


@pytest.mark.parametrize("by", ["points", "routes"])
def test_when_it_cannot_be_sure_it_does_not_guess_or_give_the_description_to_the_next(box, by):
    b = junction(box, by=by, drawn=False)
    b.do(c.Queue("1", "1A01"))
    b.do(c.Queue("1", "2B02"))
    play(b, "10 B+ 20 B- 120")
    assert b.berths == {"0001": "1A01"}
    b.see("points 21 normal", "route 1A set")
    play(b, "5 B+")
    assert b.berths == {"0003": "2B02"}
    assert [message[:28] for message in messages(b)] == [
        "1A01 seems to have left 0001",
        "2B02 may be on the wrong tra",
    ]


def test_a_train_that_only_seemed_to_go_is_stepped_when_it_really_does(box):
    b = junction(box, by="routes", drawn=False)
    b.put("1 1A01")
    play(b, "10 B+ 20 B- 120")
    b.see("route 1A set")
    play(b, "5 B+")
    assert (steps(b, "1A01"), b.alarms) == (["1>3"], [])


def test_a_train_that_takes_points_which_no_row_covers_is_doubted_and_not_moved(box):
    b = box(
        "1,3,B,,,POINTS 21 NORMAL\n3,5,E",
        toml='recovery = "automatic"',
        diagram_txt=JUNCTION,
        berths_csv="berth\n1\n3\n4\n5\n6",
    )
    b.put("1 1A01")
    b.see("points 21 reverse")
    play(b, "A+ 1off 10 1on,B+ 5 A- 5")
    assert b.berths == {"0001": "1A01"}
    assert messages(b)[0].endswith("Where it is now is not known")


def test_a_track_on_another_trains_route_is_not_taken_for_a_missed_step(box):
    b = box("1,3,A,1A\n2,3,B,2A\n3,4,C", toml='recovery = "automatic"')
    b.put("1 1A01", "2 2B02")
    b.see("route 1A set")
    play(b, "5 A+ 10 B+ 5 A- 5")
    b.see("route 1A unset")
    play(b, "30 B- 60")
    assert (b.berths, raised(b)) == ({"0002": "2B02", "0003": "1A01"}, [])


@pytest.mark.parametrize("tracks", ["A & B", "A OR B"])
def test_the_other_track_of_a_row_is_not_taken_for_a_missed_step(box, tracks):
    b = box(
        f"1,2,{tracks}\n2,3,C",
        toml='recovery = "automatic"',
        berths_csv="berth,role\n1,entry\n2,\n3,",
    )
    b.do(c.Queue("1", "1A01"))
    b.do(c.Queue("1", "2B02"))
    play(b, "5 A+ 15 B+ 15 A- 15 B- 15")
    assert (b.berths, raised(b)) == ({"0001": "2B02", "0002": "1A01"}, [])


def test_a_table_of_signals_alone_finds_its_train_at_the_markers_second_step(box):
    b = box("1,2,,,1 ON\n2,3,,,2 ON\n3,4,,,3 ON", toml='recovery = "automatic"')
    b.put("1 1A01")
    play(b, "5 2off,3off 20 2on")
    assert (b.berths, b.alarms) == ({"0001": "1A01", "0003": "****"}, ["may-have-moved 0001"])
    play(b, "20 3on")
    assert (b.berths, b.alarms) == ({"0004": "1A01"}, ["recovered 0004"])


def test_a_signal_that_goes_back_over_undetected_points_is_warned_of_and_moves_nothing(box):
    steps = "1,2,,,1 ON,POINTS 9 NORMAL\n1,3,,,1 ON,POINTS 9 REVERSE"
    b = box(steps, toml='recovery = "automatic"')
    b.put("1 1A01")
    play(b, "5 1off 5 1on 5")
    b.see("points 9 reverse")
    assert (b.berths, b.alarms) == ({"0001": "1A01"}, ["may-have-moved 0001"])
    play(b, "5 1off 5 1on")
    assert (b.berths, b.alarms) == ({"0003": "1A01"}, [])


def test_a_derived_input_that_was_unknown_is_a_gap_like_any_other(box):
    derived = '[[inputs.derived]]\nkind = "track"\nname = "X"\nwhen = "TRACK P OCCUPIED"'
    b = box("1,2,X\n2,3,Y", toml=f'recovery = "automatic"\n{derived}')
    b.put("1 1A01")
    play(b, "5 P? 20 P+")
    assert b.berths == {"0002": "1A01"}


def test_an_undescribed_train_is_not_given_a_description_that_came_after_it(box):
    b = line(box)
    play(b, "A+ 20 " + passing(1))
    b.do(c.Queue("1", "1A01"))
    play(b, "".join(map(passing, (2, 3))))
    assert (b.berths, raised(b)) == ({"0001": "1A01", "0004": "****"}, ["not-described"])


def test_a_marker_that_misses_a_step_is_moved_on_with_no_second_alarm(box):
    b = line(box, recovery="offer")
    play(b, "A+ 20 " + passing(1) + passing(2) + passing(3, dead="D") + passing(4))
    assert (b.berths, raised(b)) == ({"0005": "****"}, ["not-described"])


def test_a_track_that_is_only_slow_to_show_makes_its_own_step(box):
    b = line(box, recovery="offer")
    arrive(b, "1A01", at=2)
    play(b, "2on 5 B- 8 C+")
    assert (steps(b, "1A01"), b.alarms) == (["1>2", "2>3"], [])
