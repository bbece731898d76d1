"""Warning a platform of a train that will not stop."""

import pytest

from describer.messages.records import StandClear
from tests.kit.timetabled import THROUGH, TimetabledBox, clock, working

HEADINGS = "from,to,location,event,platform\n"


def non_stop(middle="MID 08:03 platform=1"):
    return working("1X01", "WEST 08:00 platform=2", middle, "EAST 08:10")


def platforms(box):
    return [warning.platform for warning in box.made("stand-clear")]


def test_the_booked_platform_is_warned_once_as_the_train_enters_the_berth_before():
    box = TimetabledBox(non_stop()).at("08:01", "1 1X01", "1>2").at("08:03", "2>3", "3>5")
    assert box.made("stand-clear") == [StandClear(clock("08:01"), "NT", "1X01", 1, "MID", "1")]


def test_stand_clear_follows_a_non_stopping_train_to_another_platform():
    box = TimetabledBox(non_stop()).at("08:00", "1 1X01", "1>2", "2>4", "4>6")
    warned = [(warning.location, warning.platform) for warning in box.made("stand-clear")]
    assert warned == [("MID", "1"), ("MID", "2")]


@pytest.mark.parametrize("middle", ["MID 08:03", "MID 08:03 platform=9", "HALT 08:03"])
def test_with_no_booked_platform_to_go_by_the_warning_waits_until_one_is_taken(middle):
    box = TimetabledBox(non_stop(middle)).at("08:00", "1 1X01", "1>2")
    assert (platforms(box), platforms(box.at("08:03", "2>4"))) == ([], ["2"])


def test_where_there_is_only_one_platform_that_is_warned():
    box = TimetabledBox(non_stop(), points=HEADINGS + "2,4,MID,arrive,2")
    assert platforms(box.at("08:00", "1 1X01", "1>2")) == ["2"]


@pytest.mark.parametrize("point", ["2,3,MID,depart,1", "2,3,MID,arrive,", ",3,MID,arrive,1"])
def test_only_a_step_from_a_known_berth_into_a_platform_is_warned_of(point):
    box = TimetabledBox(non_stop(), points=HEADINGS + point)
    assert platforms(box.at("08:00", "1 1X01", "1>2", "2>3")) == []


@pytest.mark.parametrize("description", ["1A23", "9Z99"])
def test_a_train_that_stops_or_is_unmatched_gives_no_warning(description):
    assert platforms(TimetabledBox(THROUGH).at("08:05", f"1 {description}", "1>2", "2>4")) == []


def test_a_stop_that_is_behind_the_train_does_not_count():
    back = working("1X01", "MID 07:50", "WEST 08:00", "MID 08:03 platform=1", "EAST 08:10")
    box = TimetabledBox(back).at("08:00", "1 1X01", "1>2")
    assert platforms(box.at("08:03", "2>4"))[-1:] == ["2"]
