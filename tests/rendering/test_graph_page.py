"""The train graph's sheets."""

import re
from itertools import pairwise
from xml.etree import ElementTree
from zoneinfo import ZoneInfo

from describer.messages.api_responses import Graph, GraphMark, GraphPath, GraphPlace
from describer.rendering.graph_page import graph_page
from tests.kit.journals import march

PLACES = [GraphPlace("West", 0), GraphPlace("East", 1)]


def train(description, leaves, arrives):
    return GraphPath(description, "down", [(leaves, 0), (arrives, 1)], [])


def page_of(*paths, marks=()):
    """Draws 08:00 to 14:00 UTC, for an area that is an hour ahead."""
    zone = ZoneInfo("Europe/Paris")
    start, end = march(2, 8).astimezone(zone), march(2, 14).astimezone(zone)
    return graph_page(Graph("NT", start, end, PLACES, list(paths), list(marks)))


def sheets(page):
    return [ElementTree.fromstring(svg) for svg in re.findall(r"<svg.*?</svg>", page, re.DOTALL)]


def texts(sheet):
    return ["".join(text.itertext()) for text in sheet.iter("text")]


def test_with_no_train_there_is_no_sheet():
    page = page_of()
    assert (sheets(page), "No train was reported." in page) == ([], True)


def test_there_is_a_sheet_for_each_hour_in_which_anything_ran():
    early = train("1A01", march(2, 8), march(2, 8, 30))
    first, second = sheets(page_of(early, train("1A02", march(2, 12), march(2, 12, 30))))
    times = ["09:00", "09:10", "09:20", "09:30", "09:40", "09:50", "10:00"]
    assert texts(first) == [*times, "West", "East", "1A01"]
    assert (texts(second)[0], texts(second)[-1]) == ("13:00", "1A02")
    assert first.find("g/polyline[@class='actual']").get("points") == "130.0,90 655.0,610"


def test_a_train_that_runs_into_the_next_hour_is_on_both_sheets():
    page = page_of(train("1A01", march(2, 8, 50), march(2, 9, 10)))
    assert [texts(sheet)[-1] for sheet in sheets(page)] == ["1A01", "1A01"]


def test_alarms_and_notes_are_numbered_on_their_sheets_and_listed_below():
    marks = [GraphMark(march(2, 8), "alarm", "Gone"), GraphMark(march(2, 9), "note", "<Sheep>")]
    page = page_of(train("1A01", march(2, 9), march(2, 9, 10)), marks=marks)
    [sheet] = sheets(page)
    assert texts(sheet)[-2:] == ["1A01", "<Sheep>✎2"]
    assert re.findall("<td>(.*?)</td>", page) == [
        *("▲ 1", "02 Mar 09:00:00", "Gone"),
        *("✎ 2", "02 Mar 10:00:00", "&lt;Sheep&gt;"),
    ]


def test_places_are_kept_apart_and_the_sheet_grows_to_hold_them():
    places = [GraphPlace(f"P{n}", n / 1000, route=n // 30) for n in range(40)]
    path = GraphPath("1A01", "down", [(march(2, 8), 0), (march(2, 8, 9), 0.029)], [])
    [sheet] = sheets(graph_page(Graph("NT", march(2, 8), march(2, 9), places, [path], [])))
    levels = [int(text.get("y")) for text in sheet.iter("text") if text.text.startswith("P")]
    assert [below - above for above, below in pairwise(levels)] == [16] * 29 + [32] + [16] * 9
    assert int(sheet.get("viewBox").split()[-1]) > levels[-1]
    assert sheet.find("rect[@class='gap']").get("y") == str(levels[29] - 4)
