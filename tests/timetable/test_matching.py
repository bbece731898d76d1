"""Which working a train is: by time as it is described, and by place as it is first reported."""

import pytest

from describer.messages import commands as c
from describer.messages.workings import Run
from stepping_tables.reporting_points import ReportingPoint
from tests.kit.timetabled import THROUGH, TimetabledBox, clock, key, working

NEW_TRAIN = 99


def due_at(time, uid, **fields):
    """A 1A23 that is in the area only at one moment, as it leaves WEST."""
    return working("1A23", f"WEST {time}", "AWAY 23:00", uid=uid, **fields)


def outcome(result):
    """The UID of the match, or those of the candidates, or None."""
    if result.standing == "matched":
        assert result.candidates == ()
        return result.working.uid
    assert result.working is None
    assert result.standing == ("ambiguous" if result.candidates else "unmatched")
    return [candidate.split("/")[0] for candidate in result.candidates] or None


def by_time(box, time, description="1A23", train=NEW_TRAIN):
    return outcome(box.timetable.match_by_time(description, train, clock(time)))


def by_place(box, time, location="WEST", event="depart", came_from="", train=NEW_TRAIN):
    run = Run("unmatched", "1A23", last_location=came_from)
    point = ReportingPoint("B", "0001", "0002", location, event)
    return outcome(box.timetable.match_by_place(run, train, point, clock(time)))


@pytest.fixture(params=[by_time, by_place])
def match(request):
    return request.param


@pytest.mark.parametrize(
    ("time", "uid"), [("10:29:59", None), ("10:30", "A"), ("17:00", "A"), ("17:00:01", None)]
)
def test_a_train_may_be_from_90_minutes_early_to_5_hours_late(match, time, uid):
    assert match(TimetabledBox(due_at("12:00", "A")), time) == uid


@pytest.mark.parametrize(("other", "result"), [("11:43", "A"), ("11:43:01", ["A", "B"])])
def test_every_other_must_be_15_minutes_further_off(match, other, result):
    assert match(TimetabledBox(due_at(other, "B"), due_at("11:58", "A")), "12:00") == result


@pytest.mark.parametrize(("other", "result"), [("11:00", "A"), ("11:00:01", ["A", "B"])])
def test_every_other_must_be_three_times_as_far_off(match, other, result):
    assert match(TimetabledBox(due_at(other, "B"), due_at("11:40", "A")), "12:00") == result


@pytest.mark.parametrize(("other", "result"), [("12:30", "A"), ("12:29:59", ["A", "B"])])
def test_being_early_counts_double(match, other, result):
    assert match(TimetabledBox(due_at(other, "B"), due_at("11:40", "A")), "12:00") == result


def test_the_candidates_are_only_those_that_come_close(match):
    box = TimetabledBox(due_at("11:58", "C"), due_at("10:00", "B"), due_at("11:55", "A"))
    assert match(box, "12:00") == ["A", "C"]


def test_a_cancelled_working_is_not_matched_until_it_is_reinstated(match):
    box = TimetabledBox(due_at("12:00", "A"), due_at("11:00", "B"))
    box.amend("cancel A")
    assert match(box, "12:00") == "B"
    box.amend("reinstate A")
    assert match(box, "12:00") == "A"


def test_a_retimed_working_is_matched_by_its_new_times_alone(match):
    box = TimetabledBox(due_at("12:00", "A"))
    box.amend("retime A +360")
    assert (match(box, "12:00"), match(box, "18:00")) == (None, "A")


@pytest.mark.parametrize("amended", [False, True])
def test_only_a_working_with_the_trains_description_is_matched(amended):
    box = TimetabledBox(working("1A23", "WEST 08:05", "MID 08:10 becomes=2B45", "EAST 08:20"))
    if amended:
        box.amend("retime 1A23 1")
    found = [by_time(box, "08:10", description) for description in ("1A23", "2B45", "1A24")]
    assert found == ["1A23", "1A23", None]


@pytest.mark.parametrize(
    ("time", "uid"), [("10:29:59", None), ("10:30", "1A23"), ("19:00", "1A23"), ("19:00:01", None)]
)
def test_with_no_place_to_go_by_a_train_is_on_time_while_it_should_be_in_the_area(time, uid):
    slow = working("1A23", "NORTH 09:00", "WEST 12:00", "EAST 14:00", "SOUTH 18:00")
    assert by_time(TimetabledBox(slow), time) == uid


def test_the_place_tells_apart_workings_that_the_time_cannot():
    box = TimetabledBox(THROUGH, working("1A23", "BRANCH 08:05", "AWAY 09:00", uid="B"))
    assert by_time(box, "08:05") == ["1A23", "B"]
    assert (by_place(box, "08:05", "WEST"), by_place(box, "08:05", "BRANCH")) == ("1A23", "B")


def test_two_visits_by_one_working_are_not_rivals():
    loop = working("1A23", "WEST 08:05", "MID 08:07", "WEST 08:09", "EAST 08:20")
    assert by_place(TimetabledBox(loop), "08:07") == "1A23"


@pytest.mark.parametrize(
    ("came_from", "result"),
    [("WEST", "DOWN"), ("EAST", "UP"), ("BRANCH", ["DOWN", "UP"]), ("MID", ["DOWN", "UP"])],
)
def test_a_working_that_goes_the_other_way_is_ruled_out(came_from, result):
    down = working("1A23", "WEST 08:05", "MID 08:10", "EAST 08:15", uid="DOWN")
    up = working("1A23", "EAST 08:05", "MID 08:10", "WEST 08:15", uid="UP")
    assert by_place(TimetabledBox(down, up), "08:10", "MID", came_from=came_from) == result


def test_a_working_that_goes_back_the_way_it_came_is_not_ruled_out():
    box = TimetabledBox(working("1A23", "WEST 08:05", "MID 08:10-08:11", "WEST 08:15"))
    assert by_place(box, "08:10", "MID", "arrive", came_from="WEST") == "1A23"


@pytest.mark.parametrize("has_gone", [False, True])
def test_what_another_train_has_done_of_a_working_is_not_matched_again(has_gone):
    box = TimetabledBox(THROUGH).at("08:10", "2 1A23", "2>3", *[c.Cancel("3")] * has_gone)
    assert by_place(box, "08:10", "WEST") is None
    assert by_place(box, "08:10", "MID", "arrive") is None
    assert by_place(box, "08:10", "MID", "depart") == "1A23"


def test_a_trains_own_progress_does_not_count_against_it(match):
    box = TimetabledBox(due_at("08:05", "A")).at("08:05", "1 1A23", "1>2")
    assert (match(box, "08:05", train=1), match(box, "08:05", train=2)) == ("A", None)


def test_a_finished_working_is_remembered_for_two_days():
    box = TimetabledBox(*(working(f"1A0{n}", "WEST 08:05", "EAST 08:20") for n in (1, 2, 3)))
    box.at("08:00", "2 1A01", "3 1A02", "4 1A03", c.Cancel("2"))
    assert list(box.at("56:00", c.Cancel("3")).state.finished) == [key("1A01"), key("1A02")]
    assert list(box.at("56:00:01", c.Cancel("4")).state.finished) == [key("1A02"), key("1A03")]


def test_a_second_train_that_does_less_of_a_working_does_not_undo_the_first():
    box = TimetabledBox(THROUGH).at("08:10", "2 1A23", "2>3", c.Cancel("3"))
    box.at("08:11", "5 1A23", c.Cancel("5"))
    assert by_place(box, "08:11", "MID", "arrive") is None
