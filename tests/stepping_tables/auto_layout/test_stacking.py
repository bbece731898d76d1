from itertools import permutations
from random import Random

import pytest

from stepping_tables.auto_layout.stacking import Stacking


@pytest.mark.parametrize("seed", range(10))
def test_a_small_problem_gets_an_order_close_to_the_best(seed):
    random, stacking = Random(seed), Stacking(6)
    pairs = [(*random.sample(range(6), 2), random.randint(1, 9)) for _ in range(8)]
    for one, other, cost in pairs:
        stacking.wish_together(one, other, range(6), cost)

    def cost_of(order):
        return sum(cost * (abs(order.index(a) - order.index(b)) - 1) for a, b, cost in pairs)

    assert cost_of(stacking.solve()) <= 1.1 * min(map(cost_of, permutations(range(6))))


def test_a_wish_to_come_first_decides_which_way_up_it_is():
    stacking = Stacking(3)
    stacking.wish_together(0, 1, [2], 5)
    stacking.wish_together(1, 2, [0], 5)
    stacking.wish_before(2, 0, 1)
    assert stacking.solve() == [2, 1, 0]
