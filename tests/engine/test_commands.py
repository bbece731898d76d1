"""A signaller's commands, and why they are refused."""

import pytest

from describer import Cancel
from describer.messages import commands as c
from describer.messages import inputs as i
from describer.messages.interrogation import interrogate
from describer.messages.records import Companion, Occupant
from tests.kit.engines import pass_over, small_station


@pytest.fixture
def b(box):
    return small_station(box)


def test_two_descriptions_travel_together_and_part(b):
    b.put("1 6M11", "9 0B01")
    b.do(c.Attach("1", source="9"))
    pass_over(b, "A")
    [found] = interrogate("NT", b.state, b.area.berths, "0B01")
    assert (found.berth, found.travelling_with) == ("0002", "6M11")
    b.put("2 6M12")
    b.do(c.Detach("2", "6M12", to="9"))
    assert b.berths == {"0002": "0B01", "0009": "6M12"}


@pytest.mark.parametrize("description", ["", "1A 23", "123456789", "[/]", "ß"])
def test_what_is_not_a_description(description):
    with pytest.raises(ValueError, match="not a description"):
        c.Interpose("1", description)


@pytest.mark.parametrize(
    ("command", "reason"),
    [
        (c.Interpose("77", "1A01"), "NT has no berth 0077"),
        (c.Move("1", "2"), "0002 already holds 2B02"),
        (c.Move("9", "3"), "0009 is empty"),
        (c.Queue("2", "1A01"), "0002 is not an entry berth, so it has no queue"),
        (c.Unqueue("1", 2), "the 2nd place at 0001 is empty"),
        (c.Reorder("1", 1, 5), "the 5th place at 0001 is empty"),
        (c.Detach("1"), "nothing is attached to 1A01 in 0001"),
        (c.Detach("2", "1A01"), "1A01 is not in 0002"),
        (c.Detach("2", to="1"), "0001 already holds 1A01"),
        (c.Attach("1", source="1"), "1A01 cannot be attached to itself"),
        (c.Attach("2", "0B02"), "0002 already holds two descriptions"),
        (c.Attach("1", source="8"), "0008 holds only a copy of 2B02"),
        (c.Cancel("1", expect=c.Expectation("1A99")), "0001 has changed: it now holds 1A01"),
        (
            c.Cancel("1", expect=c.Expectation("1A01", 9)),
            "0001 has changed: it now holds another 1A01",
        ),
        (c.Hold("2", expect=c.Expectation(None)), "0002 has changed: it now holds 2B02"),
        (c.Hold("9", expect=c.Expectation("1A01")), "0009 has changed: 1A01 is no longer there"),
        (
            c.Unqueue("1", 2, expect=c.Expectation("1A01")),
            "the 2nd place at 0001 has changed: 1A01 is no longer there",
        ),
        (c.CancelTrain("1A01"), "this area has no reporting points, and so no timetable"),
    ],
)
def test_a_refused_command_says_why_and_changes_nothing(b, command, reason):
    b.put("1 1A01", "2 2B02")
    b.see("track E occupied")
    b.do(c.Attach("2", "0B01"))
    before = b.engine.memory.duplicate()
    [answer] = b.do(command)
    assert answer.partition(" (did you")[0] == f"refused: {reason}"
    assert b.records[-1].code == ("no-such-berth" if "no berth" in reason else "conflict")
    assert b.engine.memory == before


@pytest.mark.parametrize("command", [c.Hold("77"), c.Move("1", "77")])
def test_no_command_reaches_a_berth_that_the_area_does_not_have(b, command):
    b.put("1 1A01")
    b.do(command)
    assert b.records[-1].code == "no-such-berth"


def test_a_mistyped_berth_gets_a_suggestion(box):
    [answer] = box("PLAT1,YARD,A").put("PLAT 1A01")
    assert "PLAT1" in answer


@pytest.mark.parametrize("seen", [c.Expectation("1A01"), c.Expectation("1A01", train=1)])
def test_a_command_goes_ahead_if_the_berth_is_as_it_was_seen(b, seen):
    assert b.do(c.Interpose("1", "1A01", expect=c.Expectation(None))) == ["1A01 >0001"]
    assert b.do(c.Cancel("1", expect=seen)) == ["1A01 0001>"]


def test_cancelling_an_empty_berth_does_nothing(b):
    assert b.do(Cancel("2")) == []


def test_a_move_by_hand_is_a_step_with_no_row(b):
    b.put("2 1A01")
    assert b.do(c.Move("2", "9")) == ["1A01 0002>0009"]
    assert (b.records[-1].cause, b.records[-1].row) == ("signaller", None)


def test_by_default_the_second_description_is_detached(b):
    b.put("2 6M11")
    b.do(c.Attach("2", "0B01"))
    b.do(c.Detach("2", to="9"))
    assert b.state.berths == {"0002": Occupant("6M11", 1), "0009": Occupant("0B01", 2)}


@pytest.mark.parametrize(("leaver", "number"), [("6M11", 1), ("0B01", 2)])
def test_what_is_detached_from_a_copy_is_a_copy(b, leaver, number):
    b.put("2 6M11")
    b.do(c.Attach("2", "0B01"))
    b.see("track E occupied")
    b.do(c.Detach("8", leaver, to="9"))
    assert b.state.berths["0009"] == Occupant(leaver, number, copy=True)


def test_a_cancel_removes_both_of_a_pair(b):
    b.put("2 6M11")
    b.do(c.Attach("2", "0B01"))
    b.do(Cancel("2"))
    assert (b.berths, b.records[-1].attached) == ({}, Companion("0B01", 2))


def test_ripples_follow_an_attach_and_a_detach(box):
    b = box("1,2\n5,6,A\n7,8")
    b.put("2 0B01", "1 1A01", "5 6M11")
    assert b.do(c.Attach("5", source="2")) == ["attach", "1A01 0001>0002"]
    assert b.do(c.Detach("5", to="7")) == ["detach", "0B01 0007>0008"]


def test_the_timetables_commands_are_marked_as_its_own_and_refused_in_silence(b):
    commands = c.Queue("1", "1A01"), c.Unqueue("1", 1), c.Interpose("2", "1A02"), c.Cancel("2")
    for command in commands:
        b.do(command)
        b.do(c.Cancel("9"))
    assert {x.cause for x in b.records if x.type in ("interpose", "cancel")} == {"signaller"}
    b.records.clear()
    for command in (*commands, c.Move("9", "8")):
        b.do(i.ByTimetable(command))
    assert [x.cause for x in b.records] == ["timetable"] * 4
