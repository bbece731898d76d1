"""Undoing a cancel or a renaming, which gives a train back its own number."""

import pytest

from describer import Cancel
from describer.messages import commands as c
from describer.messages.records import Companion, Occupant
from tests.kit.engines import approaching, queue, small_station


@pytest.fixture
def b(box):
    return small_station(box)


def test_a_cancelled_train_is_put_back_as_itself(b):
    b.put("2 1A01")
    b.do(Cancel("2"))
    assert b.do(c.Restore("2", Occupant("1A01", 1))) == ["1A01 >0002"]
    assert (b.state.berths["0002"].train, b.records[-1].cause) == (1, "undo")


def test_a_description_that_is_put_back_may_have_32_characters(b):
    b.put("2 1A01")
    b.do(c.Restore("2", Occupant("x" * 32, 1)))
    assert b.state.descriptions() == {"0002": "x" * 32}
    with pytest.raises(ValueError, match="1 to 32 characters"):
        c.Restore("2", Occupant("x" * 33, 1))


def test_a_renaming_is_undone_with_the_markers_alarm(b):
    b.see("track A occupied")
    b.put("2 1A01")
    assert b.do(c.Restore("2", Occupant("****", 1))) == ["**** >0002", "not-described 0002"]
    assert (b.last("interpose").replaced, b.last("interpose").cause) == ("1A01", "undo")
    b.do(c.Restore("2", Occupant("1B01", 1)))
    assert b.cleared[-1] == "not-described: described as 1B01"


@pytest.mark.parametrize(("position", "order"), [(1, "AB"), (2, "BA")])
def test_a_train_goes_back_to_its_place_in_a_queue(b, position, order):
    queue(b, "A", "B")
    b.do(Cancel("1"))
    b.do(c.Restore("1", Occupant("A", 1), position))
    assert approaching(b) == list(order)


def test_a_copy_can_be_put_back_while_its_train_is_elsewhere(b):
    b.see("track A occupied")
    assert b.do(c.Restore("8", Occupant("****", 1, copy=True))) == ["**** >0008"]


@pytest.mark.parametrize(
    ("berth", "occupant", "reason"),
    [
        ("9", Occupant("1A01", 0), "there has been no train numbered 0"),
        ("9", Occupant("1A01", 4), "there has been no train numbered 4"),
        ("9", Occupant("1A01", 1), "that train is now in 0001"),
        ("9", Occupant("1A03", 3, attached=Companion("1A02", 2)), "that train is now in 0002"),
        ("1", Occupant("1A01", 1, attached=Companion("1A02", 2)), "that train is now in 0002"),
        ("9", Occupant("1A03", 3, attached=Companion("X", 3)), "1A03 cannot be attached to itself"),
        ("2", Occupant("1A03", 3), "0002 already holds 1A02"),
        ("2", Occupant("1B02", 2, copy=True), "0002 has changed: it now holds 1A02"),
        (
            "2",
            Occupant("1B02", 2, attached=Companion("X", 3)),
            "0002 has changed: it now holds 1A02",
        ),
    ],
)
def test_a_restore_never_doubles_or_replaces_a_train(b, berth, occupant, reason):
    b.put("1 1A01", "2 1A02", "9 1A03")
    b.do(Cancel("9"))
    assert b.do(c.Restore(berth, occupant)) == [f"refused: {reason}"]
