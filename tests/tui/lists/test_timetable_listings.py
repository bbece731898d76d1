"""The console's lists about the timetable."""

from types import SimpleNamespace

from describer.messages.api_responses import Expected
from tests.kit.timetabled import THROUGH, TimetabledBox, clock, key, working
from tui.colours import load_colours
from tui.lists.timetable_listings import expected_lines, regulator_lines, train_lines, working_lines
from tui.model.area_view import AreaView

COLOURS = load_colours()


def view_of(box):
    return AreaView(SimpleNamespace(timezone="Europe/London"), box.state)


def text(lines):
    return [line.text.plain for line in lines]


def train_in(box, berth):
    return text(train_lines(view_of(box), box.state.berths.get(berth), box.time, COLOURS))


def test_a_trains_times_are_listed_from_where_it_was_last_reported():
    calls = "WEST 08:05", "MID 08:10-08:15 platform=1", "BRANCH 08:17", "EAST 08:20"
    box = TimetabledBox(working("1A23", *calls, uid="C1", category="XX"))
    assert train_in(box.at("08:16", "2 1A23", "2>3"), "0003") == [
        " 1A23  6 late  class 1 XX, WEST to EAST, C1",
        "                    PLAT BOOKED          ACTUAL          EXPECTED",
        " MID                1    08:10  08:15    08:16½                 08:17½",
        " BRANCH                    pass 08:17                           08:19½",
        " EAST                    08:20                           08:22½",
    ]


def test_a_train_with_no_working_says_why():
    box = TimetabledBox(THROUGH, working("1A23", "WEST 08:06", "EAST 08:30", uid="B"))
    box.at("08:05", "1 1A23", "2 9Z99")
    choice = f"{key('1A23')} or {key('B')}"
    assert train_in(box, "0001") == [f" 1A23 could be {choice}. Ctrl+E to match it"]
    assert train_in(box, "0002") == [" 9Z99 is not matched to the timetable"]
    assert train_in(box, "0003") == ["Choose a berth with a train in it."]


def test_a_cancelled_working_is_marked():
    box = TimetabledBox(THROUGH).at("08:05", "1 1A23")
    box.amend("cancel 1A23")
    assert train_in(box, "0001")[0].endswith("WEST to EAST, 1A23, CANCELLED")
    assert text(working_lines(view_of(box), [THROUGH, *box.timetable.workings()])) == [
        "1A23  08:05  WEST to EAST 08:20  1A23",
        "1A23  08:05  WEST to EAST 08:20  CANCELLED 1A23",
    ]


def test_an_expected_train_is_overdue_after_a_minute_and_can_be_searched_for():
    trains = [
        Expected("", "1A23", "A to B", "WEST", "2", clock("08:00"), clock("08:01"), False),
        Expected("", "2B45", "A to C", "WEST", "", clock("08:00"), clock("08:00:59"), False),
    ]
    view = view_of(TimetabledBox())
    lines = ["08:00  1A23  WEST platform 2, overdue  (A to B)", "08:00  2B45  WEST  (A to C)"]
    assert text(expected_lines(view, trains, "")) == lines
    assert text(expected_lines(view, trains, "to c")) == lines[1:]


def test_the_regulator_sees_the_last_half_hour_latest_first():
    box = TimetabledBox(THROUGH, toml='[[outputs]]\nname = "R"\ntype = "regulator"').at("08:40")
    for words in ("9Z98 mid pass 0810", "9Z99 mid pass 08:10:01", "1A23 mid depart 0820"):
        box.amend(f"report {words}")
    assert text(regulator_lines(view_of(box), box.time, COLOURS)) == [
        "08:20  1A23  depart Midford  5 late ",
        "08:10  9Z99  pass   Midford ",
    ]
