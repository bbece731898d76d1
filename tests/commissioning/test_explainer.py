"""The reason that `explain` gives for each way in which a row can fail to move a train."""

import pytest

from describer.commissioning.explainer import Explainer
from describer.engine.memory import Memory
from describer.messages import commands as c
from drivers.recordings.plain_log import at_rest
from tests.kit.areas import scan


def explained(box, steps, *inputs, subject="1a01", recovery="off"):
    b = box(steps, rest=False, toml=f'recovery = "{recovery}"')
    explainer = Explainer(b.area, Memory(), subject)
    for given in (at_rest(b.area), c.Interpose("1", "1A01"), *inputs):
        explainer.take(b.engine.apply(b.time, scan(given) if isinstance(given, str) else given))
    return explainer.occasions(b.time)


HELD_AHEAD = c.Interpose("2", "6K20"), c.Hold("2")
OCCUPIED = scan("track A occupied", refresh=True)
BEATEN = "its trigger held already, or another train took the berth"


@pytest.mark.parametrize(
    ("steps", "inputs", "why"),
    [
        ("1,2,A", [c.Hold("1"), "track A occupied"], "the berth is held"),
        ("1,2,A", [OCCUPIED], "track A was found to be occupied, and not seen to change"),
        ("1,2,A", [OCCUPIED, "track A clear", "track A occupied"], "track A had only bobbed"),
        ("1,2,A & B", ["track A occupied"], "the rest of its trigger does not hold"),
        ("1,2,A,7", ["track A occupied"], "a condition does not hold"),
        ("1,2,A CLEAR", [OCCUPIED, "track A clear"], "the track must first stay clear for 3 s"),
        ("1,2,A", [*HELD_AHEAD, "track A occupied"], "0002 is held"),
        ("1,2,A OR B", [OCCUPIED, "track B occupied"], BEATEN),
        ("3,2,A\n1,2,A", [c.Interpose("3", "1A03"), "track A occupied"], BEATEN),
        # The row could wait for a track to clear, but that is not what stopped it.
        ("1,2,A OCC & B CLEAR", [*HELD_AHEAD, "track A occupied"], "0002 is held"),
        ("1,2,A CLEAR OR B CLEAR", [OCCUPIED, "track A clear"], BEATEN),
    ],
)
def test_why_a_train_did_not_move(box, steps, inputs, why):
    *_, stuck, _waiting = explained(box, steps, *inputs)
    assert stuck.what == f"1A01 did not move from 0001: {why}"


def test_a_move_is_given_with_its_row_and_then_what_the_train_waits_for(box):
    interposed, moved, waiting = explained(box, "1,2,A\n2,3,,7", "track A occupied")
    assert interposed.what == "1A01 interposed in 0001 (signaller)"
    assert (moved.row, moved.rule) == (2, "0001 step to 0002 on TRACK A OCCUPIED")
    assert waiting.rule == "0002 step to 0003, a ripple if ROUTE 7 SET"
    assert waiting.conditions == [
        ("ROUTE 7 SET", False, "unset for 0.0 s"),
        ("BERTH 0003 CLEAR", True, "it is empty"),
    ]


def test_the_last_8_occasions_are_kept(box):
    renamings = [c.Interpose("1", f"1B{number:02}") for number in range(10)]
    *occasions, _waiting = explained(box, "1,2,A", *renamings, subject="1")
    assert [occasion.what[:4] for occasion in occasions] == [f"1B{n:02}" for n in range(2, 10)]


def test_a_doubt_is_given_with_its_evidence_for_as_long_as_it_lasts(box):
    occasions = explained(box, "1,2,A,7", "track A occupied", recovery="offer")
    _interposed, _not_moved, doubted, still, _waiting = (occasion.what for occasion in occasions)
    assert doubted.startswith("1A01 seems to have left 0001: track A became occupied, but route 7")
    assert still == f"Still in doubt: {doubted}"


def test_a_recovery_is_given_after_the_evidence_for_it(box):
    *_, doubted, moved, _waiting = explained(box, "1,2,A\n2,3,B", OCCUPIED, recovery="automatic")
    assert doubted.what.startswith(
        "1A01 has left 0001: a change was missed, track A became occupied"
    )
    assert moved.what == "1A01 recovered from 0001 to 0002"
