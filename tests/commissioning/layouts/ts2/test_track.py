"""What ts2's items and routes become."""

import tomllib
from collections import Counter

import pytest

from tests.kit.ts2 import Sim, note, terminus, tracks_at


def kinds(layout):
    return Counter(node.kind for node in layout.network.nodes.values() if node.kind != "plain")


def routes(layout):
    return {
        name: " ".join([route.end, *(points for points, _ in route.via)])
        for name, route in layout.network.routes.items()
    }


def plain_line(*signal_types):
    """An edge, signals 1, 2 and so on, and another edge."""
    sim = Sim()
    sim.end((0, 0))
    for at, signal_type in enumerate(signal_types):
        sim.line(f"line {at}", (at * 100, 0), (at * 100 + 90, 0))
        sim.signal(str(at + 1), (at * 100 + 90, 0), signal_type=signal_type)
    sim.line("last", (len(signal_types) * 100, 0), (900, 0))
    sim.end((900, 0))
    return sim


def test_buffers_are_not_signals_and_other_ends_are_edges_named_after_their_place():
    layout = terminus().read()
    assert kinds(layout) == {"points": 4, "buffer": 2, "edge": 2}
    assert sorted(signal.name for signal in layout.network.signals) == list("12368")
    edges = [node.name for node in layout.network.nodes.values() if node.kind == "edge"]
    assert edges == ["West Junction"] * 2
    assert [label.text for label in layout.network.labels] == ["Mill Road"]
    assert layout.name == "Mill Road"


def test_an_edge_takes_a_text_that_is_level_with_it_and_a_platform_number_is_not_repeated():
    sim = plain_line("STOP")
    sim.add("TextItem", 'To the "Docks"', (850, -10))
    assert sim.read().network.nodes["end (900, 0)"].name == "To the 'Docks'"
    sim = terminus()
    sim.add("TextItem", "t1", (690, 10), name="1")
    sim.add("TextItem", "t2", (300, 90), name="Tunnel")
    assert [label.text for label in sim.read().network.labels] == ["Mill Road", "Tunnel"]


def test_track_that_only_pictures_something_is_left_out():
    sim = terminus()
    sim.end((0, 200))
    sim.line("wall", (0, 200), (90, 200))
    sim.end((90, 200))
    assert kinds(sim.read()) == kinds(terminus().read())
    assert note(sim.read(), "Left out 1 line").endswith("(wall).")


def test_tracks_are_numbered_in_reading_order_and_crossovers_have_a_joint():
    network = terminus().read().network
    assert [tracks_at(network, signal) for signal in "13682"] == [
        ["T1", "T2"],
        ["T2", "T3"],
        ["T4", "T3"],
        ["T8", "T7"],
        ["T6", "T5"],
    ]
    tracks = [network.nodes[key].track for key in ("21", "22", "23", "24")]
    assert tracks == ["T3", "T3", "T7", "T7"]


def test_points_that_two_routes_use_at_once_are_in_different_tracks():
    sim = terminus()
    # A train can leave platform 1 for this spur while another crosses to platform 2.
    for key in ("24", "out", "d", "e"):
        del sim.items[key]
    sim.line("d", (305, 50), (500, 50))
    sim.line("spur", (445, 5), (400, 25))
    sim.buffer("stop 3", (400, 25), -1)
    sim.route("6", "stop 3", "22")
    nodes = sim.read().network.nodes
    assert nodes["21"].track != nodes["22"].track


def test_a_crossover_that_no_route_uses_still_has_its_joint():
    sim = terminus()
    sim.routes.clear()
    sim.route("3", "stop 1")
    for key in "68":
        sim.items[key]["signalType"] = "REPEATER"
    nodes = sim.read().network.nodes
    assert nodes["21"].track != nodes["23"].track


@pytest.mark.parametrize(("metres", "is_shared"), [(299, True), (300, False)])
def test_a_long_line_between_points_is_a_track_of_its_own(metres, is_shared):
    sim = terminus()
    sim.items["b"]["realLength"] = metres
    nodes = sim.read().network.nodes
    assert (nodes["21"].track == nodes["22"].track) == is_shared


