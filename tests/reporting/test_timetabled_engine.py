"""The engine and its reporter, run as one."""

import pytest

from describer import Engine
from describer.messages import commands as c
from describer.messages.inputs import TakeUpBook, Tick
from describer.messages.stream import public
from describer.timetabled_engine import TimetabledEngine
from tests.kit.areas import START
from tests.kit.timetabled import ENTRY, THROUGH, TimetabledBox, clock, line

SPEEDS = '[[speed_sections]]\nname = "DOWN"\nfrom = 1\nto = 2\nmetres = 400'
# Two berths that clear themselves, and a report as each does.
CLEARING = {
    "berths": "berth,role,clear_seconds\n1,entry\n6,exit,60\n7,exit,600",
    "points": "from,to,location,event\n1,2,WEST,depart\n6,CLEAR OUT,A,pass\n7,CLEAR OUT,B,pass",
}


def kinds(records):
    return [record.type for record in records]


@pytest.mark.parametrize(
    ("toml", "variant", "has_work"),
    [
        ("", {}, True),
        (ENTRY, {"points": ""}, True),
        (SPEEDS, {"points": ""}, True),
        ("", {"points": ""}, False),
    ],
)
def test_an_area_has_a_reporter_only_if_there_is_work_for_one(toml, variant, has_work):
    area = line(toml, **variant)
    assert area.has_timetable_work == has_work
    assert (TimetabledEngine(Engine(area)).reporter is not None) == has_work


def test_with_no_reporter_it_is_just_the_engine():
    timetabled = TimetabledEngine(Engine(line(points="")))
    assert kinds(timetabled.apply(START, c.Interpose("1", "1A23"))) == ["interpose"]
    assert kinds(timetabled.apply(START, c.CancelTrain("1A23"))) == ["refused"]
    assert timetabled.next_tick is None


def test_reports_are_made_before_any_timetable_is_loaded():
    timetabled = TimetabledEngine(Engine(line()))
    timetabled.apply(START, c.Interpose("1", "1A23"))
    assert kinds(timetabled.apply(START, c.Move("1", "2"))) == ["step", "report"]


def test_the_book_is_empty_until_another_is_used():
    timetabled = TimetabledEngine(Engine(line()))
    assert timetabled.reporter.book.by_key == {}
    assert timetabled.reporter.book.places.all == {"WEST", "MID", "EAST", "BRANCH"}
    book = TimetabledBox(THROUGH).book
    timetabled.use_book(book)
    assert timetabled.reporter.book is book


def test_the_next_tick_is_the_earlier_of_the_engines_and_the_reporters():
    box = TimetabledBox(THROUGH, **CLEARING).at("08:01", "1 1A23", "6 9Z98", "7 9Z99")
    assert box.timetabled.next_tick == clock("08:02")
    assert box.at("08:02").timetabled.next_tick == clock("08:10")
    assert box.at("08:10").timetabled.next_tick == clock("08:11")


@pytest.mark.parametrize("given", [Tick(), TakeUpBook()])
@pytest.mark.parametrize("time", ["08:10", "08:11"])
def test_timers_that_fell_due_are_run_and_reported_one_moment_at_a_time(given, time):
    box = TimetabledBox(**CLEARING).at("08:00", "6 9Z98", "7 9Z99")
    records = box.timetabled.apply(clock(time), given)
    assert kinds(records) == ["cancel", "report", "cancel", "report"]


def test_a_late_tick_still_gives_what_the_reporter_was_waiting_for():
    box = TimetabledBox(THROUGH).at("08:01", "1 1A23")
    assert [
        (alarm.alarm, alarm.time) for alarm in box.timetabled.apply(clock("09:00"), Tick())
    ] == [("overdue", clock("09:00"))]


def test_a_command_is_answered_after_the_timers_that_were_due():
    box = TimetabledBox(THROUGH, **CLEARING).at("08:00", "6 9Z98")
    records = public(box.timetabled.apply(clock("08:01"), c.CancelTrain("1A23")))
    assert (kinds(records)[0], kinds(records)[-1]) == ("cancel", "amend")
