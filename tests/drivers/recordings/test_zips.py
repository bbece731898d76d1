"""Recordings in zip files."""

import gzip
import io
import random
import zipfile

import pytest

from drivers.recordings import file_reader, packing
from tests.kit.bit_maps import write_book
from tests.kit.command_line import run
from tests.kit.td import lines, sf, td

JOURNEY = [sf(0, "0A", "00"), td("CC", 1, to="0001", descr="1A01"), sf(2, "0A", "01")]
STEPPED = ["1A01 >0001", "1A01 0001>0002"]
HEADER = "time,event,name,value\n"


def zipped(files, method=zipfile.ZIP_DEFLATED):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


ROTATED = zipped(
    {
        "logs/td": lines(JOURNEY[2:]),
        "logs/td.1": lines(JOURNEY[1].values()),
        "logs/td.2.gz": gzip.compress(lines(JOURNEY[:1]).encode(), mtime=0),
        "__MACOSX/logs/._td": b"\0\5",
    }
)


def test_the_files_are_one_recording_in_order_of_time(play):
    assert (play(ROTATED), play.findings) == (STEPPED, [])


def test_files_that_start_together_go_by_the_numbers_in_their_names(play):
    files = {f"{n}.json": lines([td("CC", to="0001", descr=str(n))]) for n in (10, 9)}
    assert [event.given.description for event in play.events(zipped(files))] == ["9", "10"]


def test_plain_logs_start_from_rest_only_once(play, tmp_path):
    rows = [HEADER.strip().split(","), ["2026-03-02 08:00", "interpose", 1, "1A01"]]
    files = {
        "april.csv": f"{HEADER}2026-04-01 08:00,track,A,occ\nsoon,hold,1,",
        "march.xlsx": write_book(tmp_path / "book", log=rows).read_bytes(),
        "README": "Two months",
    }
    assert play(zipped(files)) == STEPPED
    assert [(f.severity, f.file, f.line) for f in play.findings] == [
        ("warning", "log", None),
        ("error", "log/april.csv", 3),
    ]
    assert sum(getattr(e.given, "refresh", False) for e in play.events(zipped(files))) == 1


def test_files_that_overlap_are_pointed_out(play):
    calls = [td("CC", second, to="0001", descr="1A01") for second in (0, 500, 100)]
    play(zipped({"a": lines(calls[:2]), "b": lines(calls[2:])}))
    assert [(f.file, "starts before" in f.cause) for f in play.findings] == [("log/b", True)]


def with_password(packed):
    at = packed.index(b"PK\1\2") + 8
    return packed[:at] + b"\1" + packed[at + 1 :]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (zipped({}), "no log or recording"),
        (ROTATED[:-30], "cut off"),
        (zipped({"a.zip": ROTATED}), "a zip inside a zip"),
        (zipped({"a.csv": "one,two"}), "no header row"),
        (zipped({"a": "x"}, zipfile.ZIP_BZIP2), "unzip it first"),
        (zipped({"mimetype": "", "content.xml": ""}), "OpenDocument"),
        (with_password(ROTATED), "password"),
        (gzip.compress(ROTATED), "name the file itself"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_zip_that_cannot_be_read(play, content, cause):
    assert play(content) == []
    [error] = play.findings
    assert (error.severity, cause in error.cause) == ("error", True)


@pytest.mark.parametrize(
    ("module", "limit"),
    [
        (packing, "MAX_MEMBERS"),
        (packing, "MAX_UNPACKED_BYTES"),
        (file_reader, "MAX_ZIPPED_WORKBOOK_BYTES"),
    ],
)
def test_a_zip_past_a_limit_is_refused(play, monkeypatch, tmp_path, module, limit):
    book = write_book(tmp_path / "book", log=[["time", "event", "name"]]).read_bytes()
    content = zipped({"a.xlsx": book, "b.xlsx": book})
    assert (play(content), play.findings) == ([], [])
    monkeypatch.setattr(module, limit, 1)
    play(content)
    assert play.report.errors


def test_a_zip_on_standard_input_is_refused():
    assert "cannot be piped in" in run("replay", "tutorial", "-", stdin="PK\3\4", status=1).stderr


def test_a_damaged_zip_gives_its_events_or_a_finding(play):
    chance = random.Random(4)
    for _ in range(150):
        damaged = bytearray(ROTATED)
        at = chance.randrange(len(damaged))
        damaged[at] = chance.randrange(256)
        # The list of files at the end has no checksum, so damage there can hide one.
        assert play(bytes(damaged)) == STEPPED or play.findings or at > ROTATED.index(b"PK\1\2")
