"""The timetable that the simulated trains keep."""

from drivers.simulator.layout import load_layout
from drivers.simulator.timetable import COLUMNS, timetable_rows
from stepping_tables.loading import area_folder

TIMING = """
[timing]
"1A" = ["pass WEST 0", "arrive MID 15 2"]
"3A" = ["depart MID 0 2", "arrive EAST 60"]
"""


def calls(layout):
    return [dict(zip(COLUMNS, row, strict=True)) for row in timetable_rows(layout)]


def test_each_train_of_the_day_has_its_calls(line):
    rows = calls(line("1A", "stop 120", "3A", more=TIMING))
    assert len({row["uid"] for row in rows}) == 72
    west, mid, east = rows[:3]
    assert [row["location"] for row in (west, mid, east)] == ["WEST", "MID", "EAST"]
    assert "00:04" <= west["pass"] <= mid["arrive"] < mid["depart"] < east["arrive"] < "00:10"
    assert (mid["platform"], rows[3]["pass"]) == ("2", west["pass"].replace(":0", ":2"))


def test_a_train_that_does_not_stop_at_a_station_passes_it(line):
    mid = calls(line("1A", "3A", more=TIMING))[1]
    assert (mid["arrive"], mid["depart"], mid["pass"][:4]) == ("", "", "00:0")


def test_a_railway_with_no_timing_points_has_an_empty_timetable():
    assert list(timetable_rows(load_layout(area_folder("tutorial")))) == []
