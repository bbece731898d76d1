"""Keeps trains out of deadlock, by giving one a route only if every train can still finish.

It is the banker's algorithm, for journeys. A state says how far each train has been given its
routes. It is safe if the trains could all reach their journeys' ends, moving one at a time.
"""

from collections.abc import Iterator, Mapping
from itertools import accumulate
from operator import or_
from typing import Final, NamedTuple

from drivers.simulator.model import Journey, ReverseLeg, Route, RunLeg, Track

# A state that is not proved safe within this many others is taken to be unsafe.
_MAX_STATES: Final = 100
_ROUNDING_METRES: Final = 0.01

# Each train, with the index of the last claim that it has been given.
_State = frozenset[tuple[int, int]]


class _Claim(NamedTuple):
    """One route of a journey."""

    needs: frozenset[str]
    holds: frozenset[str]  # what the train keeps if it has to stand at the route's end
    needs_later: frozenset[str]


class Dispatcher:
    """Says whether a train may have its next route. The first is its way in."""

    def __init__(self, tracks: Mapping[str, Track]) -> None:
        self._tracks = tracks
        self._claims: dict[int, list[_Claim]] = {}
        self._given: dict[int, int] = {}
        # Those that were on the way to an end when a state was proved safe. Without them, a later
        # search might give up on the very step that this one relied on.
        self._safe: set[_State] = set()
        self._refused: set[int] = set()  # since a route was last given

    def expect(self, train: int, journey: Journey) -> None:
        self._claims[train] = _claims(journey, self._tracks)

    def allows(self, train: int) -> bool:
        """True if the train may have its next route, which then counts as given."""
        if train in self._refused:
            return False
        index = self._given.get(train, -1) + 1
        claims = self._claims[train]
        after = {**self._given, train: index}
        is_last = index == len(claims) - 1
        if is_last:
            del after[train]  # it will leave the railway, whatever the others do
        if not self._is_clear(train, claims[index], self._given) or not self._is_safe(after):
            self._refused.add(train)
            return False
        self._given = after
        self._refused.clear()
        if is_last:
            del self._claims[train]
            self._safe = {s for s in self._safe if all(other != train for other, _ in s)}
        return True

    def _is_safe(self, given: dict[int, int]) -> bool:
        """Looks, depth first, for an order of moves in which every train finishes."""
        first = self._after_harmless_moves(given)
        came_from: dict[_State, _State | None] = {first: None}
        pending = [first]
        while pending and len(came_from) < _MAX_STATES:
            state: _State | None = pending.pop()
            if not state or state in self._safe:
                while state is not None:
                    self._safe.add(state)
                    state = came_from[state]
                return True
            for moved in map(self._after_harmless_moves, self._one_move_on(dict(state))):
                if moved not in came_from:
                    came_from[moved] = state
                    pending.append(moved)
        return False

    def _one_move_on(self, given: dict[int, int]) -> Iterator[dict[int, int]]:
        for train, index in sorted(given.items(), reverse=True):
            if self._is_clear(train, self._claims[train][index + 1], given):
                yield {**given, train: index + 1}

    def _after_harmless_moves(self, given: dict[int, int]) -> _State:
        """Runs each train that it can to its end, or to where it is in no other's way."""
        given = dict(given)
        is_moving = True
        while is_moving:
            is_moving = False
            for train, index in list(given.items()):
                reach = self._harmless_reach(train, given)
                is_moving |= reach > index
                given[train] = reach
                if reach == len(self._claims[train]) - 1:
                    del given[train]
        return frozenset(given.items())

    def _harmless_reach(self, train: int, given: dict[int, int]) -> int:
        others = [self._claims[other][at] for other, at in given.items() if other != train]
        held = frozenset[str]().union(*(claim.holds for claim in others))
        claims = self._claims[train]
        reach = given[train]
        if held.isdisjoint(claims[reach].needs_later):
            return len(claims) - 1
        for index in range(reach + 1, len(claims)):
            if not held.isdisjoint(claims[index].needs):
                break
            if all(claims[index].holds.isdisjoint(other.needs_later) for other in others):
                reach = index
        return reach

    def _is_clear(self, train: int, claim: _Claim, given: dict[int, int]) -> bool:
        others = (self._claims[other][at] for other, at in given.items() if other != train)
        return all(claim.needs.isdisjoint(other.holds) for other in others)


def _claims(journey: Journey, tracks: Mapping[str, Track]) -> list[_Claim]:
    routes = [journey.start.way_in]
    behind = list(routes[0].tracks)  # since it last changed ends
    holds = [_holds(routes[0], behind, journey, tracks)]
    for leg in journey.legs:
        if isinstance(leg, ReverseLeg):
            behind = behind[-1:]
        elif isinstance(leg, RunLeg):
            [route] = leg.choices
            routes.append(route)
            behind += (*route.lead_in, *route.tracks)
            holds.append(_holds(route, behind, journey, tracks))
    needs = [frozenset(route.needs) for route in routes]
    later = list(accumulate(needs[:0:-1], or_, initial=frozenset[str]()))[::-1]
    return list(map(_Claim, needs, holds, later))


def _holds(
    route: Route, behind: list[str], journey: Journey, tracks: Mapping[str, Track]
) -> frozenset[str]:
    """The place at a route's end, and as many of the tracks behind as the train is long."""
    under = []
    metres = 0.0
    for track in reversed(behind):
        under.append(track)
        metres += tracks[track].metres
        if metres > journey.stock.metres + _ROUNDING_METRES:
            break
    return frozenset((*route.place, *under))
