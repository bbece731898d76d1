"""Recognising and unpacking a file."""

import gzip
import io
import zipfile

import pytest

from describer import AreaError
from describer.timetable.formats import detection
from tests.kit.command_line import run
from tests.kit.timetables import (
    cif,
    train,
    zipped,
)
from tests.kit.typed import Typed, rows_of, typed_csv
from tests.kit.workbooks import write_workbook

ONE = cif(train("A00001"))


@pytest.mark.parametrize(
    "bad", [gzip.compress(ONE.encode())[:-12], "A shopping list", b"PK\x03\x04", ""]
)
def test_all_or_nothing(shelf, bad):
    shelf.load(ONE)
    with pytest.raises(AreaError, match="file1: error"):
        shelf.load(cif(train("A00002", description="2B02"), this="NEW"), bad)
    assert shelf.descriptions() == ["1A23"]


def test_a_zip_of_several_timetables_is_refused(shelf):
    with pytest.raises(AreaError, match="just one timetable"):
        shelf.load(zipped(a_cif=ONE, b_cif=ONE))


def test_a_file_that_unpacks_to_too_much_is_refused(shelf, monkeypatch):
    monkeypatch.setattr(detection, "MAX_UNPACKED_BYTES", len(ONE) - 1)
    with pytest.raises(AreaError, match="unpacks to more than"):
        shelf.load(gzip.compress(ONE.encode()))


GRID = "Train,2A01\nŁódź,10:15\nKoluszki,10:45\n"
PACKINGS = {
    "t.csv": lambda data: data,
    "t.csv.gz": gzip.compress,
    "t.zip": lambda data: zipped(inner_csv=data),
}


@pytest.mark.parametrize("name", PACKINGS)
def test_a_code_page_is_warned_of_once_unless_it_is_given(tmp_path, name):
    path = tmp_path / name
    path.write_bytes(PACKINGS[name](GRID.encode("cp1250")))
    [finding] = Typed(path).findings
    assert (finding.line, finding.cause[:9]) == (2, "not UTF-8")
    assert finding.file.endswith("t.zip/inner.csv" if name == "t.zip" else name)
    assert Typed(path, encoding="cp1250").trains() == ["2A01 ŁÓDŹ -1015, KOLUSZKI 1045-"]
    assert detection.looks_like_timetable(path)


@pytest.mark.parametrize(
    ("name", "family"), [("wtt.red.csv", "wtt.red"), ("Gala 7.3.26.TSV.txt", "gala 7.3.26")]
)
def test_only_extensions_are_cut_from_a_name(tmp_path, name, family):
    assert typed_csv(tmp_path, GRID, name).schedules[0].family == f"typed {family}"


def test_an_unknown_format_says_what_would_do(tmp_path):
    assert typed_csv(tmp_path, "eggs,milk").is_refused("headings train, location.*Train,2A01")


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (ONE.encode(), True),
        (zipped(stop_times_txt=""), True),
        (b"train,location,depart\n", True),
        (b"from,to,track\n0101,0103,KA\n", False),
        (b"from,to,location,event\n0101,0103,MID,arrive\n", False),
        (b"kind,name,time\ntrack,KA,10:15:00\ntrack,KB,10:16:00\n", False),
        (b"2026-03-02T08:00:00,interpose,101,1A23\n2026-03-02T08:01:00,track,KA,clear\n", False),
        (b"berth,description\n0101,1A23\n0103,2B45\nP1,5X00\n", False),
        (b"name,address,bit\nKA,0A,1\nKB,1B,2\nS12,1E,3\n", False),
        (gzip.compress(ONE.encode(), mtime=0)[:20], False),
        (b"PK\x03\x04", False),
        (b"", False),
    ],
)
def test_what_looks_like_a_timetable(tmp_path, content, expected):
    (tmp_path / "file").write_bytes(content)
    assert detection.looks_like_timetable(tmp_path / "file") == expected


def test_a_workbook_or_a_folder_may_look_like_one(tmp_path):
    book = write_workbook(tmp_path / "t.xlsx", [["Cover"]], rows_of("Train,2A01 / Top,10:15"))
    paths = book, tmp_path, tmp_path / "missing"
    assert list(map(detection.looks_like_timetable, paths)) == [True, False, False]


def test_two_gtfs_feeds_in_one_zip_are_not_mixed(shelf):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for line in ("red", "green"):
            archive.writestr(f"{line}/stop_times.txt", "trip_id")
    with pytest.raises(AreaError, match="several GTFS feeds"):
        shelf.load(packed.getvalue())


def test_a_gtfs_feed_one_folder_down_is_pointed_to(tmp_path):
    (tmp_path / "feed").mkdir()
    (tmp_path / "feed" / "stop_times.txt").touch()
    told = run("timetable", "import", tmp_path, "--db", tmp_path / "t.db", status=1).stderr
    assert f"such as {tmp_path / 'feed'}" in told


def test_a_refused_row_is_its_trains_only_error(shelf):
    with pytest.raises(AreaError) as refusal:
        shelf.load("train,location,arrive,depart,days\n2A01,Mill,,9:05,#N/A\n,Quay,9:30,,")
    assert [finding.line for finding in refusal.value.findings] == [2]
