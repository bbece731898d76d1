"""Drafting a table from a list of routes."""

import csv

import pytest
from hypothesis import given
from hypothesis import strategies as st

from describer import load_area
from describer.commissioning.track_lists import all_tracks, first_track
from tests.kit.command_line import run
from tests.kit.findings import causes


@pytest.mark.parametrize(
    "cell",
    [
        "KA KB KC",
        "ka, kb, kc",
        "['KA', 'KB', 'KC']",
        "KA-KB-KC",
        "KA -> KB -> KC",
        "TC KA TC KB TC KC",
    ],
)
def test_every_track_of_a_plain_list_is_read(cell):
    assert all_tracks(cell, first_track(cell)) == ("KA", "KB", "KC")


@pytest.mark.parametrize("cell", ["KA-KB", "KA, KB w 21R", "KA, (KB)", "KA, KB OR KC", ""])
def test_no_tracks_are_kept_from_a_list_that_is_in_doubt(cell):
    assert all_tracks(cell, first_track(cell)) == ()


def test_a_row_keeps_its_longest_list_of_tracks_for_the_panel(tmp_path):
    (routes := tmp_path / "routes.csv").write_text(
        "route;entry;exit;tracks\n1A(C);1;3;KA, KB\n1A(M);1;3;KA, KB, 'UP MAIN'\n3A;3;5;KD\n"
    )
    run("derive", routes, "--out", tmp_path / "new")
    area = load_area(tmp_path / "new")
    assert [row.over for row in area.rows] == [("KA", "KB", "UP MAIN"), ()]
    assert {"track KB", "track UP MAIN"} <= area.inputs
    assert ("track", "UP MAIN") in set(area.diagram.inputs())


def test_derive_flags_what_it_cannot_decide(tmp_path):
    (routes := tmp_path / "routes.csv").write_text(
        "Route;Entry signal;Exit signal;Tracks\n"
        "1A(M);1;3;['KA', 'KB']\n1A(C);1;3;KA KB\n1B;1;5;KA, KC\n1B;1;X5;KA\n3A;3;7;[]\n7A;7;7;KD\n"
    )
    told = run("derive", routes, "--out", tmp_path / "new").stderr
    assert [line.split(":")[1] for line in told.splitlines()[:-1]] == ["5", "6", "7"]
    assert [row.meaning for row in load_area(tmp_path / "new").rows] == [
        "0001 step 0003 on TRACK KA OCCUPIED if (ROUTE 1A(M) SET OR ROUTE 1A(C) SET)",
        "0001 step 0005 on TRACK KA OCCUPIED if ROUTE 1B SET",
        "0003 step 0007 on SIGNAL 3 ON if ROUTE 3A SET",
    ]
    assert [cause.split(",")[0] for cause in causes(tmp_path / "new")] == [
        "undecided: also runs from 0001 to 0005 on line 4",
        "undecided: has no tracks",
        "undecided: ends where it starts",
    ]
    steps = tmp_path / "new" / "steps.csv"
    steps.write_text(steps.read_text().replace("(undecided)", ""))
    assert causes(tmp_path / "new") == []


def derived(tmp_path, text):
    (tmp_path / "routes.csv").write_text(text)
    run("derive", tmp_path / "routes.csv", "--out", tmp_path / "new")
    return list(csv.DictReader((tmp_path / "new" / "steps.csv").read_text().splitlines()))


def test_start_and_end_are_taken_for_entry_and_exit(tmp_path):
    [row] = derived(tmp_path, "route,start,end,tracks\n1A,1,3,KA KB\n")
    assert list(row.values()) == ["0001", "0003", "KA", "1A", "", "", "KA KB", ""]
    berths = load_area(tmp_path / "new").berths
    assert (berths["0001"].role, berths["0003"].role) == ("entry", "exit")


@pytest.mark.parametrize(
    ("routes", "source", "note"),
    [
        ("1A,1,3,", "0001", "has no tracks, so it steps as its signal goes on"),
        ("1A,1,3,KA\n,1,5,KA", "# 0001", "has no name to tell it from others"),
        ("1A,1,3,KA\n1A,1,5,KA", "# 0001", "also runs from 0001 to 0003 on line 2"),
        ("1A,1,3,KA\n1A,1,3,", "# 0001", "is on line 2 with its tracks"),
        ("1A,1,1,KA", "# 0001", "ends where it starts"),
    ],
)
def test_a_doubt_is_in_the_rows_notes_and_may_make_it_a_comment(tmp_path, routes, source, note):
    row = derived(tmp_path, f"route,entry,exit,tracks\n{routes}\n")[-1]
    assert row["from"] == source
    assert row["notes"].startswith(note)


@pytest.mark.parametrize(
    ("tracks", "cell", "doubt"),
    [
        *[(text, "WA", "") for text in ("WA/WB/WC", "WA > WB", "WA->WB", "WA to WD", "WA\nWB")],
        *[(text, "WA", "") for text in ("T.C. WA T.C. WB", "WA & WB clear", "{WA, WB}")],
        ("WA, (WB w 7R)", "WA", ""),
        ("WA-1, WA-2", "WA-1", ""),
        ("TC TD TE", '"TC"', ""),
        ("WA-WB", "WA", "has WA-WB taken as two tracks"),
        ("(WA w 7R), WB", "WA", "may not always start on track WA"),
        ("Up Loop, Up Main", '"UP LOOP"', "has UP LOOP taken as one track"),
        ("nil", "", "has no tracks"),
    ],
)
def test_the_first_track_is_found_or_flagged(tmp_path, tracks, cell, doubt):
    [row] = derived(tmp_path, f'route,entry,exit,tracks\n1A,1,3,"{tracks}"\n')
    assert (row["track"], row["notes"][: len(doubt) or None]) == (cell, doubt)


@pytest.mark.parametrize("tracks", ["?", "WA*", "#REF!", "'WA"])
def test_a_track_that_is_no_name_is_an_error(tmp_path, tracks):
    (tmp_path / "routes.csv").write_text(f"route,entry,exit,tracks\n1A,1,3,{tracks}\n")
    told = run("derive", tmp_path / "routes.csv", "--out", tmp_path / "new", status=1).stderr
    assert "routes.csv:2: error" in told
    assert not (tmp_path / "new").exists()


def test_a_control_tables_routes_classes_and_other_columns_are_read(tmp_path):
    rows = derived(
        tmp_path,
        "Signal,Route,Class,Destination,Points normal,Track circuits clear\n"
        "1,1 A,Main,3,7,WA WB\ndo.,1A,Call-on,do.,7,WA\n3,3A(M/W),,5,,WC\n5,To the yard,,7,,WD\n",
    )
    assert [row["route"] for row in rows] == ["1A(M) OR 1A(C)", "3A(M) OR 3A(W)", '"TO THE YARD"']


@given(st.text("WA7 ,-'\"()[]>w\n/", max_size=12))
def test_a_damaged_track_list_is_refused_or_gives_a_name_that_is_in_it(text):
    try:
        name, _ = first_track(text)
    except ValueError:
        return
    assert name.replace(" ", "") in "".join(text.upper().split())
