"""The sentences of a drawing, and what is done with a layout that is large."""

import pytest

from describer.commissioning.layouts.drawing import draw, page
from describer.commissioning.layouts.network import LayoutError, Network
from stepping_tables.diagrams.legend import ListedPlace, ListedRoute
from tests.kit.networks import network, plain_line, random_network
from tests.kit.round_trip import assert_same_railway, parsed


def separate_lines(count):
    railway = Network()
    for number in range(count):
        line = plain_line(1, y=number, prefix=f"L{number}_")
        railway.nodes |= line.nodes
        railway.stretches += line.stretches
        railway.signals += line.signals
    return railway


@pytest.mark.parametrize("name", ["5B-M", "TO", "ON", "UP TO DOWN", "33,8", "1N", 'A"B', "VIA 2R"])
def test_sentences_are_read_back_whatever_the_names(name):
    railway = network(
        ["w edge 0 0", "s plain 1 0", "p points 2 0", "21 points 3 0", "e edge 4 0"],
        ["w s T1", "s.b p.toe", "p.normal 21.normal", "p.reverse 21.reverse", "21.toe e"],
        ["1 s"],
    )
    railway.signals[0].name = railway.nodes["p"].name = railway.stretches[4].track = name
    railway.automatic_signals = True
    railway.routes = {
        name: ListedRoute(0, name, name, ((name, "reverse"), ("21", "normal"))),
        "5B(M)": ListedRoute(0, name),
    }
    railway.places = [
        ListedPlace(0, "MID", "Stow on Sea", name, name),
        ListedPlace(0, "ON", "", "", "T1"),
    ]
    _, legend = parsed(draw(railway))
    assert legend.automatic_signals
    assert {key: route._replace(line=0) for key, route in legend.routes.items()} == railway.routes
    assert [place._replace(line=0) for place in legend.places] == railway.places


def test_a_line_that_is_too_long_is_folded():
    railway = plain_line(200)
    text = draw(railway)
    assert_same_railway(railway, text)
    assert text.count("@") == 2


@pytest.mark.parametrize("seed", range(12))
def test_any_railway_can_be_folded(seed, monkeypatch):
    monkeypatch.setattr(page, "MAX_WIDTH", 260)
    railway = random_network(seed, 50)
    text = draw(railway)
    assert_same_railway(railway, text)
    assert parsed(text)[0].width <= 260


def test_lines_too_many_to_go_one_under_another_go_side_by_side():
    railway = separate_lines(400)
    assert_same_railway(railway, draw(railway))


@pytest.mark.parametrize("railway", [plain_line(300), separate_lines(60)])
def test_a_layout_that_cannot_fit_is_refused(railway, monkeypatch):
    monkeypatch.setattr(page, "MAX_WIDTH", 100)
    monkeypatch.setattr(page, "MAX_HEIGHT", 50)
    with pytest.raises(LayoutError, match="too big to draw in 2,000 columns by 1,000 rows"):
        draw(railway)
