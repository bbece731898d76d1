"""What a report says, and which of its working's events it is timed against."""

import pytest
from msgspec.structs import replace

from describer.messages import commands as c
from describer.messages.records import Report
from tests.kit.areas import scan
from tests.kit.timetabled import THROUGH, TimetabledBox, clock, key, working

UNTIMED = Report(
    time=clock("08:09:30"),
    area="NT",
    description="1A23",
    train=1,
    location="MID",
    event="arrive",
    direction="down",
    platform="1",
    booked=None,
    late_seconds=None,
    line="Down Main",
    name="Midford",
)
OF_THROUGH = replace(UNTIMED, working=key("1A23"), origin="WEST", destination="EAST")
LOOP = working(
    "1A23", "WEST 08:05", "MID 08:10-08:11", "FAR 08:20-08:21", "MID 08:30-08:31", "EAST 08:40"
)


def booked(box):
    return [report.booked and f"{report.booked:%H:%M}" for report in box.reports]


def test_a_report_has_its_offset_and_its_lateness():
    box = TimetabledBox(THROUGH).at("08:07", "1 1A23", "1>2").at("08:09", "2>3")
    leaving, arriving = box.reports
    assert (leaving.time, leaving.platform, leaving.late_seconds) == (clock("08:06:50"), None, 110)
    assert arriving == replace(
        OF_THROUGH, booked=clock("08:10"), late_seconds=-30, progress=2, next_event=3
    )


@pytest.mark.parametrize("workings", [[], [THROUGH]])
@pytest.mark.parametrize("description", ["****", "9Z99"])
def test_a_train_with_no_description_or_no_timetable_is_reported_too(description, workings):
    box = TimetabledBox(*workings).at("08:09", f"2 {description}", "2>3")
    assert box.reports == [replace(UNTIMED, description=description)]
    assert [run.standing for run in box.state.runs.values()] == ["unmatched"] * len(workings)


def test_where_a_train_is_not_timed_its_report_has_its_working_but_no_lateness():
    box = TimetabledBox(working("1A23", "WEST 08:05", "EAST 08:20"))
    box.at("08:07", "1 1A23", "1>2").at("08:09", "2>3")
    assert box.reports[-1] == OF_THROUGH
    run = box.run_in("3")
    assert (run.late_seconds, run.last_location, run.last_platform) == (110, "MID", "1")


def test_the_next_event_is_the_next_that_this_area_can_report():
    box = TimetabledBox(LOOP).at("08:10", "2 1A23", "2>3").at("08:11", "3>5")
    box.at("08:30", "5>2", "2>3", "3>6")
    events = [(report.progress, report.next_event) for report in box.reports]
    assert events == [(2, 3), (3, 6), (6, 7), (7, 8), (8, None)]


def test_both_of_two_attached_trains_are_reported():
    box = TimetabledBox(THROUGH).at("08:05", "1 0Z01", c.Attach("1", "1A23"), "1>2")
    lateness = [(report.description, report.late_seconds) for report in box.reports]
    assert lateness == [("0Z01", None), ("1A23", -10)]


def test_a_copy_is_not_reported():
    steps = "1,2,A\n1,COPY 7,F\n7,6,G"
    box = TimetabledBox(THROUGH, steps=steps).at("08:05", "1 1A23")
    box.at("08:05", scan("track F clear", "track G clear", refresh=True), scan("track F occupied"))
    box.at("08:06", scan("track G occupied"))
    assert (box.berths, box.reports) == ({"1": "1A23", "6": "1A23"}, [])


def test_a_step_is_reported_though_a_copy_comes_before_it():
    box = TimetabledBox(steps="1,COPY 7,A\n2,3,B").at("08:00", "1 1A01", "2 1A02")
    box.at("08:01", scan("track A clear", "track B clear", refresh=True))
    batch = box.engine.apply(box.time, scan("track A occupied"))
    batch += box.engine.apply(box.time, scan("track B occupied"))
    written = [given.record for given in box.timetabled.reporter.observe(batch, box.time)]
    assert [(report.description, report.location) for report in written] == [("1A02", "MID")]


def test_yesterdays_late_runner():
    box = TimetabledBox(working("1A23", "WEST 23:50", "EAST 24:20")).at("24:40", "1 1A23", "1>2")
    assert (box.reports[0].working, box.reports[0].late_seconds) == (key("1A23"), 2990)


def test_the_match_is_kept_however_late_it_gets_and_over_repeat_visits():
    box = TimetabledBox(LOOP, working("1A23", "WEST 12:00", "MID 12:05", uid="NOON"))
    box.at("08:05", "1 1A23", "1>2").at("08:10", "2>3").at("08:11", "3>2").at("12:05", "2>3")
    assert booked(box) == ["08:05", "08:10", "08:11", "08:30"]
    assert box.at("15:00", "3>5").reports[-1].late_seconds == 23_340


def test_of_two_visits_a_report_is_the_one_that_fits_how_the_train_has_been_running():
    box = TimetabledBox(LOOP).at("08:25", "1 1A23", "1>2").at("08:30", "2>3")
    assert booked(box) == ["08:05", "08:10"]


@pytest.mark.parametrize(("again", "event"), [("08:19:29", "08:10"), ("08:19:30", "08:30")])
def test_a_second_report_is_of_the_same_event_unless_a_new_visit_fits_as_well(again, event):
    box = TimetabledBox(LOOP).at("08:09:30", "2 1A23", "2>8").at(again, "8>2", "2>8")
    assert booked(box) == ["08:10", event]


def test_a_train_does_not_go_back_to_an_earlier_event():
    box = TimetabledBox(THROUGH).at("08:10", "2 1A23", "2>3", "3>2", "2>3")
    assert booked(box) == ["08:10", "08:15", None]
