"""Rule 7: rows with no trigger."""

from describer import Cancel
from tests.kit.engines import told


def test_ripples_run_until_all_is_still(box):
    b = box("1,2\n2,3\n3,4,A")
    b.put("1 1A01", "1 1A02", "1 1A03")
    b.see("track A occupied")
    assert b.berths == {"0002": "1A03", "0003": "1A02", "0004": "1A01"}


def test_a_circle_of_ripples_stops_and_keeps_the_description(box):
    b = box("1,2\n2,3\n3,1")
    assert b.put("1 1A01")[1:] == ["1A01 0001>0002", "1A01 0002>0003", "table-conflict 0003"]
    assert b.berths == {"0003": "1A01"}


def test_a_copy_that_is_cleared_out_by_a_ripple_does_not_go_on_for_ever(box):
    b = box("1,COPY 2\n2,CLEAR OUT")
    b.put("1 1A01")
    assert (b.berths, b.alarms) == ({"0001": "1A01"}, ["table-conflict 0001"])


def test_a_ripple_transmits_each_train_once(box):
    b = box("1,EAST:9,,,,ROUTE 7 SET", toml='[[links]]\nname = "EAST"\nport = "loop://"')
    b.put("1 1A01")
    assert b.see("route 7 set") == ["transmit", "check-back"]
    assert b.see("route 7 unset") + b.see("route 7 set") == []


def test_a_ripple_fires_however_its_conditions_came_to_hold(box):
    b = box("1,2,,,,ROUTE 7 SET AND BERTH 5 BUSY", rest=False)
    b.put("1 1A01")
    b.see("route 7 set", refresh=True)
    assert b.put("5 1A05") == ["1A05 >0005", "1A01 0001>0002"]
    assert (b.records[-1].cause, b.records[-1].row) == ("ripple", 2)


def test_a_ripple_that_clears_out(box):
    b = box("1,CLEAR OUT")
    assert b.put("1 1A01") == ["1A01 >0001", "1A01 0001>"]
    assert (b.records[-1].cause, b.records[-1].row) == ("clear-out", 2)


def test_of_two_ripples_into_one_berth_the_earlier_row_goes(box):
    b = box("2,3\n1,3")
    b.put("3 1A03", "1 1A01", "2 1A02")
    assert b.do(Cancel("3")) == ["1A03 0003>", "1A02 0002>0003"]


def test_of_two_ripples_from_one_berth_the_earlier_row_goes_with_a_warning(box):
    b = box("1,2\n1,3")
    assert b.put("1 1A01")[1:] == ["table-conflict 0001", "1A01 0001>0002"]
    assert told(b)[0].startswith("table-conflict 0001 1A01: 1A01 in 0001 could go more")


def test_a_train_is_copied_before_it_ripples_but_not_to_where_it_is_going(box):
    b = box("1,2\n1,COPY 2\n1,COPY 3")
    assert b.put("1 1A01")[1:] == ["1A01 >0003", "1A01 0001>0002"]


def test_a_stopped_circle_is_told_once(box):
    b = box("1,2\n2,1")
    b.put("1 1A01")
    assert told(b) == [
        "table-conflict 0002 1A01: 1A01 was kept in 0002: "
        "line 3 of the table would send it round in a circle"
    ]
    assert [alarm.count for alarm in b.state.alarms.values()] == [1]


def test_a_train_may_ripple_back_later(box):
    b = box("1,2,,,,ROUTE 7 SET\n2,1,,,,ROUTE 7 UNSET")
    b.put("1 1A01")
    moves = [b.see(f"route 7 {state}") for state in ("set", "unset", "set")]
    assert moves == [["1A01 0001>0002"], ["1A01 0002>0001"], ["1A01 0001>0002"]]
