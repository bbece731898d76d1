"""The signaller's commands, queues, exits, pairs and alarms."""

import pytest

from describer import Engine, load_area
from describer.engine.alarms import MAX_ONE_OFF_ALARMS
from describer.messages import commands as c
from describer.messages.inputs import ForeignCancel, ForeignInterpose, ForeignStep, TakeUpTable
from describer.messages.interrogation import interrogate
from tests.kit.areas import write_area

BERTHS = """
    berth,role,queue_size,clear_seconds
    1,entry,4,
    3,exit,,
    4,exit,,30
    """


@pytest.fixture
def b(box):
    return box("1,2,A\n2,3,B\n2,4,C\n9,1,D\n2,COPY 8,E", berths_csv=BERTHS)


def queue(b, *descriptions):
    return [line for each in descriptions for line in b.do(c.Queue("1", each))]


def approaching(b):
    return [train.description for train in b.state.approaching("0001")]


def pass_over(b, track):
    return b.see(f"track {track} occupied") + b.see(f"track {track} clear") + b.wait(5)


def test_a_queue_moves_up_in_order(b):
    queue(b, "1A01", "1A02", "1A03")
    assert pass_over(b, "A") == ["1A01 0001>0002", "1A02 >0001"]
    b.do(c.Cancel("1"))
    assert approaching(b) == ["1A03"]


def test_a_full_queue_alarms_and_drops_nothing(b):
    trains = [f"1A0{n}" for n in range(6)]
    queue(b, *trains[:4])
    assert b.alarms == []
    queue(b, *trains[4:])
    assert (approaching(b), b.alarms) == (trains, ["queue-full 0001"])
    b.do(c.Unqueue("1", 6))
    assert "cleared queue-full" in pass_over(b, "A")


def test_a_step_into_a_busy_entry_joins_the_queue(b):
    b.put("1 1A01", "9 1A02")
    b.see("track D occupied")
    assert (approaching(b), b.berths, b.alarms) == (["1A01", "1A02"], {"0001": "1A01"}, [])


def test_a_step_into_an_entry_does_not_jump_the_queue(b):
    queue(b, "1A01", "1A02")
    b.put("9 1A03")
    b.see("track A occupied", "track D occupied")
    assert approaching(b) == ["1A02", "1A03"]


def test_reordering_a_queue(b):
    queue(b, "1A01", "1A02")
    b.do(c.Queue("1", "1A00", position=1))
    b.do(c.Reorder("1", 3, 2))
    assert approaching(b) == ["1A00", "1A02", "1A01"]


def test_an_exit_keeps_the_last_train_out(b):
    for description in ("1A01", "1A02"):
        b.put(f"2 {description}")
        pass_over(b, "B")
    b.wait(3600)
    assert (b.berths, b.alarms) == ({"0003": "1A02"}, [])


def test_an_exit_clears_by_itself_after_its_latest_train(b):
    for description in ("1A01", "1A02"):
        b.put(f"2 {description}")
        pass_over(b, "C")
    assert b.wait(24.9) == []
    assert b.wait(0.1) == ["1A02 0004>"]


def test_two_descriptions_travel_together_and_part(b):
    b.put("1 6M11", "9 0B01")
    b.do(c.Attach("1", source="9"))
    pass_over(b, "A")
    [found] = interrogate("NT", b.state, b.area.berths, "0B01")
    assert (found.berth, found.travelling_with) == ("0002", "6M11")
    b.put("2 6M12")
    b.do(c.Detach("2", "6M12", to="9"))
    assert b.berths == {"0002": "0B01", "0009": "6M12"}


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


