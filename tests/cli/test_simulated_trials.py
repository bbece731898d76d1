"""describer test, under simulated trains and with a timetable."""

import shutil

import pytest

from stepping_tables.loading import BUNDLED
from tests.kit.areas import write_area
from tests.kit.command_line import json_rows, run
from tests.kit.drawn import SINGLE_LINE, derived_area

TIMETABLE = """\
train,location,arrive,depart,platform,forms
2A01,West,,06:10,,
,End,06:20,,1,2B02
2B02,End,,06:30,1,
,West,06:42,,,
"""
TURN_ROUND = """\
time,event,name,value
2026-03-02 06:19:00,interpose,0005,2A01
2026-03-02 06:19:10,signal,5,off
2026-03-02 06:19:30,track,EA,occupied
2026-03-02 06:19:40,expect,0010,2B02
"""


def faults(folder, old, new):
    area = shutil.copytree(BUNDLED / "tutorial", folder / "area")
    shutil.rmtree(area / "scenarios")
    table = (area / "steps.csv").read_text()
    assert old in table
    (area / "steps.csv").write_text(table.replace(old, new))
    rows = json_rows("test", area, "--simulate", "--hours", "0.5", status=1)
    failed = (row for row in rows if row["result"] == "FAILED")
    return [f"{row['what']}: {row['detail'].partition(' (')[0]}" for row in failed]


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("0005,0009,AD", "0005,0007,AD", "line 7: stepped it to 0007, but the train went to 0009"),
        ("0007,0011,AF", "0007,CLEAR OUT,AE", "line 8: cleared it out, but the train went to 0007"),
        ("0005,0009,AD,5B(M)", "#", "no row: no row stepped it when a train at 0005 went to 0009"),
        (
            "0003,0005,AC,,,",
            "0003,0005,AC,,,21R & 21N",
            "line 4: did not fire when a train at 0003",
        ),
        ("0009,CLEAR OUT,BA", "0009,CLEAR OUT,AF", "line 10: 0009 was not cleared out"),
        (
            "0007,0011,AF,,,",
            "0007,0011,AF,,,\n0007,0011,BA,,,",
            "line 9: fired with no train in 0007",
        ),
    ],
)
def test_the_row_at_fault_is_named(tmp_path, old, new, named):
    assert any(fault.startswith(named) for fault in faults(tmp_path, old, new))


def test_the_rows_after_a_wrong_one_are_not_blamed(tmp_path):
    assert faults(tmp_path, "0001,0003,AB", "0001,0009,AB") == [
        "line 3: stepped it to 0009, but the train went to 0003"
    ]


def test_a_row_may_step_on_a_later_track_or_past_a_shunt_signals_berth(tmp_path):
    picture = "   1>    3>         5>\n-AA-:--AB-:-AC-:-AD--:-AE-"
    berths = "berth,role\n1,entry\n3,\nAE,exit"
    write_area(tmp_path, "1,5,AD\n5,AE,AE", diagram_txt=picture, berths_csv=berths)
    assert "0 faults; 2 of 2 rows" in run("test", tmp_path, "--simulate").stderr


def test_scenarios_and_trains_are_both_run_and_a_long_cycle_is_run_through():
    printed = run("test", "tutorial", "--simulate")
    assert "1 scenario, 0 failed" in printed.stderr
    assert "in 2 h, over 5 of 5 routes, 0 faults; 6 of 6 rows exercised" in printed.stderr
    assert "in 2.2 h" in run("test", "demo", "--simulate").stderr


def test_a_run_in_which_no_train_moves_is_no_pass():
    printed = run("test", "tutorial", "--simulate", "--hours", "0.01", status=1)
    assert "none passed a signal" in printed.stdout


def test_hours_are_only_for_simulated_trains():
    assert "for --simulate" in run("test", "tutorial", "--hours", "1", status=2).stderr


def test_a_scenario_has_the_timetable_at_work(tmp_path):
    changes = '[timetable]\nchanges = "any-platform"\n'
    folder = tmp_path / "area"
    derived_area(folder, SINGLE_LINE, changes)
    (scenario := tmp_path / "turn.csv").write_text(TURN_ROUND)
    (timetable := folder / "times.csv").write_text(TIMETABLE)
    assert "should hold 2B02, and holds 2A01" in run("test", folder, scenario, status=1).stdout
    assert "0 failed" in run("test", folder, scenario, "--timetable", timetable).stderr
    derived_area(folder, SINGLE_LINE, changes + 'files = ["times.csv"]')
    assert "0 failed" in run("test", folder, scenario).stderr


def test_a_timetable_that_is_named_is_kept_in_place_of_railway_tomls_services(tmp_path):
    (timetable := tmp_path / "times.csv").write_text(
        "train,location,arrive,depart\n1Z99,Southwick,,06:10\n,Northgate,06:25,\n"
    )
    printed = run("test", "demo", "--simulate", "--timetable", timetable)
    assert printed.stderr.startswith("1 train in 2 h")
