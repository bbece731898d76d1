"""Trains that a gap may have mixed up, and signs after one that must not be misread."""

import pytest

from describer.messages import commands as c
from describer.messages.alarms import AlarmKind
from describer.messages.inputs import AlarmStarts, FeedLost, FeedRestored, LinkMessage
from tests.kit.tracked import ROLES, arrive, line, lose_feed, messages, passing, play, steps

PLAIN = "table without signals"
LINK = '[[links]]\nname = "FAR"\nport = "loop://"\naccept = ["1"]'
MOVED_UP = "while indications were missing, trains may have moved up"


def checks(b):
    return [message for message in messages(b) if message.startswith("Check")]


def two_trains(box, kind="drawn", **more):
    """1A01 is in 4, on track D, and 2B02 is in 2, on track B."""
    b = line(box, kind, **more)
    arrive(b, "1A01", at=4)
    arrive(b, "2B02", at=2)
    return b


@pytest.mark.parametrize(("seconds", "is_named"), [(20, False), (70, True)])
def test_trains_near_each_other_are_named_after_a_gap_of_over_a_minute(box, seconds, is_named):
    b = two_trains(box)
    play(b, "9on 9off")
    lose_feed(b, seconds, occupied="BD", on="13")
    warning = f"Check 2B02 in 0002, 1A01 in 0004: {MOVED_UP}"
    assert (messages(b), b.state.doubts) == ([warning] * is_named, {})


def test_a_lone_train_is_trusted(box):
    b = line(box)
    arrive(b, "1A01", at=2)
    lose_feed(b, 200, occupied="B", on="1")
    assert messages(b) == []


@pytest.mark.parametrize(("seconds", "is_named"), [(1, False), (25, True)])
def test_a_train_near_a_doubt_is_named_if_there_was_time_to_replace_it(box, seconds, is_named):
    b = line(box, PLAIN)
    arrive(b, "1A01", at=4)
    b.do(c.Queue("1", "2B02"))
    play(b, "A+")
    lose_feed(b, seconds, occupied="D")
    assert [doubt.description for doubt in b.state.doubts.values()] == ["2B02"]
    assert checks(b) == [f"Check 1A01 in 0004: {MOVED_UP}"] * is_named


def doubted_at_entry(box, *behind):
    b = line(box, PLAIN)
    for description in ("1A01", *behind):
        b.do(c.Queue("1", description))
    lose_feed(b, 15)
    assert "1A01" in [doubt.description for doubt in b.state.doubts.values()]
    return b


def test_a_doubt_from_a_gap_leaves_its_alarm_if_another_train_is_near(box):
    b = doubted_at_entry(box, "2B02")
    play(b, "20 B+ 20 C+ 5 B- 20")
    assert (steps(b, "1A01"), b.state.place_of(1).berth) == (["1>2", "2>3"], "0003")
    assert 1 not in b.state.doubts
    assert [text for text in messages(b) if text.startswith("1A01") and text.endswith("Check it")]
    b.do(c.Acknowledge())
    assert messages(b) == []


@pytest.mark.parametrize("is_checked", [True, False])
def test_the_queue_behind_a_train_that_leaves_unchecked_is_named(box, is_checked):
    b = doubted_at_entry(box)
    b.do(c.Queue("1", "2B02"))
    b.do(c.Queue("1", "3C03"))
    if is_checked:
        b.do(c.Acknowledge())
    play(b, "20 B+")
    why = "if 1A01 is misplaced, the queue is out of step"
    assert checks(b) == [f"Check 2B02 in 0001, 3C03 in 0001: {why}"] * (not is_checked)


# A description leaves the exit before its train leaves track E.
QUICK_EXIT = ROLES.replace("role", "role,clear_seconds").replace("exit", "exit,5")


def test_a_track_that_a_departed_train_still_occupies_draws_no_description_on(box):
    b = two_trains(box, PLAIN, berths_csv=QUICK_EXIT)
    play(b, passing(2) + "E+ 3 D- 10")
    lose_feed(b, 12, occupied="CE")
    assert (b.berths, messages(b)) == ({"0003": "2B02"}, [])


