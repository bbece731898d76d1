"""What the card says of a train."""

from datetime import timedelta

from describer.messages import commands as c
from describer.messages.workings import Call, Run, Working
from describer.rendering.browser.timings import timings_of
from tests.kit.areas import START


def at(minutes):
    return START + timedelta(minutes=minutes)


def test_each_event_has_an_actual_or_an_expected_time_and_its_own_band(box):
    b = box("1,2,A")
    b.put("1 2A01")
    calls = (
        Call("WEST", depart=at(-5)),
        Call("JN", passing=at(2)),
        Call("MID", arrive=at(5), depart=at(15), platform="2", name="Midford"),
    )
    working = Working("U1", START.date(), "2A01", calls)
    b.state.runs[1] = Run(
        "matched", "2A01", working, progress=1, actual={1: at(-1)}, late_seconds=240
    )
    [card] = timings_of(b.state, 1, START)
    assert (card.journey, card.running, card.band) == ("WEST to Midford", "4 late", "late_3")
    assert [stop.is_reached for stop in card.stops] == [True, False, False]
    assert [(t.event, t.actual, t.expected, t.band) for s in card.stops for t in s.timings] == [
        ("dep", at(-1), None, "late_3"),
        ("pass", None, at(6), "late_3"),
        ("arr", None, at(9), "late_3"),
        ("dep", None, at(15), "on_time"),
    ]


def test_two_trains_together_each_say_why_they_have_no_times(box):
    b = box("1,2,A")
    b.put("1 6M11")
    b.do(c.Attach("1", "0B01"))
    b.state.runs[1] = Run("ambiguous", "6M11", candidates=("U1", "U2"))
    assert [(card.description, card.remarks) for card in timings_of(b.state, 1, START)] == [
        ("6M11", ["It could be U1 or U2."]),
        ("0B01", ["It is not matched to the timetable."]),
    ]
    assert timings_of(b.state, 9, START) == []
