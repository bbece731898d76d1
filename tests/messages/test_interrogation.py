"""Asking what is in a berth, or where a description is."""

import pytest

from describer import Hold
from describer.messages.interrogation import interrogate
from tests.kit.engines import queue, small_station


@pytest.fixture
def b(box):
    return small_station(box)


@pytest.mark.parametrize(
    ("query", "answer"),
    [
        ("1", ["0001 1A01", "0001 1A02"]),
        ("3", ["0003 None"]),
        ("1a01", ["0001 1A01", "0002 1A01"]),
        ("1A?2", ["0001 1A02"]),
        ("*01", ["0001 1A01", "0002 1A01"]),
        ("****", ["0009 ****"]),
        ("[1]A01", []),
    ],
)
def test_interrogation(b, query, answer):
    queue(b, "1A01", "1A02")
    b.put("2 1A01", "9 ****")
    found = interrogate("NT", b.state, b.area.berths, query)
    assert [f"{each.berth} {each.description}" for each in found] == answer


def test_a_name_that_is_both_is_answered_both_ways_unless_one_is_asked_for(box):
    b = box("B700,2,A")
    b.put("2 B700")
    b.do(Hold("B700"))

    def ask(by):
        return [(s.berth, s.held) for s in interrogate("NT", b.state, b.area.berths, "b700", by)]

    assert (ask("berth"), ask("description")) == ([("B700", True)], [("0002", False)])
    assert ask(None) == ask("berth") + ask("description")


def test_a_hold_covers_only_the_first_train_at_an_entry(b):
    queue(b, "1A01", "1A02")
    b.do(Hold("1"))
    found = interrogate("NT", b.state, b.area.berths, "1")
    assert [(s.position, s.held) for s in found] == [(1, True), (2, False)]
