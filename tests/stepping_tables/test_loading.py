import pytest

from stepping_tables.findings import AreaError
from stepping_tables.loading import BUNDLED_NAMES, check_area, load_area
from tests.kit.areas import write_area
from tests.kit.findings import errors, found


@pytest.mark.parametrize("name", BUNDLED_NAMES)
def test_bundled_areas_are_sound(name):
    assert check_area(name)[1] == []


def test_every_error_is_listed_at_once(tmp_path):
    write_area(
        tmp_path,
        """
        0210,,KA,,,
        0210,0212,KA SET,,,POINTS 31
        0212,212,KB,,,
        0212,WEST:0001,KB,,,
        0214,CLEAR OUT,KD,KE,KF,,7 OR 8
        """,
        toml='timezone = "Europe/Londn"\ngrace_seconds = -1\nbob_second = 3\n',
        berths_csv="berth,direction,role,queue_size\n0210,sideways,,\n210,,,4\n",
    )
    expected = [
        ("area.toml", 2, "did you mean Europe/London"),
        ("area.toml", 3, "from 0 to 60"),
        ("area.toml", 4, "did you mean bob_seconds"),
        ("berths.csv", 2, "'sideways'"),
        ("berths.csv", 3, "role is entry"),
        ("berths.csv", 3, "already on line 2"),
        ("steps.csv", 2, "to cell is empty"),
        ("steps.csv", 3, "expected OCCUPIED or CLEAR"),
        ("steps.csv", 3, "expected NORMAL or REVERSE"),
        ("steps.csv", 4, "same berth"),
        ("steps.csv", 5, "no link named WEST"),
        ("steps.csv", 6, "more cells than columns"),
    ]
    errors = [each for each in found(tmp_path) if each[2] == "error"]
    assert [each[:2] for each in errors] == [each[:2] for each in expected]
    for (*_, cause), (*_, words) in zip(errors, expected, strict=True):
        assert words in cause
    with pytest.raises(AreaError, match=r"steps\.csv:6"):
        load_area(tmp_path)


def test_bad_toml_and_missing_files_are_findings(tmp_path):
    assert "not an area's folder" in found(tmp_path / "nowhere")[0][3]
    assert "no area.toml" in found(tmp_path)[0][3]
    assert found(write_area(tmp_path, toml="name = Northgate\n"))[0][:3] == (
        "area.toml",
        2,
        "error",
    )
    assert "needs mode" in found(write_area(tmp_path, area_id="*"))[-1][3]
    assert "not there" in found(write_area(tmp_path, "1,2,A", toml='inputs.map = "x.csv"'))[0][3]


def test_an_area_may_be_named_by_its_toml_and_needs_no_other_file(tmp_path):
    area = load_area(write_area(tmp_path) / "area.toml")
    assert (area.id, area.rows) == ("NT", ())
    assert [cause for *_, cause in found(tmp_path)] == [
        "there is no steps.csv, so nothing will step"
    ]


def test_a_followed_area_has_no_table(tmp_path):
    write_area(tmp_path, "1,2,A", toml='mode = "follow"', area_id="*")
    assert load_area(tmp_path).rows == ()
    assert "the table is not used" in found(tmp_path)[0][3]


def test_a_sheet_in_two_forms_is_an_error(tmp_path):
    write_area(tmp_path, "1,2,A", steps_xlsx="")
    assert errors(tmp_path) == ["there is steps.csv too: keep only one of them"]


def test_the_tables_names_meet_the_maps_however_each_spells_them(tmp_path):
    bits = "address,bit,kind,name\n0,0,track,TC WA\n0,1,route,1 A(M)"
    write_area(tmp_path, "1,3,TC WA,1A(M)", toml='[inputs]\nmap = "m.csv"', m_csv=bits)
    assert load_area(tmp_path).inputs == {"track WA", "route 1A(M)"}


@pytest.mark.parametrize(("feed", "severity"), [("jmri", "warning"), ("modbus", "error")])
def test_an_empty_map_stops_an_area_unless_its_feeds_name_their_inputs(tmp_path, feed, severity):
    url = {"jmri": "ws://127.0.0.1:1/json/", "modbus": "tcp://127.0.0.1:1"}[feed]
    toml = f'inputs.map = "m.csv"\n[[feeds]]\ntype = "{feed}"\nurl = "{url}"'
    write_area(tmp_path, "1,3,WA", toml=toml, m_csv="address,bit,kind,name")
    assert [each[2] for each in found(tmp_path) if each[0] == "m.csv"] == [severity]
