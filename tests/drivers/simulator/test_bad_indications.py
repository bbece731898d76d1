"""The faults that damage only what the describer hears."""

from datetime import timedelta

import pytest

from describer.messages.inputs import Scan
from drivers.simulator.faults import Faults
from drivers.simulator.layout import load_layout
from drivers.simulator.railway import Railway
from stepping_tables.loading import area_folder
from tests.kit.areas import START


def run(**chances):
    """Each spell of each input, as its key, state, start and seconds; and where trains got to."""
    railway = Railway(load_layout(area_folder("tutorial")), START, 1, Faults(**chances))
    spells, latest = set(), {}
    for time, heard in railway.run_until(START + timedelta(hours=3)):
        for change in (
            each for scan in heard if isinstance(scan, Scan) for each in scan.indications
        ):
            key = change.kind, change.name
            if key in latest:
                state, began = latest[key]
                spells.add((key, state, began, (time - began).total_seconds()))
            latest[key] = change.state, time
    return spells, [(train.description, train.berth) for train in railway.trains.values()]


@pytest.mark.parametrize(("fault", "state"), [("dead_track", "occupied"), ("lost_route", "set")])
def test_an_input_that_is_missed_never_shows(fault, state):
    spells, trains = run(**{fault: 1})
    assert state not in {state for _, state, *_ in spells}
    assert trains == run()[1]


@pytest.mark.parametrize(
    ("fault", "chance", "state", "least", "most"),
    [
        ("flicker", 0.3, "occupied", 0.5, 6),
        ("long_bob", 0.1, "clear", 4, 12),
        ("undetected_points", 0.05, "undetected", 20, 64),
        ("power_cut", 1, "clear", 5, 30),
        ("feed_gap", 1, "unknown", 20, 60),
    ],
)
def test_each_other_fault_holds_an_input_at_an_untrue_state(fault, chance, state, least, most):
    (clean, usual_trains), (damaged, trains) = run(), run(**{fault: chance})
    lengths = [seconds for _, shown, _, seconds in damaged - clean if shown == state]
    assert any(least <= seconds <= most for seconds in lengths)
    assert trains == usual_trains
