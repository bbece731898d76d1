"""What is done with a neighbour's trains."""

import pytest

from describer import Cancel, Hold
from describer.messages import inputs as i
from describer.messages import records as r
from describer.messages.records import Companion, Occupant
from tests.kit.areas import START
from tests.kit.engines import LINE, approaching, link_box


@pytest.fixture
def b(box):
    return link_box(
        box, "1,2,A\n5,6,B", 'accept = ["1", "5"]', berths_csv="berth,role\n1,entry\n2,\n5,exit\n6,"
    )


def hear(b, number, verb, ref, *descriptions, berth="", series="AAAA"):
    """What the signaller is warned of."""
    records = b.engine.apply(
        b.time, i.LinkMessage("FAR", series, number, verb, ref, berth, descriptions)
    )
    b.records += records
    return [f"{x.berth} {x.description}: {x.message}" for x in records if x.type == "alarm"]


def test_a_train_goes_to_the_first_accepted_berth_with_a_warning(b):
    assert hear(b, 1, "offer", 7, "6M11", "0B01") == [
        "0001 6M11: 6M11 from FAR is approaching 0001"
    ]
    assert b.state.berths == {"0001": Occupant("6M11", 1, attached=Companion("0B01", 2))}
    assert b.last("interpose").cause == "link"
    assert b.records[-1] == r.Received(
        START, "NT", "FAR", "AAAA", 1, "offer 7  6M11 0B01", 7, 1, "6M11"
    )


def test_each_train_has_its_own_warning(b):
    hear(b, 1, "offer", 1, "1A01")
    hear(b, 2, "offer", 2, "1A02")
    assert (approaching(b), b.alarms) == (["1A01", "1A02"], ["received 0001"] * 2)


def test_a_repeat_or_an_old_message_does_nothing(b):
    hear(b, 1, "offer", 1, "1A01")
    hear(b, 2, "offer", 2, "1A02")
    before = len(b.records)
    hear(b, 2, "offer", 2, "1A02")
    hear(b, 1, "offer", 1, "1A01")
    assert len(b.records) == before


@pytest.mark.parametrize(("series", "number"), [("BBBB", 1), ("AAAA", 5)])
def test_a_neighbour_that_has_started_afresh_sends_new_trains_and_not_corrections(
    b, series, number
):
    hear(b, 5, "offer", 1, "1A01")
    hear(b, number, "offer", 1, "1A02", series=series)
    assert approaching(b) == ["1A01", "1A02"]


def test_a_withdrawal_from_a_new_series_does_not_take_an_old_train(b):
    hear(b, 1, "offer", 1, "1A01")
    assert hear(b, 1, "withdraw", 1, series="BBBB") == []
    assert approaching(b) == ["1A01"]


def test_a_correction_renames_the_train_where_it_now_is(b):
    hear(b, 1, "offer", 1, "1A01")
    hear(b, 2, "offer", 2, "****")
    b.see("track A occupied")
    hear(b, 3, "offer", 3, "1A03")
    assert hear(b, 4, "offer", 1, "1B01") == ["0002 1B01: 1B01 from FAR replaces 1A01 in 0002"]
    assert (b.last("interpose").replaced, b.last("interpose").cause) == ("1A01", "link")
    hear(b, 5, "offer", 2, "1B02")
    hear(b, 6, "offer", 3, "1B03", "0B01")
    assert (b.berths["0002"], approaching(b)) == ("1B01", ["1B02", "1B03"])
    assert b.cleared == ["not-described: described as 1B02"]
    assert (b.last("redescribe").replaced, b.last("redescribe").attached) == (
        "1A03",
        Companion("0B01", 4),
    )


def test_a_corrected_pair_keeps_its_numbers_and_no_change_is_no_warning(b):
    hear(b, 1, "offer", 1, "6M11", "0B01")
    assert hear(b, 2, "offer", 1, "6M11", "0B01") == []
    hear(b, 3, "offer", 1, "6M11", "0B02")
    assert b.state.berths["0001"] == Occupant("6M11", 1, attached=Companion("0B02", 2))


