"""The nine stepping rules, in order."""

from datetime import datetime, timedelta

import pytest

from describer import Cancel, Hold, Release

LINE = "1,2,A\n2,3,B\n3,4,C"


def test_trains_that_move_in_one_scan_leave_before_they_are_followed(box):
    b = box(LINE)
    b.put("1 1A03", "2 1A02", "3 1A01")
    assert b.see("track A occupied", "track B occupied", "track C occupied") == [
        "1A01 0003>0004",
        "1A02 0002>0003",
        "1A03 0001>0002",
    ]


def test_a_description_moves_once_in_a_scan(box):
    b = box(LINE)
    b.put("1 1A01")
    b.see("track A occupied", "track B occupied")
    assert b.berths == {"0002": "1A01", "0003": "****"}


def test_two_trains_can_change_places(box):
    b = box("1,2,A\n2,1,B")
    b.put("1 1A01", "2 1A02")
    b.see("track A occupied", "track B occupied")
    assert (b.berths, b.alarms) == ({"0001": "1A02", "0002": "1A01"}, [])


def test_two_trains_into_one_berth_in_one_scan_are_both_kept(box):
    b = box("1,3,A\n2,3,B")
    b.put("1 1A01", "2 1A02")
    assert b.see("track B occupied", "track A occupied") == [
        "table-conflict 0002",
        "1A01 0001>0003",
    ]
    assert b.berths == {"0002": "1A02", "0003": "1A01"}


def test_a_described_train_beats_a_marker_into_one_berth(box):
    b = box("1,3,A\n2,3,A")
    b.put("2 1A02")
    assert b.see("track A occupied") == ["1A02 0002>0003"]


def test_a_whole_scan_applies_before_a_row_is_judged(box):
    b = box("1,2,A,7")
    b.put("1 1A01")
    assert b.see("track A occupied", "route 7 set") == ["1A01 0001>0002"]


def test_a_change_from_unknown_or_a_repeat_triggers_nothing(box):
    b = box(LINE, rest=False)
    b.put("1 1A01")
    for state in ("occupied", "occupied", "unknown", "occupied"):
        assert b.see(f"track A {state}") == []
    b.see("track B clear")
    assert b.see("track B occupied", refresh=True) == []


@pytest.mark.parametrize("when", ["POINTS 31 NORMAL", "NOT POINTS 31 NORMAL"])
@pytest.mark.parametrize("state", ["unknown", "undetected"])
def test_no_condition_holds_on_unknown_points(box, when, state):
    b = box(f"1,2,A,,,{when}")
    b.put("1 1A01")
    b.see(f"points 31 {state}")
    assert b.see("track A occupied") == []


def test_a_lost_route_has_no_grace(box):
    b = box("1,2,A,7")
    b.put("1 1A01")
    b.see("route 7 set")
    b.see("route 7 unknown")
    b.see("route 7 unset")
    assert b.see("track A occupied") == []


def test_a_route_set_over_an_occupied_track_steps_nothing(box):
    b = box("1,2,A,7")
    b.put("1 1A01")
    assert b.see("track A occupied") + b.see("route 7 set") == []


def test_a_cell_that_is_already_true_does_not_fire_again(box):
    b = box("1,2,A OR B")
    b.put("1 1A01")
    b.see("track A occupied")
    b.put("1 1A03")
    assert b.see("track B occupied") == []


@pytest.mark.parametrize("row", ["1,2,A,7,5", "1,2,A,,,ROUTE 7 SET AND NOT SIGNAL 5 ON"])
@pytest.mark.parametrize(("seconds", "berth"), [(2, "0002"), (2.1, "0001")])
def test_grace(box, row, seconds, berth):
    b = box(row)
    b.put("1 1A01")
    b.see("route 7 set", "signal 5 off")
    b.see("route 7 unset", "signal 5 on")
    b.wait(seconds)
    b.see("track A occupied")
    assert b.berths == {berth: "1A01"}


def test_a_row_that_needs_no_grace_wins_without_a_warning(box):
    b = box("1,2,A,7\n1,3,A,8")
    b.put("1 1A01")
    b.see("route 7 set")
    b.see("route 7 unset", "route 8 set")
    assert b.see("track A occupied") == ["1A01 0001>0003"]


def test_the_earliest_of_equal_rows_wins_with_a_warning(box):
    b = box("1,2,A,7\n1,3,A,8")
    b.put("1 1A01")
    b.see("route 7 set", "route 8 set")
    assert b.see("track A occupied") == ["table-conflict 0001", "1A01 0001>0002"]


def test_ripples_have_no_grace(box):
    b = box("1,2,,,,ROUTE 7 SET")
    b.see("route 7 set")
    b.see("route 7 unset")
    assert b.put("1 1A01") == ["1A01 >0001"]


