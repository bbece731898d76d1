"""A train's run: matched as it is described, checked at its first report, ended as it goes."""

import pytest
from msgspec.structs import replace

from describer.messages import commands as c
from describer.messages.inputs import ForeignInterpose, ForeignStep
from describer.messages.records import Matched, RunEnded
from tests.kit.timetabled import THROUGH, TimetabledBox, clock, key, passes_over, working

SECOND = working("1A23", "WEST 08:45", "EAST 09:00", uid="SECOND")
OTHER = working("2B45", "WEST 08:06", "MID 08:11-08:16", "EAST 08:21")
FROM_AFAR = working("1A23", "AWAY 07:00", "WEST 08:05", "MID 08:10-08:15", "EAST 08:20")


def test_a_train_is_matched_once_as_it_is_described():
    box = TimetabledBox(THROUGH).at("08:04", "1 1A23").at("08:05", "1>2", "2>3", "3 1A23")
    match = Matched(clock("08:04"), "NT", 1, "1A23", "matched", THROUGH, next_event=1)
    assert box.made("match") == [match]


def test_the_marker_is_never_matched():
    box = TimetabledBox(replace(THROUGH, description="****")).at("08:05", "5 ****")
    assert box.made("match") == [Matched(box.time, "NT", 1, "****", "unmatched", None)]


@pytest.mark.parametrize(
    ("train", "berth", "awaited"), [(FROM_AFAR, "1", 3), (FROM_AFAR, "5", None), (THROUGH, "5", 1)]
)
def test_a_first_report_is_awaited_only_at_an_entry_or_from_the_origin(train, berth, awaited):
    assert TimetabledBox(train).at("08:04", f"{berth} 1A23").run_in(berth).next_event == awaited


def test_a_train_that_comes_back_awaits_what_is_left_of_its_working():
    box = TimetabledBox(THROUGH).at("08:10", "2 1A23", "2>3", c.Cancel("3"), "1 1A23")
    assert box.run_in("1").next_event == 3


def test_a_description_used_twice_goes_by_the_time():
    box = TimetabledBox(THROUGH, SECOND).at("08:47", "1 1A23", "1>2")
    assert box.reports[0].working == key("SECOND")


def test_the_second_is_known_once_the_first_has_been():
    box = TimetabledBox(THROUGH, SECOND).at("08:06", "1 1A23", "1>2", "2>6")
    assert box.at("08:33", "1 1A23", "1>2").reports[-1].working == key("SECOND")


def test_between_the_two_it_does_not_guess_and_the_signaller_says():
    box = TimetabledBox(THROUGH, SECOND).at("08:33", "1 1A23", "1>2")
    run = box.run_in("2")
    assert (run.standing, run.candidates) == ("ambiguous", (key("1A23"), key("SECOND")))
    assert (len(box.made("match")), box.reports[0].booked) == (1, None)
    assert "could be" in box.refusal("match 2 1A23")
    box.amend(f"match 2 {key('1A23')}")
    assert box.at("08:40", "2>3").reports[1].late_seconds == 1830


def test_the_match_is_checked_against_the_place_at_the_first_report():
    branch = working("1A23", "BRANCH 08:40", "AWAY 09:00", uid="BRANCH")
    box = TimetabledBox(THROUGH, branch).at("08:10", "5 1A23")
    assert box.run_in("5").working == THROUGH
    box.at("08:11", "5>7")
    assert box.made("match")[-1] == Matched(box.time, "NT", 1, "1A23", "matched", branch, (), 1)
    assert box.reports[0].working == key("BRANCH")


def test_a_first_report_where_no_working_is_timed_leaves_a_match_but_ends_a_doubt():
    matched = TimetabledBox(THROUGH, SECOND).at("08:10", "5 1A23", "5>7")
    doubtful = TimetabledBox(THROUGH, SECOND).at("08:35", "5 1A23", "5>7")
    assert (matched.run_in("7").working, doubtful.run_in("7").standing) == (THROUGH, "unmatched")


def test_a_new_description_is_matched_afresh_and_the_old_working_is_finished():
    box = TimetabledBox(THROUGH, OTHER).at("08:05", "1 1A23", "1>2", "2 2B45")
    run = box.run_in("2")
    assert (run.working, run.actual, run.last_location) == (OTHER, {}, "WEST")
    assert box.state.finished[key("1A23")].progress == 1


