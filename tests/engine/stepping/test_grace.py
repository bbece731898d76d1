"""Rule 4: grace, and the choice between rows."""

import pytest

from tests.kit.engines import clearing, told


def test_a_lost_route_has_no_grace(box):
    b = box("1,2,A,7")
    b.put("1 1A01")
    b.see("route 7 set")
    b.see("route 7 unknown")
    b.see("route 7 unset")
    assert b.see("track A occupied") == []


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


@pytest.mark.parametrize(
    ("when", "held", "dropped"),
    [
        ("POINTS 31 NORMAL", "points 31 normal", "points 31 reverse"),
        ("ROUTE 7 UNSET", "route 7 unset", "route 7 set"),
        ("SIGNAL 5 ON", "signal 5 on", "signal 5 off"),
        ("TRACK B CLEAR", "track B clear", "track B occupied"),
    ],
)
def test_only_a_route_that_was_set_or_a_signal_that_was_off_has_grace(box, when, held, dropped):
    b = box(f"1,2,A,,,{when}")
    b.put("1 1A01")
    b.see(held)
    b.see(dropped)
    assert b.see("track A occupied") == []


def test_grace_can_be_set(box):
    b = box("1,2,A,7", toml="grace_seconds = 10")
    b.put("1 1A01")
    b.see("route 7 set")
    b.see("route 7 unset")
    b.wait(10)
    assert b.see("track A occupied") == ["1A01 0001>0002"]


def test_of_two_trains_for_one_berth_the_one_that_needs_no_grace_goes(box):
    b = box("1,3,A,7\n2,3,A,8")
    b.put("1 1A01", "2 1A02")
    b.see("route 7 set")
    b.see("route 7 unset", "route 8 set")
    assert b.see("track A occupied") == ["table-conflict 0001", "1A02 0002>0003"]


def test_the_warning_names_the_rows_that_disagree_and_not_those_that_agree(box):
    b = box("1,2,A\n1,3,A\n1,2,A,,,BERTH 3 CLEAR\n1,4,A")
    b.put("1 1A01")
    b.see("track A occupied")
    assert told(b) == [
        "table-conflict 0001 1A01: 1A01 in 0001 could go more than one way: "
        "line 2 of the table was taken, and not line 3, 5"
    ]


def test_a_train_with_no_description_is_named_by_the_marker_in_the_warning(box):
    b = box("1,2,A\n1,3,A")
    b.see("track A occupied")
    assert told(b)[0].startswith("table-conflict 0001 ****: **** in 0001 could go more than one")


def test_rows_that_agree_are_no_conflict(box):
    b = box("1,2,A\n1,2,B")
    b.put("1 1A01")
    assert b.see("track A occupied", "track B occupied") == ["1A01 0001>0002"]


def test_when_every_row_needs_grace_the_earliest_wins(box):
    b = box("1,2,A,7\n1,3,A,8")
    b.put("1 1A01")
    b.see("route 7 set", "route 8 set")
    b.see("route 7 unset", "route 8 unset")
    assert b.see("track A occupied") == ["table-conflict 0001", "1A01 0001>0002"]


def test_a_clearing_row_has_grace_and_gives_way_to_one_that_needs_none(box):
    for steps, berth in (("1,2,A CLEAR,7", "0002"), ("1,2,A CLEAR,7\n1,3,A CLEAR,8", "0003")):
        b = clearing(box, steps)
        b.see("route 7 unset", "route 8 set")
        b.see("track A clear")
        assert b.wait(3) == [f"5E10 0001>{berth}"]
