"""What a drawing looks like: its order, its shapes, and the room that it leaves."""

from textwrap import dedent

import pytest

from describer.commissioning.layouts.drawing import draw
from describer.commissioning.layouts.network import Label, Stretch
from tests.kit.networks import add_curve, network, plain_line, port, random_network
from tests.kit.round_trip import assert_same_railway, parsed


def drawn(railway):
    text = draw(railway)
    assert_same_railway(railway, text)
    return text


def picture(text):
    return dedent(text).lstrip("\n")


def row_of(text, words):
    return next(number for number, row in enumerate(text.splitlines()) if words in row)


def station():
    """A passing loop that is above the main line."""
    made = network(
        [
            *("w edge 0 0", "1 points 10 0 A", "m plain 40 0", "2 points 50 0 D", "e edge 60 0"),
            *("k plain 15 -5", "l plain 40 -5"),
        ],
        [
            *("w 1.toe A", "1.normal m B", "m.b 2.normal D", "2.toe e D"),
            *("1.reverse k A", "k.b l C", "l.b 2.reverse D"),
        ],
        ["3 m", "5 l"],
    )
    made.nodes["e"].name = "To Eastby"
    made.stretches[5].platform = "2"
    return made


def crossing(rise=10):
    """A falling line, and one that crosses it."""
    return network(
        [
            *("x diamond 0 0 A B", "a edge -20 -10", "c edge 20 10"),
            *(f"b edge -20 {rise}", f"d edge 20 {-rise}"),
        ],
        ["a x.a A", "x.c c A", "b x.b B", "x.d d B"],
    )


def test_a_station_is_drawn_as_the_source_has_it():
    assert drawn(station()) == picture(r"""
                      ###2###     5>
                       :---C-[0005]:--
                      /           3>  \
        -----------A-+:--B---[0003]:-D-+----------- "To Eastby"
                    (1)               (2)
        """)


def test_points_whose_reverse_leg_is_level_are_marked():
    railway = network(
        ["w edge 0 0", "1 points 5 0", "e edge 9 0", "s buffer 9 4"],
        ["w 1.toe", "1.reverse e", "1.normal s"],
    )
    assert "(~1)" in drawn(railway)


def test_points_with_no_name_are_marked_as_unreported():
    railway = station()
    railway.nodes["1"].name = ""
    assert "(?)" in drawn(railway)


def test_a_slip_that_is_made_of_separate_points_is_drawn_whole():
    railway = crossing(rise=0)
    add_curve(railway, "x", "ad")
    add_curve(railway, "x", "bc")
    assert drawn(railway) == picture(r"""
                      (~XA)
        -----------A--+-:-
                 (XB)  \  \
        -----------B-+--X--+-----------
                      \  \  (XD)
                       -:-+------------
                      (~XC)
        """)


def test_a_scissors_crossover_is_drawn_whole():
    railway = crossing()
    add_curve(railway, "x", "ad", ["reverse", "normal"])
    add_curve(railway, "x", "bc", ["reverse", "normal"])
    assert drawn(railway) == picture(r"""
        -----------A-+-:-+-----------
                 (XA) \ / (XD)
                       X
                 (XB) / \ (XC)
        -----------B-+-:-+-----------
        """)


def test_lines_that_only_cross_have_a_bridge():
    text = drawn(
        network(
            ["a edge 0 0", "b edge 90 20", "c edge 0 10", "d edge 90 10"], ["a b OVER", "c d UNDER"]
        )
    )
    assert (text.count("="), text.count("X"), text.count("@")) == (1, 0, 0)


def test_lines_that_never_meet_keep_their_order():
    railway = network(
        ["a edge 0 9", "b edge 9 9", "c edge 0 0", "d edge 9 0"], ["a b LOWER", "c d UPPER"]
    )
    text = drawn(railway)
    assert row_of(text, "UPPER") < row_of(text, "LOWER")


def test_a_line_round_three_walls_is_unrolled():
    railway = network(
        ["a buffer 0 0", "b plain 9 0", "c plain 9 9", "d buffer 0 9"],
        ["a b A", "b.b c B", "c.b d C"],
    )
    assert drawn(railway) == "|-----------A-:-B-:-C-----------|\n"


def test_a_hidden_link_between_panels_is_drawn_as_plain_line():
    railway = network(["a edge 0 0", "b plain 9 0", "c plain 0 0", "d edge 9 0"], ["a b", "c.b d"])
    railway.nodes["c"].sheet = railway.nodes["d"].sheet = 1
    railway.stretches.append(Stretch(port("b.b"), port("c"), hidden=True))
    assert set(drawn(railway)) == set("-\n")


def test_an_oval_is_cut_where_it_has_only_one_line():
    railway = network(
        ["1 points 0 0", "2 points 90 0", "p plain 45 5"],
        ["1.normal 2.normal A", "1.reverse p B", "p.b 2.reverse B", "2.toe 1.toe C"],
    )
    assert drawn(railway).count("@") == 2


def test_room_is_left_for_a_berth_at_a_buffer_unless_a_signal_leads_out():
    railway = network(
        ["a buffer 0 0", "p plain 5 0", "b buffer 9 0"], ["a p A", "p.b b B"], ["1 p"]
    )
    assert drawn(railway).splitlines()[1] == "|--A-[0001]:-B-----------|"


def test_a_berth_is_wide_enough_for_the_longest_description():
    railway = plain_line(1)
    railway.description_length = 7
    assert "[S1     ]:" in drawn(railway)


def test_a_label_is_near_its_place_and_on_the_same_side():
    railway = station()
    railway.labels = [Label("Above", 40, -9), Label("Below", 10, 4)]
    text = drawn(railway)
    assert row_of(text, "Above") < row_of(text, "-C-") < row_of(text, "-B-") < row_of(text, "Below")
    rows = text.splitlines()
    assert rows[row_of(text, "Below")].index("Below") < rows[row_of(text, "Above")].index("Above")


@pytest.mark.parametrize("seed", range(5))
def test_every_label_is_shown_and_none_touches_track(seed):
    railway = random_network(seed, 12)
    railway.labels = [Label(f"Place {number}", 50, 5) for number in range(60)]
    diagram, _ = parsed(drawn(railway))
    labels = [each for each in diagram.lettering if each.text.startswith("Place ")]
    assert len(labels) == 60
    for label in labels:
        columns = range(label.x - 2, label.x + len(label.text) + 2)
        assert not any(p.x in columns and abs(p.y - label.y) <= 1 for p in diagram.pieces)


def test_the_same_network_always_gives_the_same_drawing():
    assert len({draw(random_network(1, 40)) for _ in range(4)}) == 1
