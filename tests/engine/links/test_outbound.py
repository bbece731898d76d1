"""When a train is offered to a neighbour, corrected and withdrawn."""

import pytest

from describer import Cancel
from describer.messages import commands as c
from describer.messages import inputs as i
from describer.messages import records as r
from tests.kit.areas import START, scan
from tests.kit.engines import link_box, pass_over

EARLY = "1,FAR:0301,,2A\n2,FAR:0301,,2A\n1,2,A\n2,3,B\n2,9,C"
FINAL = "2,FAR:0301,B\n2,3,B"
WITH_LAST_SENT = '[[links]]\nname = "FAR"\nport = "loop://"\nlast_sent = "LAST"'


def sent_early(box, steps=EARLY, berth="2"):
    b = link_box(box, steps)
    b.put(f"{berth} 1A01")
    assert b.see("route 2A set") == ["transmit"]
    return b


def offers(b):
    return [(o.occupant.description, o.timing) for o in b.state.link("FAR").offers.values()]


def check_back(b):
    link = b.state.link("FAR")
    return b.do(i.CheckBack("FAR", link.series, link.number))


def test_a_transmission_and_its_correction_say_where_from_and_why(box):
    b = sent_early(box, berth="1")
    b.see("track A occupied")
    b.put("2 1B01")
    assert [x for x in b.records if x.type == "transmit"] == [
        r.Transmitted(
            START, "NT", "0001", "FAR", "0301", 1, "early", 2, description="1A01", train=1
        ),
        r.Transmitted(
            START, "NT", "0002", "FAR", "0301", 1, "early", None, True, description="1B01", train=1
        ),
    ]


def test_the_last_point_makes_an_early_offer_final_once(box):
    b = sent_early(box, EARLY + "\n2,FAR:0301,D")
    pass_over(b, "D")
    pass_over(b, "D")
    assert [x for x in b.records if x.type == "transmit-due"] == [
        r.Passed(START, "NT", "FAR", 1, "0002", 7)
    ]


def test_with_no_triggered_row_leaving_the_last_berth_passes_the_last_point(box):
    b = sent_early(box)
    b.see("track B occupied")
    assert b.last("transmit-due") == r.Passed(START, "NT", "FAR", 1, "0002")
    assert b.wait(4.4) == []
    assert b.wait(0.1) == ["transmission-fault None"]


@pytest.mark.parametrize(
    ("more", "then"),
    [
        ("", c.Move("2", "3")),
        ("\n2,FAR:0301,D", scan("track B occupied")),
        ("\n2,FAR:0301,D\n2,CLEAR OUT,E", scan("track E occupied")),
    ],
)
def test_a_train_that_leaves_any_other_way_is_withdrawn(box, more, then):
    b = sent_early(box, EARLY + more)
    b.do(then)
    assert (b.last("withdraw").cause, offers(b)) == ("it went another way", [])


def test_a_train_is_still_coming_through_berths_that_lead_to_the_boundary(box):
    b = sent_early(box, "1,FAR:0301,,2A\n1,5,A\n5,2,B\n2,FAR:0301,C\n5,9,D", berth="1")
    b.see("track A occupied")
    b.see("route 2A unset")
    assert b.wait(10) + b.see("track B occupied") == ["1A01 0005>0002"]
    assert offers(b) == [("1A01", "early")]


def test_a_train_that_turns_off_between_transmitting_berths_is_withdrawn(box):
    b = sent_early(box, "1,FAR:0301,,2A\n1,5,A\n5,2,B\n2,FAR:0301,C\n5,9,D", berth="1")
    b.see("track A occupied")
    assert b.see("track D occupied") == ["1A01 0005>0009", "withdraw"]


def test_a_changed_route_withdraws_only_when_grace_has_run_out(box):
    b = sent_early(box)
    b.see("route 2A unset")
    assert b.wait(2) == []
    b.wait(0.001)
    assert b.last("withdraw") == r.Withdrawn(
        b.time, "NT", "FAR", "0301", 1, "the route was changed", description="1A01", train=1
    )


@pytest.mark.parametrize(
    ("change", "withdrawn"),
    [
        (["points 9 reverse"], True),
        (["route 2A unset", "route 2B set"], False),
        (["route 2A unset"], True),
        (["route 2A unknown", "route 2B set"], False),
        (["signal 2 on", "route 2B set"], False),
    ],
)
def test_only_routes_and_points_that_are_known_to_lead_elsewhere_withdraw(box, change, withdrawn):
    b = link_box(box, "2,FAR:0301,,2A OR 2B,,POINTS 9 NORMAL AND SIGNAL 2 OFF")
    b.put("2 1A01")
    b.see("route 2A set", "points 9 normal", "signal 2 off")
    b.wait(10)
    b.see(*change)
    assert b.wait(10) == ["withdraw"] * withdrawn


def test_a_changed_route_withdraws_only_the_early_trains_that_need_it(box):
    b = link_box(box, "1,FAR:0301,A,2A\n5,FAR:0301,,2B\n2,FAR:0301,,2A")
    b.put("1 1A01", "5 1A05")
    b.see("route 2A set", "route 2B set", "track A occupied")
    b.put("2 1A02")
    b.see("route 2A unset")
    b.wait(3)
    assert offers(b) == [("1A01", "final"), ("1A05", "early")]


