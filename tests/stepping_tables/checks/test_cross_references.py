import pytest

from tests.kit.areas import write_area
from tests.kit.findings import causes, errors


@pytest.mark.parametrize(
    ("feed", "warnings"),
    [
        ('type = "serial"\nport = "unused"', ["track B is not in the bit map"]),
        ('type = "network-rail"', ["track B is not in the bit map"]),
        ('type = "http"', []),
    ],
)
def test_a_name_must_be_in_the_bit_map_unless_a_feed_has_names(tmp_path, feed, warnings):
    toml = f'inputs.map = "map.csv"\n[[feeds]]\n{feed}'
    bits = "address,bit,kind,name\n0,0,track,A"
    assert causes(write_area(tmp_path, "1,2,A\n2,3,B", toml=toml, map_csv=bits)) == warnings


def test_a_berth_that_is_only_tested(tmp_path):
    found = causes(write_area(tmp_path, "1,2,A,,,BERTH 9 CLEAR"))
    assert "no row leads to or from berth 0009" in found


def test_a_satellite_has_one_berth(tmp_path):
    toml = 'links = [{name = "YARD", port = "unused", satellite = true}]'
    assert errors(write_area(tmp_path, "1,YARD:Y1,A\n2,YARD:Y2,B", toml=toml)) == [
        "a satellite shows one list of trains, and YARD's is Y1"
    ]