def test_nor_does_one_that_a_train_was_recovered_onto(box):
    b = two_trains(box, PLAIN, berths_csv=QUICK_EXIT)
    b.do(c.Queue("1", "3C03"))
    b.do(FeedLost("relays", "silence"))
    b.wait(15)
    b.see("track C clear", "track D clear", refresh=True)
    b.do(FeedRestored("relays", missed=True))
    b.see("track A clear", "track B occupied", "track E occupied", refresh=True)
    assert steps(b, "1A01")[-1] == "4>5!"
    play(b, "7 C+")
    assert b.berths == {"0001": "3C03", "0003": "2B02"}


def test_trains_from_an_entry_are_named_until_a_restore_is_acknowledged(box):
    b = line(box)
    b.do(AlarmStarts(AlarmKind.RESTORED, "NT", "It has been restored"))
    arrive(b, "1A01", at=4)
    assert checks(b) == ["Check 1A01 in 0002: the restore may have lost a train ahead of it"]
    b.do(c.Acknowledge())
    arrive(b, "2B02", at=2)
    assert messages(b) == []


@pytest.mark.parametrize(
    ("before", "is_late"), [("", False), ("described", False), ("B+", True), ("B? B+", True)]
)
def test_a_description_that_comes_after_a_stranger_is_named(box, before, is_late):
    b = line(box, PLAIN, toml=LINK)
    if before == "described":
        b.do(c.Queue("1", "9Z99"))
        play(b, "B+ 10 C+")
    else:
        play(b, before)
    b.do(LinkMessage("FAR", "A", 1, "offer", 1, "0001", ("1A01",)))
    warning = "Check 1A01 in 0001: a train with no description has already come in"
    assert checks(b) == [warning] * is_late


@pytest.mark.parametrize(
    ("gap", "since", "is_late"), [(61, 5, True), (61, 6, False), (30, 0, False)]
)
def test_so_is_one_that_comes_as_a_long_gap_ends(box, gap, since, is_late):
    b = line(box, PLAIN, toml=LINK)
    play(b, "9on")
    b.see("track B unknown")
    play(b, f"{gap} B- {since}")
    b.do(LinkMessage("FAR", "A", 1, "offer", 1, "0001", ("1A01",)))
    b.do(LinkMessage("FAR", "A", 2, "offer", 2, "0001", ("2B02",)))
    warning = "Check 1A01 in 0001, 2B02 in 0001: it may have come in while indications were missing"
    assert checks(b)[1:] == [warning] * is_late


def test_the_train_that_takes_the_place_of_one_set_aside_after_a_gap_is_named(box):
    b = line(box, recovery="offer")
    arrive(b, "1A01")
    b.do(c.Queue("1", "2B02"))
    lose_feed(b, 15, occupied="B", on="1")
    play(b, passing(2) + "1off A+ 20 " + passing(1))
    assert (b.berths["0002"], checks(b)[-1][:18]) == ("2B02", "Check 2B02 in 0001")


def test_a_second_gap_does_not_settle_what_the_first_left_open(box):
    b = line(box, PLAIN)
    arrive(b, "1A01", at=3)
    for description in ("2B02", "3C03"):
        b.do(c.Queue("1", description))
    wired = "track B clear", "track C occupied", "track E occupied"
    b.do(FeedLost("relays", "silence"))
    b.wait(40)
    b.see(*wired)
    b.do(FeedRestored("relays", missed=True))
    play(b, "1 A-,D- 3")
    b.do(FeedLost("relays", None, ["track B", "track C", "track E"]))
    b.wait(0.1)
    b.see(*wired)
    assert [doubt.description for doubt in b.state.doubts.values()] == ["3C03"]
    assert [text for text in messages(b) if text.startswith("2B02 may have left 0003")]
