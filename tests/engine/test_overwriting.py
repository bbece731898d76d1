"""Rule 8: what replaces a description, and when that is a loss."""

import pytest

from describer.messages import commands as c
from describer.messages.records import Companion, Occupant
from tests.kit.engines import LINE, pass_over, small_station, told


@pytest.fixture
def b(box):
    return small_station(box)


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


def test_an_overwritten_pair_is_named_whole(b):
    b.put("1 1A01", "2 6M11")
    b.do(c.Attach("2", "0B01"))
    b.see("track A occupied")
    assert b.records[-1].description == "6M11+0B01"


def test_a_train_keeps_its_identity_when_renamed_and_copied(b):
    b.put("1 1A01", "9 1A01")
    train = b.state.berths["0001"].train
    pass_over(b, "A")
    b.put("2 1B01")
    pass_over(b, "E")
    assert {berth for berth, o in b.state.berths.items() if o.train == train} == {"0002", "0008"}


def test_the_step_and_the_warning_both_say_what_was_lost(b):
    b.put("1 1A01", "2 2B02")
    b.see("track A occupied")
    assert b.last("step").replaced == "2B02"
    assert told(b) == ["overwritten 0002 2B02: 2B02 in 0002 was overwritten by 1A01"]


def test_a_step_over_another_trains_copy_is_a_loss(box):
    b = box("1,COPY 2,A\n3,2,B")
    b.put("1 1A01", "3 3C03")
    b.see("track A occupied")
    assert b.see("track B occupied") == ["3C03 0003>0002", "overwritten 0002"]


def test_a_copy_is_marked_as_one_and_has_its_pair(b):
    b.put("2 6M11", "8 1A08")
    b.do(c.Attach("2", "0B01"))
    b.see("track E occupied")
    copied = b.last("interpose")
    assert (copied.cause, copied.row, copied.replaced) == ("copy", 6, "1A08")
    assert b.state.berths["0008"] == Occupant("6M11", 1, True, Companion("0B01", 3))


def test_a_copy_stays_one_as_it_steps_until_it_catches_up_with_its_train(box):
    b = box("3,COPY 1,A\n1,2,B\n2,3,C")
    b.put("3 1A01")
    b.see("track A occupied")
    b.see("track B occupied")
    assert b.state.berths["0002"] == Occupant("1A01", 1, copy=True)
    b.see("track C occupied")
    assert (b.state.berths, b.alarms) == ({"0003": Occupant("1A01", 1)}, [])


def test_a_copy_that_steps_over_another_train_does_not_become_a_train(box):
    b = box("3,COPY 1,A\n1,2,B")
    b.put("3 1A01", "2 2B02")
    b.see("track A occupied")
    b.see("track B occupied")
    assert b.state.berths["0002"].copy


def test_a_copy_never_replaces_its_own_train(box):
    b = box("1,COPY 2,A\n2,COPY 1,B")
    b.put("1 1A01")
    b.see("track A occupied")
    assert b.see("track B occupied") == []


@pytest.mark.parametrize(("berth", "renamed"), [("0002", True), ("0003", False), ("0008", False)])
def test_an_interpose_renames_a_train_but_starts_one_in_an_exit_or_over_a_copy(b, berth, renamed):
    b.put("2 1A01", "3 1A01")
    b.do(c.Attach("2", "0B01"))
    b.see("track E occupied")
    before = b.state.berths[berth]
    assert b.put(f"{berth} 1B01") == [f"1B01 >{berth}"]
    expected = Occupant("1B01", 1, attached=before.attached) if renamed else Occupant("1B01", 4)
    assert b.state.berths[berth] == expected
    assert b.last("interpose").replaced == ("1A01+0B01" if before.copy else "1A01")


def test_each_description_that_is_lost_has_its_own_warning(b):
    for description in ("1A01", "1A02", "1A03"):
        b.put(f"1 {description}")
        pass_over(b, "A")
        b.wait(60)
    assert [alarm.description for alarm in b.state.alarms.values()] == ["1A01", "1A02"]
