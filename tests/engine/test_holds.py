"""Rule 9: a held berth."""

import pytest

from describer import Hold, Release
from describer.messages import commands as c
from tests.kit.engines import LINE, approaching, pass_over, queue, small_station, told


@pytest.fixture
def b(box):
    return small_station(box)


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


def test_the_warning_says_what_is_in_the_way_and_counts_each_train_apart(box):
    b = box(LINE)
    b.put("2 6K20")
    b.do(Hold("2"))
    for description in ("1A01", "1A02"):
        b.put(f"1 {description}")
        pass_over(b, "A")
    assert told(b) == [
        f"step-blocked 0002 {name}: {name} could not go from 0001 to 0002: 6K20 is held there"
        for name in ("1A01", "1A02")
    ]


def test_an_empty_held_berth_takes_a_train_and_keeps_it(box):
    b = box(LINE)
    b.do(Hold("2"))
    b.put("1 1A01")
    assert b.see("track A occupied") + b.see("track B occupied") == ["1A01 0001>0002"]


def test_a_copy_is_blocked_too_but_a_train_may_join_its_own_held_copy(box):
    b = box("1,COPY 2,A\n3,COPY 2,B\n1,2,C")
    b.put("1 1A01", "3 3C03")
    pass_over(b, "A")
    b.do(Hold("2"))
    assert b.see("track B occupied") == ["step-blocked 0002"]
    assert b.see("track A occupied") + b.see("track C occupied") == ["1A01 >0002", "1A01 0001>0002"]


def test_holding_or_releasing_twice_records_nothing_more(b):
    assert b.do(Hold("2")) + b.do(Hold("2")) == ["hold"]
    assert b.do(Release("2")) + b.do(Release("2")) == ["release"]


def test_a_held_exit_does_not_clear_until_it_is_released(b):
    b.put("4 1A01")
    b.do(Hold("4"))
    assert b.wait(60) == []
    assert b.do(Release("4")) == ["release", "1A01 0004>"]


@pytest.mark.parametrize(
    "command", [c.Reorder("1", 1, 2), c.Reorder("1", 3, 1), c.Queue("1", "1A00", position=1)]
)
def test_the_first_train_at_a_held_entry_stays_first(b, command):
    queue(b, "1A01", "1A02", "1A03")
    b.do(Hold("1"))
    assert b.do(command) == ["refused: 0001 is held: release it to change which train is first"]
    assert approaching(b) == ["1A01", "1A02", "1A03"]


def test_the_queue_behind_a_held_entry_can_still_change(b):
    queue(b, "1A01", "1A02")
    b.do(Hold("1"))
    b.put("9 1A03")
    b.see("track D occupied")
    b.do(c.Reorder("1", 3, 2))
    assert (approaching(b), b.alarms) == (["1A01", "1A03", "1A02"], [])
