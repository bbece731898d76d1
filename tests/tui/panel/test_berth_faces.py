"""The manual's table of how descriptions look."""

import pytest

from describer.messages import commands as c
from describer.messages.state import Place
from describer.messages.workings import Run
from tests.kit.areas import START
from tests.kit.consoles import view_of
from tui.model.area_view import DrawOptions
from tui.panel.berth_faces import berth_face


@pytest.fixture
def b(box):
    made = box("1,2,A\n3,4,B", berths_csv="berth,role\n1,entry")
    made.put("1 1A23")
    return made


def face(b, berth="0001", position=1, **options):
    return berth_face(view_of(b), Place(berth, position), DrawOptions(START, **options))


def test_a_train_two_together_and_one_that_is_not_described(b):
    assert face(b) == ("[1A23]", "description")
    b.do(c.Attach("1", "0B01"))
    assert face(b).text == "[1A23+0B01]"
    b.see("track B occupied")
    assert face(b, "0004") == ("[****]", "alarm")


def test_a_hold_shows_on_the_berth_and_not_on_its_queue(b):
    for command in (c.Hold("1"), c.Hold("2"), c.Queue("1", "2B02")):
        b.do(command)
    faces = [face(b), face(b, position=2), face(b, position=3), face(b, "0002")]
    assert [text for text, _ in faces] == ["{1A23}", "(2B02)", "····", "{0002}"]


def test_the_third_in_a_queue_counts_those_in_blind_storage(b):
    for number in range(2, 6):
        b.do(c.Queue("1", f"1A0{number}"))
    assert face(b, position=3).text == "(1A03)&2"
    b.state.runs[b.state.queues["0001"][1].train] = Run("matched", "1A03", late_seconds=300)
    assert face(b, position=3).text == "+5(1A03)&2"


def test_the_marks_of_a_chosen_train_keep_the_sign_of_a_hold(b):
    assert face(b, selected=Place("0001")) == ("»1A23«", "selected")
    b.do(c.Hold("1"))
    assert face(b, found={Place("0001")}).text == "»{1A23}«"


@pytest.mark.parametrize(
    ("seconds", "text", "colour"),
    [
        (-180, "-3[1A23]", "early"),
        (-179, "[1A23]", "on_time"),
        (179, "[1A23]", "on_time"),
        (180, "+3[1A23]", "late_3"),
        (599, "+9[1A23]", "late_3"),
        (600, "+10[1A23]", "late_10"),
        (1199, "+19[1A23]", "late_10"),
        (1200, "+20[1A23]", "late_20"),
        (3599, "+59[1A23]", "late_20"),
        (3600, "+60[1A23]", "late_60"),
    ],
)
def test_lateness(b, seconds, text, colour):
    b.state.runs[1] = Run("matched", "1A23", late_seconds=seconds)
    assert face(b) == (text, colour)
    assert face(b, valid=False) == (text, "description_invalid")
