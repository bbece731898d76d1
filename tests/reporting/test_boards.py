"""A station's arrivals and departures."""

import pytest
from msgspec.structs import replace

from describer.messages import commands as c
from describer.messages.stream import Board, BoardRow
from describer.reporting.boards import board, stations
from tests.kit.timetabled import THROUGH, TimetabledBox, clock, key, line, working


def board_at(box, location="MID"):
    return board(box.area, box.timetable, box.state, location, box.time)


def leaving(time, description="1A23", **fields):
    return working(description, f"MID {time}", "EAST 23:00", **fields)


def states(rows):
    return [(row.status, row.expected) for row in rows]


def test_the_stations_are_where_trains_are_reported_stopping():
    assert stations(line()) == {"WEST": "WEST", "MID": "Midford", "EAST": "EAST"}


def test_a_board_has_a_row_for_each_arrival_and_departure():
    train = working(
        "1A23",
        "NORTH 07:00 name=Northgate",
        "MID 08:10-08:15 platform=1 becomes=2B45",
        "HALT 08:16-08:17",
        "BRANCH 08:18",
        "EAST 08:20 name=Eastleigh",
    )
    ahead, arrives, leaves = ["HALT", "EAST"], clock("08:10"), clock("08:15")
    row = BoardRow(
        key("1A23"), "2B45", "Northgate", "EAST", arrives, arrives, "1", "on time", ahead
    )
    departure = replace(row, booked=leaves, expected=leaves)
    expected = Board("NT", "MID", "Midford", "Europe/London", [row], [departure])
    assert board_at(TimetabledBox(train)) == expected


def test_a_train_that_starts_or_ends_here_has_only_the_one_row():
    shown = board_at(TimetabledBox(leaving("08:15"), working("2A01", "WEST 08:05", "MID 08:10")))
    assert [(row.origin, row.destination) for row in shown.arrivals] == [("WEST", "Midford")]
    assert [(row.origin, row.destination) for row in shown.departures] == [("Midford", "EAST")]


def test_classes_0_and_3_to_8_are_left_off():
    box = TimetabledBox(*(leaving("08:15", f"{first}A23") for first in "0123456789X"))
    assert [row.description[0] for row in board_at(box).departures] == ["1", "2", "9", "X"]


def test_passes_and_stops_that_are_not_public_are_left_off():
    calls = tuple(replace(call, public=call.location != "MID") for call in THROUGH.calls)
    passes = working("1X01", "WEST 08:05", "MID 08:10", "EAST 08:20")
    box = TimetabledBox(replace(THROUGH, calls=calls), passes)
    assert (board_at(box).arrivals, board_at(box).departures) == ([], [])
    assert [row.calling_at for row in board_at(box, "WEST").departures] == [["EAST"], ["EAST"]]


def test_the_first_20_are_shown_in_booked_order():
    trains = [leaving(f"09:{n // 2:02}", f"1A{n % 2}{n // 2:02}") for n in range(21)]
    rows = board_at(TimetabledBox(*reversed(trains))).departures
    assert [row.working for row in rows] == [train.key for train in trains[:20]]


@pytest.mark.parametrize(
    ("booked", "shown"),
    [
        ("07:40", []),
        ("07:40:01", [("delayed", None)]),
        ("07:58:59", [("delayed", None)]),
        ("07:59", [("on time", clock("07:59"))]),
        ("19:59:59", [("on time", clock("19:59:59"))]),
        ("20:00", []),
    ],
)
def test_a_train_that_has_not_appeared_is_shown_from_12_hours_before_to_20_minutes_after(
    booked, shown
):
    assert states(board_at(TimetabledBox(leaving(booked))).departures) == shown


@pytest.mark.parametrize(
    ("left_west", "status", "expected"),
    [("08:06:09", "on time", "08:10:59"), ("08:06:10", "late", "08:11")],
)
def test_a_running_train_is_late_from_one_minute(left_west, status, expected):
    box = TimetabledBox(THROUGH).at(left_west, "1 1A23", "1>2")
    assert states(board_at(box).arrivals) == [(status, clock(expected))]


def test_a_train_that_is_in_the_area_is_shown_however_late_it_is():
    box = TimetabledBox(THROUGH).at("08:05", "1 1A23", "1>2").at("09:00")
    assert states(board_at(box).arrivals) == [("late", clock("09:00"))]


def test_a_cancelled_train_is_shown_with_no_time():
    box = TimetabledBox(leaving("08:15", cancelled=True))
    assert states(board_at(box).departures) == [("cancelled", None)]


def test_an_arrival_stays_until_it_happens_and_a_departure_until_the_train_has_left():
    box = TimetabledBox(THROUGH).at("08:09", "2 1A23", "2>3")
    assert states(board_at(box.at("08:09:30")).arrivals) == [("on time", clock("08:09:30"))]
    shown = board_at(box.at("08:09:31"))
    assert (shown.arrivals, len(shown.departures)) == ([], 1)
    assert board_at(box, "WEST").departures == []
    assert board_at(box.at("08:15", "3>5").at("08:15:01")).departures == []


def test_a_train_that_has_been_and_gone_is_not_shown():
    box = TimetabledBox(THROUGH).at("08:05", "1 1A23", "1>2", c.Cancel("2"))
    assert board_at(box).departures == []


def test_a_train_is_shown_in_the_platform_at_which_it_was_reported_and_only_at_that_station():
    train = working("1A23", "WEST 08:05", "MID 08:10-08:15 platform=1", "EAST 08:20 platform=7")
    box = TimetabledBox(train).at("08:09", "2 1A23", "2>4")
    assert board_at(box).departures[0].platform == "2"
    assert board_at(box, "EAST").arrivals[0].platform == "7"