def test_a_circle_with_one_signal_has_two_tracks():
    sim = Sim()
    sim.signal("1", (0, 0))
    sim.line("a", (10, 0), (5, 50))
    sim.line("b", (5, 50), (0, 0))
    assert sorted(tracks_at(sim.read().network, "1")) == ["T1", "T2"]


def test_signals_that_stand_together_for_both_directions_share_a_joint():
    sim = Sim()
    sim.line("a", (0, 0), (100, 0))
    sim.signal("1", (100, 0))
    sim.signal("2", (120, 0), -1)
    sim.line("b", (120, 0), (200, 0))
    network = sim.read().network
    assert (tracks_at(network, "1"), tracks_at(network, "2")) == (["T1", "T2"], ["T2", "T1"])


def crossing():
    sim = Sim()
    for key, start, end in (("1", 0, 100), ("2", 100, 0)):
        sim.line(f"to {key}", (0, start), (90, start))
        sim.signal(key, (90, start))
        sim.line(f"over {key}", (100, start), (200, end))
        sim.line(f"from {key}", (200, end), (300, end))
        sim.end((0, start))
        sim.end((300, end))
    return sim


def test_lines_that_cross_have_a_diamond_only_if_they_are_tied():
    sim = crossing()
    assert "diamond" not in kinds(sim.read())
    sim.items["over 1"]["conflictTiId"] = "over 2"
    (diamond,) = [node for node in sim.read().network.nodes.values() if node.kind == "diamond"]
    assert (round(diamond.x), diamond.y) == (148, pytest.approx(50))
    assert "" != diamond.track != diamond.other_track != ""
    sim.items["over 1"]["conflictTiId"] = "to 2"
    assert note(sim.read(), "no lines cross").endswith("(over 1).")


def test_an_invisible_link_is_a_hidden_stretch():
    sim = terminus()
    sim.items["approach"]["__type__"] = "InvisibleLinkItem"
    assert [each.track for each in sim.read().network.stretches if each.hidden] == ["T2"]


def test_routes_are_named_after_their_signal_and_plain_line_is_automatic():
    layout = terminus().read()
    assert routes(layout) == {"3A": "T4", "3B": "T8 21", "6A": "2 22", "8A": "2"}
    assert note(layout, "automatic").endswith("(1, 2).")


def test_a_route_may_pass_a_signal_and_one_that_goes_nowhere_is_left_out():
    sim = terminus()
    sim.route("1", "stop 2", "21")
    sim.route("1", "stop 2", "21")
    sim.route("3", "2")
    sim.route("gone", "2")
    layout = sim.read()
    assert (routes(layout)["1A"], routes(layout)["1B"], len(routes(layout))) == ("3", "T8 21", 6)
    assert note(layout, "Left out 2 routes").endswith("(3 to 2, ? to 2).")


def test_a_signal_with_no_route_has_every_way():
    sim = terminus()
    del sim.routes["2"], sim.routes["3"]
    assert list(routes(sim.read())) == ["6A", "8A"]
    assert note(sim.read(), "every way").endswith("(3).")


def test_plain_line_that_is_worked_both_ways_keeps_its_routes():
    sim = Sim()
    sim.buffer("west", (0, 0), -1)
    sim.line("a", (0, 0), (100, 0))
    sim.signal("1", (100, 0))
    sim.line("single", (110, 0), (300, 0))
    sim.signal("2", (310, 0), -1)
    sim.line("b", (310, 0), (400, 0))
    sim.buffer("east", (400, 0))
    sim.route("1", "east")
    assert routes(sim.read()) == {}
    sim.route("2", "west")
    assert routes(sim.read()) == {"1A": "T3", "2A": "T1"}


def test_a_repeater_is_left_out_unless_a_route_ends_at_it():
    sim = plain_line("STOP", "UK_DISTANT", "FR_REPEATER", "STOP")
    sim.route("1", "3")
    assert [signal.name for signal in sim.read().network.signals] == ["1", "3", "4"]
    assert note(sim.read(), "1 repeater").endswith("(2).")


