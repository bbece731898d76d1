"""Rule 1: rows that fire in one scan."""

import pytest

from describer import Hold
from describer.messages import commands as c
from tests.kit.engines import LINE, approaching, told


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


def test_the_train_that_stays_is_told_which_took_its_berth(box):
    b = box("1,3,A\n2,3,B")
    b.put("1 1A01", "2 1A02")
    b.see("track A occupied", "track B occupied")
    assert told(b) == [
        "table-conflict 0002 1A02: 1A02 did not go from 0002 to 0003: "
        "1A01 entered it at the same moment (lines 3 and 2 of the table)"
    ]


def test_moves_that_do_not_meet_are_made_in_the_order_of_their_rows(box):
    b = box("1,2,A\n3,4,B\n5,6,C")
    b.put("3 1A02", "5 1A03")
    assert b.see("track C occupied", "track B occupied", "track A occupied") == [
        "**** 0001>0002",
        "not-described 0002",
        "1A02 0003>0004",
        "1A03 0005>0006",
    ]
    assert [(s.cause, s.row) for s in b.records if s.type == "step"] == [
        ("table", 2),
        ("table", 3),
        ("table", 4),
    ]


def test_three_trains_go_round_in_a_circle(box):
    b = box("1,2,A\n2,3,A\n3,1,A")
    b.put("1 1A01", "2 1A02", "3 1A03")
    b.see("track A occupied")
    assert (b.berths, b.alarms) == ({"0001": "1A03", "0002": "1A01", "0003": "1A02"}, [])


@pytest.mark.parametrize("steps", ["1,2,A\n2,1,A", "2,1,A\n1,2,A"])
def test_trains_change_places_through_an_entry(box, steps):
    b = box(steps, berths_csv="berth,role\n1,entry\n2,")
    b.put("1 1A01", "2 1A02")
    b.see("track A occupied")
    assert (b.berths, b.state.queues, b.alarms) == ({"0001": "1A02", "0002": "1A01"}, {}, [])


def test_two_trains_can_reach_one_entry_or_clear_out_in_one_scan(box):
    b = box(
        "2,1,A\n3,1,A\n4,CLEAR OUT,A\n5,CLEAR OUT,A",
        berths_csv="berth,role\n1,entry\n2,\n3,\n4,\n5,",
    )
    b.put("2 1A02", "3 1A03", "4 1A04", "5 1A05")
    b.see("track A occupied")
    assert (approaching(b), b.berths, b.alarms) == (["1A02", "1A03"], {"0001": "1A02"}, [])
    assert [(x.cause, x.row) for x in b.records if x.type == "cancel"] == [
        ("clear-out", 4),
        ("clear-out", 5),
    ]


def test_a_copy_gives_way_to_a_train_that_steps_in_with_it(box):
    b = box("1,COPY 3,A\n2,3,A")
    b.put("1 1A01", "2 1A02")
    assert b.see("track A occupied") == ["1A02 0002>0003", "table-conflict 0001"]
    assert told(b) == [
        "table-conflict 0001 1A01: 1A01 did not go from 0001 to 0003: "
        "1A02 entered it at the same moment (lines 2 and 3 of the table)"
    ]


def test_a_train_is_copied_from_where_it_stood_before_the_scan(box):
    b = box("1,2,A\n1,COPY 2,A\n1,COPY 3,A")
    b.put("1 1A01")
    assert b.see("track A occupied") == ["1A01 0001>0002", "1A01 >0003"]


def test_a_row_fires_once_when_several_of_its_tracks_change(box):
    b = box("1,COPY 2,A & B")
    b.put("1 1A01")
    assert b.see("track A occupied", "track B occupied") == ["1A01 >0002"]


def test_one_held_or_blocked_train_does_not_stop_the_others(box):
    b = box("1,2,A\n3,4,A\n5,6,A")
    b.put("1 1A01", "3 1A03", "4 1A04", "5 1A05")
    b.do(Hold("1"))
    b.do(Hold("4"))
    assert b.see("track A occupied") == ["step-blocked 0004", "1A05 0005>0006"]


def test_each_berth_has_its_own_conflict_warning(box):
    b = box("1,2,A\n1,3,A\n5,6,A\n5,7,A")
    b.put("1 1A01", "5 1A05")
    b.see("track A occupied")
    assert b.alarms == ["table-conflict 0001", "table-conflict 0005"]


def test_trains_change_places_between_two_entries(box):
    b = box("1,2,A\n2,1,A", berths_csv="berth,role\n1,entry\n2,entry")
    b.put("1 1A01", "2 1A02")
    b.see("track A occupied")
    assert (b.berths, b.state.queues) == ({"0001": "1A02", "0002": "1A01"}, {})


def test_a_train_that_queues_does_not_empty_the_berth_that_another_has_taken(box):
    b = box("1,2,A\n2,3,A\n3,1,A", berths_csv="berth,role\n1,\n2,entry\n3,")
    b.put("1 1A01", "3 1A03")
    for description in ("1A02", "1B02"):
        b.do(c.Queue("2", description))
    b.see("track A occupied")
    assert b.berths == {"0001": "1A03", "0002": "1B02", "0003": "1A02"}
    assert [train.description for train in b.state.queues["0002"]] == ["1A01"]
