"""Check-backs, link failures, and what is given up on."""

import pytest

from describer.messages import commands as c
from describer.messages import inputs as i
from describer.messages import records as r
from describer.messages.link_state import Owed
from describer.messages.records import Occupant
from tests.kit.areas import START
from tests.kit.engines import approaching, link_box, told

FINAL = "2,FAR:0301,B\n2,3,B"


def send(b, description):
    return b.do(c.Transmit("FAR", description=description))


def check_back(b, refusal=None, *, ahead=0, series=None):
    link = b.state.link("FAR")
    return b.do(i.CheckBack("FAR", series or link.series, link.number + ahead, refusal))


def owed(b):
    return [(o.occupant.description, o.withdrawal) for o in b.state.link("FAR").owed]


def test_three_tries_with_no_check_back_are_a_fault_until_one_comes(box):
    b = link_box(box, FINAL)
    send(b, "1A01")
    b.wait(2)
    send(b, "1A02")
    b.restart()
    assert b.wait(2.4) == []
    assert b.wait(0.1) == ["transmission-fault None"]
    assert told(b) == [
        "transmission-fault None 1A01: Transmission fault to FAR: 1A01 has not been checked back"
    ]
    b.restart()
    assert b.wait(1) == []
    check_back(b)
    assert b.cleared == ["transmission-fault: a description has gone through"]


@pytest.mark.parametrize("up", [False, True])
def test_an_optional_link_has_faults_only_while_it_is_up(box, up):
    b = link_box(box, FINAL, "optional = true")
    assert b.do(i.LinkHealth("FAR", None if up else "silence")) == ["link"]
    send(b, "1A01")
    assert b.wait(60) == ["transmission-fault None"] * up


def test_a_failed_link_is_told_once_and_cleared_when_it_works(box):
    b = link_box(box, FINAL)
    for trouble in ("silence", "silence", None, None):
        b.do(i.LinkHealth("FAR", trouble))
    assert [(x.up, x.reason) for x in b.records if x.type == "link"] == [
        (False, "silence"),
        (True, ""),
    ]
    assert (b.last("alarm").message, b.last("alarm").count) == (
        "The link to FAR has failed: silence",
        1,
    )
    assert b.cleared == ["link-failed: the link is working"]


def test_a_refusal_is_a_fault_and_is_not_shown_as_sent(box):
    b = link_box(box, FINAL, 'last_sent = "LAST"')
    send(b, "1A01")
    check_back(b, "0301 is full")
    assert told(b) == [
        "transmission-fault None 1A01: Transmission fault to FAR: 1A01 was refused: 0301 is full"
    ]
    assert (b.last("check-back").refusal, b.berths, owed(b)) == ("0301 is full", {}, [])


def test_a_check_back_for_another_message_is_ignored(box):
    b = link_box(box, FINAL)
    send(b, "1A01")
    assert check_back(b, ahead=-1) + check_back(b, series="????") == []
    assert check_back(b) + check_back(b) == ["check-back"]


def test_a_check_back_from_the_future_starts_a_new_series(box):
    b = link_box(box, FINAL)
    send(b, "1A01")
    first = b.state.link("FAR").series
    check_back(b, ahead=1)
    second = b.state.link("FAR").series
    assert (len(second), int(second, 36) - int(first, 36), owed(b)) == (4, 1, [("1A01", False)])
    assert int(first, 36) == int(START.timestamp() * 1000) % 36**4


@pytest.mark.parametrize(("settings", "minutes"), [("", 30), ("stale_minutes = 5", 5)])
def test_a_train_is_given_up_when_it_is_too_late_to_be_of_use(box, settings, minutes):
    b = link_box(box, FINAL, settings)
    send(b, "1A01")
    b.wait(minutes * 60)
    assert b.do(i.LinkHealth("FAR", None)) == ["link"]
    b.wait(0.001)
    send(b, "1A02")
    assert (owed(b), b.last("withdraw").cause) == (
        [("1A01", True), ("1A02", False)],
        "too late to be of use",
    )
    assert told(b) == [
        "transmission-fault None 1A01: "
        "Transmission fault to FAR: 1A01 was never delivered, and is now too late to be of use"
    ]
    check_back(b)
    assert (b.last("check-back").withdrawal, b.cleared) == (True, [])


