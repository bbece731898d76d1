"""Reports that are keyed in."""

import pytest
from msgspec.structs import replace

from describer.messages import commands as c
from tests.kit.timetabled import THROUGH, TimetabledBox, clock, key, passes_over, report, working

KEYED = report("08:11", "MID", event="arrive", direction=None, name="Midford", by_hand=True)
TIMED = replace(
    KEYED,
    booked=clock("08:10"),
    late_seconds=60,
    working=key("1A23"),
    origin="WEST",
    destination="EAST",
    progress=2,
    next_event=3,
)


def test_a_keyed_report_moves_on_the_run_of_the_train_that_has_the_description():
    box = TimetabledBox(THROUGH).at("08:12", "5 1A23")
    box.amend("report 1a23 midford arrive 0811 1")
    assert box.reports == [replace(TIMED, platform="1", amendment=1)]
    assert box.run_in("5").late_seconds == 60


def test_a_train_that_is_in_no_berth_is_timed_but_gets_no_run():
    box = TimetabledBox(THROUGH).at("08:11")
    assert box.amend("report 1A23 mid arrive") == [replace(TIMED, train=0, amendment=1)]
    assert box.amend("report 9Z99 mid arrive") == [
        replace(KEYED, train=0, description="9Z99", amendment=2)
    ]
    assert (box.state.runs, box.warned) == ({}, [])


def test_a_keyed_report_checks_the_match_like_any_other():
    branch = working("1A23", "BRANCH 08:40", "AWAY 09:00", uid="BRANCH")
    box = TimetabledBox(THROUGH, branch).at("08:10", "5 1A23").at("08:12")
    box.amend("report 1A23 branch pass 0811")
    match, keyed = box.made("match")[-1], box.reports[0]
    assert (match.time, match.working, keyed.working) == (clock("08:12"), branch, key("BRANCH"))


def test_a_location_may_be_keyed_by_its_timetable_code_and_a_platform_in_either_case():
    points = "from,to,location,event,platform,timetable\n2,3,MID,arrive,3A,MDF"
    (keyed,) = TimetabledBox(points=points).amend("report 1A23 mdf depart 0800 3a")
    assert (keyed.location, keyed.event, keyed.platform) == ("MID", "depart", "3A")


@pytest.mark.parametrize(
    ("now", "keyed", "time"),
    [
        ("12:00", "12:02", "12:02"),
        ("12:00", "06:00", "06:00"),
        ("12:00:45.5", "11:59½", "11:59:30"),
        ("24:10", "23:50", "23:50"),
        ("23:59", "00:01", "24:01"),
    ],
)
def test_a_keyed_time_may_be_2_minutes_ahead_or_6_hours_ago(now, keyed, time):
    assert TimetabledBox().at(now).amend(f"report 1A23 mid pass {keyed}")[0].time == clock(time)


@pytest.mark.parametrize("keyed", ["12:02:01", "05:59:59"])
def test_any_other_time_is_refused(keyed):
    reason = TimetabledBox().at("12:00").refusal(f"report 1A23 mid pass {keyed}")
    assert reason == f"{keyed} is in the future, or over 6 hours ago"


def test_a_keyed_time_is_the_areas_own():
    box = TimetabledBox(toml='timezone = "Europe/Paris"')
    assert box.amend("report 1A23 mid pass 0855")[0].time == clock("07:55")


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        ("report 1A23 quay pass", "QUAY is not a location here"),
        ("report 1A23 brnch pass", "BRNCH is not a location here (did you mean BRANCH?)"),
        ("report 1A23 mid pass 0800 9", "MID has no platform 9"),
        ("report 2B45 mid pass", "there are 2 trains described 2B45"),
    ],
)
def test_a_report_that_does_not_fit_the_area_is_refused(words, reason):
    assert TimetabledBox().at("08:00", "2 2B45", "3 2B45").refusal(words) == reason


def test_only_a_train_itself_with_just_that_description_is_meant():
    box = TimetabledBox(steps="1,COPY 2,A").at("08:00", "1 1A23", "3 1A24")
    box.at("08:00", *passes_over("A"), c.Cancel("1"))
    assert box.berths == {"2": "1A23", "3": "1A24"}
    trains = [box.amend(f"report {name} mid pass")[0].train for name in ("1A23", "1A*", "0003")]
    assert trains == [0, 0, 0]
