"""Drafting a table from a list of routes."""

import csv

import pytest

from describer import load_area
from tests.kit.command_line import run
from tests.kit.findings import causes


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
    assert list(row.values()) == ["0001", "0003", "KA", "1A", "", "", ""]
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
