"""Rules 2 and 3: unknown inputs, what triggers a row, and derived inputs."""

import pytest

from tests.kit.areas import scan
from tests.kit.engines import LINE

DERIVED = """
    [[inputs.derived]]
    kind = "route"
    name = "7"
    when = "TRACK B CLEAR AND POINTS 31 NORMAL"
    """


def test_a_change_from_unknown_or_a_repeat_triggers_nothing(box):
    b = box(LINE, rest=False)
    b.put("1 1A01")
    for state in ("occupied", "occupied", "unknown", "occupied"):
        assert b.see(f"track A {state}") == []
    b.see("track B clear")
    assert b.see("track B occupied", refresh=True) == []


@pytest.mark.parametrize("when", ["POINTS 31 NORMAL", "NOT POINTS 31 NORMAL"])
@pytest.mark.parametrize("state", ["unknown", "undetected"])
def test_no_condition_holds_on_unknown_points(box, when, state):
    b = box(f"1,2,A,,,{when}")
    b.put("1 1A01")
    b.see(f"points 31 {state}")
    assert b.see("track A occupied") == []


def test_a_route_set_over_an_occupied_track_steps_nothing(box):
    b = box("1,2,A,7")
    b.put("1 1A01")
    assert b.see("track A occupied") + b.see("route 7 set") == []


def test_a_cell_that_is_already_true_does_not_fire_again(box):
    b = box("1,2,A OR B")
    b.put("1 1A01")
    b.see("track A occupied")
    b.put("1 1A03")
    assert b.see("track B occupied") == []


def indications(b, *changes, refresh=False):
    records = b.engine.apply(b.time, scan(*changes, refresh=refresh))
    return [(x.name, x.state, x.learnt) for x in records if x.type == "indication"]


def test_only_a_change_that_was_seen_is_not_learnt(box):
    b = box(LINE, rest=False)
    assert indications(b, "track A unknown") == []
    assert indications(b, "track A clear") == [("A", "clear", True)]
    assert indications(b, "track A occupied") == [("A", "occupied", False)]
    assert indications(b, "track A clear", refresh=True) == [("A", "clear", True)]
    assert indications(b, "track A unknown") == [("A", "unknown", True)]


def test_the_later_of_two_indications_of_one_input_counts(box):
    assert indications(box(LINE), "track A occupied", "track A clear") == []


def test_an_input_that_the_area_does_not_name_is_not_kept(box):
    assert indications(box(LINE), "track Z occupied") == []


def test_with_no_track_cell_the_signal_triggers(box):
    b = box("1,2,,7,5")
    b.put("1 1A01")
    assert b.see("route 7 set") == []
    assert b.see("signal 5 off") == ["1A01 0001>0002"]


@pytest.mark.parametrize(("when", "berth"), [("BERTH 3 BUSY", "0002"), ("BERTH 3 CLEAR", "0001")])
def test_a_condition_on_another_berth(box, when, berth):
    b = box(f"1,2,A,,,{when}")
    b.put("1 1A01", "3 1A03")
    b.see("track A occupied")
    assert b.berths == {berth: "1A01", "0003": "1A03"}


def test_a_derived_input_follows_its_sources_in_the_same_scan(box):
    b = box("1,2,A,7", toml=DERIVED)
    assert b.state.state_of("route", "7") == "unknown"
    assert indications(b, "points 31 normal")[1:] == [("7", "set", True)]
    assert indications(b, "track B occupied")[1:] == [("7", "unset", False)]
    assert indications(b, "track B clear")[1:] == [("7", "set", False)]
    assert indications(b, "points 31 unknown")[1:] == [("7", "unknown", True)]


def test_a_derived_input_is_only_learnt_from_a_refresh_and_cannot_be_reported(box):
    b = box("1,2,A,7", toml=DERIVED)
    b.see("points 31 normal")
    assert indications(b, "route 7 unset") == []
    assert indications(b, "points 31 reverse", refresh=True)[1:] == [("7", "unset", True)]


def test_a_derived_input_takes_a_track_as_clear_at_once(box):
    b = box("1,2,A,7", toml=DERIVED.replace("B CLEAR", "B OCCUPIED"))
    b.see("points 31 normal", "track B occupied")
    assert indications(b, "track B clear")[1:] == [("7", "unset", False)]