def test_a_train_that_was_renamed_here_is_not_corrected(b):
    hear(b, 1, "offer", 1, "1A01")
    b.put("1 2B02")
    assert hear(b, 2, "offer", 1, "3C03") == [
        "0001 3C03: 3C03 from FAR is their new name for 2B02, which is unchanged"
    ]
    assert hear(b, 3, "offer", 1, "2B02") == []


def test_a_correction_of_a_train_that_has_gone_is_told_and_its_withdrawal_is_not(b):
    hear(b, 1, "offer", 1, "1A01")
    b.do(Cancel("1"))
    assert hear(b, 2, "offer", 1, "1B01") == [
        "None 1B01: 1B01 from FAR is the new description of a train no longer here"
    ]
    assert hear(b, 3, "withdraw", 1) == []


def test_a_withdrawal_takes_a_train_only_from_the_entry(b):
    for number in (1, 2, 3):
        hear(b, number, "offer", number, f"1A0{number}")
    b.see("track A occupied")
    assert hear(b, 4, "withdraw", 3) == ["0001 1A03: 1A03 from FAR is no longer coming to 0001"]
    assert hear(b, 5, "withdraw", 1) == [
        "0002 1A01: 1A01 from FAR was withdrawn, but is kept in 0002"
    ]
    assert approaching(b) == ["1A02"]
    hear(b, 6, "withdraw", 2)
    assert (b.berths, b.last("cancel").cause) == ({"0002": "1A01"}, "link")


def test_a_train_is_refused_by_a_berth_that_is_not_accepted_or_is_held(b):
    b.put("5 6K20")
    b.do(Hold("5"))
    assert hear(b, 1, "offer", 1, "1A01", berth="0002") == [
        "None 1A01: 1A01 from FAR was refused: 0002 is not accepted"
    ]
    hear(b, 2, "offer", 2, "1A02", berth="0005")
    received = b.records[-1]
    assert (received.refusal, received.train, received.description) == (
        "6K20 is held there",
        None,
        None,
    )


def test_a_link_that_accepts_no_berth_refuses_every_train(box):
    b = link_box(box, LINE)
    hear(b, 1, "offer", 1, "1A01")
    assert b.records[-1].refusal == "no berth is accepted"


def test_a_train_is_refused_when_1000_are_waiting(b):
    b.put("1 1A01")
    b.state.queues["0001"] = [Occupant("2B02", 100 + n) for n in range(998)]
    b.restart()
    for number, refusal in ((1, None), (2, "0001 is full")):
        hear(b, number, "offer", number, "1A02")
        assert b.records[-1].refusal == refusal


def test_a_train_for_a_berth_with_no_queue_replaces_what_is_there(b):
    b.put("5 ****")
    hear(b, 1, "offer", 1, "1A01", berth="0005")
    assert (b.berths, b.last("interpose").replaced) == ({"0005": "1A01"}, "****")


def test_only_a_satellite_can_clear_a_berth(box):
    b = link_box(box, "1,FAR:0002,A\n2,3,B")
    b.put("2 1A01")
    hear(b, 1, "clear", 0, "1A01")
    assert b.berths == {"0002": "1A01"}


def test_a_neighbours_report_is_recorded_once(b):
    advice = r.Advice("1A01", "Quay", "depart", START, 60)
    message = i.LinkMessage("FAR", "AAAA", 1, "advice", advice=advice)
    assert b.do(message) + b.do(message) == ["advice"]
    assert b.last("advice") == r.Advised(START, "NT", "FAR", advice)
    assert b.records[-1].content == "advice 0  1A01 2026-03-02 08:00:00+00:00"


def test_a_train_that_replaces_a_marker_ends_its_alarm(b):
    hear(b, 1, "offer", 1, "****", berth="0005")
    hear(b, 2, "offer", 2, "1A02", berth="0005")
    assert b.cleared == ["not-described: the marker was overwritten"]


def test_a_correction_of_a_train_that_is_no_longer_remembered_is_told(b):
    for number in range(1, 202):
        hear(b, number, "offer", number, f"T{number}")
    assert hear(b, 202, "offer", 1, "X")[0].endswith("a train no longer here")
    assert hear(b, 203, "offer", 2, "Y")[0].endswith("replaces T2 in 0001")
