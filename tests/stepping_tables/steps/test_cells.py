import pytest
from hypothesis import given
from hypothesis import strategies as st

from stepping_tables.steps.cells import parse_list
from stepping_tables.steps.when import parse_when


@pytest.mark.parametrize(
    ("kind", "cell", "meaning"),
    [
        ("track", "ka", "TRACK KA OCCUPIED"),
        ("track", "'KA' OCC.", "TRACK KA OCCUPIED"),
        ("track", "'East Block' clear", "TRACK EAST BLOCK CLEAR"),
        ("track", "KAE/F", "TRACK KAE/F OCCUPIED"),
        ("track", "ORA", "TRACK ORA OCCUPIED"),
        ("track", "ON CLEAR", "TRACK ON CLEAR"),
        ("track", "A, B & C CLEAR", "(TRACK A CLEAR AND TRACK B CLEAR AND TRACK C CLEAR)"),
        ("track", "A OCC AND B CLEAR", "(TRACK A OCCUPIED AND TRACK B CLEAR)"),
        ("track", "(A OR B) & C CLEAR", "((TRACK A CLEAR OR TRACK B CLEAR) AND TRACK C CLEAR)"),
        ("route", "7, 8, OR 09", "(ROUTE 7 SET OR ROUTE 8 SET OR ROUTE 9 SET)"),
        ("route", "210B(M) or 210B (S)", "(ROUTE 210B(M) SET OR ROUTE 210B(S) SET)"),
        ("route", "SW6523A(S)(NP)", "ROUTE SW6523A(S)(NP) SET"),
        ("route", "7 NOT SET", "ROUTE 7 UNSET"),
        ("signal", "218", "SIGNAL 218 OFF"),
        ("signal", "218 on", "SIGNAL 218 ON"),
    ],
)
def test_lists(kind, cell, meaning):
    [case] = parse_list(kind, cell)
    assert (str(case.condition), case.when) == (meaning, None)


@pytest.mark.parametrize(
    ("cell", "meaning"),
    [
        ("berth 216 clear", "BERTH 0216 CLEAR"),
        ("NOT POINTS 31 NORMAL", "POINTS 31 REVERSE"),
        ("(ROUTE 2(M) SET)", "ROUTE 2(M) SET"),
        ("NOT(TRACK A CLEAR OR SIGNAL 1 ON)", "(TRACK A OCCUPIED AND SIGNAL 1 OFF)"),
        (
            "TRACK A CLEAR OR TRACK B CLEAR AND NOT NOT BERTH X BUSY",
            "(TRACK A CLEAR OR (TRACK B CLEAR AND BERTH X BUSY))",
        ),
    ],
)
def test_when(cell, meaning):
    assert str(parse_when(cell)) == meaning


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("A, B", "needs OR, AND or &"),
        ("A AND B OR C", "needs brackets"),
        ("A SET", "expected OCCUPIED or CLEAR"),
        ("A OCCUPEID", "found 'OCCUPEID'"),
        ("A OR", "found the end of the cell"),
        ("CLEAR", "expected the name of a track"),
        ("(A OR B", "closing bracket"),
        ("'A", "not closed"),
        ("(" * 50 + "A" + ")" * 50, "deeper than 20"),
        ("A OR " * 1000 + "A", "longer than 2000"),
    ],
)
def test_a_bad_list_says_why(cell, cause):
    with pytest.raises(ValueError, match=cause):
        parse_list("track", cell)


WORDS = ["TRACK", "BERTH", "A", "7", "(", ")", "NOT", "AND", "OR", ",", "'", "CLEAR", "SET", "é"]


@given(st.lists(st.sampled_from(WORDS), max_size=10).map(" ".join))
def test_a_when_cell_is_refused_or_reads_back_as_itself(cell):
    try:
        condition = parse_when(cell)
    except ValueError:
        return
    assert parse_when(str(condition)) == condition


def test_a_cell_may_be_2000_characters_long_and_20_brackets_deep():
    assert parse_list("track", "A".ljust(2000)) == parse_list("track", "(" * 20 + "A" + ")" * 20)
    with pytest.raises(ValueError, match="longer than"):
        parse_list("track", "A".ljust(2001))
    with pytest.raises(ValueError, match="deeper than"):
        parse_list("track", "(" * 21 + "A" + ")" * 21)
