import gzip
import json

import pytest

from stepping_tables.loading import load_area
from tests.kit.areas import write_area
from tests.kit.findings import errors, found


def test_a_platform_that_a_spreadsheet_gave_a_decimal_point(tmp_path):
    reporting = "location,event,from,to,platform\nMIDFORD,arrive,1,2,3.0"
    [point] = load_area(write_area(tmp_path, "1,2,KA", reporting_csv=reporting)).reporting
    assert point.platform == "3"


@pytest.mark.parametrize(
    ("cells", "step"),
    [
        ("1,2,", ("B", "0001", "0002")),
        ("1,,", ("F", "0001", "")),
        (",2,", ("T", "", "0002")),
        ("INTERPOSE,2,", ("I", "", "0002")),
        ("1,CLEAR OUT,", ("C", "0001", "")),
        ("1,2,d", ("D", "0001", "0002")),
    ],
)
def test_kinds_of_step(tmp_path, cells, step):
    reporting = f"location,event,timetable,from,to,type\nMidford,pass,MDF/mid,{cells}"
    [point] = load_area(write_area(tmp_path, "1,2,KA", reporting_csv=reporting)).reporting
    assert (point.step_type, point.source, point.target) == step
    assert point.codes == ("MIDFORD", "MDF", "MID")


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("A,stop,1,2,", "the event is 'stop'"),
        (",pass,1,2,", "the location is empty"),
        ("A,pass,,,", "the to berth is missing"),
        ("A,pass,1,2,3601", "use seconds, within 3600"),
    ],
)
def test_mistakes(tmp_path, row, cause):
    reporting = f"location,event,from,to,offset\n{row}"
    [error] = errors(write_area(tmp_path, "1,2,KA", reporting_csv=reporting))
    assert cause in error


def test_smart_gives_the_areas_own_rows_and_corpus_their_codes(tmp_path):
    row = {"TD": "NT", "STEPTYPE": "B", "FROMBERTH": "1", "TOBERTH": "2", "STANOX": "123"}
    row |= {"EVENT": "D", "FROMLINE": "S", "TOLINE": "F", "BERTHOFFSET": "-20"}
    smart = json.dumps({"BERTHDATA": [row, row | {"TD": "XX"}, row | {"EVENT": "Z"}]})
    corpus = {"TIPLOCDATA": [{"STANOX": "00123", "TIPLOC": "MIDFRD", "NLCDESC": "Midford"}]}
    toml = '[reporting]\nsmart = "smart.json"\ncorpus = "corpus.gz"'
    write_area(tmp_path, "1,2,KA", toml=toml, smart_json=smart)
    (tmp_path / "corpus.gz").write_bytes(gzip.compress(json.dumps(corpus).encode()))
    [point] = load_area(tmp_path).reporting
    assert (point.event, point.direction, point.line) == ("depart", "down", "F")
    assert (point.name, point.codes, point.offset_seconds) == ("Midford", ("00123", "MIDFRD"), -20)
    [(*_, cause)] = found(tmp_path)
    assert cause.startswith("row 3 is passed over")
