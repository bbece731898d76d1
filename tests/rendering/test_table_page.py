"""A report in words, and as a page."""

import re

from describer.messages.enquiries import Table
from describer.rendering.table_page import table_page
from tests.kit.journals import march


def table(*rows, title="Register"):
    return Table(title, tuple(rows[0]) if rows else (), list(rows))


def test_an_empty_report_says_so():
    page = table_page(table(title="<i>"))
    assert "<h1>&lt;i&gt;</h1>" in page
    assert "There is nothing to report." in page
    assert "<table>" not in page


def test_a_row_is_marked_with_its_direction_and_the_page_may_load_nothing():
    page = table_page(table({"direction": "up"}, {"direction": None}))
    assert re.findall(r'<tr class="(\w*)"', page) == ["up", ""]
    assert "default-src 'none'" in page


def test_values_are_put_in_words():
    row = {
        "time": march(2, 10, 5),
        "booked": march(2, 10),
        "late_seconds": 300,
        "by_hand": True,
        "mph": 75.0,
        "within_2_percent": 0,
    }
    assert list(table(row).as_text()) == [
        ["time", "booked", "running", "by hand", "mph", "within 2 min %"],
        ["2026-03-02 10:05:00", "10:00:00", "5 late", "yes", "75", "0"],
    ]


def test_columns_that_add_nothing_are_left_out():
    west = {"area": "NT", "location": "WEST", "name": "Westby", "line": None, "by_hand": False}
    east = west | {"location": "EAST", "name": ""}
    assert list(table(west, east).as_text()) == [["location"], ["Westby"], ["EAST"]]
    assert next(table(west, east | {"area": "EA"}).as_text()) == ["area", "location"]
    assert next(table({"type": "step", "text": "It stepped"}).as_text()) == ["text"]
