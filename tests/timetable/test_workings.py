"""A working's events, and the lateness and expected times of a run."""

import pytest

from describer.messages.workings import NOT_STARTED, CallEvent, Run
from tests.kit.timetabled import THROUGH, clock, key, working

LONG = working(
    "1A23",
    "WEST 08:05 name=Westbury",
    "HALT 08:07",
    "MID 08:10-08:15 becomes=2B45",
    "FAR 08:20-08:20:30",
    "EAST 08:30",
)


def run_of(working, **fields):
    return Run("matched", working.description, working, **fields)


def times(expected):
    return [f"{time:%T}".removesuffix(":00") for time in expected.values()]


@pytest.mark.parametrize(
    ("number", "call", "is_departure"), [(0, 0, False), (1, 0, True), (4, 2, False), (7, 3, True)]
)
def test_an_event_is_stored_as_twice_its_call_and_one_more_for_leaving(number, call, is_departure):
    assert CallEvent.from_number(number) == CallEvent(call, is_departure)
    assert CallEvent(call, is_departure).number == number


def test_events_compare_in_the_order_in_which_they_happen():
    events = [NOT_STARTED, *map(CallEvent.from_number, range(5))]
    assert sorted(events) == events
    assert Run("unmatched", "1A23").progress == NOT_STARTED.number == -1


def test_only_timed_events_are_listed_and_a_pass_counts_as_a_departure():
    assert [event.number for event, _ in LONG.events()] == [1, 3, 4, 5, 6, 7, 8]
    assert list(THROUGH.events(after=CallEvent(1, False))) == [
        (CallEvent(1, True), clock("08:15")),
        (CallEvent(2, False), clock("08:20")),
    ]


@pytest.mark.parametrize("event", [NOT_STARTED, CallEvent(0, False), CallEvent(2, False)])
def test_an_event_that_a_working_lacks_has_no_booked_time(event):
    assert working("1A23", "WEST 08:05", "MID 08:10-08:15").booked(event) is None


def test_a_working_says_what_it_is():
    assert (LONG.key, LONG.journey, LONG.train_class) == (key("1A23"), "Westbury to EAST", "1")
    assert [LONG.description_at(call) for call in range(4)] == ["1A23", "1A23", "2B45", "2B45"]
    assert working("SHUNT", "WEST 08:05", "MID 08:10").train_class == ""


def test_lateness_is_carried_forward_less_what_stops_of_over_a_minute_make_up():
    run = run_of(LONG, progress=1, late_seconds=600)
    assert times(run.expected()) == ["08:17", "08:20", "08:21", "08:26", "08:26:30", "08:36"]


def test_an_early_train_passes_and_arrives_early_but_does_not_leave_early():
    run = run_of(LONG, progress=1, late_seconds=-120)
    assert times(run.expected()) == ["08:05", "08:08", "08:15", "08:20", "08:20:30", "08:30"]


def test_the_awaited_event_is_not_expected_in_the_past():
    run = run_of(THROUGH, progress=1, next_event=2, late_seconds=60)
    assert times(run.expected(clock("08:10:30"))) == ["08:11", "08:15", "08:20"]
    assert times(run.expected(clock("08:17"))) == ["08:17", "08:18", "08:23"]


@pytest.mark.parametrize(
    ("reported", "now", "late"),
    [
        (60, "08:10:59", 60),
        (60, "08:11:01", 61),
        (-60, "08:09:30", -30),
        (None, "08:10", None),
        (None, "08:10:01", 1),
    ],
)
def test_lateness_is_that_of_the_last_report_until_the_next_is_later_still(reported, now, late):
    run = run_of(THROUGH, next_event=2, late_seconds=reported)
    assert run.late_at(clock(now)) == late


def test_a_train_that_awaits_nothing_grows_no_later():
    assert run_of(THROUGH, late_seconds=60).late_at(clock("12:00")) == 60
    unmatched = Run("unmatched", "1A23")
    assert (unmatched.late_at(clock("12:00")), unmatched.expected()) == (None, {})


def test_a_working_has_no_blank_description():
    assert working("1A23", "WEST 08:05", "EAST 08:20").descriptions == {"1A23"}
