"""Warnings of indications that cannot be right."""

import pytest

from describer import Hold
from tests.kit.engines import pass_over, told

PICTURE = """
            1>        2>
    -A-[0001]:-B-[0002]:-C-[0003]:-D-
    """


@pytest.fixture
def b(box):
    return box("1,2,B\n2,3,C", diagram_txt=PICTURE, toml='recovery = "off"')


def warnings(b):
    return [alarm.message for alarm in b.state.alarms.values() if alarm.severity == "warning"]


def test_a_train_running_properly_raises_nothing(b):
    b.put("1 1A01")
    b.see("signal 1 off", "signal 2 off")
    for changes in ("A occupied", "B occupied", "A clear", "C occupied", "B clear", "D occupied"):
        b.see(f"track {changes}")
        b.wait(5)
    assert b.alarms == []


def test_a_track_occupied_out_of_sequence_is_one_warning_though_it_clears_so_too(b):
    b.do(Hold("2"))
    b.see("track C occupied")
    b.wait(5)
    b.see("track C clear")
    b.wait(3)
    assert warnings(b) == ["Track C became occupied, and no track beside it is"]
    assert b.last("alarm").count == 1


@pytest.mark.parametrize(("seconds", "count"), [(117, 1), (118, 2)])
def test_it_is_taken_for_the_same_fault_for_two_minutes(b, seconds, count):
    b.do(Hold("2"))
    b.see("track C occupied")
    b.wait(seconds)
    b.see("track C clear")
    b.wait(3)
    assert b.last("alarm").count == count


def test_a_marker_from_nowhere_has_only_its_own_alarm(b):
    assert b.see("track C occupied") == ["**** 0002>0003", "not-described 0003"]


def test_a_train_off_a_line_with_no_track_circuit_has_not_passed_another_signal(box):
    picture = "        1>\n-A-[0001]:-B-:--[0002]--\n             <2"
    b = box("1,3,B,,1\n2,4,B,,2", diagram_txt=picture + "\n[0003] [0004]")
    b.put("1 1A01", "2 2B02")
    b.see("track A occupied", "signal 2 off")
    assert b.see("track B occupied") == ["2B02 0002>0004"]
    b.see("signal 2 on", "track B clear")
    b.wait(200)
    b.see("track A clear", refresh=True)
    b.see("track A occupied", refresh=True)
    assert "passed-at-danger None" in b.see("track B occupied")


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


def test_each_track_has_its_own_warning(b):
    b.do(Hold("1"))
    b.do(Hold("2"))
    for track in "BC":
        b.see(f"track {track} occupied")
        b.see(f"track {track} clear", refresh=True)
        b.wait(121)
    assert [a.subject for a in b.state.alarms.values() if a.alarm == "out-of-sequence"] == [
        "B",
        "C",
    ]


def test_a_train_may_appear_and_vanish_at_the_edge_of_the_diagram(b):
    assert pass_over(b, "A") == []


def test_a_short_train_that_has_already_left_the_next_track_is_in_sequence(b):
    b.see("track C occupied", "track D occupied", refresh=True)
    b.see("track C clear")
    b.wait(1)
    b.see("track D clear")
    assert b.wait(10) == []


def test_two_tracks_that_clear_together_leave_no_train(b):
    b.see("track C occupied", "track D occupied", refresh=True)
    b.see("track C clear", "track D clear")
    assert b.wait(10) == ["out-of-sequence None"]


def test_a_train_on_a_bobbing_track_is_still_beside_the_next(b):
    b.see("track D occupied")
    b.see("track D clear")
    b.do(Hold("2"))
    assert b.see("track C occupied") == []


def test_the_train_ahead_does_not_excuse_a_signal_passed_at_danger(b):
    b.put("2 1A01")
    b.see("track B occupied", "track C occupied", "track D occupied", refresh=True)
    b.see("track C clear")
    b.wait(10)
    b.see("track C occupied")
    assert told(b) == [
        "passed-at-danger None None: "
        "Signal 2 may have been passed at danger: track C became occupied"
    ]


@pytest.mark.parametrize("has_cleared", [False, True])
def test_a_train_that_could_have_come_the_other_way_excuses_it(b, has_cleared):
    b.put("2 1A01")
    if has_cleared:
        b.see("track C occupied", refresh=True)
        b.see("track C clear")
    b.see("track B occupied", refresh=True)
    b.wait(10 * has_cleared)
    b.see("track D occupied", refresh=True)
    b.see("track C occupied")
    assert warnings(b) == []


def test_a_signal_that_is_unknown_is_not_at_danger(b):
    b.put("1 1A01")
    b.see("signal 1 unknown", "track A occupied")
    assert b.see("track B occupied") == ["1A01 0001>0002"]


def test_with_no_diagram_the_warning_names_every_signal_from_the_berth(box):
    b = box("1,2,B,,1\n1,3,B,,2\n5,COPY 6,B,,1\n7,8,C,7")
    b.put("1 1A01")
    b.see("track C occupied", "track B occupied")
    assert told(b) == [
        "passed-at-danger 0001 None: "
        "Signal 1 or 2 may have been passed at danger: track B became occupied"
    ]


@pytest.mark.parametrize(
    "steps",
    [
        "1,2,B,,1\n5,6,B,,2",  # two berths step on the track
        "1,2,B,,1\n1,3,B,7",  # one way out has no signal
        "1,2,B,,1\n5,CLEAR OUT,C",  # another row fired
        "5,6,B,,1\n1,2,A",  # no train was at the signal
    ],
)
def test_with_no_diagram_nothing_is_said_unless_it_is_plain(box, steps):
    b = box(steps, toml='recovery = "off"')
    b.put("1 1A01")
    assert b.see("track B occupied", "track C occupied") == []


def test_each_signal_has_its_own_warning(b):
    b.put("1 1A01")
    for track in "ABC":
        b.see(f"track {track} occupied")
    assert b.alarms == ["passed-at-danger None"] * 2


def test_a_track_that_bobs_does_not_hide_another_in_the_same_scan(box):
    b = box("5,6,A,,5\n1,2,B,,1")
    b.put("1 1A01")
    b.see("track A occupied")
    b.see("track A clear")
    assert b.see("track A occupied", "track B occupied") == ["passed-at-danger 0001"]