def test_a_mistake_that_is_put_right_before_any_report_finishes_nothing():
    box = TimetabledBox(THROUGH, OTHER).at("08:05", "1 1A23", "1 2B45", "1 9Z98", "1 9Z99")
    assert (box.run_in("1").description, box.state.finished) == ("9Z99", {})


def test_another_of_its_workings_descriptions_keeps_the_match_however_late():
    train = working("1A23", "WEST 08:05", "MID 08:10-08:15 becomes=2B45", "EAST 08:20")
    run = TimetabledBox(train).at("08:05", "1 1A23", "1>2").at("20:00", "2 2B45").run_in("2")
    assert (run.description, run.working, run.progress, run.next_event) == ("2B45", train, 1, 2)


def test_a_match_by_hand_is_not_checked_and_does_not_finish_the_old_working():
    box = TimetabledBox(THROUGH, SECOND).at("08:05", "1 1A23", "1>2")
    match = Matched(box.time, "NT", 1, "1A23", "matched", SECOND, next_event=1, by_hand=True)
    assert box.amend("match 2 second") == [replace(match, amendment=1)]
    assert box.at("08:10", "2>3").reports[-1].working == key("SECOND")
    assert box.state.finished == {}


def test_the_signaller_can_confirm_a_match_or_say_that_there_is_none():
    box = TimetabledBox(THROUGH).at("08:05", "1 1A23")
    assert [match.by_hand for match in box.amend("match 1 1A23")] == [True]
    unmatched = Matched(box.time, "NT", 1, "1A23", "unmatched", None, by_hand=True)
    assert box.amend("unmatch 1") == [replace(unmatched, amendment=2)]
    assert box.restart() == []
    assert box.at("08:06", "1>2").reports[0].working is None


def test_only_a_train_itself_can_be_matched_by_hand():
    box = TimetabledBox(THROUGH, steps="1,COPY 2,A").at("08:05", "1 1A23")
    assert box.refusal("match 2 1A23") == "there is no train in 0002"
    assert box.at("08:05", *passes_over("A")).berths["2"] == "1A23"
    assert box.refusal("match 2 1A23") == "there is no train in 0002"


@pytest.mark.parametrize(
    ("actions", "gone"),
    [
        (["1>2", "2>5"], []),
        (["1>6"], [1]),
        ([c.Cancel("1")], [1]),
        ([c.Queue("1", "2B45"), c.Unqueue("1", 2)], [2]),
        ([c.Attach("1", "2B45"), c.Detach("1")], [2]),
        ([c.Attach("1", "2B45"), c.Detach("1", to="5")], []),
        ([c.Attach("1", "2B45"), c.Cancel("1")], [1, 2]),
        (["2 2B45", *passes_over("A")], [2]),
    ],
)
def test_a_run_ends_as_its_train_leaves_or_is_taken_away_or_overwritten(actions, gone):
    box = TimetabledBox(THROUGH, OTHER).at("08:05", "1 1A23", *actions)
    assert box.made("run-ended") == [RunEnded(box.time, "NT", train) for train in gone]


@pytest.mark.parametrize(
    ("message", "gone"),
    [
        (ForeignStep("2", "COUT", "1A23"), [1]),
        (ForeignStep("2", "5", "2B45"), [1]),
        (ForeignInterpose("COUT", "2B45"), [2]),
    ],
)
def test_a_followed_run_ends_as_its_train_steps_out_or_proves_not_to_be_there(message, gone):
    box = TimetabledBox(THROUGH, OTHER, toml='mode = "follow"', steps="")
    box.at("08:05", ForeignInterpose("2", "1A23"), message)
    assert [ended.train for ended in box.made("run-ended")] == gone


def test_a_run_ends_when_a_copy_has_overwritten_its_train_and_another_train_goes():
    box = TimetabledBox(THROUGH, OTHER, steps="1,COPY 2,A").at("08:05", "1 1A23", "2 2B45")
    box.at("08:06", *passes_over("A"), c.Cancel("1"))
    assert (box.berths, box.state.runs) == ({"2": "1A23"}, {})
