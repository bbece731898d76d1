"""A table held against its drawing."""

import pytest

from stepping_tables.checks.against_plan import MAX_WARNINGS
from stepping_tables.checks.rows_on_plan import RowsOnPlan
from stepping_tables.checks.uncovered_moves import uncovered_moves
from stepping_tables.loading import BUNDLED, load_area
from tests.kit.areas import write_area
from tests.kit.derived import FAN, JUNCTION, derive, rows_of
from tests.kit.findings import causes

TABLE = "1,3,AB\n3,5,AC\n5,7,AD,,,21N\n5,9,AD,,,21R\n7,11,AF\n"
ROLES = "berth,role\n1,entry\n9,exit\n11,exit\n"
ROUTES = "route 5A from 5 to 7\nroute 5B from 5 to 9\n"
RUN_ROUND = """\
          1>   (1)               3>(2)
<-AA-[0001]:-AB-+--:[0002]AC[0003]:-+AD-:-AE-|
                 \\ <2              /    <6
                  -:[0004]-BC-----:
                   <4
"""
RUN_ROUND_TABLE = """\
1,3,AB,,1,1N
1,CLEAR OUT,AB,,1,1R
3,2,,,,SIGNAL 2 OFF
2,OUT,AB,,2
3,4,BC,,,2R
4,OUT,AB,,4
"""


def about_the_plan(tmp_path, table, picture=JUNCTION, **files):
    found = causes(write_area(tmp_path, table, diagram_txt=picture, **files))
    return [cause for cause in found if cause.startswith(("no row cov", "no train can", "and "))]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("", ""),
        ("5,7,AD,,,21N", "5,7,AE"),  # a later track
        ("3,5,AC", "3,5,,,3 ON"),
        ("3,5,AC", "3,5,AB CLEAR"),
        ("3,5,AC", "3,5,AB,,3"),  # as a train comes up to a clear signal
        ("3,5,AC", "3,5,,,,SIGNAL 3 OFF"),
        ("3,5,AC", "3,5,AC,1A"),  # a route from the signal before
        ("3,5,AC", "3,5,UNDRAWN"),
        ("3,5,AC", "3,BLIND,AC\nBLIND,5"),
        ("3,5,AC", "3,COPY 5,AC\n3,CLEAR OUT,AB CLEAR"),
        ("3,5,AC", "3,5,AC\n3,COPY 9,AF"),
        ("5,9,AD,,,21R", "5,CLEAR OUT,BA"),
        ("5,9,AD,,,21R", "5,9,AD w 21R OR BA w 21N"),
        ("1,3,AB\n3,5,AC", "1,5,AB"),
        ("3,5,AC\n5,7,AD,,,21N\n5,9,AD,,,21R", "3,7,AE\n3,9,BA"),
        ("1,3,AB\n3,5,AC", "1,5,AB,1A(M)\n1,3,AB,1B(S)\n3,5,AC,3(S)"),
        ("7,11,AF", "7,11,AF\n7,5,AD,,,BERTH 7 BUSY"),  # setting back, with no signal
    ],
)
def test_there_are_many_right_ways_to_write_a_table(tmp_path, old, new):
    assert about_the_plan(tmp_path, TABLE.replace(old, new, 1)) == []


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("3,5,AC\n", "", "from signal 3 to signal 5: add one from 0003 to 0005 with track AC"),
        (
            "5,9,AD,,,21R\n",
            "",
            "edge at 0009: add one from 0005 to 0009 with track AD, points 21 R",
        ),
        ("5,7,AD,,,21N\n5,9,AD,,,21R\n", "", "points 21 NORMAL; and from 0005 to 0009"),
        ("7,11,AF", "7,9,AF", "no line leads there. From signal 7, it should go from 0007 to 0011"),
        ("1,3,AB", "1,5,AB", "it skips 0003, which has steps of its own"),
        ("3,5,AC", "3,5,AD", "track AD is not on its way"),
        ("3,5,AC", "3,5,AB", "track AB is behind the signal"),
        ("5,9,AD,,,21R", "5,9,BA,,,21N", "does not get there with points 21"),
        ("3,5,AC", "3,5,AC,,7", "waits for signal 7"),
        ("7,11,AF", "7,11,AF\n7,5,AD", "it would fire as trains from signal 5 occupy AD"),
        ("7,11,AF", "7,11,AF\n9,CLEAR OUT,AF CLEAR", "clear out 0009 by this row: track AF"),
    ],
)
def test_one_mistake_gives_one_warning(tmp_path, old, new, words):
    area = write_area(tmp_path, TABLE.replace(old, new), diagram_txt=JUNCTION, berths_csv=ROLES)
    [cause] = causes(area)
    assert words in cause


