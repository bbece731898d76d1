"""Finds what each placing of each train costs at the least, when all the trains are placed at once.

Trains are taken one at a time. Ways of placing those so far are merged when they leave the same
choices to those still to come, so a long line of trains costs no more for each than a short one.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from math import inf
from typing import Final, NamedTuple

from describer.engine.tracking.costs import SURE
from describer.engine.tracking.placings import Placing

# An arrangement that at its best is this much dearer than another is not taken further.
_HOPELESS: Final = 12
# With more than this that are not hopeless, the dearest are dropped too, and nothing is sure.
MAX_ARRANGEMENTS: Final = 500

# The placings so far that could matter to a train still to come.
_Arrangement = tuple[Placing, ...]


class Weighed(NamedTuple):
    """One train's placings, each with the least that it costs to place all the trains so."""

    costs: dict[Placing, float]
    is_complete: bool  # every arrangement was tried


class _Choice(NamedTuple):
    """Adding one placing to an arrangement, and what that costs."""

    before: _Arrangement
    placing: Placing
    after: _Arrangement
    cost: int


def weigh(trains: Sequence[Sequence[Placing]], signs: Mapping[str, int]) -> Iterator[Weighed]:
    """Weighs each train's placings. `signs` has the cost of leaving each sign unexplained."""
    trains = [_worth_trying(train, signs) for train in trains]
    concerns = {placing: _concerns(placing, signs) for train in trains for placing in train}
    for group in _groups(trains, concerns):
        yield from _weigh_group(group, concerns, signs)


def _worth_trying(placings: Sequence[Placing], signs: Mapping[str, int]) -> list[Placing]:
    """Leaves out each placing further on that, at its best, is surely worse than being lost."""
    lost = min((p.cost for p in placings if p.kind == "lost" and not p.explains), default=inf)
    return [
        placing
        for placing in placings
        if placing.kind != "went on"
        or placing.cost - sum(signs.get(sign, 0) for sign in placing.explains) < lost + SURE
    ]


def _concerns(placing: Placing, signs: Mapping[str, int]) -> set[str]:
    """The berths and signs through which a placing can bear on another train's."""
    return {*placing.berths, placing.spot or "", *(placing.explains & signs.keys())} - {""}


def _groups(
    trains: Sequence[Sequence[Placing]], concerns: Mapping[Placing, set[str]]
) -> Iterator[list[Sequence[Placing]]]:
    """Divides trains into groups that have no bearing on each other, with neighbours together."""
    of_train = [sorted(set().union(*(concerns[each] for each in train))) for train in trains]
    sharing = defaultdict(list)
    for number, things in enumerate(of_train):
        for thing in things:
            sharing[thing].append(number)
    seen: set[int] = set()
    for first in range(len(trains)):
        if first in seen:
            continue
        seen.add(first)
        group = [first]
        for number in group:
            for other in (other for thing in of_train[number] for other in sharing.pop(thing, ())):
                if other not in seen:
                    seen.add(other)
                    group.append(other)
        yield [trains[number] for number in group]


def _weigh_group(
    trains: list[Sequence[Placing]], concerns: Mapping[Placing, set[str]], signs: Mapping[str, int]
) -> list[Weighed]:
    last_use = {
        thing: turn for turn, train in enumerate(trains) for p in train for thing in concerns[p]
    }
    matters_until = {
        placing: max(map(last_use.__getitem__, concerns[placing]), default=0)
        for train in trains
        for placing in train
    }
    settled: defaultdict[int, list[str]] = defaultdict(list)
    unsettled = last_use.keys() & signs.keys()
    for sign in unsettled:
        settled[last_use[sign]].append(sign)
    # Forwards: the least that it costs to reach each arrangement.
    reached: list[dict[_Arrangement, float]] = [{(): 0}]
    choices: list[list[_Choice]] = []
    is_complete = True
    for turn, train in enumerate(trains):
        choices.append([])
        cheapest: dict[_Arrangement, float] = {}
        for before, so_far in reached[-1].items():
            for placing in train:
                if any(map(placing.excludes, before)):
                    continue
                placed = (*before, placing)
                unexplained = (s for s in settled[turn] if all(s not in p.explains for p in placed))
                cost = placing.cost + sum(map(signs.__getitem__, unexplained))
                after = tuple(each for each in placed if matters_until[each] > turn)
                choices[-1].append(_Choice(before, placing, after, cost))
                cheapest[after] = min(cheapest.get(after, inf), so_far + cost)
        # At best, an arrangement is the only way to explain the signs that are not yet settled.
        unsettled.difference_update(settled[turn])
        promise = {each: cost - _credit(each, unsettled, signs) for each, cost in cheapest.items()}
        limit = min(cheapest.values(), default=0) + _HOPELESS
        hopeful = sorted(
            (each for each in promise if promise[each] < limit), key=promise.__getitem__
        )
        kept = hopeful[:MAX_ARRANGEMENTS]
        is_complete &= len(kept) == len(hopeful)
        reached.append({arrangement: cheapest[arrangement] for arrangement in kept})
    # Backwards: the least that it costs to finish from each.
    weighed = []
    to_finish: dict[_Arrangement, float] = {(): 0}
    for turn in reversed(range(len(trains))):
        costs = dict.fromkeys(trains[turn], inf)
        earlier: dict[_Arrangement, float] = {}
        for before, placing, after, cost in choices[turn]:
            rest = cost + to_finish.get(after, inf)
            earlier[before] = min(earlier.get(before, inf), rest)
            costs[placing] = min(costs[placing], reached[turn][before] + rest)
        weighed.append(Weighed(costs, is_complete))
        to_finish = earlier
    return weighed


def _credit(arrangement: _Arrangement, unsettled: set[str], signs: Mapping[str, int]) -> int:
    return sum(signs[sign] for sign in {s for p in arrangement for s in p.explains & unsettled})
