"""What the signaller can do about a description in doubt, and what becomes of it meanwhile."""

from dataclasses import replace
from datetime import timedelta

import pytest

from describer import Cancel, Engine, Hold
from describer.messages import commands as c
from describer.messages.inputs import TakeUpTable
from describer.messages.records import Leg
from tests.kit.command_line import run
from tests.kit.tracked import arrive, junction, line, messages, passing, play, raised, steps


@pytest.fixture
def b(box):
    """1A01 is left in 2, and its train is in 4 under the marker."""
    b = line(box, recovery="offer")
    arrive(b, "1A01", at=2)
    play(b, passing(2, dead="C") + passing(3))
    return b


def refusal(b, command):
    before = b.engine.memory.duplicate().state
    [answer] = b.do(command)
    assert b.state == before
    return answer.removeprefix("refused: ")


def test_recovering_steps_it_to_its_train_in_place_of_the_marker(b):
    train = b.state.berths["0002"].train
    b.do(c.Recover("1a01"))
    assert (b.berths, b.alarms, b.state.doubts) == ({"0004": "1A01"}, [], {})
    assert (steps(b, "1A01"), b.state.berths["0004"].train) == (["1>2", "2>3!", "3>4!"], train)
    assert b.time - b.last("step").estimated == timedelta(seconds=20)


def test_undo_puts_back_the_description_the_marker_and_the_doubt(b):
    before = b.berths, messages(b)
    b.do(c.Recover("1A01"))
    b.do(c.UndoRecovery("1A01"))
    assert (b.berths, messages(b)) == before
    play(b, passing(4))
    b.do(c.Recover("1A01"))
    assert b.berths == {"0005": "1A01"}


def test_a_recovery_that_is_undone_is_not_made_again_by_itself(box):
    b = line(box)
    arrive(b, "1A01", at=2)
    play(b, passing(2, dead="C"))
    b.do(c.UndoRecovery("1A01"))
    play(b, passing(3) + passing(4, dead="E"))
    assert b.berths["0002"] == "1A01"


def test_it_is_too_late_to_undo_once_the_train_has_stepped_on(b):
    assert refusal(b, c.UndoRecovery("1A01")) == "no 1A01 has lately been recovered"
    b.do(c.Recover("1A01"))
    play(b, passing(4))
    assert refusal(b, c.UndoRecovery("1A01")) == "too late to undo: 1A01 has left 0004"


def test_the_next_train_displaces_it_and_it_can_still_be_recovered(b):
    arrive(b, "2B02", at=3)
    assert (b.berths, raised(b)) == ({"0003": "2B02", "0004": "****"}, ["may-have-moved"])
    b.do(c.Recover("1A01"))
    assert b.berths == {"0003": "2B02", "0004": "1A01"}
    step = b.last("step")
    assert (step.source, [leg.berth for leg in step.via], step.to) == ("0002", ["0003"], "0004")


def test_one_whose_train_has_left_does_not_replace_a_later_one_in_the_exit(b):
    play(b, passing(4) + "E- 5 4off")
    arrive(b, "2B02", at=5)
    b.do(c.Recover("1A01"))
    assert (b.berths, b.alarms, steps(b, "1A01")[-1]) == ({"0005": "2B02"}, [], "4>5!")


def test_acknowledging_silences_the_alarm_but_does_not_end_it(b):
    b.do(c.Acknowledge())
    play(b, passing(4))
    assert (b.alarms, len(b.state.acknowledged)) == (["may-have-moved 0002"], 1)


def test_the_alarm_outlasts_a_reload_and_a_restart(b):
    area = b.area.with_settings(replace(b.area.settings, bob_seconds=4))
    b.engine = Engine(area, b.engine.memory.duplicate())
    b.do(TakeUpTable())
    assert b.alarms == ["may-have-moved 0002"]
    b.do(c.Recover("1A01"))
    assert b.berths == {"0004": "1A01"}


@pytest.mark.parametrize(
    "command",
    [c.Dismiss("1A01"), Cancel("2"), c.Move("2", "3"), c.Interpose("2", "1A01")],
    ids=lambda command: type(command).__name__,
)
def test_dealing_with_it_in_another_way_ends_the_doubt_and_leaves_the_marker_its_own_alarm(
    b, command
):
    b.do(command)
    assert (b.state.doubts, b.alarms) == ({}, ["not-described 0004"])