def test_a_listed_route_says_which_way_a_row_goes(tmp_path):
    table = TABLE.replace(",,,21N", ",5A")
    [lacking] = about_the_plan(
        tmp_path, table.replace("5,9,AD,,,21R\n", "9,CLEAR OUT,BA CLEAR\n"), JUNCTION + ROUTES
    )
    assert lacking.endswith("with track AD, route 5B")
    [wrong] = about_the_plan(tmp_path, table.replace(",,,21R", ",5A"), JUNCTION + ROUTES)
    assert "does not get there with route 5A" in wrong


def test_each_way_on_from_a_skipped_berth_needs_a_row(tmp_path):
    [cause] = about_the_plan(tmp_path, "1,3,AB\n3,7,AE\n7,11,AF", berths_csv=ROLES + "5,\n")
    assert "from signal 5 to the edge at 0009" in cause


def test_a_run_round_may_reverse_at_a_signal_with_no_berth(tmp_path):
    roles = "berth,display\nOUT,blind\n"
    assert about_the_plan(tmp_path, RUN_ROUND_TABLE, RUN_ROUND, berths_csv=roles) == []
    lacking = RUN_ROUND_TABLE.replace("3,4,BC,,,2R\n", "")
    [cause] = about_the_plan(tmp_path, lacking, RUN_ROUND, berths_csv=roles)
    assert "from signal 3 to the buffer stop: add one from 0003 to CLEAR OUT" in cause


def test_a_train_may_leave_a_siding_past_a_stop_board(tmp_path):
    derive(tmp_path / "area", FAN.replace(" 1>", "~1>").replace("<2 ", "<~2"))
    assert any(row.startswith("SB ") for row in rows_of(tmp_path / "area/steps.csv"))
    assert causes(tmp_path / "area") == []


def test_a_break_in_the_line_is_the_only_warning(tmp_path):
    assert about_the_plan(tmp_path, TABLE, JUNCTION.replace("-AC-", "- AC")) == []


def test_a_mistake_in_the_drawings_routes_is_reported(tmp_path):
    area = write_area(tmp_path, TABLE, diagram_txt=JUNCTION + "route 3A from 3 to 1")
    assert causes(area) == ["route 3A is left out: no line leads from 3 to 1"]


def test_the_warnings_are_capped(tmp_path):
    numbers = range(101, 131)
    picture = "  " + "".join(f"{f'{n}>':>13}" for n in numbers)
    picture += "\n>-" + "".join(f":T{n}-[0{n}]".lstrip(":") + ":-" for n in numbers) + "END->"
    lacking = about_the_plan(
        tmp_path, "101,102,T102", picture, berths_csv="berth\n" + "\n".join(map(str, numbers))
    )
    assert len(lacking) == MAX_WARNINGS + 1
    assert lacking[-1].startswith("and 9 more signals")
    wrong = about_the_plan(tmp_path, "\n".join(f"{n},{n + 1},T101" for n in numbers[:-1]), picture)
    assert len(wrong) == MAX_WARNINGS + 1
    assert wrong[0].startswith("and more rows")


def test_every_step_of_the_demo_is_missed_if_it_is_deleted():
    area = load_area(BUNDLED / "demo")
    entries = [name for name, berth in area.berths.items() if berth.role == "entry"]

    def lacking(rows):
        return {gap.berth for gap in uncovered_moves(RowsOnPlan(area.signalling, rows), entries)}

    assert lacking(area.rows) == set()
    for step in (row for row in area.rows if row.moves and row.target and row.trigger):
        assert step.source in lacking([row for row in area.rows if row is not step])
