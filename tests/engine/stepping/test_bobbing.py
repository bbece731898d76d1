"""Rule 5: a track counts as clear only when it has stayed clear."""

from datetime import timedelta

import pytest

from describer import Cancel
from tests.kit.areas import START
from tests.kit.engines import LINE, clearing


@pytest.mark.parametrize(("seconds", "berth"), [(2.9, "0001"), (3.1, "0002")])
def test_a_bobbing_track_never_cleared(box, seconds, berth):
    b = box(LINE)
    b.see("track A occupied", refresh=True)
    b.put("1 1A01")
    b.see("track A clear")
    b.wait(seconds)
    b.see("track A occupied")
    assert b.berths == {berth: "1A01"}


def test_a_clearing_row_fires_once_its_last_track_has_stayed_clear(box):
    b = clearing(box, "1,CLEAR OUT,A & B CLEAR,7")
    b.see("track A clear")
    b.wait(1)
    b.see("track B clear")
    b.see("route 7 unset")
    assert b.wait(2.9) == []
    assert b.wait(5) == ["5E10 0001>"]
    assert b.records[-1].time == b.time - timedelta(seconds=4.9)


def test_a_clearing_row_is_judged_as_things_stood_when_it_cleared(box):
    b = clearing(box, "1,CLEAR OUT,A CLEAR,8")
    b.see("track A clear")
    b.wait(1)
    b.see("route 8 set")
    assert b.wait(10) == []


def test_a_bob_starts_the_wait_again(box):
    b = clearing(box, "1,CLEAR OUT,A CLEAR")
    for state in ("clear", "occupied", "clear"):
        assert b.see(f"track A {state}") + b.wait(1) == []
    assert b.wait(1.9) == []
    assert b.wait(0.1) == ["5E10 0001>"]


@pytest.mark.parametrize("change", ["track A unknown", "track B occupied"])
def test_a_clearing_row_is_dropped_if_what_it_relied_on_fails(box, change):
    b = clearing(box, "1,CLEAR OUT,A CLEAR,,,TRACK B CLEAR")
    b.see("track A clear", "track B clear")
    b.wait(1)
    b.see(change)
    assert b.wait(10) == []


def test_a_clear_out_does_not_take_the_following_train(box):
    b = clearing(box, "1,CLEAR OUT,A CLEAR\n9,1,C")
    b.put("9 1A01")
    b.see("track A clear")
    b.wait(1)
    b.see("track C occupied")
    b.wait(10)
    assert b.berths == {"0001": "1A01"}


def test_steps_on_clearing_keep_up_with_a_fast_train(box):
    b = clearing(box, "1,2,A CLEAR\n2,3,B CLEAR")
    b.see("track A clear")
    b.wait(1)
    b.see("track B clear")
    assert b.wait(10) == ["5E10 0001>0002", "5E10 0002>0003"]


def test_a_ripple_waits_for_its_track_to_stay_clear(box):
    b = clearing(box, "1,2,,,,TRACK A CLEAR")
    assert b.see("track A clear") + b.wait(2.9) == []
    assert b.wait(0.1) == ["5E10 0001>0002"]


def test_with_no_bob_allowance_clearing_acts_at_once(box):
    b = box("1,CLEAR OUT,A CLEAR", toml="bob_seconds = 0")
    b.see("track A occupied")
    b.put("1 5E10")
    assert b.see("track A clear") == ["5E10 0001>"]


def test_a_track_that_may_be_bobbing_counts_as_occupied_in_any_cell(box):
    b = clearing(box, "1,2,C,,,TRACK A CLEAR\n1,3,C,,,TRACK A OCCUPIED")
    b.see("track A clear")
    assert b.see("track C occupied") == ["5E10 0001>0003"]


def test_a_track_that_is_learnt_to_be_clear_is_clear_at_once(box):
    b = clearing(box, "1,2,C,,,TRACK A CLEAR")
    b.see("track A clear", refresh=True)
    assert b.see("track C occupied") == ["5E10 0001>0002"]


