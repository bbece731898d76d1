import pytest

from tests.kit.areas import write_area
from tests.kit.findings import causes


@pytest.mark.parametrize(
    ("steps", "rivals"),
    [
        ("1,3,A\n1,5,A", True),
        ("1,3\n1,5", True),
        ("1,3,A,1A\n1,5,A,1A AND 1B", True),
        ("1,3,A\n1,5,B", False),
        ("1,3,A\n1,COPY 5,A", False),
        ("1,3,A,1A\n1,5,A,1B", False),
        ("1,3,A,,1\n1,5,A,,2", False),
        ("1,3,A,,,POINTS 9 NORMAL\n1,5,A,,,POINTS 9 REVERSE", False),
    ],
)
def test_rows_that_can_fire_together(tmp_path, steps, rivals):
    found = causes(write_area(tmp_path, steps))
    assert ["can fire together" in cause for cause in found] == ([True] if rivals else [])


@pytest.mark.parametrize(
    ("steps", "circles"),
    [
        ("1,2\n2,3\n3,1", ["0001 > 0002 > 0003 > 0001"]),
        ("1,2,,,,TRACK A CLEAR OR TRACK B CLEAR\n2,1", ["0001 > 0002 > 0001"]),
        ("1,2\n2,3\n3,1,A", []),
        ("1,2,,1A\n2,1,,2A", []),
        ("1,2,,,,TRACK A CLEAR\n2,1,,,,TRACK A OCCUPIED", []),
    ],
)
def test_ripples_that_can_circle_are_named_once(tmp_path, steps, circles):
    found = causes(write_area(tmp_path, steps))
    assert [cause.partition("circle, ")[2].partition(":")[0] for cause in found] == circles
