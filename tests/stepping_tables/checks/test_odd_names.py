"""What `check` says of a table's names when it has nothing to hold them against."""

import pytest

from stepping_tables import findings
from tests.kit.areas import write_area
from tests.kit.command_line import run
from tests.kit.findings import causes

SOUND = "1,3,WA,1A(M)\n3,5,WB,3A(M)\n5,7,WC,5A(M)\n"
MAP = {"toml": '[inputs]\nmap = "m.csv"', "m_csv": "address,bit,kind,name\n0,0,track,NA"}


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ("NA", "track NA may stand for none"),
        ("WD-WE", "track WD-WE looks like several names"),
        ("'WD CLEAR'", "track WD CLEAR has a state in its name"),
        ("[WD]", "track [WD] has marks in it"),
        ("W\u0410", "track W\u0410 mixes letters"),
        ("WD,5AM", "route 5AM is spelt 5A(M) elsewhere"),
        ("WD,MAIN", "route MAIN has no number"),
        ("WD,7AOR7B", "route 7AOR7B looks like several names"),
    ],
)
def test_an_odd_name_is_pointed_out(tmp_path, cells, cause):
    [found] = causes(write_area(tmp_path, f"{SOUND}7,9,{cells}"))
    assert found.startswith(cause)


@pytest.mark.parametrize("cells", ["'NA'", "NA OR NB", "WD-1 OR WD-2", "1-11 OR 11-1", "WD,7-9"])
def test_a_name_that_is_in_quotes_or_like_others_is_not(tmp_path, cells):
    assert causes(write_area(tmp_path, f"{SOUND}7,9,{cells}")) == []


def test_nor_is_one_that_the_bit_map_has(tmp_path):
    assert causes(write_area(tmp_path, "1,3,NA", **MAP)) == []


def test_a_berth_that_reads_like_a_clear_out_is_pointed_out(tmp_path):
    [cause] = causes(write_area(tmp_path, "1,Cancel,WA CLEAR"))
    assert cause == "CANCEL is taken as a berth: did you mean CLEAR OUT?"


def test_a_ripple_under_a_step_from_its_berth_may_have_lost_a_merged_track(tmp_path):
    [cause] = causes(write_area(tmp_path, "1,3,WA,1A\n1,5,,1B"))
    assert "if it shares the trigger of line 2" in cause


def test_check_lists_the_inputs_unless_a_bit_map_or_a_diagram_names_them(tmp_path):
    write_area(tmp_path / "a", "1,3,10T OR 9T,1A(M/C),,7N\n3,5,'Mill Loop'")
    assert run("check", tmp_path / "a").stdout.splitlines()[1:-1] == [
        "  track   9T 10T 'MILL LOOP'",
        "  route   1A(C) 1A(M)",
        "  points  7",
    ]
    for area in (write_area(tmp_path / "b", "1,3,NA", **MAP), "tutorial"):
        assert len(run("check", area).stdout.splitlines()) == 1


def test_only_the_first_20_names_that_miss_the_map_are_searched_for(tmp_path, monkeypatch):
    searched = []
    monkeypatch.setattr(findings, "nearest", lambda word, *_: searched.append(word) or "NA")
    rows = "".join(f"B{n},B{n + 1},T{n}\n" for n in range(50))
    assert len(causes(write_area(tmp_path, rows, **MAP))) == 50
    assert len(searched) == 20
