"""Whatever the network, its drawing is read back as the same railway."""

import pytest

from describer.commissioning.layouts.drawing import draw
from tests.kit.networks import network, random_network
from tests.kit.round_trip import assert_same_railway

CASES = {
    "oval with a siding": network(
        ["1 points 0 0 A", "p plain 9 0", "q plain 9 9", "s buffer 5 2"],
        ["1.normal p A", "p.b q B", "q.b 1.toe C", "1.reverse s"],
        ["S1 p", "S2 q"],
    ),
    "reversing loop": network(
        ["w edge 0 0", "1 points 5 0 A", "p plain 9 0"],
        ["w 1.toe A", "1.normal p B", "p.b 1.reverse C"],
        ["S1 p", "S2 p.b"],
    ),
    "legs joined to each other": network(
        ["w buffer 0 0", "1 points 5 0 A"], ["w 1.toe", "1.normal 1.reverse B"]
    ),
    "two stretches between the same points": network(
        ["w edge 0 0", "1 points 2 0 A", "2 points 7 0 B", "e edge 9 0"],
        ["w 1.toe A", "1.normal 2.reverse C", "1.reverse 2.normal", "2.toe e"],
    ),
    "figure of eight": network(["x diamond 0 0 A B"], ["x.c x.b C", "x.d x.a"]),
    "ring of one node": network(["p plain 0 0"], ["p.a p.b A"], ["S1 p"]),
    "two signals each way at one node": network(
        ["w edge 0 0", "p plain 5 0", "e edge 9 0"],
        ["w p A", "p.b e B"],
        ["S1 p", "S2 p", "S3 p.b", "S4 p.b"],
    ),
    "nothing": network([], []),
}


@pytest.mark.parametrize("case", CASES)
def test_an_awkward_railway_is_read_back(case):
    assert_same_railway(CASES[case], draw(CASES[case]))


@pytest.mark.parametrize("size", [1, 2, 3, 5, 8, 13, 30])
def test_random_railways_are_read_back(size):
    for seed in range(300 // (size + 5)):
        railway = random_network(1000 * size + seed, size)
        assert_same_railway(railway, draw(railway))


@pytest.mark.parametrize(
    ("right", "wrong"), [("(1)", "(~1)"), ("-B-", "-C-"), ("-C-", "---"), ("S1>", "S9>")]
)
def test_the_comparison_notices_a_wrong_drawing(right, wrong):
    railway = CASES["oval with a siding"]
    text = draw(railway)
    assert right in text
    with pytest.raises(AssertionError):
        assert_same_railway(railway, text.replace(right, wrong))
