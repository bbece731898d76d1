from pathlib import Path

import pytest

from stepping_tables.findings import AreaError
from stepping_tables.loading import BUNDLED_NAMES, check_area, load_area
from tests.kit.areas import HEADER, write_area

TABLE = HEADER + '0210,0212,\'KA\' OCC.,210A,,\n0214,CLEAR OUT,"KD & KF CLEAR","7, 8 OR 9",,\n'


def found(folder):
    return [(Path(f.file).name, f.line, f.severity, f.cause) for f in check_area(folder)[1]]


def meanings(folder):
    return [row.meaning for row in load_area(folder).rows]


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


@pytest.mark.parametrize(
    "saved",
    [
        TABLE.encode("utf-8-sig"),
        TABLE.encode("utf-16"),
        TABLE.encode("utf-16-be"),
        TABLE.replace("\n", "\r\n").encode(),
        TABLE.replace("\n", "\r").encode(),
        TABLE.lower().encode(),
        TABLE.replace("KA", "ＫＡ").encode(),
        TABLE.replace("'KA'", "‘KA’").encode("cp1252"),
        TABLE.replace("021", "21").encode(),
        ("sep=;\n" + TABLE.replace(",", ";").replace("7;", "7,")).encode(),
        TABLE.replace(",", "\t").replace("7\t", "7,").encode(),
        ("Northgate, issue B\n\n" + TABLE.replace("\n", "\n,,,,,\n")).encode(),
        b"ROUTE SET,Notes,TO ADDRESS,FROM ADDRESS,TRACK CIRCUIT\n"
        b'210A,"two\nlines",212,210,KA\n"7, 8 OR 9",,Clear-out,214,KD & KF CLEAR',
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, saved):
    clean = write_area(tmp_path / "clean", steps_csv=TABLE)
    (write_area(tmp_path / "saved") / "Steps.CSV").write_bytes(saved)
    assert len(meanings(clean)) == 2
    assert meanings(tmp_path / "saved") == meanings(clean)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("from,to,track,rout\n1,2,A,7\n", 1, "did you mean route"),
        ("from,to,track,track\n", 1, "two track columns"),
        ("1,2,A\n", 1, "no header row"),
        ('from,to,track,notes\n1,2,A,"open\n2,3,B,\n', 2, "not closed"),
        ("PK\x03\x04", None, "save it as CSV"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(tmp_path, text, line, cause):
    [(_, at, severity, words)] = found(write_area(tmp_path, steps_csv=text))
    assert (at, severity) == (line, "error")
    assert cause in words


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


def test_a_guessed_code_page_is_owned_up_to(tmp_path):
    (write_area(tmp_path, "1,2,A") / "berths.csv").write_bytes(
        "berth,label\n1,Café".encode("cp1252")
    )
    assert [each[:3] for each in found(tmp_path)] == [("berths.csv", 2, "warning")]
    assert load_area(tmp_path).berths["0001"].label == "Café"


def test_berths_file(tmp_path):
    berths = """
        berth,label,line,direction,display,role,queue_size,clear_seconds
        1,From the west,Down Main,Down,,Entry,4,
        L1,,,UP,blind,Last Sent,,
        9,,,,,exit,,"2,5"
        """
    area = load_area(write_area(tmp_path, "1,2,A", berths_csv=berths))
    entry, last_sent = area.berths["0001"], area.berths["L1"]
    assert (entry.label, entry.line, entry.direction) == ("From the west", "Down Main", "down")
    assert (entry.role, entry.queue_size, entry.blind) == ("entry", 4, False)
    assert (last_sent.role, last_sent.blind) == ("last-sent", True)
    assert area.berths["0009"].clear_seconds == 2.5
    assert area.berths["0002"].role is None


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
    assert [line for _, line, *_ in found(tmp_path)] == [3, 4, 4, 5, 2]
    assert "did you mean KAB?" in found(tmp_path)[-1][3]


def test_a_platform_that_a_spreadsheet_gave_a_decimal_point(tmp_path):
    reporting = "location,event,from,to,platform\nMIDFORD,arrive,1,2,3.0"
    [point] = load_area(write_area(tmp_path, "1,2,KA", reporting_csv=reporting)).reporting
    assert point.platform == "3"
