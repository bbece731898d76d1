import json

import pytest

from stepping_tables.loading import load_area
from tests.kit.areas import write_area
from tests.kit.findings import errors, found

SOP_HEAD = "*****\n* A map *\n*****\n/*\nA table\nBYTE |BIT  | FUNCTION\n*/\n"


@pytest.mark.parametrize(
    "text",
    [
        "address,bit,kind,name\n10,0,signal,218\n10,7,Track,KA\n11,1,route,7(M)\n11,2,,\n",
        SOP_HEAD + "16\t0\tS218\n\t1\t\n\t2\tLGATE\n\t7\tTKA\n17    1    R7(M)\n",
        SOP_HEAD + "10\t1\tS218\n\t8\tTKA\n11\t2\tR7(M)\n",
    ],
)
def test_bit_maps(tmp_path, text):
    area = load_area(write_area(tmp_path, "1,2,KA", toml='inputs.map = "map.txt"', map_txt=text))
    assert [(bit.address, bit.bit, bit.key) for bit in area.bits] == [
        (16, 0, "signal 218"),
        (16, 7, "track KA"),
        (17, 1, "route 7(M)"),
    ]


def test_bit_map_mistakes(tmp_path):
    text = "address,bit,kind,name\n0,0,track,KAB\n0,0,track,B\nZZ,8,track,C\n1,0,gate,D\n"
    write_area(tmp_path, "1,2,KABB", toml='inputs.map = "map.csv"', map_csv=text)
    assert [line for _, line, *_ in found(tmp_path)] == [3, 4, 5, 2]
    assert "did you mean KAB?" in found(tmp_path)[-1][3]


def test_a_bit_map_in_json(tmp_path):
    bits = {
        "0": {"type": "SIG", "berth": "0101", "set_state": "ON"},
        "1": {"type": "LATCH"},
        "7": {"type": "RTE", "from_berth": "A1", "to_berth": "A3"},
    }
    text = json.dumps({"mappings": {"1A": bits}})
    area = load_area(write_area(tmp_path, toml='inputs.map = "map.json"', map_json=text))
    assert [(bit.address, bit.bit, bit.key, bit.inverted) for bit in area.bits] == [
        (26, 0, "signal 101", True),
        (26, 7, "route A1-A3", False),
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (SOP_HEAD + "1 0 S1\n8 S2\n", "both bit 0 and bit 8"),
        (SOP_HEAD + "0 S1\n", "expected byte, bit and function"),
        ("address,bit,kind,name,invert\n0,0,track,A,maybe", "use yes or no"),
        ("address,bit,kind,name,debounce_seconds\n0,0,track,A,10", "use a number under 10"),
        ('{"mappings": {"0": {"8": {"type": "TRK", "name": "A"}}}}', "cannot be understood"),
        ('{"bits": []}', "expected JSON with mappings"),
    ],
)
def test_a_map_that_could_be_misread_is_refused(tmp_path, text, cause):
    [error] = errors(write_area(tmp_path, toml='inputs.map = "map.txt"', map_txt=text))
    assert cause in error
