"""Speeds between two signals."""

import msgspec
import pytest

from describer.messages.inputs import ForeignStep
from describer.messages.records import Setting, Speed
from tests.kit.areas import scan
from tests.kit.timetabled import TimetabledBox, clock, passes_over

SECTION = '[[speed_sections]]\nname = "DOWN"\nfrom = 1\nto = 2\nmetres = 400\n'
AT_REST = scan("track A clear", "track B clear", refresh=True)
ENTER, LEAVE = scan("track A occupied"), scan("track B occupied")


def timing(toml="", **variant):
    return TimetabledBox(toml=SECTION + toml, points="", **variant)


def measure(box, enters="08:01", leaves="08:01:20", enter=ENTER, leave=LEAVE):
    """The speeds of a train that runs through the section."""
    box.records.clear()
    return box.at(enters, AT_REST, "1 1A23", enter).at(leaves, leave).made("speed")


def test_a_speed_is_timed_from_the_step_out_of_one_berth_to_the_step_out_of_the_other():
    box = timing()
    assert measure(box) == [Speed(clock("08:01:20"), "NT", "1A23", 1, "DOWN", 45, 3, 20)]
    assert [(trail.area, trail.berth) for trail in box.made("trail")] == [("NT", "0001")]
    assert len(box.at("08:02", *passes_over("C")).made("speed")) == 1


@pytest.mark.parametrize(
    ("toml", "enters", "leaves", "shown"),
    [
        ("", "08:01", "08:01:20.25", [(44.2, 0.3)]),
        ("", "08:01:00.75", "08:01:21", [(44.2, 0.3)]),
        ("", "08:01", "08:01:30", [(30, 2)]),
        ("", "08:01", "08:01:31", [(28.9, 1.0)]),
        ("", "08:01", "08:01:02", [(447, 448)]),
        ("", "08:01", "08:01:01", []),
        ("timing_seconds = 0.01", "08:01", "08:01:20", [(44.7, 0.1)]),
        ("timing_seconds = 5", "08:01", "08:01:20.25", [(44, 15)]),
    ],
)
def test_a_speed_is_only_as_precise_as_its_times(toml, enters, leaves, shown):
    speeds = measure(timing(toml), enters, leaves)
    assert [(speed.mph, speed.plus_or_minus) for speed in speeds] == shown


@pytest.mark.parametrize("by_hand", [{"enter": "1>2"}, {"leave": "2>3"}])
def test_a_move_by_hand_is_not_timed(by_hand):
    assert measure(timing(), **by_hand) == []


def test_another_describers_steps_are_timed():
    box = TimetabledBox(toml=f'mode = "follow"\n{SECTION}', steps="", points="")
    box.at("08:01", ForeignStep("1", "2", "1A23")).at("08:01:20", ForeignStep("2", "3", "1A23"))
    assert [speed.mph for speed in box.made("speed")] == [45]


def test_a_section_can_be_switched_off_and_on():
    box = timing()
    assert box.amend("speed down off") == [Setting(box.time, "NT", "speed DOWN", False, 1)]
    assert measure(box) == []
    box.amend("speed down on")
    assert len(measure(box, "08:02", "08:02:20")) == 1
    assert box.refusal("speed dwn on") == "there is no speed section DWN (did you mean DOWN?)"


def test_a_section_that_starts_switched_off_leaves_the_others_working():
    box = timing("on = false\n" + SECTION.replace("DOWN", "OTHER"))
    assert [speed.section for speed in measure(box)] == ["OTHER"]


@pytest.mark.parametrize(
    ("settings", "taken"),
    [
        ('type = "file"', True),
        ('type = "printer"\nport = "loop://"', True),
        ('type = "regulator"', False),
        ('type = "file"\nclasses = [1]', True),
        ('type = "file"\nclasses = [2]', False),
        ('type = "file"\nby_exception = true', False),
        ('type = "file"\nlocations = ["mid"]', False),
        ('type = "file"\norigins = ["mid"]', False),
        ('type = "file"\ndestinations = ["mid"]', False),
        ('type = "file"\nevents = ["pass"]', False),
    ],
)
def test_speeds_go_to_files_and_printers_that_have_no_rule_but_classes(settings, taken):
    (speed,) = measure(TimetabledBox(toml=f'{SECTION}[[outputs]]\nname = "OUT"\n{settings}'))
    assert speed.outputs == (("OUT",) if taken else ())


def test_a_switch_is_stored_as_a_number_and_is_read_as_earlier_releases_stored_it():
    box = TimetabledBox(toml='[[speed_sections]]\nname = "DOWN"\nfrom = 1\nto = 2\nmetres = 400')
    stored = msgspec.json.encode(box.amend("speed down off")[0])
    assert b'"value":0.0' in stored
    earlier = msgspec.json.decode(stored.replace(b'"value":0.0', b'"value":false'), type=Setting)
    box.engine.memory.apply(earlier)
    assert box.engine.memory.duplicate().state.settings == {"speed DOWN": 0}
