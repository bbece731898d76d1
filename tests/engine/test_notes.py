"""Signallers' notes."""

import pytest

from describer.messages import commands as c
from describer.messages import records as r
from tests.kit.areas import START
from tests.kit.engines import small_station


@pytest.fixture
def b(box):
    return small_station(box)


def test_a_note_is_written_changed_and_removed(b):
    b.records.clear()
    for command in (
        c.WriteNote("One", "text", 3, 4),
        c.WriteNote("Two"),
        c.WriteNote("Changed", id=1),
        c.RemoveNote(2),
        c.RemoveNote(2),
    ):
        b.do(command)
    assert b.records == [
        r.Note(START, "NT", 1, "One", "text", 3, 4),
        r.Note(START, "NT", 2, "Two", "", 0, 0),
        r.Note(START, "NT", 1, "Changed", "", 0, 0),
        r.NoteRemoved(START, "NT", 2, "Two"),
        r.Refused(START, "NT", "conflict", "that note has been removed"),
    ]


def test_an_area_has_at_most_200_notes(b):
    assert {line for _ in range(200) for line in b.do(c.WriteNote("Note"))} == {"note"}
    b.do(c.WriteNote("One more"))
    assert b.records[-1] == r.Refused(START, "NT", "conflict", "there are already 200 notes")
    assert b.do(c.WriteNote("Changed", id=7)) == ["note"]
