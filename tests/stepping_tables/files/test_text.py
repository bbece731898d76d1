"""Encodings that are guessed, and those that are given."""

import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stepping_tables.files.text import text_stream
from stepping_tables.findings import FileReport
from stepping_tables.loading import load_area
from tests.kit.areas import write_area
from tests.kit.command_line import run
from tests.kit.findings import errors, found


def decoded(data, encoding=None):
    report = FileReport("x", [])
    text = text_stream(io.BufferedReader(io.BytesIO(data)), report, encoding).read()
    return text, [(finding.severity, finding.line) for finding in report.findings]


def test_a_guess_is_owned_up_to_once_however_far_down_a_stream_it_comes():
    text = "plain\n" * 100_000 + "Café\n" + "plain\n" * 100_000 + "Crêpe\n"
    assert decoded(text.encode("cp1252")) == (text, [("warning", 100_001)])


def test_the_warning_is_for_the_line_that_was_guessed():
    assert decoded("Łódź\n".encode() + "Café".encode("cp1252")) == ("Łódź\nCafé", [("warning", 2)])


@pytest.mark.parametrize(
    ("text", "encoding"),
    [("Győr", "cp1250"), ("品川表示", "shift_jis"), ("Тула", "koi8-r"), ("Ło", "utf-16")],
)
@pytest.mark.parametrize("before", [0, 256 * 1024 - 1])
def test_a_given_encoding_is_used_for_all_that_is_not_unicode(text, encoding, before):
    text = "x" * before + text
    for saved_as in (encoding, "utf-8", "utf-16"):
        assert decoded(text.encode(saved_as), encoding) == (text, [])


@pytest.mark.parametrize("encoding", ["utf-8", "ascii", "shift_jis"])
def test_text_that_is_not_in_the_given_encoding_is_an_error(encoding):
    assert decoded(b"a\nCaf\xe9\n", encoding)[1] == [("error", 2)]


@given(st.binary(max_size=40), st.sampled_from([None, "utf-16", "utf-32", "big5", "cp1250"]))
def test_any_bytes_are_decoded_with_one_finding_at_most(data, encoding):
    assert len(decoded(data, encoding)[1]) <= 1


def test_an_areas_encoding_is_for_all_its_files(tmp_path):
    files = {
        "area.toml": 'id = "NT"\nname = "Győr"\nencoding = "Windows-1250"\n[inputs]\nmap = "m.csv"',
        "steps.csv": "from,to,track\n1,3,Ő1",
        "m.csv": "address,bit,kind,name\n0,0,track,Ő1",
        "berths.csv": "berth,label\n1,Győr",
        "reporting.csv": "from,location,event\n1,Győr,pass",
        "diagram.txt": '"Győr"\n\n[0001]--{Ő1}--[0003]',
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text, encoding="cp1250")
    assert found(tmp_path) == []
    area = load_area(tmp_path)
    assert area.inputs == {"track Ő1"}
    assert (area.name, area.berths["0001"].label) == ("Győr", "Győr")
    assert area.reporting[0].location == "GYŐR"


@pytest.mark.parametrize("name", ["klingon", "rot13", "zlib", "cp500", "utf-7", "idna", ""])
def test_only_an_encoding_of_text_may_be_given(tmp_path, name):
    [cause] = errors(write_area(tmp_path, "1,3,WA", toml=f'encoding = "{name}"'))
    assert "is not an encoding such as windows-1250" in cause


def test_derive_takes_an_encoding(tmp_path):
    (tmp_path / "routes.csv").write_text("entry,exit,tracks\n1,3,Ő1", encoding="cp1250")
    run("derive", tmp_path / "routes.csv", "--out", tmp_path / "new", "--encoding", "cp1250")
    assert load_area(tmp_path / "new").inputs == {"track Ő1"}
