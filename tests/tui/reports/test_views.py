from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from describer.messages.api_responses import Graph, GraphMark, GraphPath, GraphPlace
from describer.messages.enquiries import Enquiry
from tests.kit.areas import START
from tui.colours import load_colours
from tui.reports.graph_view import graph_lines
from tui.reports.register_view import typed_enquiry


def test_options_are_typed_among_the_words_to_find():
    assert typed_enquiry("at:midford from:10:00 Alarms feed lost area:all", "NT") == Enquiry(
        "alarms", at="midford", start="10:00", search="feed lost", limit=500
    )
    with pytest.raises(ValueError, match="colour"):
        typed_enquiry("by:colour", "NT")


def test_the_default_period_gives_way_to_one_that_is_typed():
    default = {"from": "1 hour ago"}
    assert typed_enquiry("1A23", "NT", default).start == "1 hour ago"
    assert typed_enquiry("date:yesterday", "NT", default).start == ""


def test_the_graph_has_places_down_and_time_across():
    def minute(number):
        return START + timedelta(minutes=number)

    train = GraphPath("1A23", "down", [(minute(0), 0), (minute(10), 1)], booked=[])
    places = [GraphPlace("West", 0), GraphPlace("East", 1)]
    graph = Graph("NT", START, minute(20), places, [train], [GraphMark(minute(10), "note", "Fog")])
    _, *plot, key = [line.text.plain for line in graph_lines(graph, 39, 10, load_colours())]
    assert [line[12:].rstrip() for line in plot] == [
        "               ✎",
        "West 1A23────────────────",
        "      ⠈⠢⡀",
        "        ⠈⠢⡀",
        "          ⠈⠢⡀",
        "            ⠈⠢⡀",
        "East ─────────⠈⠂─────────",
        "     ╵08:00    ╵08:10   ╵",
    ]
    assert key == "✎ 08:10 Fog"


def test_the_graphs_times_follow_the_clocks_when_they_go_back():
    start = datetime(2026, 10, 25, 1, 0, tzinfo=ZoneInfo("Europe/London"))
    graph = Graph("NT", start, start.replace(hour=2), [GraphPlace("West", 0)], [], [])
    *_, axis = [line.text.plain for line in graph_lines(graph, 60, 10, load_colours())]
    assert axis.split() == ["╵01:00", "╵01:30", "╵01:00", "╵01:30", "╵"]
