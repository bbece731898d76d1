"""A recovered train keeps its transmissions, and has the copies that its steps would have made."""

import pytest

from describer.messages import commands as c
from tests.kit.tracked import arrive, line, lose_feed, passing, play

LINK = '[[links]]\nname = "FAR"\nport = "loop://"'
FINAL, EARLY = "3,FAR:9,D", "2,FAR:9,,2A\n3,FAR:9,D"


def sent(b):
    """What the neighbour has been told: each description, or "-" for a withdrawal, and its ref."""
    told = [r for r in b.records if r.type in ("transmit", "withdraw")]
    return [(r.description if r.type == "transmit" else "-", r.ref) for r in told]


@pytest.mark.parametrize("recovery", ["automatic", "offer"])
def test_a_transmission_that_was_missed_with_the_step_is_made(box, recovery):
    b = line(box, "drawn", recovery, FINAL, LINK)
    arrive(b, "1A01", at=3)
    play(b, passing(3, dead="D"))
    b.do(c.Recover("1A01"))
    assert sent(b) == [("1A01", 1)]


def test_so_is_one_in_the_middle_of_a_gap(box):
    b = line(box, more_steps="2,FAR:9,C", toml=LINK)
    arrive(b, "1A01", at=2)
    lose_feed(b, 45, occupied="D", on="3")
    assert sent(b) == [("1A01", 1)]


def test_a_marker_that_was_sent_is_corrected_and_not_followed_by_a_second_train(box):
    b = line(box, "drawn", "offer", FINAL, LINK)
    arrive(b, "1A01")
    play(b, passing(1, dead="B") + passing(2) + passing(3))
    b.do(c.Recover("1A01"))
    assert sent(b) == [("****", 1), ("1A01", 1)]


def test_one_at_the_step_where_its_marker_began_is_made(box):
    b = line(box, "drawn", "offer", FINAL, LINK)
    arrive(b, "1A01", at=2)
    play(b, passing(2, dead="C") + passing(3))
    b.do(c.Recover("1A01"))
    assert sent(b) == [("1A01", 1)]


@pytest.mark.parametrize("recovery", ["automatic", "offer"])
def test_an_early_transmission_stands_and_is_not_made_twice(box, recovery):
    b = line(box, "drawn", recovery, EARLY, LINK)
    arrive(b, "1A01", at=2)
    b.see("route 2A set")
    play(b, "5 2on 3")
    b.see("route 2A unset")
    play(b, "1 B- 20 1off " + passing(3))
    arrive(b, "2B02", at=2)
    b.do(c.Recover("1A01"))
    assert (sent(b), b.berths["0004"]) == ([("1A01", 1)], "1A01")
    assert b.state.link("FAR").offers[1].timing == "final"


def test_one_that_is_dismissed_from_no_berth_is_no_longer_followed_for_the_neighbour(box):
    b = line(box, "drawn", "offer", EARLY, LINK)
    arrive(b, "1A01", at=2)
    b.see("route 2A set")
    play(b, passing(2, dead="C"))
    b.see("route 2A unset")
    b.put("2 2B02")
    b.do(c.Dismiss("1A01"))
    assert (sent(b), b.state.link("FAR").offers) == ([("1A01", 1)], {})


def test_its_copy_is_made_and_later_cleared_out(box):
    roles = "berth,role\n1,entry\n2,\n3,\n4,\n5,exit\n8,"
    b = line(box, "table", more_steps="2,COPY 8,C\n8,CLEAR OUT,D", berths_csv=roles)
    arrive(b, "1A01", at=2)
    play(b, passing(2, dead="C"))
    assert b.berths == {"0003": "1A01", "0008": "1A01"}
    play(b, passing(3, dead="D"))
    assert b.berths == {"0004": "1A01"}
