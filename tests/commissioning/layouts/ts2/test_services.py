"""What ts2's services become. Each timetable is loaded by the reader of typed lists."""

import tomllib

import pytest

from describer.rendering.csv_text import csv_text
from describer.timetable.schedules import FORMS
from tests.kit.ts2 import note, terminus, with_trains
from tests.kit.typed import Typed


@pytest.fixture
def load(tmp_path):
    def loaded(sim):
        rows = sim.read().timetable
        (path := tmp_path / "timetable.csv").write_text(csv_text(rows, list(rows[0])), "utf-8")
        return Typed(path)

    return loaded


def test_stops_passes_and_the_next_working(load):
    sim = with_trains(terminus())
    assert load(sim).trains() == [
        "2A01 WEST /1000 #DN, MILL 1003- #2",
        "2A02 MILL -1010H #2, WEST /1013 #UP",
    ]
    assert load(sim).associations == [("2A01-1000", FORMS, "2A02-1010", "MILL")]
    assert tomllib.loads(sim.read().settings) == {
        "timetable": {"files": ["timetable.csv"], "changes": "any-platform"}
    }


def test_with_no_services_there_is_no_timetable():
    layout = terminus().read()
    assert (layout.timetable, layout.settings, layout.network.description_length) == ([], "", 4)


def test_a_call_with_no_time_is_left_out_in_the_middle_and_timed_at_an_end(load):
    sim = terminus()
    sim.service("1A01", "WEST DN - 10:00:00 /", "MILL 1 - 00:00:00", "WEST UP - 10:09:00 /")
    sim.service("1A02", "WEST DN - - /", "MILL 1 11:00:00 11:05:00", "WEST UP - - /")
    sim.service("1A03", "WEST DN - - /", "MILL 1 - -")
    sim.service("1A04", "WEST DN - - /", "MILL 1 - -")
    sim.document["trains"].append({"serviceCode": "1A03", "appearTime": "12:00:00"})
    assert load(sim).trains() == [
        "1A01 WEST /1000 #DN, WEST /1009 #UP",
        "1A02 WEST /1059 #DN, MILL 1100-1105 #1, WEST /1106 #UP",
        "1A03 WEST /1200 #DN, MILL 1201- #1",
    ]
    layout = sim.read()
    assert note(layout, "Guessed a time for 4 calls") and note(layout, "3 calls with no time")
    assert note(layout, "fewer than two").endswith("(1A04).")


def test_a_train_may_run_past_midnight_but_not_backwards(load):
    sim = terminus()
    sim.service("1A01", "WEST DN - 23:58:00 /", "MILL 1 23:50:00 -", "MILL 2 00:02:00 -")
    assert load(sim).trains() == ["1A01 WEST /2358 #DN, MILL 2402- #2"]
    assert note(sim.read(), "earlier than").endswith("(1A01 at MILL).")


def test_codes_that_the_layout_lacks(load):
    sim = terminus()
    sim.service("1A01", "=AWAY 3 - 09:00:00", "MILL 9 10:03:00 -")
    assert load(sim).trains() == ["1A01 AWAY -0900 #3, MILL 1003-"]
    assert note(sim.read(), "no platform").endswith("(MILL 9).")
    assert note(sim.read(), "on no track").endswith("(AWAY).")


def test_a_next_working_from_elsewhere_starts_where_the_first_train_ends(load):
    sim = terminus()
    sim.service("5A01", "WEST DN - 10:00:00 /", "MILL 1 10:03:00 10:04:00", forms="5A02")
    sim.service("5A02", "WEST UP - 10:08:00", "AWAY 1 10:30:00 -")
    assert load(sim).trains()[1] == "5A02 MILL -1004 #1, WEST 1008-1008 #UP, AWAY 1030- #1"
    assert len(load(sim).associations) == 1


@pytest.mark.parametrize("forms", ["2A02", "2A03", "GONE", "EARLY"])
def test_a_next_working_that_cannot_be_is_left_out(forms, load):
    sim = with_trains(terminus())
    sim.service("2A03", "WEST DN - 10:02:00 /", "MILL 1 10:05:00 -", forms=forms)
    sim.service("EARLY", "MILL 1 - 10:04:00", "WEST UP - 10:07:00 /")
    assert load(sim).trains() and len(load(sim).associations) == 1
    assert note(sim.read(), "change of description").endswith(f"(2A03 to {forms}).")


def test_codes_become_descriptions_that_load_with_no_doubt(load):
    sim = terminus()
    codes = ["1B02A", "1b02a", "Été 7", "TER-8812345", "100000", "2A01SO", "?"]
    for code in codes:
        sim.service(code, "WEST DN - 10:00:00 /", "MILL 1 10:03:00 -")
    descriptions = [train.split()[0] for train in load(sim).trains()]
    assert descriptions == ["1B02A", "1B02A-1", "ETE7", "R8812345", "100000-2", "2A01SO-3", "X-4"]
    assert sim.read().network.description_length == 8
    assert note(sim.read(), "Changed 6 service codes")
