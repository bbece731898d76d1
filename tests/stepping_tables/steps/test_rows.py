import pytest
from hypothesis import given
from hypothesis import strategies as st

from stepping_tables.findings import FileReport
from stepping_tables.loading import load_area
from stepping_tables.steps.columns import COLUMNS
from stepping_tables.steps.rows import compile_line
from tests.kit.areas import write_area
from tests.kit.findings import errors

LINK = 'links = [{name = "EAST", port = "unused"}]'


@pytest.mark.parametrize(
    ("cells", "meaning"),
    [
        ("1,2,A,7,,", "0001 step 0002 on TRACK A OCCUPIED if ROUTE 7 SET"),
        ("1,2,-,,5 ON,", "0001 step 0002 on SIGNAL 5 ON if None"),
        ("1,2,A,,5,", "0001 step 0002 on TRACK A OCCUPIED if SIGNAL 5 OFF"),
        ("1,2,,7,,BERTH 2 CLEAR", "0001 step 0002 on None if (ROUTE 7 SET AND BERTH 0002 CLEAR)"),
        ("1,clear out,A CLEAR", "0001 clear out  on TRACK A CLEAR if None"),
        ("1,copy 2,A", "0001 copy 0002 on TRACK A OCCUPIED if None"),
        ("1,east:1,A", "0001 transmit EAST:0001 on TRACK A OCCUPIED if None"),
    ],
)
def test_what_a_row_means(tmp_path, cells, meaning):
    [row] = load_area(write_area(tmp_path, cells, toml=LINK)).rows
    assert row.meaning == meaning


@pytest.mark.parametrize(
    ("to", "cause"), [("COPY", "needs a berth after it"), ("CLEAR AWAY", "expected a berth, CLEAR")]
)
def test_a_bad_to_cell_says_why(tmp_path, to, cause):
    [error] = errors(write_area(tmp_path, f"1,{to},A"))
    assert cause in error


def test_the_tracks_that_a_row_goes_over_make_no_difference_to_its_step(tmp_path):
    table = "from,to,track,over\n1,3,KA,\"ka, KB 'UP MAIN';007\"\n"
    [row] = load_area(write_area(tmp_path, steps_csv=table)).rows
    assert row.over == ("KA", "KB", "UP MAIN", "7")
    assert row.meaning == "0001 step 0003 on TRACK KA OCCUPIED if None"


@given(st.text("KA ,;'\"\t-é", max_size=12))
def test_a_damaged_list_of_tracks_is_read_or_refused(cell):
    cells = dict.fromkeys(COLUMNS.names, "") | {"from": "1", "to": "3", "over": cell}
    report = FileReport("steps.csv", [])
    rows = list(compile_line(2, cells, lambda key: False, report))
    assert len(rows) + len(report.findings) == 1
    assert not rows or all(name.strip() == name != "" for name in rows[0].over)
