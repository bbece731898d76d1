"""The trains that are running, those that are expected, and searching the timetable."""

from datetime import timedelta

import pytest

from describer.messages import commands as c
from describer.messages.api_responses import Expected, TrainRunning
from describer.reporting.outlook import expected_trains, search_timetable, trains_running
from tests.kit.timetabled import THROUGH, TimetabledBox, clock, key, working

FROM_AFAR = working(
    "1A23",
    "AWAY 07:00 name=Faraway",
    "WEST 08:05 platform=2 name=Westbury becomes=2B45",
    "EAST 08:20",
    uid="C999",
    category="XC",
)


def due_at(time, uid="A", **fields):
    return working("1A23", f"WEST {time}", "AWAY 47:00", uid=uid, **fields)


def expected(box):
    return expected_trains(box.timetable, box.state, box.time, timedelta(minutes=10))


def search(box, words=""):
    return [found.uid for found in search_timetable(box.timetable, words, box.time)]


def test_a_running_train_has_its_times_by_event_number():
    box = TimetabledBox(THROUGH).at("08:07", "1 1A23", "1>2")
    actual = {1: clock("08:06:50")}
    ahead = {2: clock("08:13"), 3: clock("08:15"), 4: clock("08:20")}
    assert trains_running(box.state, clock("08:13")) == [
        TrainRunning(1, "1A23", "0002", "matched", (), THROUGH, 180, actual, ahead)
    ]


def test_an_ambiguous_train_is_listed_with_its_candidates():
    box = TimetabledBox(due_at("08:00", "A"), due_at("08:01", "B")).at("08:00", "5 1A23")
    assert trains_running(box.state, box.time) == [
        TrainRunning(1, "1A23", "0005", "ambiguous", (key("A"), key("B")), None, None, {}, {})
    ]


def test_a_train_is_expected_at_its_first_place_in_the_area():
    due = clock("08:05")
    assert expected(TimetabledBox(FROM_AFAR)) == [
        Expected(key("C999"), "2B45", "Faraway to EAST", "Westbury", "2", due, due, False)
    ]


def test_trains_are_expected_in_order_from_20_minutes_ago_to_as_far_ahead_as_is_asked():
    times = {"F": "08:10:01", "B": "08:10", "A": "08:10", "D": "07:40:01", "E": "07:40"}
    box = TimetabledBox(*(due_at(time, uid) for uid, time in times.items()))
    assert [(train.working, train.expected) for train in expected(box)] == [
        (key("D"), clock("08:00")),
        (key("A"), clock("08:10")),
        (key("B"), clock("08:10")),
    ]


def test_a_described_train_is_expected_however_late_until_it_is_reported():
    box = TimetabledBox(THROUGH).at("09:00", "1 1A23")
    assert [train.described for train in expected(box)] == [True]
    assert expected(box.at("09:01", "1>2")) == []


def test_a_train_that_is_cancelled_or_has_gone_is_not_expected():
    later = working("2B45", "WEST 08:09", "EAST 08:20")
    box = TimetabledBox(due_at("08:00", cancelled=True), THROUGH, later)
    box.at("08:00", "1 1A23", c.Cancel("1"))
    assert [train.description for train in expected(box)] == ["2B45"]


@pytest.mark.parametrize("words", ["", "1a23", "c999", "xc", "away", "westbury", "2b45", "xc east"])
def test_a_search_finds_a_working_by_its_descriptions_uid_category_or_places(words):
    assert search(TimetabledBox(FROM_AFAR), words) == ["C999"]


@pytest.mark.parametrize("words", ["mid", "1a23 mid", "xx"])
def test_a_search_needs_every_word(words):
    assert search(TimetabledBox(FROM_AFAR), words) == []


def test_a_search_covers_from_an_hour_ago_to_23_hours_ahead_in_order_of_reaching_the_area():
    times = {"F": "31:00", "B": "30:59", "A": "30:59", "D": "07:01", "E": "07:00"}
    trains = [due_at(time, uid) for uid, time in times.items()]
    trains.append(working("1A23", "WEST 05:00", "MID 06:00", "EAST 32:00", uid="SLOW"))
    assert search(TimetabledBox(*trains)) == ["SLOW", "D", "A", "B"]
