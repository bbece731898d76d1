"""Undoing amendments: what is put back, and when it is refused."""

from datetime import timedelta

import msgspec
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from describer.engine.memory import Memory
from describer.messages import commands as c
from describer.messages.record_text import answer_to_command
from describer.messages.records import Record, Refused
from describer.messages.undoable_amendments import AMENDMENTS_KEPT
from tests.kit.timetabled import ENTRY, THROUGH, TimetabledBox, clock, key, working

OTHER = working("2B45", "WEST 08:07", "MID 08:20", "EAST 08:30")
TWINS = [working("3C00", f"WEST 08:0{n}", f"EAST 08:2{n}", uid=f"TWIN{n}") for n in (4, 6)]
OUTPUTS = """
[[outputs]]
name = "LATE"
type = "regulator"
by_exception = true
[[outputs]]
name = "ALL"
type = "regulator"
[[speed_sections]]
name = "DOWN"
from = "2"
to = "3"
metres = 1000
"""
AMENDMENTS = [
    "cancel 1A23",
    "reinstate 1A23",
    "cancel TWIN4",
    "retime 1A23 +5",
    "retime 1A23 -30 MID",
    "retime 2B45 +5",
    "platform 1A23 MID 2",
    "add 5X01 WEST 08:00 EAST 08:30",
    "add 9Z99 WEST 09:00 EAST 09:30",
    "match 2 2B45",
    "match 2 1A23",
    "match 4 2B45",
    "unmatch 2",
    "report 1A23 MID arrive 0805 2",
    "report 1A23 WEST depart 0801",
    "report 3C00 EAST arrive",
    "report 2B45 WEST depart",
    "margin LATE 7",
    "speed DOWN off",
]


def busy():
    """1A23 has been reported, 5X01 is unmatched, and 3C00 could be either of two workings."""
    box = TimetabledBox(THROUGH, OTHER, *TWINS, toml=OUTPUTS)
    return box.at("08:06", "1 1A23", "1>2", "4 5X01", "8 3C00")


def make(box, words):
    """Makes an amendment, and gives the command that undoes it."""
    record = answer_to_command(box.amend(words))
    return c.UndoAmendment(record.amendment, record.time)


def undo(box, command):
    assert not any(isinstance(record, Refused) for record in box.do(command))


def refusal(box, command):
    before = box.engine.memory.duplicate()
    (refused,) = box.do(command)
    assert box.engine.memory.state == before.state
    return refused.reason


def picture(box):
    state = box.engine.memory.duplicate().state
    return state.runs, state.amended, state.settings, state.regulator, state.berths, box.warnings


def replayed(box):
    """The memory that the box's records add up to, once they have been stored and read back."""
    memory = Memory()
    stored = msgspec.json.encode(box.records)
    memory.recall(box.time, msgspec.json.decode(stored, type=list[Record]))
    return memory


@pytest.mark.parametrize("words", AMENDMENTS)
def test_each_kind_is_undone_even_after_a_restart_and_replays_the_same(words):
    box = busy()
    before = picture(box)
    command = make(box, words)
    assert picture(box) != before
    box.restart()
    undo(box, command)
    assert picture(box) == before
    assert replayed(box) == box.engine.memory
    assert "undone already" in refusal(box, command)


@settings(max_examples=60, deadline=None)
@given(st.lists(st.sampled_from(AMENDMENTS), max_size=6))
def test_any_amendments_are_undone_latest_first(amendments):
    box, made = busy(), []
    for words in amendments:
        before = picture(box)[:-1]
        record = answer_to_command(box.amend(words))
        if not isinstance(record, Refused):
            made.append((before, c.UndoAmendment(record.amendment)))
    for before, command in reversed(made):
        undo(box, command)
        assert picture(box)[:-1] == before
    assert replayed(box) == box.engine.memory