def test_a_row_with_no_conditions_is_always_routed(box):
    b = link_box(box, "2,FAR:0301\n2,3,B")
    b.put("2 1A01")
    b.see("track B occupied")
    assert offers(b) == [("1A01", "final")]


@pytest.mark.parametrize(
    ("passed", "checked_back", "withdrawn"),
    [(0, 0, True), (0, 1, True), (1, 0, True), (1, 1, False)],
)
def test_a_cancel_withdraws_unless_the_train_has_passed_and_been_checked_back(
    box, passed, checked_back, withdrawn
):
    b = sent_early(box)
    if passed:
        b.see("track B occupied")
    if checked_back:
        check_back(b)
    b.do(Cancel("3" if passed else "2"))
    causes = [x.cause for x in b.records if x.type == "withdraw"]
    assert (causes, offers(b)) == (["it was cancelled"] * withdrawn, [])


def test_a_cancel_by_the_timetable_withdraws_the_offer_too(box):
    b = sent_early(box)
    assert b.do(i.ByTimetable(Cancel("2"))) == ["1A01 0002>", "withdraw"]
    assert b.last("withdraw").cause == "it was cancelled"


def test_a_train_that_is_taken_out_of_a_queue_is_withdrawn(box):
    b = link_box(box, FINAL, berths_csv="berth,role\n2,\n3,entry")
    b.put("3 1A03", "2 1A01")
    b.see("track B occupied")
    assert b.do(c.Unqueue("3", 2)) == ["unqueue", "withdraw"]


def test_a_train_that_clears_out_beyond_the_last_point_is_still_delivered(box):
    b = link_box(box, FINAL + "\n3,CLEAR OUT")
    b.put("2 1A01")
    b.see("track B occupied")
    assert (offers(b), [o.withdrawal for o in b.state.link("FAR").owed]) == ([], [False])


def test_cancelling_a_copy_withdraws_nothing(box):
    b = sent_early(box, EARLY + "\n2,COPY 8,E")
    b.see("track E occupied")
    assert b.do(Cancel("8")) == ["1A01 0008>"]


def test_a_copy_that_is_left_behind_is_not_sent_again(box):
    b = link_box(box, "1,COPY 2,A\n1,CLEAR OUT,B\n2,FAR:0301")
    b.put("1 1A01")
    assert b.see("track A occupied") == ["1A01 >0002", "transmit"]
    b.put("1 1B01")
    assert b.see("track B occupied") == ["1B01 0001>"]
    assert b.do(Cancel("2")) == ["1A01 0002>", "withdraw"]


def test_a_transmission_by_hand(box):
    b = link_box(box, FINAL)
    b.put("2 1A01")
    b.do(c.Transmit("FAR", "2"))
    b.do(c.Transmit("FAR", description="1A02", to="0302"))
    assert [
        (x.source, x.to, x.ref, x.timing, x.train) for x in b.records if x.type == "transmit"
    ] == [
        ("0002", "0301", 1, "manual", 1),
        (None, "0302", 2, "manual", 2),
    ]


@pytest.mark.parametrize(
    ("steps", "settings", "command", "reason"),
    [
        (FINAL, "", c.Transmit("FARR", "2"), "NT has no link FARR (did you mean FAR?)"),
        (
            "2,3,B",
            "",
            c.Transmit("FAR", "2"),
            "say which of the neighbour's berths, as in FAR:0101",
        ),
        (
            FINAL,
            "satellite = true",
            c.Transmit("FAR", "2", to="9"),
            "FAR is a satellite, and has no berth 0009",
        ),
        (
            FINAL,
            "",
            c.Transmit("FAR", "2", expect=c.Expectation("1A02")),
            "0002 has changed: it now holds 1A01",
        ),
    ],
)
def test_a_transmission_by_hand_is_refused(box, steps, settings, command, reason):
    b = link_box(box, steps, settings)
    b.put("2 1A01")
    assert b.do(command) == [f"refused: {reason}"]


def test_with_no_wire_a_transmission_is_checked_back_and_followed_up_at_once(box):
    b = box("1,FAR:0301\nLAST,9", toml=WITH_LAST_SENT)
    assert b.put("1 1A01")[1:] == ["transmit", "check-back", "1A01 >LAST", "1A01 LAST>0009"]


def test_a_transmission_that_a_check_back_sets_off_is_checked_back_too(box):
    b = box("1,FAR:0301\n2,FAR:0302,,,,BERTH LAST BUSY", toml=WITH_LAST_SENT)
    b.put("2 1A02")
    b.put("1 1A01")
    assert [x.description for x in b.records if x.type == "check-back"] == ["1A01", "1A02"]


def test_a_train_that_drops_its_own_route_as_it_goes_is_not_withdrawn(box):
    b = sent_early(box)
    b.see("route 2A unset")
    b.wait(2)
    b.see("track B occupied")
    assert (b.wait(1), offers(b)) == ([], [("1A01", "final")])


def test_of_two_copies_that_are_left_the_later_stands_for_the_train(box):
    b = link_box(box, "1,COPY 2,A\n1,COPY 3,B\n1,CLEAR OUT,C\n2,FAR:0301\n3,FAR:0301")
    b.put("1 1A01")
    b.see("track A occupied")
    b.put("1 1B01")
    b.see("track B occupied")
    b.see("track C occupied")
    assert offers(b) == [("1B01", "early")]
