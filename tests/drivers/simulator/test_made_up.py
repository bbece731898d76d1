"""Made-up trains: they take every route, and never deadlock."""

import shutil
from dataclasses import replace
from datetime import timedelta

import pytest

from describer import load_area
from drivers.simulator.dispatcher import Dispatcher
from drivers.simulator.faults import Faults
from drivers.simulator.layout import load_layout
from drivers.simulator.model import BookedJourney, LiftLeg, ReverseLeg
from drivers.simulator.railway import MAX_WAITING, Railway
from drivers.simulator.row_faults import try_table
from drivers.simulator.trial import run_trial
from stepping_tables.loading import BUNDLED
from tests.kit.areas import START
from tests.kit.drawn import SINGLE_LINE, derived_area, random_railway, tried

OVAL = """
       1>       3>       5>       7>
@A--AA--:---AB---:---AC---:---AD---:--AA--@A
"""
THROUGH_LINE = r"""
     1>      3>  (21)          5>    (22)
-AA---:--AB---:-AC-+--:---MA----:-----+-AD-:---AE---:--AF--
      <2      <4    \ <6             /     <8       <10
                     \         7>   /
                      -:--MB----:---
                       <12
"""


def all_at_once(layout, times=3):
    """Every service, several times over, with no room between them."""
    return [
        BookedJourney(f"{each.description}{n:02}", each.start, each.legs, each.stock, True, START)
        for n in range(times)
        for each in layout.services
    ]


def rush(folder, layout):
    railway = Railway(layout, START, 1, booked=all_at_once(layout))
    trial = try_table(load_area(folder), railway, START + timedelta(days=3))
    return trial, railway


@pytest.mark.parametrize("picture", [SINGLE_LINE, OVAL, THROUGH_LINE])
def test_they_take_every_route_with_each_description_on_its_train(tmp_path, picture):
    area = derived_area(tmp_path, picture)
    trial, railway = tried(tmp_path)
    assert (trial.routes_taken, railway.journeys_cancelled) == (set(railway.layout.routes), 0)
    judged = run_trial(area, railway.layout, 1, Faults(bobbing=0.1), hours=2)
    assert (judged.discrepancies, judged.alarms) == ([], [])


def test_the_demo_runs_without_its_railway_toml(tmp_path):
    folder = shutil.copytree(BUNDLED / "demo", tmp_path / "area")
    (folder / "railway.toml").unlink()
    area = load_area(folder)
    judged = run_trial(area, load_layout(folder, area), 1, Faults(), hours=1)
    assert (judged.discrepancies, judged.alarms, judged.journeys > 15) == ([], [], True)


def test_a_train_is_lifted_or_turned_only_where_it_must_be(tmp_path):
    def kinds(name, picture):
        layout = load_layout(tmp_path / name, derived_area(tmp_path / name, picture))
        legs = {type(leg) for service in layout.services for leg in service.legs}
        return legs & {LiftLeg, ReverseLeg}, {each.start.is_placed for each in layout.services}

    assert kinds("through", THROUGH_LINE) == (set(), {False})
    assert kinds("terminus", SINGLE_LINE) == ({ReverseLeg}, {False})
    assert kinds("oval", OVAL) == ({LiftLeg}, {True})


def test_trains_from_both_ends_cross_at_the_loop(tmp_path):
    layout = load_layout(tmp_path, derived_area(tmp_path, THROUGH_LINE))
    trial, railway = rush(tmp_path, layout)
    assert (railway.trains, trial.counts) == ({}, {})
    assert railway.journeys_completed == 3 * len(layout.services)


def test_without_the_dispatcher_they_would_meet_head_on(tmp_path, monkeypatch):
    monkeypatch.setattr(Dispatcher, "allows", lambda *_: True)
    layout = load_layout(tmp_path, derived_area(tmp_path, THROUGH_LINE))
    assert rush(tmp_path, layout)[1].trains


def test_trains_follow_each_other_round_a_circuit(tmp_path):
    layout = load_layout(tmp_path, derived_area(tmp_path, OVAL))
    [service] = layout.services
    laps = replace(service, legs=service.legs[:-2] * 3 + service.legs[-2:])
    railway = Railway(layout, START, 1, booked=all_at_once(replace(layout, services=(laps,))))
    moments = railway.run_until(START + timedelta(hours=3))
    most = max(sum(bool(train.berth) for train in railway.trains.values()) for _ in moments)
    assert (most > 1, railway.journeys_completed) == (True, 3)


def test_a_train_is_cancelled_if_six_are_waiting(tmp_path):
    layout = load_layout(tmp_path, derived_area(tmp_path, "   1>\n-AA-:-AB-"))
    journeys = all_at_once(layout, 10)
    spaced = [replace(j, due=START + timedelta(seconds=240 + n)) for n, j in enumerate(journeys)]
    railway = Railway(layout, START, 1, booked=spaced)
    list(railway.run_until(START + timedelta(hours=1)))
    assert (railway.journeys_completed, railway.journeys_cancelled) == (MAX_WAITING, 4)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10, 30))
def test_on_a_railway_of_any_shape_every_route_is_taken_and_every_train_finishes(
    tmp_path, monkeypatch, seed
):
    monkeypatch.setattr("drivers.simulator.railway.MAX_WAITING", 100)
    layout = load_layout(tmp_path, derived_area(tmp_path, random_railway(seed, 20)))
    railway = Railway(layout, START, seed, booked=all_at_once(layout, 2))
    trial = try_table(load_area(tmp_path), railway, START + timedelta(days=3))
    assert (railway.trains, trial.routes_taken) == ({}, set(layout.routes))