@pytest.mark.parametrize(
    ("command", "reason"),
    [
        (c.Interpose("77", "1A01"), "NT has no berth 0077"),
        (c.Move("1", "2"), "0002 already holds 2B02"),
        (c.Move("9", "8"), "0009 is empty"),
        (c.Queue("2", "1A01"), "not an entry"),
        (c.Unqueue("1", 2), "2nd place at 0001 is empty"),
        (c.Reorder("1", 1, 5), "5th place"),
        (c.Detach("1"), "nothing is attached"),
        (c.Attach("1", source="1"), "to itself"),
        (c.Cancel("1", expect=c.Expectation("1A99")), "now holds 1A01"),
        (c.Cancel("1", expect=c.Expectation("1A01", train=99)), "another 1A01"),
        (c.Interpose("2", "1A03", expect=c.Expectation(None)), "now holds 2B02"),
        (c.Interpose("9", "1A03", expect=c.Expectation("1A01")), "no longer there"),
    ],
)
def test_a_refused_command_says_why_and_changes_nothing(b, command, reason):
    b.put("1 1A01", "2 2B02")
    before = b.engine.memory.duplicate()
    [answer] = b.do(command)
    assert answer.startswith("refused")
    assert reason in answer
    assert b.engine.memory == before


@pytest.mark.parametrize("description", ["", "1A 23", "123456789", "[/]", "ß"])
def test_what_is_not_a_description(description):
    with pytest.raises(ValueError, match="not a description"):
        c.Interpose("1", description)


@pytest.mark.parametrize(
    ("query", "answer"),
    [
        ("1", ["0001 1A01", "0001 1A02"]),
        ("3", ["0003 None"]),
        ("1a01", ["0001 1A01", "0002 1A01"]),
        ("1A?2", ["0001 1A02"]),
        ("*01", ["0001 1A01", "0002 1A01"]),
        ("****", ["0009 ****"]),
        ("[1]A01", []),
    ],
)
def test_interrogation(b, query, answer):
    queue(b, "1A01", "1A02")
    b.put("2 1A01", "9 ****")
    found = interrogate("NT", b.state, b.area.berths, query)
    assert [f"{each.berth} {each.description}" for each in found] == answer


def test_an_alarm_outlives_its_acknowledgement_and_a_warning_does_not(b):
    b.put("2 2B02")
    b.see("track A occupied")
    assert b.alarms == ["overwritten 0002", "not-described 0002"]
    assert b.do(c.Acknowledge()) == [
        "alarm-acknowledged",
        "cleared overwritten",
        "alarm-acknowledged",
    ]
    assert b.do(c.Acknowledge()) == []
    assert b.alarms == ["not-described 0002"]


def test_a_repeat_is_counted_and_needs_acknowledging_again(b):
    queue(b, *["1A01"] * 5)
    b.do(c.Acknowledge())
    queue(b, "1A02")
    assert ([alarm.count for alarm in b.state.alarms.values()], b.state.acknowledged) == (
        [2],
        set(),
    )


def test_unattended_warnings_are_bounded(b):
    for number in range(MAX_ONE_OFF_ALARMS + 20):
        b.put(f"1 A{number}")
        pass_over(b, "A")
    assert len(b.alarms) == MAX_ONE_OFF_ALARMS


def test_following_mirrors_each_message(box):
    b = box(toml='mode = "follow"')
    assert b.do(ForeignStep("STIN", "A*12", "1a 3")) == ["1a 3 STIN>A*12"]
    assert b.do(ForeignInterpose("0002", "    ")) == ["     >0002"]
    assert b.do(ForeignCancel("0005", "2B02")) == ["2B02 0005>"]
    assert b.do(ForeignStep("0002", "COUT", "3C03")) == ["3C03 0002>COUT"]
    assert b.records[-1].vacated == "    "
    assert (b.berths, b.alarms) == ({"A*12": "1a 3"}, [])


def test_a_description_in_a_berth_that_is_edited_away_is_kept_and_alarmed(box, tmp_path):
    b = box("1,2,A\n2,CLEAR OUT,B CLEAR")
    b.put("2 1A01")
    b.see("track B occupied")
    b.see("track B clear")
    b.engine = Engine(load_area(write_area(tmp_path / "edited", "1,3,A")), b.engine.memory)
    assert b.do(TakeUpTable()) + b.wait(10) == ["table", "berth-removed 0002"]
    assert b.do(c.Cancel("2")) == ["1A01 0002>", "cleared berth-removed"]