def test_a_train_that_was_given_up_is_not_corrected_and_an_optional_link_says_nothing(box):
    b = link_box(box, FINAL, "optional = true")
    b.put("2 1A01")
    b.see("track B occupied")
    b.wait(31 * 60)
    assert b.do(i.LinkHealth("FAR", None)) == ["link", "withdraw"]
    assert b.put("3 1B01") == ["1B01 >0003"]


def test_a_correction_and_an_early_train_are_never_too_late(box):
    b = link_box(box, FINAL + "\n5,FAR:0301")
    b.put("2 1A01")
    b.see("track B occupied")
    check_back(b)
    b.put("3 1B01", "5 1A05")
    assert b.wait(10) == ["transmission-fault None"]
    send(b, "1A06")
    b.wait(31 * 60)
    b.do(i.LinkHealth("FAR", None))
    assert owed(b) == [("1B01", False), ("1A05", False)]


def test_the_oldest_are_given_up_when_1000_are_owed(box):
    b = link_box(box, FINAL)
    send(b, "FIRST")
    link = b.state.links["FAR"]
    link.owed += [Owed(ref, "0301", Occupant(f"T{ref}", ref), due=START) for ref in range(2, 1000)]
    link.last_ref = 999
    assert send(b, "A") == ["transmit"]
    send(b, "B")
    assert (owed(b)[:2], len(owed(b))) == ([("FIRST", True), ("T3", False)], 1000)


def test_last_sent_follows_a_correction_and_a_withdrawal_of_its_own_train_only(box):
    b = link_box(box, "1,FAR:0301\n2,FAR:0301", 'last_sent = "LAST"')
    shown = []
    for command in (
        c.Interpose("1", "1A01"),
        c.Interpose("2", "1A02"),
        c.Interpose("1", "1B01"),
        c.Interpose("2", "1B02"),
        c.Cancel("1"),
        c.Cancel("2"),
    ):
        b.do(command)
        check_back(b)
        shown.append(b.berths.get("LAST"))
    assert (shown, b.alarms) == (["1A01", "1A02", "1A02", "1B02", "1B02", None], [])
    assert b.last("cancel") == r.Cancelled(
        START, "NT", "LAST", "link", description="1B02", train=2, copy=True
    )


def test_a_satellites_list_is_kept_here_until_it_says_that_the_first_has_arrived(box):
    b = link_box(box, "5,FAR:0001,A\n2,FAR:0001,A\n3,FAR:0001,A", "satellite = true")
    b.put("5 1A01", "2 1A02", "3 1A03")
    b.see("track A occupied")
    for _ in range(3):
        check_back(b)
    b.do(c.Attach("3", "0B01"))
    check_back(b)
    assert (approaching(b), b.last("redescribe").position) == (["1A01", "1A02", "1A03"], 3)
    b.do(c.Attach("2", "0B02"))
    check_back(b)
    assert b.last("redescribe").position == 2
    for number, description in enumerate(("1A02", "1A01")):
        b.do(i.LinkMessage("FAR", "AAAA", number, "clear", descriptions=(description,)))
    assert (approaching(b), b.last("cancel").cause) == (["1A02", "1A03"], "link")


def test_a_report_is_owed_once_and_taken_by_a_check_back(box):
    b = link_box(box, FINAL)
    report = r.Report(START, "NT", "1A01", 1, "NGT", "pass", None, None, None, 60)
    for position in ((0, 1), (0, 1), (1, 0), (0, 5)):
        b.do(i.SendReport("FAR", "NEXT", position, report))
    advice = r.Advice("1A01", "NGT", "pass", START, 60)
    assert [x.type for x in b.records[-3:]] == ["series", "advice-owed", "advice-owed"]
    assert b.records[-1] == r.AdviceOwed(START, "NT", "FAR", "NEXT", (1, 0), advice)
    assert (check_back(b), len(owed(b))) == ([], 1)


def test_a_neighbours_berth_is_not_ours_of_the_same_name(box):
    b = link_box(box, "2,FAR:0003,A\n2,3,B")
    send(b, "1A01")
    assert check_back(b) == ["check-back"]