@pytest.mark.parametrize(
    ("mine", "theirs", "change"),
    [
        ("retime 1A23 +5", "platform 1A23 MID 2", "1A23 (1A23) now platform 2 at MID"),
        ("cancel 1A23", "cancel 1A23", "1A23 (1A23) cancelled"),
        ("match 2 2B45", "unmatch 2", "1A23 is not matched to the timetable"),
        ("margin LATE 7", "margin LATE 9", "margin LATE is 9 minutes"),
        ("add 9Z99 WEST 09:00 EAST 09:30", "match 4 9Z99", "5X01 is +9Z99-0900, WEST to EAST"),
    ],
)
def test_it_is_refused_until_a_later_amendment_of_the_same_thing_is_undone(mine, theirs, change):
    box = busy()
    first, second = make(box, mine), make(box, theirs)
    assert refusal(box, first) == f"too late to undo, for it has been amended since: {change}"
    undo(box, second)
    undo(box, first)


def test_other_amendments_are_no_obstacle_and_stay():
    box = busy()
    match = make(box, "match 2 2B45")
    box.amend(f"retime {key('1A23')} +5")
    undo(box, match)
    run = box.run_in("2")
    assert (run.working, run.late_seconds) == (box.timetable.get(key("1A23")), 50 - 300)


def test_an_undone_working_follows_the_timetable_again():
    box = busy()
    undo(box, make(box, "retime 1A23 +5"))
    revised = working("1A23", "WEST 08:05", "EAST 08:40")
    box.load(revised)
    assert box.run_in("2").working == revised


def test_a_train_that_has_run_on_keeps_its_reports_and_is_late_by_the_old_times():
    box = busy()
    command = make(box, "retime 1A23 +5")
    undo(box.at("08:12", "2>3"), command)
    run = box.run_in("3")
    assert (run.working, len(run.actual), run.late_seconds) == (THROUGH, 2, 150)


def test_a_train_that_has_run_on_under_the_wrong_working_takes_up_its_own():
    box = busy()
    command = make(box, "match 2 2B45")
    undo(box.at("08:12", "2>3"), command)
    run = box.run_in("3")
    assert (run.working, run.by_hand, run.last_location) == (THROUGH, False, "MID")
    assert run.awaited_event is None  # or it would be overdue at a place that it has reached
    assert box.at("08:17", "3>5").reports[-1].late_seconds == 120
    assert "1A23" not in [description for _, _, description, _ in box.warnings]


@pytest.mark.parametrize(
    ("since", "reason"),
    [(c.Cancel("2"), "is no longer in the area"), ("2 7Y77", "has become another train")],
)
def test_a_match_is_not_undone_once_its_train_is_no_more(since, reason):
    box = busy()
    command = make(box, "match 2 2B45")
    assert refusal(box.at("08:07", since), command) == f"too late to undo: 1A23 {reason}"


def test_a_confirmed_match_is_automatic_again_and_keeps_later_reports():
    box = busy()
    command = make(box, "match 2 1A23")
    undo(box.at("08:12", "2>3"), command)
    assert (box.run_in("3").by_hand, len(box.run_in("3").actual)) == (False, 2)


def test_a_train_does_not_go_back_to_a_working_that_has_gone():
    box = busy()
    command = make(box, "match 2 2B45")
    box.load(OTHER)
    undo(box, command)
    assert box.run_in("2").standing == "unmatched"


def test_a_train_that_has_been_described_anew_is_left_alone():
    box = busy()
    command = make(box, "cancel TWIN4")
    before = box.at("08:20", "8 2B45", "8>3", "3>5").run_in("5").copy()
    undo(box, command)
    assert (box.run_in("5"), before.late_seconds) == (before, 0)


def test_the_time_that_a_keyed_report_overwrote_comes_back():
    box = busy()
    command = make(box, "report 1A23 WEST depart 0801")
    undo(box.at("08:12", "2>3"), command)
    assert box.run_in("3").actual == {1: clock("08:05:50"), 2: clock("08:12:30")}


