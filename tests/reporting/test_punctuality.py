"""How punctual trains were, and where they lost time."""

import pytest

from describer.reporting.punctuality import punctuality, time_lost
from tests.kit.timetabled import report


def journey(description, **lateness):
    return [report("08:00", place, description, late) for place, late in lateness.items()]


def worst(reports, by):
    return [(row[by], row["trains"], row["worst_late_seconds"]) for row in punctuality(reports, by)]


def test_a_row_sums_up_its_trains_and_being_early_counts_as_on_time():
    reports = journey("1A01", MID=-60) + journey("1A02", MID=200) + journey("1A03", MID=401)
    assert punctuality(reports, "class") == [
        {
            "class": "1",
            "trains": 3,
            "within_2_percent": 33,
            "within_5_percent": 67,
            "within_10_percent": 100,
            "mean_late_seconds": 200,
            "worst_late_seconds": 401,
        }
    ]


@pytest.mark.parametrize(("minutes", "limit"), [(2, 180), (5, 360), (10, 660)])
def test_within_so_many_minutes_means_under_one_more(minutes, limit):
    (row,) = punctuality(journey("1A01", MID=limit - 1) + journey("1A02", MID=limit), "class")
    assert row[f"within_{minutes}_percent"] == 50


def test_each_train_counts_once_at_its_last_report_that_has_a_lateness():
    reports = journey("2B01", WEST=600, MID=0, EAST=None) + journey("1A01", WEST=300, EAST=60)
    reports += journey("1A02", EAST=30) + journey("9Z99", EAST=None)
    assert worst(reports, "train") == [("1A01", 1, 60), ("1A02", 1, 30), ("2B01", 1, 0)]
    assert worst(reports, "class") == [("1", 2, 60), ("2", 1, 0)]


def test_by_location_a_train_counts_at_its_last_report_at_each():
    at_midford = [report("08:10", "MID", late=late, name="Midford") for late in (120, 60)]
    reports = journey("1A23", WEST=300) + at_midford
    assert worst(reports, "location") == [("Midford", 1, 60), ("WEST", 1, 300)]


def test_a_train_counts_in_each_area_that_it_runs_through():
    reports = [report("08:00", "MID", late=60, area=area) for area in ("NT", "SB")]
    assert worst(reports, "train") == [("1A23", 2, 60)]


def test_time_lost_and_regained_between_reports():
    reports = journey("1A01", WEST=0, MID=100) + journey("1A02", WEST=60, MID=90)
    reports += journey("1A03", WEST=60, MID=20)
    assert time_lost(reports) == [
        {
            "section": "WEST to MID",
            "trains": 3,
            "lost_seconds": 130,
            "regained_seconds": 40,
            "worst_seconds": 100,
        }
    ]


def test_sections_and_stops_are_listed_worst_first():
    reports = journey("1A01", WEST=0, MID=10) + journey("1A01", MID=70, EAST=80)
    rows = [(row["section"], row["lost_seconds"]) for row in time_lost(reports)]
    assert rows == [("at MID", 60), ("MID to EAST", 10), ("WEST to MID", 10)]


def test_an_early_train_loses_nothing_by_waiting_and_regains_nothing_by_hurrying():
    rows = time_lost(journey("1A01", WEST=0, MID=-120, EAST=0))
    assert [(row["lost_seconds"], row["regained_seconds"]) for row in rows] == [(0, 0), (0, 0)]
