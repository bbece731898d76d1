"""describer timetable show."""

import pytest

from tests.kit.command_line import json_rows, run
from tests.kit.timetables import cif, train


@pytest.fixture(autouse=True)
def two_trains(tmp_path):
    slow = train("A00001", "WEST 0900", "MID 1100", "EAST 1200", description="6F01")
    fast = train("A00002", "WEST 1000", "MID 1010", "EAST 1030", description="1A23")
    (tmp_path / "t.cif").write_text(cif(fast, slow))
    run("timetable", "import", tmp_path / "t.cif")


def test_trains_are_listed_as_they_start():
    shown = run("timetable", "show", "--date", "2026-03-02")
    assert shown.stdout.index("6F01") < shown.stdout.index("1A23")
    assert shown.stderr == "2 trains on Monday 02 March 2026\n"


def test_trains_at_a_place_are_listed_as_they_come_there():
    shown = run("timetable", "show", "--date", "2026-03-02", "--at", "MID").stdout
    assert shown.index("1A23") < shown.index("6F01")
    assert "WEST" not in shown


@pytest.mark.parametrize("name", ["1a23", "a00002"])
def test_a_train_is_found_by_its_description_or_its_uid(name):
    [found] = json_rows("timetable", "show", "--date", "2026-03-02", "--train", name)
    assert (found["uid"], len(found["calls"])) == ("A00002", 3)
