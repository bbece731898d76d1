import pytest

from tests.kit.areas import write_area
from tests.kit.findings import causes


@pytest.mark.parametrize(
    ("berths", "warnings"),
    [
        ("1,", []),
        ("1,entry\n3,exit", []),
        ("1,entry", ["berth 0003 has no way out"]),
        ("3,exit", ["berth 0001 has no way in"]),
        ("X,", ["no row uses berth X"]),
    ],
)
def test_the_ends_of_a_table_are_checked_once_any_berth_has_a_role(tmp_path, berths, warnings):
    found = causes(write_area(tmp_path, "1,3,A", berths_csv=f"berth,role\n{berths}"))
    assert len(found) == len(warnings)
    assert all(map(str.startswith, found, warnings))


@pytest.mark.parametrize(("steps", "unused"), [("1,3,A,1A", ["1B"]), ("1,3,A", [])])
def test_an_unused_route_matters_unless_its_berth_steps_without_routes(tmp_path, steps, unused):
    bits = "address,bit,kind,name\n0,0,track,A\n0,1,route,1A\n0,2,route,1B"
    found = causes(write_area(tmp_path, steps, toml='inputs.map = "map.csv"', map_csv=bits))
    assert [cause.partition(":")[0] for cause in found] == [
        f"no row uses route {r}" for r in unused
    ]