@pytest.mark.parametrize(("seconds", "berth"), [(2.9, "0001"), (3.1, "0002")])
def test_a_bobbing_track_never_cleared(box, seconds, berth):
    b = box(LINE)
    b.see("track A occupied", refresh=True)
    b.put("1 1A01")
    b.see("track A clear")
    b.wait(seconds)
    b.see("track A occupied")
    assert b.berths == {berth: "1A01"}


def clearing(box, row):
    b = box(row)
    b.see("track A occupied", "track B occupied", "route 7 set", refresh=True)
    b.put("1 5E10")
    return b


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


def test_an_undescribed_train_alarms_once_and_clears_when_described(box):
    b = box(LINE)
    assert b.see("track A occupied") == ["**** 0001>0002", "not-described 0002"]
    assert b.see("track B occupied") == ["**** 0002>0003"]
    assert b.put("3 ****") == ["**** >0003"]
    assert b.put("3 4L92") == ["4L92 >0003", "cleared not-described"]


def test_each_undescribed_train_has_its_own_alarm(box):
    b = box("1,2,A\n5,6,,,5 ON")
    b.see("signal 5 off")
    b.see("track A occupied", "signal 5 on")
    assert b.do(Cancel("2")) == ["**** 0002>", "cleared not-described"]
    assert b.alarms == ["not-described 0006"]


def test_other_rows_from_an_empty_berth_do_nothing(box):
    b = box("1,CLEAR OUT,A\n1,COPY 2,A\n1,3,A CLEAR\n1,4,,,5")
    assert b.see("track A occupied", "signal 5 off") + b.see("track A clear") + b.wait(9) == []


def test_ripples_run_until_all_is_still(box):
    b = box("1,2\n2,3\n3,4,A")
    b.put("1 1A01", "1 1A02", "1 1A03")
    b.see("track A occupied")
    assert b.berths == {"0002": "1A03", "0003": "1A02", "0004": "1A01"}


def test_a_circle_of_ripples_stops_and_keeps_the_description(box):
    b = box("1,2\n2,3\n3,1")
    assert b.put("1 1A01")[1:] == ["1A01 0001>0002", "1A01 0002>0003", "table-conflict 0003"]
    assert b.berths == {"0003": "1A01"}


def test_a_copy_that_is_cleared_out_by_a_ripple_does_not_go_on_for_ever(box):
    b = box("1,COPY 2\n2,CLEAR OUT")
    b.put("1 1A01")
    assert (b.berths, b.alarms) == ({"0001": "1A01"}, ["table-conflict 0001"])


def test_a_ripple_transmits_each_train_once(box):
    b = box("1,EAST:9,,,,ROUTE 7 SET", toml='[[links]]\nname = "EAST"\nport = "loop://"')
    b.put("1 1A01")
    assert b.see("route 7 set") == ["transmit", "check-back"]
    assert b.see("route 7 unset") + b.see("route 7 set") == []


def test_a_step_over_another_train_names_it(box):
    b = box(LINE)
    b.put("1 1A01", "2 2B02")
    assert b.see("track A occupied") == ["1A01 0001>0002", "overwritten 0002"]
    assert b.records[-1].description == "2B02"
    assert "2B02" in b.records[-1].message


def test_a_step_over_the_trains_own_copy_is_no_loss(box):
    b = box("1,COPY 2,B\n1,2,A")
    b.put("1 1A01")
    assert b.see("track B occupied") + b.see("track A occupied") == ["1A01 >0002", "1A01 0001>0002"]


def test_a_copy_warns_of_a_train_but_not_of_an_old_copy(box):
    b = box("1,COPY 2,A\n3,COPY 2,B")
    b.put("1 1A01", "2 2B02", "3 3C03")
    assert b.see("track A occupied") == ["1A01 >0002", "overwritten 0002"]
    assert b.see("track B occupied") == ["3C03 >0002"]


def test_a_held_description_stays_with_no_alarm(box):
    b = box("1,2,A\n1,3,,,,ROUTE 7 SET")
    b.put("1 6K20")
    b.do(Hold("1"))
    assert b.see("track A occupied", "route 7 set") == []
    assert b.do(Release("1")) == ["release", "6K20 0001>0003"]


def test_a_held_description_is_not_overwritten(box):
    b = box(LINE)
    b.put("1 1A01", "2 6K20")
    b.do(Hold("2"))
    assert b.see("track A occupied") == ["step-blocked 0002"]
    assert b.berths == {"0001": "1A01", "0002": "6K20"}


def test_time_runs_forwards_through_late_inputs_and_follows_a_corrected_clock(box):
    b = clearing(box, "1,CLEAR OUT,A CLEAR")
    before = b.time
    b.wait(-2)
    b.see("track A clear")
    assert b.records[-1].time == before
    assert b.wait(-3600) == ["5E10 0001>"]
    b.put("1 1A01")
    assert b.records[-1].time == b.time
    with pytest.raises(ValueError, match="time zone"):
        b.engine.tick(datetime(2026, 1, 1))