def test_signals_get_names_that_are_unique_and_can_be_drawn():
    sim = plain_line(*["STOP"] * 6)
    for key, name in zip("123456", ("33,8", "33,8", None, "{Up} home", "t1", "007"), strict=True):
        sim.items[key]["name"] = name
    layout = sim.read()
    names = [signal.name for signal in layout.network.signals]
    assert names == ["33,8", "33,8-2", "S1", "UP-HOME", "T1", "7"]
    assert tracks_at(layout.network, "33,8") == ["T2", "T3"]
    assert note(layout, "can be drawn").endswith("(7, UP-HOME).")
    assert "33,8-2" in note(layout, "name of another") and "S1" in note(layout, "had no name")


def points_names(sim):
    nodes = sim.read().network.nodes
    return [nodes[key].name for key in ("21", "22", "23", "24")]


def test_points_share_a_name_only_if_they_are_paired():
    sim = terminus()
    sim.items["21"] |= {"name": "30a", "pairedTiId": "23"}
    sim.items["23"]["name"] = "30b"
    sim.items["22"]["name"] = sim.items["24"]["name"] = "40"
    assert points_names(sim) == ["30", "P1", "30", "P2"]
    assert routes(sim.read())["3B"] == "T8 30"


def test_a_pair_is_parted_if_a_route_needs_it_to_lie_both_ways():
    sim = terminus()
    sim.items["21"]["pairedTiId"] = "24"
    assert points_names(sim) == ["21", "22", "23", "24"]
    assert "(21)" in note(sim.read(), "Parted")


@pytest.mark.parametrize(
    "damage",
    [
        {"b": {"nextTiId": None}},
        {"b": {"nextTiId": "gone"}, "22": {"nextTiId": None}},
        {"b": {"nextTiId": None, "xf": 430}},
    ],
)
def test_a_link_is_mended_from_its_other_side_or_from_where_the_ends_are(damage):
    sim = terminus()
    for key, changes in damage.items():
        sim.items[key] |= changes
    assert routes(sim.read()) == routes(terminus().read())
    assert note(sim.read(), "Mended 1 link")


def test_a_loose_line_is_an_edge_and_a_loose_leg_of_points_a_buffer():
    sim = terminus()
    del sim.items["end (0, 0)"], sim.items["out"]
    layout = sim.read()
    assert kinds(layout) == {"points": 4, "buffer": 4, "edge": 2}
    assert note(layout, "1 loose end").endswith("(down).")
    assert note(layout, "2 legs of points").endswith("(22, 24).")


def test_places_and_platforms():
    network = terminus().read().network
    assert [place[1:] for place in network.places] == [
        ("MILL", "Mill Road", "1", "T4"),
        ("MILL", "Mill Road", "2", "T8"),
        ("WEST", "West Junction", "DN", "T1"),
        ("WEST", "West Junction", "UP", "T5"),
    ]
    beside = {each.track: each.platform for each in network.stretches if each.platform is not None}
    assert beside == {"T4": "1", "T8": "2"}


def test_a_track_code_on_two_tracks_is_put_on_the_longer():
    sim = terminus()
    sim.items["approach"] |= {"placeCode": "WEST", "trackCode": "DN"}
    layout = sim.read()
    assert [place.track for place in layout.network.places if place.platform == "DN"] == ["T1"]
    assert note(layout, "one of several").endswith("(WEST DN).")


def test_a_tracks_speed_gives_its_true_running_time():
    sim = plain_line("STOP")
    sim.items["line 0"] |= {"realLength": 1000, "maxSpeed": 10}
    sim.items["last"] |= {"realLength": 90_000, "maxSpeed": 500}
    del sim.items["end (0, 0)"]
    sim.line("fast", (-100, 0), (0, 0), 1000, maxSpeed=40)
    assert tomllib.loads(sim.read().railway) == {
        "tracks": {"T1": {"metres": 2000, "mph": 36}, "T2": {"metres": 50_000, "mph": 250}},
        "trains": {"metres": 46, "mph": 75},
    }


def test_a_line_with_no_speed_has_its_places_or_else_the_default():
    tracks = tomllib.loads(terminus().read().railway)["tracks"]
    assert (tracks["T4"], tracks["T2"]) == ({"metres": 200, "mph": 22}, {"metres": 500, "mph": 45})
    assert tracks["T7"]["metres"] == 110  # one way over it, and not all its lines added up
