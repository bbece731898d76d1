"""The simulator as the judge of a table."""

import shutil
from dataclasses import fields, replace
from random import Random

import pytest

from describer import load_area
from drivers.simulator.faults import Faults
from drivers.simulator.layout import load_layout
from drivers.simulator.trial import run_trial
from stepping_tables.loading import area_folder

pytestmark = pytest.mark.slow

BOBBING = Faults(bobbing=0.2)


def trial(area, seed, faults, hours=24, recovery="automatic"):
    loaded = load_area(area)
    loaded = loaded.with_settings(replace(loaded.settings, recovery=recovery))
    return run_trial(loaded, load_layout(area_folder(area)), seed, faults, hours)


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
    assert trial(edited_demo(tmp_path, file, old, new), 1, BOBBING, 2, "off").discrepancies


def test_an_undescribed_train_is_marked_and_alarmed():
    run = trial("demo", 1, Faults(undescribed=0.2), hours=4)
    assert run.discrepancies == []
    assert {alarm.alarm for alarm in run.alarms} == {"not-described"}


def test_with_no_drawing_a_clean_day_raises_nothing_either(tmp_path):
    folder = shutil.copytree(area_folder("demo"), tmp_path / "undrawn")
    (folder / "diagram.txt").unlink()
    day = trial(folder, 4, BOBBING, hours=8)
    assert (day.discrepancies, day.alarms) == ([], [])


# The most that each fault's chance may be: far more than a real railway would put up with.
WORST = Faults(
    bobbing=0.2,
    failed_track=0.002,
    undescribed=0.05,
    late_route=0.03,
    late_train=0.2,
    dead_track=0.01,
    long_bob=0.01,
    flicker=0.01,
    lost_route=0.03,
    undetected_points=0.03,
    power_cut=0.3,
    feed_gap=0.8,
)


@pytest.mark.parametrize("recovery", ["automatic", "offer"])
@pytest.mark.parametrize("seed", range(8))
def test_under_random_damage_no_description_is_on_another_train_unless_named(seed, recovery):
    random = Random(seed)
    chances = {each.name: random.uniform(0, getattr(WORST, each.name)) for each in fields(WORST)}
    run = trial("demo" if seed % 4 else "tutorial", seed, Faults(**chances), 2, recovery)
    assert run.unwarned == []
    assert run.discrepancies and run.journeys > 20


def test_the_table_alone_fails_that_test():
    assert trial("demo", 1, Faults(dead_track=0.03, lost_route=0.1), 3, "off").unwarned
