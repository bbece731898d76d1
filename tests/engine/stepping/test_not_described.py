"""Rule 6: a train with no description."""

import pytest

from describer import Cancel, Hold
from describer.messages import commands as c
from tests.kit.areas import scan
from tests.kit.engines import LINE, pass_over, small_station, told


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


def test_the_alarm_says_where(box):
    b = box(LINE)
    b.see("track A occupied")
    assert told(b) == ["not-described 0002 ****: Train not described entering 0002"]


def test_only_the_track_that_changed_can_show_a_train(box):
    b = box("1,2,A OCC & B CLEAR", toml="bob_seconds = 0")
    b.see("track A occupied", "track B occupied", refresh=True)
    assert b.see("track B clear") == []


def test_no_marker_comes_out_of_a_held_berth_or_overwrites_one(box):
    b = box(LINE)
    b.do(Hold("1"))
    b.put("3 6K20")
    b.do(Hold("3"))
    assert b.see("track A occupied") == []
    b.see("track B occupied")
    assert told(b) == [
        "step-blocked 0003 ****: **** could not go from 0002 to 0003: 6K20 is held there"
    ]


@pytest.mark.parametrize(
    ("then", "cause"),
    [
        (c.Interpose("2", "1A01"), "described as 1A01"),
        (c.Cancel("2"), "the marker was cancelled"),
        (scan("track B occupied"), "the train has gone"),
        (scan("track C occupied"), "the marker was overwritten"),
        (c.Attach("5", source="2"), "attached to 1A05"),
    ],
)
def test_each_way_in_which_the_alarm_ends(box, then, cause):
    b = box("1,2,A\n2,CLEAR OUT,B\n5,2,C")
    b.put("5 1A05")
    b.see("track A occupied")
    b.do(then)
    assert b.cleared == [f"not-described: {cause}"]


def test_a_marker_that_leaves_by_an_exit_can_be_named_until_it_clears(box):
    b = small_station(box)
    pass_over(b, "C")
    marker = b.state.berths["0004"].train
    b.put("4 1A01")
    assert (b.state.berths["0004"].train, b.alarms) == (marker, [])
    pass_over(b, "C")
    b.wait(30)
    assert b.cleared[-1] == "not-described: the train has gone"


def test_a_marker_that_is_detached_or_unqueued_takes_its_alarm(box):
    b = small_station(box)
    b.put("1 1A01")
    b.see("track D occupied")
    b.do(c.Unqueue("1", 2))
    b.see("track C occupied")
    b.do(c.Attach("4", "0B01"))
    b.do(c.Detach("4", "****"))
    assert b.cleared == ["not-described: the marker was cancelled"] * 2


def test_cancelling_a_copy_of_the_marker_leaves_the_alarm(box):
    b = small_station(box)
    b.see("track A occupied")
    b.see("track E occupied")
    assert b.do(Cancel("8")) == ["**** 0008>"]
