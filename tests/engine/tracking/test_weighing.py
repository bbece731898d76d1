"""The weighing of placings, held against trying every combination."""

from itertools import combinations, product
from math import inf
from random import Random

from describer.engine.tracking.costs import SURE, Objection
from describer.engine.tracking.nearby import TrackedTrain
from describer.engine.tracking.placings import Placing
from describer.engine.tracking.weighing import weigh
from describer.messages.records import Occupant
from tests.kit.areas import START


def placings_on_a_line(random, number, berth):
    train = TrackedTrain(Occupant(f"T{number}", number), str(berth), START)
    placings = [Placing(train, "lost", (train.berth,), [Objection(6, "")])]
    for end in range(berth, berth + 3):
        path = tuple(map(str, range(berth, end + 1)))
        kind = "stayed" if end == berth else "went on"
        cost = [Objection(random.choice([0, 0, 1, 4]), "")]
        placings.append(Placing(train, kind, path, cost, {f"track {end}"}, spot=str(end)))
    return placings


def by_trying_all(trains, signs):
    least = {placing: inf for train in trains for placing in train}
    for chosen in product(*trains):
        if not any(one.excludes(other) for one, other in combinations(chosen, 2)):
            explained = set().union(*(placing.explains for placing in chosen))
            cost = sum(p.cost for p in chosen) + sum(signs[s] for s in signs.keys() - explained)
            least |= {placing: min(least[placing], cost) for placing in chosen}
    return least


def likely(costs):
    return {
        p: cost - min(costs.values())
        for p, cost in costs.items()
        if cost < min(costs.values()) + SURE
    }


def test_each_train_has_the_same_likely_places():
    for seed in range(150):
        random = Random(seed)
        berths = random.sample(range(8), 4)
        trains = [placings_on_a_line(random, number, berth) for number, berth in enumerate(berths)]
        signs = {f"track {n}": 5 for n in range(10) if random.random() < 0.5}
        expected = by_trying_all(trains, signs)
        for weighed in weigh(trains, signs):
            assert weighed.is_complete
            assert likely(weighed.costs) == likely({p: expected[p] for p in weighed.costs}), seed


def test_with_too_many_arrangements_nothing_is_sure(monkeypatch):
    monkeypatch.setattr("describer.engine.tracking.weighing.MAX_ARRANGEMENTS", 1)
    trains = [placings_on_a_line(Random(1), number, number) for number in range(3)]
    assert not any(weighed.is_complete for weighed in weigh(trains, {}))
