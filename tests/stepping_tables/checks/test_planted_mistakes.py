"""Each kind of mistake, planted in the demo area."""

import shutil

import pytest

from stepping_tables.loading import area_folder, prove_areas
from tests.kit.areas import write_area
from tests.kit.findings import causes


@pytest.fixture
def demo(tmp_path):
    return shutil.copytree(area_folder("demo"), tmp_path / "demo")


def test_sound_areas_get_no_findings(demo, tmp_path):
    graced = write_area(tmp_path / "plain", "1,3,,,1 ON,SIGNAL 1 OFF\n3,5,KA,3A\n3,7,KA,3B")
    assert causes(demo, demo / "quay", "tutorial") + causes(graced) == []


@pytest.mark.parametrize(
    ("file", "old", "new", "cause"),
    [
        ("steps.csv", "0103,0105,DC,,,\n", "", "no row covers the move from signal 103"),
        ("steps.csv", "0202,B202,,,,\n", "", "berth B202 has no way in"),
        ("steps.csv", "0501,CLEAR OUT,SA CLEAR,,,\n", "", "berth 0501 has no way out"),
        ("steps.csv", "DF,109B(M)", "DF,", "can fire together"),
        ("steps.csv", "DF,109B(M)", "DF,109B(M) OR 109A(M)", "can fire together"),
        ("steps.csv", "SIGNAL 113 OFF", "SIGNAL 112 OFF", "circle, 0113 > 0112 > 0113"),
        ("steps.csv", "0105,DC,,,", "0105,DC,,,TRACK DC CLEAR", "can never fire"),
        ("steps.csv", "0202,B202,,,,", "0202,B202,,,,BERTH B202 BUSY", "can never fire"),
        ("steps.csv", "0202,B202,", "137,202,dy,137A(C) OR 137A(M)\n0202,B202,", "same as line"),
        ("steps.csv", "0103,0105", "0103,O105", "the letter O: did you mean 0105"),
        ("steps.csv", "0301,QUAY:", "0301,QUAI:", "no link named QUAI"),
        ("steps.csv", "0301,QUAY:0401", "0301,QUAY:0410", "0410, which SQ does not accept"),
        ("diagram.txt", "0121", "0912", "no berth 0912"),
        ("reporting.csv", "0109", "0190", "no berth 0190"),
        ("area.toml", '["0308"]', '["0380"]', "no row uses berth 0380"),
        ("quay/area.toml", "9600", "1200", "baud is 9600 here and 1200 in SQ"),
    ],
)
def test_a_planted_mistake_is_found(demo, file, old, new, cause):
    text = (demo / file).read_text(encoding="utf-8")
    assert old in text
    (demo / file).write_text(text.replace(old, new, 1), encoding="utf-8")
    assert cause in "\n".join(causes(demo, demo / "quay"))


def test_the_table_is_held_against_the_bit_map(demo):
    [(area, _)] = prove_areas([str(demo)])
    keys = sorted(area.inputs - {"route 109B(M)"} | {"route 109C(M)"})
    lines = [f"{n // 8:X},{n % 8},{key.replace(' ', ',')}\n" for n, key in enumerate(keys)]
    (demo / "inputs.csv").write_text("address,bit,kind,name\n" + "".join(lines))
    with (demo / "area.toml").open("a") as toml:
        toml.write('[inputs]\nmap = "inputs.csv"\n')
    found = "\n".join(causes(demo))
    assert "route 109B(M) is not in the bit map (did you mean 109C(M)?)" in found
    assert "no row uses route 109C(M)" in found
