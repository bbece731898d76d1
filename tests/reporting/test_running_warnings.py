"""Wrong platform, off route and overdue."""

import pytest

from describer.messages import commands as c
from describer.reporting.running_warnings import same_platform
from tests.kit.timetabled import THROUGH, TimetabledBox, clock, working

NON_STOP = working("1X01", "WEST 08:05", "MID 08:10 platform=1", "EAST 08:20")
TO_THE_QUAY = working("2B01", "MID 09:00", "BRANCH 09:05", "QUAY 09:10")


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ("3", "3", True),
        ("3", "3A", True),
        ("3", "3B", True),
        ("3", "3C", True),
        ("3", "03", True),
        ("3", "", True),
        ("3", "4", False),
        ("3", "30", False),
        ("3", "3X", False),
        ("3A", "3B", False),
    ],
)
def test_a_platform_takes_in_its_parts(one, other, same):
    assert (same_platform(one, other), same_platform(other, one)) == (same, same)


def test_a_train_that_stops_at_another_platform_is_warned_of_once():
    box = TimetabledBox(THROUGH).at("08:09", "2 1A23", "2>4")
    message = "1A23 is in platform 2 at Midford, and not 1 as booked"
    assert box.warnings == [("wrong-platform", "1", "1A23", message)]
    assert len(box.at("08:15", "4>5").made("alarm")) == 1


def test_a_train_that_starts_from_another_platform_is_warned_of():
    box = TimetabledBox(working("1A23", "MID 08:15 platform=1", "EAST 08:20"))
    assert box.at("08:15", "4 1A23", "4>5").warned == ["wrong-platform"]


@pytest.mark.parametrize("moves", [("2 1A23", "2>3"), ("2 1X01", "2>4"), ("2 9Z99", "2>4")])
def test_no_warning_for_the_booked_platform_or_a_passing_or_unmatched_train(moves):
    assert TimetabledBox(THROUGH, NON_STOP).at("08:09", *moves).warned == []


def test_a_train_is_off_route_where_none_goes_on_to_anywhere_that_it_has_to():
    box = TimetabledBox(THROUGH, TO_THE_QUAY).at("08:09", "2 1A23", "2>3").at("08:12", "3>7")
    message = "1A23 is off its route: it is not booked by way of BRANCH"
    assert box.warnings == [("off-route", "1", "1A23", message)]


@pytest.mark.parametrize(
    ("onward", "warned"), [("EAST", []), ("MID", ["off-route"]), ("WEST", ["off-route"])]
)
def test_only_the_places_still_ahead_keep_a_train_on_its_route(onward, warned):
    box = TimetabledBox(THROUGH, working("2B01", "BRANCH 09:05", f"{onward} 09:10"))
    assert box.at("08:09", "2 1A23", "2>3", "3>7").warned == warned


def test_every_place_after_its_origin_is_ahead_of_a_train_that_has_just_left():
    box = TimetabledBox(THROUGH, working("2B01", "BRANCH 09:05", "MID 09:10"))
    assert box.at("08:05", "1 1A23", "1>2", "2>7").warned == []


def test_a_place_that_the_timetable_leaves_out_is_not_off_route():
    box = TimetabledBox(THROUGH, working("1X01", "WEST 08:00", "EAST 08:10"))
    box.at("08:00", "1 1X01", "1>2", "2>3", "3>6")
    assert [report.booked is None for report in box.reports] == [False, True, True, False]
    assert box.warned == []


def test_a_place_at_which_no_train_is_timed_is_not_off_route():
    assert TimetabledBox(THROUGH).at("08:09", "2 1A23", "2>3", "3>7").warned == []


def test_a_train_that_has_finished_its_journey_is_not_off_route():
    box = TimetabledBox(working("1A23", "WEST 08:05", "MID 08:10"), TO_THE_QUAY)
    assert box.at("08:09", "2 1A23", "2>3", "3>7").warned == []


def test_a_place_that_it_is_booked_by_is_not_off_route():
    box = TimetabledBox(working("1A23", "BRANCH 08:05", "MID 08:10"))
    assert box.at("08:05", "5 1A23", "5>7", "7>5", "5>7").warned == []


def test_lateness_grows_at_a_stand_until_the_train_is_overdue():
    box = TimetabledBox(THROUGH).at("08:07", "1 1A23", "1>2").at("08:12", "2>3")
    run = box.run_in("3")
    assert (run.late_at(clock("08:16")), run.late_at(clock("08:19"))) == (150, 240)
    assert list(run.expected().values()) == [clock("08:15"), clock("08:20")]
    assert list(run.expected(clock("08:19")).values()) == [clock("08:19"), clock("08:24")]
    box.at("08:19").restart()
    assert (box.warned, box.at("08:20").warned) == ([], ["overdue"])
    assert box.at("08:25", "3>5").warned == []


@pytest.mark.parametrize(
    ("toml", "time"), [("", "08:16:50"), ("[timetable]\noverdue_minutes = 3", "08:14:50")]
)
def test_a_train_is_overdue_once_and_by_default_five_minutes_after_it_was_expected(toml, time):
    box = TimetabledBox(THROUGH, toml=toml).at("08:07", "1 1A23", "1>2").at("12:00", "5 9Z99")
    assert [alarm.time for alarm in box.made("alarm")] == [clock(time)]
    assert box.timetabled.next_tick is None


@pytest.mark.parametrize(
    ("description", "moves", "message"),
    [
        ("1A23", [], "1A23 is overdue to leave WEST"),
        ("1A23", ["1>2"], "1A23 is overdue at MID"),
        ("1X01", ["1>2"], "1X01 is overdue at MID"),
    ],
)
def test_the_warning_says_what_is_overdue(description, moves, message):
    box = TimetabledBox(THROUGH, NON_STOP).at("08:05", f"1 {description}", *moves).at("08:30")
    assert box.warnings == [("overdue", "1", description, message)]


def test_another_warning_about_a_train_does_not_keep_it_from_being_overdue():
    box = TimetabledBox(THROUGH).at("08:09", "2 1A23", "2>4")
    assert box.at("08:20").warned == ["wrong-platform", "overdue"]


@pytest.mark.parametrize(
    ("action", "cause"),
    [
        ("2>3", "it has been reported"),
        (c.Cancel("2"), "the train has gone"),
        ("2 9Z99", "it is another working"),
    ],
)
def test_what_clears_an_overdue_warning(action, cause):
    box = TimetabledBox(THROUGH).at("08:05", "1 1A23", "1>2").at("08:16", action)
    assert box.cleared == [("overdue", cause)]


@pytest.mark.parametrize("action", ["2>7", c.Match("2", "1A23")])
def test_it_stays_after_an_untimed_report_or_a_match_to_the_same_working(action):
    box = TimetabledBox(THROUGH).at("08:05", "1 1A23", "1>2").at("08:16", action)
    assert (box.warned, box.cleared) == (["overdue"], [])
