"""The simulator as the judge of a table."""

import shutil
from datetime import timedelta

import pytest

from describer import load_area
from drivers.simulator.faults import Faults
from drivers.simulator.layout import load_layout
from drivers.simulator.trial import run_trial
from stepping_tables.loading import area_folder

pytestmark = pytest.mark.slow

BOBBING = Faults(bobbing=0.2)


def trial(area, seed, faults, hours=24):
    return run_trial(load_area(area), load_layout(area_folder(area)), seed, faults, hours)


def edited_demo(tmp_path, file, old, new):
    folder = shutil.copytree(area_folder("demo"), tmp_path / "edited")
    text = (folder / file).read_text()
    assert old in text
    (folder / file).write_text(text.replace(old, new, 1))
    return folder


@pytest.mark.parametrize(("area", "seed"), [("demo", 1), ("demo", 2), ("tutorial", 3)])
def test_all_day_every_description_stays_with_its_train(area, seed):
    day = trial(area, seed, BOBBING)
    assert (day.discrepancies, day.alarms) == ([], [])
    assert day.journeys > 500
    assert day.rows_used == {row.line for row in load_area(area).rows}


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("steps.csv", "0129,0301,DT", "0129,0131,DT"),
        ("steps.csv", "0105,0107,DD", "0105,0107,DC CLEAR"),
        ("steps.csv", "0102,0100,UY", "0102,0307,UY"),
        ("steps.csv", "0501,CLEAR OUT,SA CLEAR", "0501,CLEAR OUT,SB CLEAR"),
        ("area.toml", "name =", "bob_seconds = 0\nname ="),
        ("area.toml", "name =", "grace_seconds = 0\nname ="),
    ],
)
def test_the_simulator_catches_a_wrong_table(tmp_path, file, old, new):
    assert trial(edited_demo(tmp_path, file, old, new), 1, BOBBING, hours=2).discrepancies


def test_an_undescribed_train_is_marked_and_alarmed():
    run = trial("demo", 1, Faults(undescribed=0.2), hours=4)
    assert run.discrepancies == []
    assert {alarm.alarm for alarm in run.alarms} == {"not-described"}


@pytest.mark.parametrize("faults", [Faults(failed_track=0.002), Faults(late_route=0.05)])
@pytest.mark.parametrize("seed", range(4))
def test_when_a_fault_leaves_a_description_behind_the_signaller_is_told(faults, seed):
    run = trial("demo", seed, faults, hours=3)
    went_wrong = run.discrepancies[0][0]
    assert run.alarms[0].time - went_wrong < timedelta(minutes=10)
    assert run.journeys > 40
