"""Every place of a graph has a row of its own."""

from datetime import timedelta

import pytest

from describer.messages.api_responses import Graph, GraphPlace
from tests.kit.areas import START
from tui.colours import load_colours
from tui.reports.graph_view import graph_lines


@pytest.mark.parametrize(
    ("positions", "rows"),
    [
        ([0, 0.01, 0.99, 1], ["P0", "P1", "", "", "P2", "P3"]),
        ([n / 7 for n in range(8)], ["P0", "P1", "P2", "P3", "", "P4", "P5", "P6", "P7"]),
    ],
)
def test_no_place_is_left_out_for_want_of_room(positions, rows):
    places = [GraphPlace(f"P{n}", position, n // 4) for n, position in enumerate(positions)]
    graph = Graph("NT", START, START + timedelta(hours=1), places, [], [])
    _, _, *plot, _ = graph_lines(graph, 60, 10, load_colours())
    assert [line.text.plain[:16].strip() for line in plot] == rows
