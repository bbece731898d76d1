"""Simulated trains that keep an area's timetable."""

from datetime import datetime

import pytest

from tests.kit.command_line import json_rows, run
from tests.kit.drawn import SINGLE_LINE, derived_area

SETTINGS = '[timetable]\nfiles = ["timetable.csv"]\nchanges = "any-platform"'
HEADER = "train,location,arrive,depart,pass,platform,forms,days\n"
THERE_AND_BACK = """\
2A01,West,,06:10,,,,
,Mid,06:14,06:16,,2,,
,End,06:20,,,1,2B02,
2B02,End,,06:30,,1,,
,Mid,06:34,06:38,,1,,
,West,06:42,,,,,
"""


def area(folder, trains):
    derived_area(folder, SINGLE_LINE, SETTINGS, timetable_csv=HEADER + trains)
    return folder


def replayed(folder, *options):
    log = folder / "run.log"
    log.write_text(run("simulate", folder, "--hours", "2", *options).stdout)
    return json_rows("replay", folder, log)


def reports(records):
    return [
        f"{r['description']} {r['event']} {r['location']} {r['platform'] or ''}".strip()
        for r in records
        if r["type"] == "report"
    ]


def test_a_train_keeps_its_times_and_platforms_and_forms_the_next(tmp_path):
    records = replayed(area(tmp_path, THERE_AND_BACK))
    assert reports(records) == [
        "2A01 depart WEST",
        "2A01 arrive MID 2",
        "2A01 depart MID 2",
        "2A01 arrive END 1",
        "2B02 depart END 1",
        "2B02 arrive MID 1",
        "2B02 depart MID 1",
        "2B02 arrive WEST",
    ]
    assert all(abs(r["late_seconds"]) < 15 for r in records if r.get("event") == "depart")
    assert all(r["late_seconds"] < 15 for r in records if r["type"] == "report")
    assert [r for r in records if r["type"] == "alarm"] == []


def test_a_train_that_starts_and_ends_inside_the_area_is_put_on_and_lifted_off(tmp_path):
    records = replayed(area(tmp_path, "5Z01,End,,06:30,,1,,\n,Mid,06:34,,,2,,\n"))
    moves = [r["type"] for r in records if r["type"] in ("interpose", "cancel", "alarm")]
    assert moves == ["interpose", "cancel"]
    assert reports(records) == ["5Z01 depart END 1", "5Z01 arrive MID 2"]


def test_a_train_turns_back_at_a_both_way_platform(tmp_path):
    trains = "2A01,West,,06:10,,,,\n,Mid,06:14,,,1,2B02,\n2B02,Mid,,06:30,,1,,\n,West,06:34,,,,,\n"
    records = replayed(area(tmp_path, trains))
    assert reports(records)[2:] == ["2B02 depart MID 1", "2B02 arrive WEST"]
    assert run("test", tmp_path, "--simulate").stdout.count("FAILED") == 0


def test_a_platform_that_is_booked_twice_is_changed(tmp_path):
    trains = (
        "2A01,West,,06:10,,,,\n,Mid,06:14,,,1,2B02,\n2B02,Mid,,07:30,,1,,\n,West,07:34,,,,,\n"
        "2A03,West,,06:30,,,,\n,Mid,06:34,,,1,2B04,\n2B04,Mid,,06:50,,1,,\n,West,06:54,,,,,\n"
    )
    assert "2A03 arrive MID 2" in reports(replayed(area(tmp_path, trains)))


def test_a_run_that_starts_during_a_turn_round_finds_the_train_in_its_platform(tmp_path):
    records = replayed(area(tmp_path, THERE_AND_BACK), "--start", "2026-03-02T06:25")
    assert reports(records)[0] == "2B02 depart END 1"


def test_the_timetable_is_kept_day_after_day(tmp_path):
    log = run("simulate", area(tmp_path, THERE_AND_BACK), "--hours", "72").stdout
    queued = [row[:16] for row in log.splitlines() if row.endswith(",2A01")]
    assert [datetime.fromisoformat(time).day for time in queued] == [2, 3, 4]


def test_a_run_starts_when_the_timetable_does_unless_it_is_told_when(tmp_path):
    area(tmp_path, "2A01,West,,10:10,,,,Sat\n,End,10:20,,,1,,\n")
    printed = run("simulate", tmp_path)
    assert "starting at 2026-03-07 10:02, for the timetable's next train" in printed.stderr
    assert ",2A01" in printed.stdout
    printed = run("simulate", tmp_path, "--start", "2026-03-03T10:00")
    assert "the timetable has no train until 2026-03-07 10:10" in printed.stderr
    assert "occupied" not in printed.stdout


@pytest.mark.parametrize(
    ("trains", "cause"),
    [
        ("2A01,Here,,06:10,,,,\n,There,06:20,,,,,\n", "no train is timed at a reporting point"),
        ("2A01,West,,soon,,,,\n,End,06:20,,,,,\n", "the timetable cannot be loaded"),
    ],
)
def test_a_timetable_that_is_no_use_gives_way_to_made_up_trains(tmp_path, trains, cause):
    printed = run("simulate", area(tmp_path, trains))
    assert cause in printed.stderr
    assert "occupied" in printed.stdout


def test_a_timetable_that_nothing_loads_is_pointed_out(tmp_path):
    derived_area(tmp_path, SINGLE_LINE, timetable_csv=HEADER + THERE_AND_BACK)
    assert "nothing loads this timetable" in run("simulate", tmp_path).stderr


def test_the_printed_timetable_is_the_areas_own(tmp_path):
    rows = run("simulate", area(tmp_path, THERE_AND_BACK), "--timetable").stdout.splitlines()
    assert rows[3].split(",")[2:] == ["END", "06:20:00", "", "", "1", "2B02", "UTC"]


def test_a_train_with_no_way_to_its_places_is_named(tmp_path):
    picture = "   1>    3>\n-AA-:--AB-:-AC-\n\n    5>\n-BA--:-BB-\n"
    reporting = "from,to,location,event\n1,3,HERE,depart\n5,BB,THERE,arrive"
    trains = HEADER + "2A01,Here,,06:10,,,,\n,There,06:20,,,,,\n"
    derived_area(tmp_path, picture, SETTINGS, timetable_csv=trains, reporting_csv=reporting)
    assert "1 train cannot run as booked (2A01): no line leads" in run("simulate", tmp_path).stderr


def test_on_a_layout_with_no_edges_a_train_is_put_on_just_before_its_first_place(tmp_path):
    oval = "       1>       3>       5>\n@A--AA--:---AB---:---AC---:--AA--@A"
    reporting = "from,to,location,event\n1,3,HERE,pass\n3,5,THERE,pass"
    trains = HEADER + "2A01,Far,,06:00,,,,\n,Here,,,06:10,,,\n,There,,,06:12,,,\n,Away,06:30,,,,,\n"
    derived_area(tmp_path, oval, SETTINGS, timetable_csv=trains, reporting_csv=reporting)
    assert reports(replayed(tmp_path)) == ["2A01 pass HERE", "2A01 pass THERE"]


def test_trains_that_are_booked_to_cross_take_a_platform_each(tmp_path):
    trains = (
        "2A01,West,,06:10,,,,\n,Mid,06:14,06:20,,,,\n,End,06:24,,,,,\n"
        "2B02,End,,06:12,,,,\n,Mid,06:15,06:19,,,,\n,West,06:23,,,,,\n"
    )
    at_mid = [each for each in reports(replayed(area(tmp_path, trains))) if "arrive MID" in each]
    assert at_mid == ["2A01 arrive MID 1", "2B02 arrive MID 2"]
