"""The solver that gives rows and columns."""

from itertools import product
from random import Random

import pytest

from stepping_tables.diagrams import spacing


def solved(seed):
    """Some random rules and wishes for four things, and the places that are found for them."""
    random = Random(seed)
    rules = [(*sorted(random.sample(range(4), 2)), random.randint(-1, 2)) for _ in range(3)]
    wishes = [
        (*random.sample(range(4), 2), random.randint(-2, 2), random.randint(1, 9)) for _ in range(8)
    ]
    problem = spacing.Spacing()
    for rule in rules:
        problem.keep(*rule)
    for wish in wishes:
        problem.wish(*wish)
    return rules, wishes, problem.solve()


def keeps(rules, places):
    return all(places[second] - places[first] >= gap for first, second, gap in rules)


def cost(wishes, places):
    return sum(weight * max(0, gap - places[b] + places[a]) for a, b, gap, weight in wishes)


@pytest.mark.parametrize("seed", range(20))
def test_no_other_places_cost_less(seed):
    rules, wishes, places = solved(seed)
    others = (each for each in product([0], *[range(-6, 7)] * 3) if keeps(rules, each))
    assert keeps(rules, places)
    assert cost(wishes, places) == min(cost(wishes, each) for each in others)


def test_the_rules_are_kept_if_the_work_is_cut_short(monkeypatch):
    monkeypatch.setattr(spacing, "_MOST_VISITS", 3)
    assert all(keeps(rules, places) for rules, _, places in map(solved, range(20)))
