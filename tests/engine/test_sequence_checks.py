"""Warnings of indications that cannot be right."""

import pytest

from describer import Engine
from describer.messages.inputs import FeedLost, FeedRestored

PICTURE = """
            1>        2>
    -A-[0001]:-B-[0002]:-C-[0003]:-D-
    """


@pytest.fixture
def b(box):
    return box("1,2,B\n2,3,C", diagram_txt=PICTURE)


def warnings(b):
    return [alarm.message for alarm in b.state.alarms.values() if alarm.severity == "warning"]


def test_a_train_running_properly_raises_nothing(b):
    b.put("1 1A01")
    b.see("signal 1 off", "signal 2 off")
    for changes in ("A occupied", "B occupied", "A clear", "C occupied", "B clear", "D occupied"):
        b.see(f"track {changes}")
        b.wait(5)
    assert b.alarms == []


def test_a_track_occupied_and_cleared_out_of_sequence(b):
    b.see("track C occupied")
    assert warnings(b) == ["Track C became occupied, and no track beside it is"]
    b.see("track C clear")
    b.wait(1)
    b.see("track C occupied")
    assert [alarm.count for alarm in b.state.alarms.values() if alarm.subject == "C"] == [1]
    b.see("track C clear")
    b.wait(3)
    assert warnings(b) == ["Track C cleared, and no track beside it is occupied"]


def test_nothing_is_said_when_a_neighbour_is_unknown(b):
    b.see("track D unknown")
    b.see("track C occupied")
    assert warnings(b) == []


@pytest.mark.parametrize(("seconds_at_danger", "warned"), [(1, False), (5, True)])
def test_a_signal_passed_at_danger(b, seconds_at_danger, warned):
    b.put("1 1A01")
    b.see("signal 1 off", "track A occupied")
    b.see("signal 1 on")
    b.wait(seconds_at_danger)
    b.see("track B occupied")
    assert ("passed-at-danger None" in b.alarms) == warned
    assert b.berths == {"0002": "1A01"}


def test_with_no_diagram_the_table_shows_a_signal_passed_at_danger(box):
    b = box("1,2,B,,1")
    b.put("1 1A01")
    assert b.see("track B occupied") == ["passed-at-danger 0001"]


def test_points_undetected_for_over_15_seconds_even_across_a_restart(box):
    b = box("1,2,B,,,POINTS 9 NORMAL")
    b.see("points 9 undetected")
    b.wait(14)
    b.see("points 9 normal")
    b.see("points 9 undetected")
    assert b.wait(14) == []
    b.engine = Engine(b.area, b.engine.memory.duplicate())
    assert b.wait(1) == ["points-undetected None"]
    assert b.see("points 9 reverse") == ["cleared points-undetected"]


def test_a_lost_feed_is_one_alarm_and_its_inputs_are_unknown(b):
    assert b.do(FeedLost("http", "silence")) == ["feed-lost None"]
    assert b.state.inputs == {}
    assert b.do(FeedRestored("http")) + b.see("track B occupied") == ["cleared feed-lost"]
