"""Headings as people write them, and columns that are not understood."""

import pytest

from stepping_tables.loading import load_area
from tests.kit.areas import write_area
from tests.kit.findings import errors, found

MEANT = "0001 step 0003 on TRACK WA OCCUPIED if ROUTE 1A SET"


def meanings(tmp_path, text):
    assert found(write_area(tmp_path, steps_csv=text)) == []
    return [row.meaning for row in load_area(tmp_path).rows]


@pytest.mark.parametrize(
    "header",
    [
        "From berth,To berth,T.C.s,Route(s) set",
        "BERTH FROM,BERTH TO,T/C occupied,Route No.",
        "FromBerth,ToBerth,TrackCircuit,RouteSet",
        "From:,To:,Track section,Routes",
        "from,to,Trigger track,Route (optional)",
        '"From\nberth","To\nberth","Track\ncircuit\noccupied","Route\nset"',
        "FROM,TO,TRACK,ROUTE\nADDRESS,ADDRESS,CIRCUIT,SET",
        "Berths,,Track circuit,Route\nFrom,To,,",
        "From,To,,\n,,Track,Route",
        "From,To,Conditions,\n,,Track,Route",
        "Step,,Conditions,\nFrom,To,Track,Route",
        "Berth,,Track,Route\nFrom,To,No.,No.",
        "Mill Lane stepping table,,,\nBerth,,Track,Route\nFrom,To,circuit,set\n,,occupied,",
        "Signal\nFrom,To,Track,Route",
        "Track,Mill Lane,,\nFrom,To,Track,Route",
        "| from | to | track | route |\n|---|---|:--|--:|",
    ],
)
def test_headings_are_read_however_they_are_laid_out(tmp_path, header):
    row = "| 1 | 3 | WA | 1A |" if "|" in header else "1,3,WA,1A"
    assert meanings(tmp_path, f"{header}\n{row}\n") == [MEANT]


def test_a_heading_spreads_over_the_columns_under_it(tmp_path):
    text = 'From,To,Tracks,,Points,\n,,Occupied,Clear,N,R\n1,3,WA,WB WC,"21, 22",23\n'
    assert meanings(tmp_path, text) == [
        "0001 step 0003 on (TRACK WA OCCUPIED AND (TRACK WB CLEAR AND TRACK WC CLEAR)) "
        "if ((POINTS 21 NORMAL AND POINTS 22 NORMAL) AND POINTS 23 REVERSE)"
    ]


def test_a_header_of_two_rows_may_come_again_on_each_printed_page(tmp_path):
    page = "Mill Lane issue 3,,,\nBerth,,Track,Route\nFrom,To,,\n1,3,WA,1A\n"
    assert meanings(tmp_path, page * 2) == [MEANT] * 2


def test_a_table_that_is_set_in_from_the_edge_may_have_comments(tmp_path):
    assert meanings(tmp_path, ",from,to,track,route\n,# 1,5,WB\n,1,3,WA,1A\n") == [MEANT]


def test_a_second_table_may_have_its_columns_in_another_order(tmp_path):
    text = "from,to,track,route\n1,3,WA,1A\n\nUP MAIN\nfrom,to,route,track\n1,3,1A,WA\n"
    assert meanings(tmp_path, text) == [MEANT] * 2


@pytest.mark.parametrize(
    "heading", ["Notes", "Tester's remarks", "Checked by", "Item No.", "#", "# mine", "Rev."]
)
def test_a_column_that_is_plainly_for_notes_is_passed_over(tmp_path, heading):
    assert meanings(tmp_path, f"from,to,track,route,{heading}\n1,3,WA,1A,21R\n") == [MEANT]


@pytest.mark.parametrize(
    "heading", ["Locking", "Track (not occupied)", "Notes / conditions", "Track 2", "Unless"]
)
def test_any_other_column_with_a_value_is_one_error(tmp_path, heading):
    text = f"from,to,track,{heading}\n1,3,WA,\n3,5,WB,21R\n5,7,WC,22R\n"
    [(_, line, severity, cause)] = found(write_area(tmp_path, steps_csv=text))
    assert (line, severity) == (1, "error")
    assert cause.startswith(
        f"unknown column {heading!r}, which has '21R' on line 3: head it one of"
    )


def test_an_empty_column_may_have_any_heading(tmp_path):
    assert meanings(tmp_path, "from,to,track,route,Locking\n1,3,WA,1A,-\n") == [MEANT]


def test_a_word_under_a_heading_that_is_not_understood_does_not_leave_it_standing(tmp_path):
    text = "From,To,Track\n,,not occupied\n1,3,WA\n"
    assert errors(write_area(tmp_path, steps_csv=text))


def test_a_column_with_no_heading_may_number_the_rows_or_hold_a_remark(tmp_path):
    write_area(tmp_path, steps_csv=",from,to,track,route,\n1,1,3,WA,1A,ask the engineer\n")
    assert [each[1:3] for each in found(tmp_path)] == [(2, "warning")]
    assert [row.meaning for row in load_area(tmp_path).rows] == [MEANT]


@pytest.mark.parametrize("header", ["from,to,track,", "from,to,track", "from,to,,route"])
def test_a_name_with_no_heading_is_an_error(tmp_path, header):
    [cause] = errors(write_area(tmp_path, steps_csv=f"{header}\n1,3,WA,1A\n"))
    assert "heading" in cause


def test_every_kind_of_sheet_refuses_a_column_that_it_does_not_know(tmp_path):
    write_area(
        tmp_path,
        "1,3,WA",
        berths_csv="berth,Hidden?\n1,yes",
        reporting_csv="from,to,location,event,Add on\n1,3,MILL,pass,30",
    )
    assert [each[:3] for each in found(tmp_path)] == [
        ("berths.csv", 1, "error"),
        ("reporting.csv", 1, "error"),
    ]
