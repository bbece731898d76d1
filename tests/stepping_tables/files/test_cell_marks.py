"""What is typed, or left by a spreadsheet, in place of a value."""

import pytest

from stepping_tables.loading import load_area
from tests.kit.areas import write_area
from tests.kit.findings import errors, found


def last_row(tmp_path, rows):
    return load_area(write_area(tmp_path, rows)).rows[-1].meaning


@pytest.mark.parametrize("mark", ["n/a", "N.A.", "Nil", "(none)", "---", "—", "...", "Not used"])
def test_a_mark_for_nothing_is_an_empty_cell(tmp_path, mark):
    assert last_row(tmp_path, f"1,3,WA,{mark},{mark},{mark}").endswith("OCCUPIED if None")


@pytest.mark.parametrize(
    "mark", ['""""', "”", "''", "〃", "Do.", "-do-", "ditto", "As above", "do"]
)
def test_a_ditto_repeats_the_cell_above(tmp_path, mark):
    rows = f"A1,3,WA,1A\n{mark},5,{mark},1B\n{mark},7,{mark},1C"
    assert last_row(tmp_path, rows) == "A1 step 0007 on TRACK WA OCCUPIED if ROUTE 1C SET"


@pytest.mark.parametrize("above", ["", "1,3,,1A\n", "1,3,WA\n# 1,4,WB\n"])
def test_a_ditto_needs_a_value_straight_above_it(tmp_path, above):
    [cause] = errors(write_area(tmp_path, f"{above}1,5,do."))
    assert cause == "the track cell is a ditto, with no value above it to repeat"


@pytest.mark.parametrize("rows", ['1,5,",1B\n1,7,",1C', '1,5,","', '1,5,"\n1,7,"', '1,5,",1B'])
def test_a_bare_quotation_mark_in_csv_swallows_nothing_silently(tmp_path, rows):
    [(_, line, _, cause)] = found(write_area(tmp_path, f"1,3,WA,1A\n{rows}\n"))
    assert (line, cause) == (3, "a quotation mark is not closed; for a ditto, write do.")


@pytest.mark.parametrize(("cell", "name"), [("DO", "DO"), ("NA", "NA"), ("'NIL'", "NIL")])
def test_a_track_may_have_a_name_like_a_mark(tmp_path, cell, name):
    assert f"TRACK {name} OCCUPIED" in last_row(tmp_path, f"1,3,DN\n3,5,{cell}")


def test_do_in_small_letters_is_a_name_among_others_and_is_owned_up_to_as_a_ditto(tmp_path):
    assert "TRACK DO " in last_row(tmp_path, "1,3,dn\n3,5,do")
    [(_, line, severity, _)] = found(write_area(tmp_path, "1,3,DN\n3,5,do"))
    assert (line, severity) == (3, "warning")


@pytest.mark.parametrize("error", ["#N/A", "#REF!", "#NAME?", "#DIV/0!", "#BEZUG!", "Err:508"])
@pytest.mark.parametrize("row", ["{},3,WA", "1,{},WA", "1,3,WA,{}"])
def test_a_spreadsheets_error_is_neither_a_name_nor_a_comment(tmp_path, error, row):
    [cause] = errors(write_area(tmp_path, row.format(error)))
    assert f"the spreadsheet's error {error!r}" in cause


@pytest.mark.parametrize("row", ["NIL,3,WA", "1,none,WA"])
def test_nothing_is_not_a_berth(tmp_path, row):
    [cause] = errors(write_area(tmp_path, row))
    assert cause.endswith("cell is empty: name a berth")


def test_other_sheets_take_the_same_marks(tmp_path):
    berths = "berth,line,role\n1,Down Main,entry\n3,ditto,N/A"
    berth = load_area(write_area(tmp_path, "1,3,WA", berths_csv=berths)).berths["0003"]
    assert (berth.line, berth.role) == ("Down Main", None)


def test_a_title_between_rows_is_passed_over_but_half_a_row_is_not(tmp_path):
    assert found(write_area(tmp_path, "Down Main\n1,3,WA\nUP,,,\n4,2,WB")) == []
    assert errors(write_area(tmp_path, "1,3,WA\nSDGS")) == ["the to cell is empty: name a berth"]