def test_a_clearing_row_may_rely_on_a_track_that_clears_with_it(box):
    b = clearing(box, "1,2,A CLEAR,7,,TRACK B CLEAR")
    b.see("track A clear", "track B clear", "route 7 unset")
    assert b.wait(3) == ["5E10 0001>0002"]


def test_a_clearing_row_relies_on_a_track_only_if_it_needed_it(box):
    b = clearing(box, "1,2,A CLEAR,,,TRACK B CLEAR OR ROUTE 7 SET")
    b.see("track A clear", "track B clear", "route 7 unset")
    b.see("track B occupied")
    assert b.wait(3) == []
    b = clearing(box, "1,2,A CLEAR,,,TRACK B CLEAR OR ROUTE 7 SET")
    b.see("track A clear", "track B clear")
    b.see("track B occupied")
    assert b.wait(3) == ["5E10 0001>0002"]


def test_a_track_that_had_stayed_clear_may_be_occupied_again(box):
    b = clearing(box, "1,2,A CLEAR,,,TRACK B CLEAR")
    b.see("track B clear")
    b.wait(2)
    b.see("track A clear")
    b.wait(2)
    b.see("track B occupied")
    assert b.wait(1) == ["5E10 0001>0002"]


def test_a_clearing_row_waits_for_all_of_its_trigger(box):
    b = clearing(box, "1,2,A & B CLEAR")
    assert b.see("track A clear") + b.wait(10) == []
    assert b.engine.memory.armed == {}


def test_a_second_track_clearing_does_not_start_the_wait_again(box):
    b = clearing(box, "1,2,A CLEAR OR B CLEAR,7")
    b.see("track A clear")
    b.wait(1)
    b.do(Cancel("1"))
    b.put("1 1A01")
    assert b.see("track B clear") + b.wait(10) == []


def test_an_armed_row_that_fires_by_another_track_does_not_fire_again(box):
    b = clearing(box, "1,COPY 2,A CLEAR OR C OCC")
    b.see("track A clear")
    assert b.see("track C occupied") + b.wait(10) == ["5E10 >0002"]


def test_the_wait_goes_on_over_a_restart(box):
    b = clearing(box, "1,2,A CLEAR")
    b.see("track A clear")
    b.wait(1)
    b.restart()
    assert b.engine.next_tick == START + timedelta(seconds=3)
    assert b.wait(2) == ["5E10 0001>0002"]


def test_a_late_step_hands_its_train_only_to_rows_from_the_berth_that_it_entered(box):
    b = clearing(box, "1,2,A CLEAR\n5,6,B CLEAR")
    b.see("track A clear")
    b.wait(1)
    b.see("track B clear")
    b.put("5 1A05")
    assert b.wait(10) == ["5E10 0001>0002"]


@pytest.mark.parametrize(
    ("then", "armed"), [("track A occupied", 0), ("track A unknown", 0), ("track C occupied", 1)]
)
def test_a_row_stays_armed_only_while_its_tracks_are_clear(box, then, armed):
    b = clearing(box, "1,2,A CLEAR OR C CLEAR")
    b.see("track C unknown")
    b.see("track A clear")
    b.see(then)
    assert len(b.engine.memory.armed) == armed


def test_a_bob_with_the_route_gone_does_not_fire_the_row_that_was_armed_before(box):
    b = clearing(box, "1,2,A CLEAR,7")
    b.see("track A clear")
    b.see("track A occupied", "route 7 unset")
    b.wait(10)
    assert b.see("track A clear") + b.wait(10) == []


def test_a_row_that_has_fired_is_no_longer_armed(box):
    b = clearing(box, "1,2,A CLEAR")
    b.see("track A clear")
    b.wait(3)
    assert b.engine.memory.armed == {}


def test_a_row_that_holds_by_grace_does_not_rely_on_a_track(box):
    b = clearing(box, "1,2,A CLEAR,7,,TRACK B OCCUPIED OR TRACK B CLEAR")
    b.see("track A clear", "track B clear", "route 7 unset")
    b.see("track B occupied")
    assert b.wait(3) == ["5E10 0001>0002"]
