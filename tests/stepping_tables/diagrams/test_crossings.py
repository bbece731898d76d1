from collections import Counter
from pathlib import Path

import pytest

from stepping_tables.plan.adjacency import adjacency_of
from tests.kit.drawings import built, run_from, sound

DIAMOND = r"""
 1>
-A:-P-
      \
   3>  \ ....
-B--:-Q-X-----:-C-
     ____\
          \
           -:-D-
"""


def crossing(mark="X", above="", below=""):
    picture = DIAMOND.replace("X", mark)
    return picture.replace("....", above.ljust(4)).replace("____", below.rjust(4))


def slip(above="", below=""):
    return crossing(above=above, below=below).replace("-P-", "---")


def at_the_crossing(diagram):
    return {index: p for index, p in enumerate(diagram.pieces) if (p.x, p.y) == (8, 4)}


@pytest.mark.parametrize("mark", "Xx+-=")
def test_each_line_goes_straight_over_a_crossing_with_its_own_track(mark):
    diagram = sound(crossing(mark))
    assert (run_from(diagram, "1"), run_from(diagram, "3")) == ("P D", "Q C")
    (level, one), (slope, other) = at_the_crossing(diagram).items()
    assert [(one.shape, one.track), (other.shape, other.track)] == [("-", "Q"), ("\\", "P")]
    assert (one.crosses, other.crosses) == (([], []) if mark == "=" else ([slope], [level]))
    assert ("track", "X") not in set(diagram.inputs())
    assert "X" not in [each.text for each in diagram.lettering]
    assert adjacency_of(diagram).neighbours["P"] == {"A", "D"}


@pytest.mark.parametrize(("mark", "tracks"), [("X", "Q D"), ("=", "D")])
def test_a_line_with_no_track_takes_the_others_at_a_diamond_but_not_at_a_bridge(mark, tracks):
    assert run_from(sound(crossing(mark).replace("-P-", "---")), "1") == tracks


@pytest.mark.parametrize("picture", ["-A-:-X-", "-A-:-X-\n   (1)\\-"])
def test_an_x_that_no_line_crosses_is_a_track(picture):
    assert ("track", "X") in set(sound(picture).inputs())


@pytest.mark.parametrize("mark", "Xx=")
@pytest.mark.parametrize(
    "picture",
    [
        "  1>(1) (2)\n-A-:-+---+-:-B-\n      \\ /\n       X\n  3> "
        " / \\\n-C-:-+---+-:-D-\n    (2) (1)",
        "  1>(1)(2)\n-A-:-+-+-:-B-\n  3>  X\n-C-:-+-+-:-D-\n    (2)(1)",
    ],
)
def test_two_slopes_cross_in_a_scissors(picture, mark):
    diagram = sound(picture.replace("X", mark))
    assert [run_from(diagram, "1"), run_from(diagram, "1", "1")] == ["B", "D"]
    assert [run_from(diagram, "3"), run_from(diagram, "3", "2")] == ["D", "B"]


@pytest.mark.parametrize(
    ("above", "below", "reverse", "ends"),
    [
        ("(7)", "", "", "DC"),
        ("(7)", "", "7", "CC"),
        ("(~7)", "", "", "CC"),
        ("", "(8)", "", "DC"),
        ("", "(8)", "8", "DD"),
        ("(7)", "(8)", "", "CC"),
        ("(7)", "(8)", "8", "DD"),
    ],
)
def test_names_make_a_diamond_a_slip(above, below, reverse, ends):
    diagram = sound(slip(above, below))
    assert [run_from(diagram, signal, reverse) for signal in "13"] == [f"Q {end}" for end in ends]


def test_each_name_at_a_double_slip_works_the_slope_on_its_side():
    diagram = sound(slip("(7)", "(8)"))
    (first, left), (second, right) = at_the_crossing(diagram).items()
    assert (left.points, left.right, right.points, right.left) == ("7", [second], "8", [first])
    assert [diagram.pieces[index].y for index in left.left + right.right] == [4, 3, 4, 5]


def test_a_single_slip_is_points_on_each_line_joined_by_their_reverse_legs():
    (level, one), (slope, other) = at_the_crossing(sound(crossing(above="(7)"))).items()
    assert (one.points, one.left[1], one.track, one.crosses) == ("7", slope, "Q", [slope])
    assert (other.points, other.right[1], other.track, other.crosses) == ("7", level, "P", [level])


def test_a_joint_and_its_signal_may_be_in_the_middle_of_a_crossover():
    diagram = sound(r"""
          1>(1)
        -A-:-+-B--
              \<2
               :
              4>\
        ---C-----+-:-D-
                (1)
    """)
    assert [run_from(diagram, signal, "1") for signal in "142"] == ["B", "C D", "B A"]
    assert adjacency_of(diagram).signals["B", "C"] == "4"


@pytest.mark.parametrize(
    "picture",
    [
        " 1>\n-A:-B-@{far end}\n\n@{Far End}-:-C-:-D-",
        " 1>\n-A:-B-@{far end}\n\n-D-:-C-:-@{far end}",
        "@Z-B-:A-\n     <1\n@Z-:-C-:-D-",
    ],
)
def test_a_connector_may_have_a_long_name_and_may_turn_a_train_round(picture):
    diagram = sound(picture)
    assert run_from(diagram, "1") == "B C D"
    assert adjacency_of(diagram).neighbours["C"] == {"B", "D"}


def test_a_route_round_a_reversing_loop_ends_at_a_signal_that_faces_back():
    diagram = sound(r"""
         <2  1> (9)
        -:-A--:--+-:-B-@Z
                  \
                   -:-C-@Z
    """)
    assert [run_from(diagram, "1"), run_from(diagram, "1", "9")] == ["B C A", "C B A"]


@pytest.mark.parametrize(("board", "name"), [("~5>", "5"), ("~{Yard stop}>", "YARD STOP")])
def test_a_stop_board_ends_a_route_but_is_no_input(board, name):
    diagram = sound(f" 1>{board:>14}\n-A:-B-----------:-C-:-D-\n                    <~6")
    assert [post.is_board for post in map(diagram.signals.get, ("1", name, "6"))] == [0, 1, 1]
    assert run_from(diagram, "1") == "B"
    assert [name for kind, name in diagram.inputs() if kind == "signal"] == ["1"]
    assert adjacency_of(diagram).signals == {("A", "B"): "1", ("B", "C"): name, ("D", "C"): "6"}


@pytest.mark.parametrize("picture", ["-A-=-B-", "X", "-A-:-B-\n ="])
def test_a_crossing_needs_two_lines(picture):
    assert any(each.severity == "error" for each in built(picture)[1])


def test_the_crossings_in_the_manual_are_what_it_says():
    manual = (Path(__file__).parents[3] / "docs" / "diagrams.md").read_text(encoding="utf-8")
    diagram = sound(manual.partition("## Crossings\n\n```text")[2].partition("```")[0])
    spots = Counter((piece.x, piece.y) for piece in diagram.pieces)
    shared = sorted((p.x, p.points, bool(p.crosses)) for p in diagram.pieces if spots[p.x, p.y] > 1)
    assert [(points, crosses) for _, points, crosses in shared] == [
        *[("", True)] * 2,
        *[("21", True)] * 2,
        ("22", False),
        ("23", False),
        *[("", False)] * 2,
    ]
