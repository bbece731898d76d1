"""Cells as textbooks and control tables write them, and text that is not a name."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from describer.commissioning.drafts import cell_name
from stepping_tables.loading import load_area
from stepping_tables.names import input_name
from stepping_tables.steps.cells import parse_list
from stepping_tables.steps.conditions import tests_in as each_test
from stepping_tables.steps.when import parse_when
from tests.kit.areas import Box, write_area
from tests.kit.findings import errors

SAME = {
    ("track", "WB"): ["T.C. WB", "WB TC OCC.", "Track circuit 'WB' 'occupied'", "WB(OCC)", "WB."],
    ("track", "'TC'"): ["TC", "TC OCC", "TRACK TC"],
    ("track", "WA AND WB CLEAR"): ["WA, WB CLEAR", "TCs WA + WB (clear)", "WA;\nWB 'CLR'"],
    ("track", "TB OR 'TC' OR TD"): ["TB\nTC\nTD", "TB, TC OR TD"],
    ("route", "44B(M) OR 44B(C)"): [
        *("44B(M)or 44B(C)", "44B(M)OR44B(C)", "44B(M) OR44B(C)", "44B(M)OR(C)", "44B(M) / (C)"),
        *("44B (M/C)", "44B(M, C)", "44B(M or C)", "44B(M)/44B(C)", "44B(M), 44B(C)"),
        *("44 B(M) OR 44 B (C)", "44B(M)\n44B(C)", "44B(M)\n(C)", "Routes 44B(M/C) (set)"),
    ],
    ("route", "44A OR 44B OR 44C"): ["44A, B OR C", "44A/B/C", "44 A OR B OR C"],
    ("route", "7 OR 'A' OR 'NA'"): ["7 OR A OR NA SET"],
    ("route", "44A AND 'B'"): ["44A & B"],
    ("route", "44A(S) OR 44B(S)"): ["44A/B(S)", "44A(S) OR B(S)"],
    ("route", "44A(S) OR 44A(SP)"): ["44A(S) OR (SP)", "44A(S/SP)"],
    ("route", "44(M) AND 44(C) UNSET"): ["44(M/C) NOT SET"],
    ("signal", "44 ON"): ["44 (ON)", "44 'ON'", "Sig. 44 at danger", "No. 44 on"],
    ("points", "7 NORMAL AND 8A REVERSE"): ["7N 8AR", "7(N), 8A(R)", "7 N & 8A rev", "7N; 8A-R"],
    ("points", "7 AND 8 REVERSE"): ["7, 8 R", "Points 7R 8R"],
}


@pytest.mark.parametrize(
    ("kind", "plain", "cell"), [(*key, cell) for key, cells in SAME.items() for cell in cells]
)
def test_a_list_means_the_same_as_its_plain_form(kind, plain, cell):
    assert parse_list(kind, cell) == parse_list(kind, plain)


@pytest.mark.parametrize(
    ("cell", "plain"),
    [
        ("7R", "POINTS 7 REVERSE"),
        ("when No. 7 points reversed", "POINTS 7 REVERSE"),
        ("PTS 7N, 8R", "POINTS 7 NORMAL AND POINTS 8 REVERSE"),
        ("7N 8R OR 7R", "POINTS 7 NORMAL AND POINTS 8 REVERSE OR POINTS 7 REVERSE"),
        ("POINTS 7N R", "POINTS '7N' REVERSE"),
        ("TC WA 'CLEAR' & 44 OFF", "TRACK WA CLEAR AND SIGNAL 44 OFF"),
        ("ROUTE 44 B(M/C) SET", "ROUTE 44B(M) SET OR ROUTE 44B(C) SET"),
        ("BERTH 44 (empty)", "BERTH 0044 CLEAR"),
    ],
)
def test_a_when_cell_means_the_same_as_its_plain_form(cell, plain):
    assert parse_when(cell) == parse_when(plain)


@pytest.mark.parametrize(
    ("kind", "cell", "cause"),
    [
        *[("track", cell, "several names") for cell in ("WA/WB", "WA+WB", "1T;2T")],
        *[("track", cell, "not look like") for cell in ("WA?", "!WA", "WA*", "WA=1", "=C2", "✓")],
        *[("track", cell, "not look like") for cell in ("WA OR N/A", "WA OR do.", "WA(OFF)")],
        *[("route", cell, "not look like") for cell in ("any", "TBC", "4A(M)(C)", "4A-C")],
        *[("route", cell, "not a whole route") for cell in ("4A OR (C)", "4A(M) OR B", "(C)")],
        *[("track", cell, "a spreadsheet has") for cell in ("04-Mar", "2026-03-04T00:00:00")],
        ("signal", "OFF", "expected the name of a signal"),
        ("track", "WA CLEAR\nWB CLEAR", "needs OR, AND or &"),
        ("track", "WA & WB\nWC", "needs brackets"),
        ("route", "7, 8", "needs OR, AND or &"),
        ("points", "7N\n8R", "needs OR, AND or &"),
        ("points", "7N, 8R OR 9N", "needs brackets"),
        ("points", "7N, 8", "points 8 need N or R"),
        ("track", "WA OR WB w 7R", "use brackets"),
        ("track", "WA OR (WB w 7R 7N) OR (WC w 1N 2N 3N 4N)", "more than 4 inputs"),
    ],
)
def test_what_could_be_misread_is_refused(kind, cell, cause):
    with pytest.raises(ValueError, match=cause):
        parse_list(kind, cell)


def test_a_refusal_shows_the_form_that_would_do(tmp_path):
    [cause] = errors(write_area(tmp_path, "1,3,WA then WB"))
    assert cause.endswith("write it like KA, or KA OR KB, or KD & KE CLEAR, or KE w 31R")


@pytest.mark.parametrize(
    "files",
    [
        {"toml": '[inputs]\nmap = "m.csv"', "m_csv": "address,bit,kind,name\n0,0,track,WA/WB"},
        {"diagram_txt": "[0001]--{WA/WB}--[0003]"},
    ],
)
def test_a_name_that_another_file_has_is_taken_as_it_stands(tmp_path, files):
    assert load_area(write_area(tmp_path, "1,3,WA/WB", **files)).inputs == {"track WA/WB"}


def test_points_after_w_choose_the_row_and_never_trigger_it(tmp_path):
    box = Box(write_area(tmp_path, "1,3,WA w 7N\n1,5,WA (w 7R)", toml='recovery = "off"'))
    box.put("0001 1A23")
    assert box.see("track WA occupied") == box.see("points 7 normal") == []
    box.see("points 7 reverse", "track WA clear")
    box.wait(10)
    assert box.see("track WA occupied") == ["1A23 0001>0005"]


@pytest.mark.parametrize(("lie", "last"), [("normal", "WA"), ("reverse", "WB")])
def test_a_track_with_w_counts_only_with_those_points(tmp_path, lie, last):
    box = Box(write_area(tmp_path, "1,CLEAR OUT,WA & (WB w 7R) CLEAR"))
    box.see(f"points 7 {lie}", "track WA occupied", "track WB occupied")
    box.put("0001 1A23")
    gone = {name: box.see(f"track {name} clear") + box.wait(10) for name in ("WA", "WB")}
    assert {name: made for name, made in gone.items() if made} == {last: ["1A23 0001>"]}


def test_with_no_track_a_signal_going_on_is_the_trigger(tmp_path):
    write_area(tmp_path, steps_csv="from,to,signal off,signal on\n1,3,9,1")
    [row] = load_area(tmp_path).rows
    assert row.meaning == "0001 step 0003 on SIGNAL 1 ON if SIGNAL 9 OFF"


PIECES = [*"()/,&'\n .w7NRM", "OR", "TC", "KA", "44B", "(C)", " w ", "CLEAR", "NOT ", "No.", "é"]
TEXT = st.lists(st.sampled_from(PIECES), max_size=10).map("".join)
KINDS = st.sampled_from(["track", "route", "signal", "points"])


@given(KINDS, TEXT)
def test_a_damaged_list_is_refused_or_tests_something(kind, cell):
    try:
        cases = parse_list(kind, cell)
    except ValueError:
        return
    tests = [test for case in cases for test in each_test(case.condition)]
    assert tests
    assert all(test.kind == kind and test.state for test in tests)


@given(st.sampled_from(["track", "route", "signal"]), TEXT.filter(str.split))
def test_a_drafted_name_reads_back_as_itself_beside_another(kind, text):
    name = input_name(text)
    [case] = parse_list(kind, f"{cell_name(kind, '44A')} OR {cell_name(kind, name)}")
    assert [test.name for test in each_test(case.condition)] == ["44A", name]
