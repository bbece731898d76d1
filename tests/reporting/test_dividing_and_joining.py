"""Trains that divide, and trains that join."""

import pytest

from describer.messages import commands as c
from describer.messages.records import Matched
from tests.kit.timetabled import STEPS, TimetabledBox, working

ANY_PLATFORM = '[timetable]\nchanges = "any-platform"'
CALLS = "WEST 08:05", "MID 08:10-08:15", "EAST 08:20"
DIVIDES = working("1A23", *CALLS, does=["divides 2P01 MID"])
PORTION = working("2P01", "MID 08:18", "EAST 08:30")
JOINED = working("1A23", *CALLS, does=["joined-by 2P01 MID"])
JOINS = working("2P01", "WEST 08:07", "MID 08:12", does=["joins 1A23 MID"])


def changing(*workings, **variant):
    return TimetabledBox(*workings, toml=ANY_PLATFORM, **variant)


def descriptions_in(box, berth):
    return [train.description for train in box.state.berths[berth.zfill(4)].trains]


def test_a_portion_is_attached_and_matched_as_the_train_arrives():
    box = changing(DIVIDES, PORTION).at("08:10", "2 1A23", "2>3")
    assert descriptions_in(box, "3") == ["1A23", "2P01"]
    assert box.made("match")[-1] == Matched(box.time, "NT", 2, "2P01", "matched", PORTION, (), 1)


@pytest.mark.parametrize(
    ("leaves", "first", "second"),
    [("08:18", "1A23", "2P01"), ("08:15", "1A23", "2P01"), ("08:12", "2P01", "1A23")],
)
def test_the_portion_that_is_booked_later_stays_in_the_berth(leaves, first, second):
    box = changing(DIVIDES, working("2P01", f"MID {leaves}", "EAST 08:30"))
    assert box.at("08:10", "2 1A23", "2>3").at("08:15", "3>5").berths == {"3": second, "5": first}
    box.at("08:18", "3>2")
    assert [report.description for report in box.reports[1:]] == [first, second]


def test_the_portions_stay_together_on_a_step_that_is_not_a_departure():
    box = changing(DIVIDES, PORTION).at("08:10", "2 1A23", "2>8", "8>2", "2>3")
    assert descriptions_in(box, "3") == ["1A23", "2P01"]


def test_a_portion_is_not_put_back_into_a_berth_that_the_next_train_has_taken():
    box = changing(DIVIDES, PORTION, steps=STEPS + "\n4,3").at("08:10", "2 1A23", "2>3", "4 5X01")
    box.at("08:15", "3>5")
    assert (descriptions_in(box, "3"), descriptions_in(box, "5")) == (["5X01"], ["1A23", "2P01"])


def test_a_portion_is_not_attached_in_a_held_berth_or_as_the_train_departs():
    box = changing(DIVIDES, PORTION).at("08:10", c.Hold("3"), "2 1A23", "2>3")
    assert descriptions_in(box, "3") == ["1A23"]
    assert descriptions_in(box.at("08:15", c.Release("3"), "3>5"), "5") == ["1A23"]


def test_a_portion_that_is_already_in_the_area_is_not_doubled():
    box = changing(DIVIDES, PORTION).at("08:10", "4 2P01", "2 1A23", "2>3")
    assert (descriptions_in(box, "3"), box.warned) == (["1A23"], ["not-changed"])


@pytest.mark.parametrize(
    ("toml", "main", "second"),
    [
        ("", "1A23", "2P01"),
        (ANY_PLATFORM, "1A23", "2B45"),
        (ANY_PLATFORM, "1A23", "0Z01"),
        (ANY_PLATFORM, "0Z01", "2P01"),
    ],
    ids=["changes are off", "another working", "second unmatched", "first unmatched"],
)
def test_other_attached_trains_leave_together(toml, main, second):
    box = TimetabledBox(DIVIDES, PORTION, working("2B45", "MID 08:18", "EAST 08:30"), toml=toml)
    box.at("08:15", f"3 {main}", c.Attach("3", second), "3>5")
    assert descriptions_in(box, "5") == [main, second]


def test_attached_trains_leave_together_where_there_is_no_timetable():
    box = changing().at("08:15", "3 1A23", c.Attach("3", "2P01"), "3>5")
    assert descriptions_in(box, "5") == ["1A23", "2P01"]


def test_a_portion_that_has_set_out_on_its_own_is_not_parted_again():
    box = changing(DIVIDES, PORTION).at("08:14", "4 2P01", "4>5", "3 1A23")
    box.at("08:15", c.Attach("3", source="5"), "3>5")
    assert descriptions_in(box, "5") == ["1A23", "2P01"]


@pytest.mark.parametrize("order", [("1A23", "2P01"), ("2P01", "1A23")])
def test_the_train_that_joins_is_cancelled_once_both_are_at_the_platform(order):
    box = changing(JOINED, JOINS)
    assert box.at("08:10", f"2 {order[0]}", "2>3").berths == {"3": order[0]}
    assert list(box.at("08:12", f"2 {order[1]}", "2>8").berths.values()) == ["1A23"]
    assert [cancel.cause for cancel in box.made("cancel")] == ["timetable"]


@pytest.mark.parametrize(
    "actions",
    [
        ["5 1A23"],
        ["2 1A23", "2>4"],
        ["2 1A23", "2>3", "3>5"],
        ["2 1A23", "2>3", c.Hold("8")],
    ],
    ids=["not reported", "another platform", "departed", "held"],
)
def test_they_do_not_join_otherwise(actions):
    box = changing(JOINED, JOINS).at("08:10", *actions).at("08:12", "2 2P01", "2>8")
    assert sorted(box.berths.values()) == ["1A23", "2P01"]


def test_they_do_not_join_if_the_other_has_been_revised_to_end_sooner():
    far = working("1A23", "FAR 08:00", *CALLS, does=["joined-by 2P01 MID"])
    box = changing(far, JOINS).at("08:10", "2 1A23", "2>3")
    box.load(working("1A23", "FAR 08:00", "WEST 08:05"), JOINS)
    assert sorted(box.at("08:12", "2 2P01", "2>8").berths.values()) == ["1A23", "2P01"]


def test_they_do_not_join_while_one_stands_at_another_station():
    points = "from,to,location,event\n1,5,WEST,arrive\n2,8,MID,arrive"
    joined = working("1A23", "WEST 08:04-08:05", *CALLS[1:], does=["joined-by 2P01 MID"])
    box = changing(joined, JOINS, points=points).at("08:04", "1 1A23", "1>5")
    assert box.at("08:12", "2 2P01", "2>8").berths == {"5": "1A23", "8": "2P01"}
