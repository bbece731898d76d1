"""A feed that is lost, and the trains that may have moved before it is back."""

import pytest

from describer import Hold
from describer.messages.inputs import (
    FeedLost,
    FeedRestored,
    ForeignInterpose,
)
from tests.kit.engines import LINE, told


@pytest.fixture
def b(box):
    b = box(LINE + "\n2,COPY 8,E\n8,9,F")
    b.put("2 1A01")
    return b


def gap(b, *learnt, inputs=None):
    b.do(FeedLost("relays", "silence", inputs))
    b.see(*learnt, refresh=True)
    return b.do(FeedRestored("relays", missed=True, inputs=inputs))


def test_a_lost_feed_is_one_alarm_and_its_inputs_are_unknown(b):
    assert b.do(FeedLost("relays", "silence")) == ["feed-lost None"]
    assert told(b) == ["feed-lost None None: The relays feed is lost: silence"]
    assert b.state.inputs == {}
    assert b.do(FeedRestored("other")) == []
    assert b.do(FeedRestored("relays")) + b.see("track B occupied") == ["cleared feed-lost"]
    assert b.cleared == ["feed-lost: the feed is back"]


def test_starting_up_forgets_only_the_feeds_own_inputs_with_no_alarm(b):
    assert b.do(FeedLost("relays", None, ["track A"])) == []
    assert (b.state.state_of("track", "A"), b.state.state_of("track", "B")) == ("unknown", "clear")


def test_a_train_that_is_still_on_its_own_track_is_trusted(b):
    assert gap(b, "track A occupied", "track B clear") == ["cleared feed-lost"]


@pytest.mark.parametrize(
    ("own", "ahead"), [("clear", "clear"), ("occupied", "occupied"), ("unknown", "clear")]
)
def test_any_other_may_have_moved_until_its_berth_changes(b, own, ahead):
    gap(b, f"track A {own}", f"track B {ahead}")
    assert told(b) == [
        "may-have-moved 0002 1A01: 1A01 may have left 0002 while the feed was lost: check it"
    ]
    b.put("2 1A01")
    assert b.cleared[-1] == "may-have-moved: the berth has changed"


def test_a_track_that_steps_on_clearing_does_not_vouch_for_a_train(box):
    b = box("1,2,A CLEAR\n2,3,B")
    b.put("2 1A01")
    assert "may-have-moved 0002" in gap(b, "track A clear", "track B clear")


def test_a_train_that_the_lost_inputs_could_not_step_is_trusted(b):
    b.put("3 1A03")
    assert gap(b, inputs=["track C", "track E"]) == ["cleared feed-lost", "may-have-moved 0003"]


def test_a_held_train_a_copy_and_a_trusted_train_do_not_hide_a_doubtful_one(b):
    b.see("track E occupied")
    b.put("1 1A00", "3 1A03")
    b.do(Hold("1"))
    learnt = "track A occupied", "track B clear"
    assert gap(b, *learnt) == ["cleared feed-lost", "may-have-moved 0003"]


def test_a_followed_area_has_one_warning_if_it_has_any_trains(box):
    b = box(toml='mode = "follow"')
    assert gap(b) == ["cleared feed-lost"]
    b.do(ForeignInterpose("1", "1A01"))
    gap(b)
    assert told(b) == [
        "may-have-moved None None: "
        "Steps were missed while the feed was lost, so any berth may be out of date"
    ]
    assert b.last("alarm").subject == "NT"


def test_any_track_that_steps_trains_in_can_vouch_for_one(box):
    b = box("1,2,A\n5,2,C\n2,3,B")
    b.put("2 1A01")
    assert gap(b, "track A occupied", "track B clear", "track C clear") == ["cleared feed-lost"]