def test_interposing_it_over_its_marker_recovers_it_and_does_not_double_it(b):
    b.put("4 1A01")
    assert (b.berths, b.alarms) == ({"0004": "1A01"}, [])


def test_interposing_the_next_train_over_it_does_not_rename_it(b):
    train = b.state.berths["0002"].train
    b.put("2 2B02")
    b.do(c.Recover("1A01"))
    assert (b.berths, b.state.berths["0004"].train) == ({"0002": "2B02", "0004": "1A01"}, train)


def test_if_its_marker_is_described_as_another_it_is_still_not_given_to_the_next_train(b):
    b.put("4 9Z99")
    assert refusal(b, c.Recover("1A01")) == "nothing shows where 1A01 is: say which berth"
    play(b, "2off 60 2on,C+")
    assert (b.berths, len(b.state.doubts)) == ({"0003": "****", "0004": "9Z99"}, 1)


def test_the_signaller_can_say_where_it_is(box):
    b = junction(box, "offer", drawn=False)
    b.put("1 1A01")
    play(b, "5 B+")
    assert refusal(b, c.Recover("1A01", to="9")).startswith("NT has no berth 0009")
    assert refusal(b, c.Recover("1A01", to="1")) == "1A01 is in 0001 already: dismiss the doubt"
    b.do(c.Recover("1A01", to="6"))
    assert steps(b, "1A01") == ["1>4!", "4>6!"]


def test_it_is_not_recovered_over_another_description_or_out_of_a_hold(b):
    b.put("3 3C03")
    assert refusal(b, c.Recover("1A01", to="3")) == "0003 now holds 3C03"
    b.do(Hold("2"))
    assert refusal(b, c.Recover("1A01")) == "0002 is held: release it first"
    assert refusal(b, c.Recover("3C03")) == "no 3C03 is in doubt"


def test_two_that_are_alike_are_told_apart_by_number(b):
    play(b, passing(4))
    arrive(b, "1A01", at=3)
    play(b, passing(3, dead="D"))
    assert refusal(b, c.Recover("1A01")) == (
        "more than one 1A01 is in doubt: train 1 from 0002 and train 3 from 0003"
    )
    assert refusal(b, c.Recover("9Z99", train=3)) == "no 9Z99 is in doubt"
    b.do(c.Recover("1A01", train=3))
    assert list(b.state.doubts) == [1]


def test_at_most_200_that_are_in_no_berth_are_kept(box):
    b = junction(box, "offer", drawn=False)
    for number in range(202):
        b.put(f"1 T{number}")
        play(b, "5 B+ 20 B- 5")
    assert len(b.state.doubts) == 201
    assert "T0 is no longer in doubt: too many are waiting" in b.cleared[-1]


def test_a_gone_description_does_not_keep_the_next_train_from_its_buffer_stop(box):
    b = box("1,2,A\n2,3\n3,4,B,3A\n4,5,C")
    b.put("1 1A01")
    play(b, "5 A+ 20 A- 300 B+ 20 B- 20 C+ 20 C- 60")
    b.put("1 2B02")
    play(b, "5 A+")
    assert b.berths == {"0003": "2B02", "0005": "****"}
    assert b.state.doubts[1].path[-1] == Leg("0005", b.time - timedelta(seconds=85), seen=True)


def test_only_the_last_50_recoveries_can_be_undone(box):
    b = box("\n".join(f"A{n},B{n},T{n}" for n in range(51)), toml='recovery = "automatic"')
    b.put(*(f"A{n} T{n}" for n in range(51)))
    for n in range(51):
        play(b, f"T{n}? 5 T{n}+")
    assert refusal(b, c.UndoRecovery("T0")) == "no T0 has lately been recovered"
    b.do(c.UndoRecovery("T1"))
    assert b.berths["A1"] == "T1"


def test_a_plain_log_can_recover_and_dismiss(b, tmp_path):
    log = tmp_path / "log.csv"
    rows = [
        *("00:00,interpose,2,1A01", "00:05,track,C,unknown", "00:20,track,C,occupied"),
        *("00:30,recover,1A01,4", "00:40,dismiss,1A01,"),
    ]
    log.write_text("time,event,name,value\n" + "".join(f"2026-03-02T08:{row}\n" for row in rows))
    done = run("replay", tmp_path / "area", log)
    assert "1A01 recovered from 0003 to 0004" in done.stdout
    assert "refused: no 1A01 is in doubt" in done.stderr