def test_a_train_described_since_is_no_longer_matched_to_an_added_working():
    box = busy()
    command = make(box, "add 9Z99 WEST 08:10 EAST 08:30")
    assert box.at("08:07", "3 9Z99").run_in("3").working
    undo(box, command)
    assert (box.run_in("3").standing, box.state.amended) == ("unmatched", {})


def test_a_train_described_since_is_matched_once_its_working_is_no_longer_cancelled():
    box = busy()
    command = make(box, "cancel 2B45")
    undo(box.at("08:07", "3 2B45"), command)
    assert box.run_in("3").working == OTHER


def test_a_match_that_a_signaller_has_confirmed_stays():
    box = busy()
    command = make(box, "cancel TWIN4")
    box.amend("match 8 TWIN6")
    undo(box, command)
    assert box.run_in("8").working == TWINS[1]


def test_a_keyed_report_is_taken_out_from_among_later_ones():
    box = busy()
    command = make(box, "report 1A23 MID arrive")
    undo(box.at("08:16", "2>7", "7>3", "3>5"), command)
    assert box.run_in("5").actual == {1: clock("08:05:50"), 3: clock("08:16")}
    assert box.run_in("5").late_seconds == 60


def test_a_keyed_report_that_was_too_far_ahead_no_longer_holds_up_the_real_ones():
    box = busy()
    command = make(box, "report 1A23 EAST arrive")
    assert box.at("08:10", "2>3").reports[-1].late_seconds is None
    undo(box, command)
    assert box.run_in("3").late_seconds == 50
    assert box.at("08:15", "3>5").reports[-1].late_seconds == 0


@pytest.mark.parametrize("words", ["cancel 1A23", "retime 1A23 +5", "match 2 1A23"])
def test_an_offer_comes_back_even_if_its_train_is_late(words):
    box = TimetabledBox(THROUGH, toml=ENTRY).at("08:08", "2 5X01")
    undo(box, make(box, words))
    run = box.run_in("1")
    assert (box.queue, run.working, run.offered) == (["1A23"], THROUGH, True)


def test_an_offer_that_came_of_an_amendment_goes():
    box = TimetabledBox(THROUGH, OTHER, toml=ENTRY).at("08:00", "2 1A23")
    for words, queue in [
        ("add 9Z99 WEST 08:09 EAST 08:30", ["2B45", "9Z99"]),
        ("unmatch 2", ["1A23", "2B45"]),
    ]:
        command = make(box, words)
        assert box.queue == queue
        undo(box, command)
        assert box.queue == ["2B45"]


def test_an_offer_that_was_matched_by_hand_is_an_offer_again_unless_it_has_moved():
    box = TimetabledBox(THROUGH, toml=ENTRY)
    undo(box, make(box, "match 1 1A23"))
    assert box.run_in("1").offered
    command = make(box, "match 1 1A23")
    undo(box.at("08:01", "1>4"), command)
    assert not box.run_in("4").offered


def test_an_amendment_can_be_undone_for_24_hours():
    box = TimetabledBox(toml=OUTPUTS)
    margin, speed = make(box, "margin LATE 7"), make(box, "speed DOWN off")
    undo(box.at("32:00"), margin)
    assert "too old" in refusal(box.at("32:00:01"), speed)


def test_the_latest_100_amendments_are_kept():
    box = TimetabledBox(THROUGH, toml=OUTPUTS)
    margin, speed = make(box, "margin LATE 7"), make(box, "speed DOWN off")
    for _ in range(99):
        box.amend("retime 1A23 +1")
    assert len(box.engine.memory.amendments.by_number) == AMENDMENTS_KEPT
    assert "too old" in refusal(box, margin)
    undo(box, speed)


def test_a_number_with_the_wrong_time_is_of_some_other_amendment():
    box = busy()
    command = make(box, "cancel 1A23")
    stale = c.UndoAmendment(command.amendment, command.time - timedelta(seconds=1))
    assert "too old" in refusal(box, stale)
