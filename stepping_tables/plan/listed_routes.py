"""Finds the path of a route that a drawing lists with its end."""

from collections.abc import Callable
from heapq import heappop, heappush
from itertools import count
from typing import Final, NamedTuple

from stepping_tables.diagrams.legend import ListedRoute
from stepping_tables.diagrams.model import Heading
from stepping_tables.plan.rails import Rails, agree

MAX_SIGNALS_PASSED: Final = 12
# The search gives up after this many pieces, for each that the drawing has.
_MAX_VISITS_PER_PIECE: Final = 20


class _Trail(NamedTuple):
    """A path, as its last heading and the trail before that."""

    at: Heading
    before: "_Trail | None"

    def path(self) -> list[Heading]:
        headings = []
        trail: _Trail | None = self
        while trail:
            headings.append(trail.at)
            trail = trail.before
        return headings[::-1]


def path_of(
    route: ListedRoute, rails: Rails, is_its_end: Callable[[list[Heading]], bool]
) -> list[Heading] | None:
    """The path to a route's end that takes all of its `via`, or None if there is none.

    Of several, it is the one with the fewest other facing points reverse, and then the fewest
    signals on the way.
    """
    post = rails.diagram.signals[route.signal]
    wanted = dict(route.via)
    order = count()
    start = _Trail(Heading(post.joint, post.facing), None)
    pending = [(0, 0, next(order), start, frozenset[str]())]
    seen: set[tuple[Heading, frozenset[str]]] = set()
    while pending and len(seen) < _MAX_VISITS_PER_PIECE * len(rails.pieces):
        reversed_points, signals, _, trail, taken = heappop(pending)
        if (trail.at, taken) in seen:
            continue
        ahead = rails.onward(trail.at)
        if trail.before:
            seen.add((trail.at, taken))
            if (trail.at in rails.posts or not ahead) and len(taken) == len(wanted):
                path = trail.path()
                if is_its_end(path) and agree(rails.lies(path), ()):
                    return path
            signals += trail.at in rails.posts
        for leg in ahead if signals <= MAX_SIGNALS_PASSED else ():
            lies = list(rails.lies_between(trail.at, leg))
            if all(wanted.get(lie.points, lie.lie) == lie.lie for lie in lies):
                others = [lie for lie in lies if lie.points not in wanted]
                more = sum(lie.facing and lie.lie == "reverse" for lie in others)
                now_taken = taken | {lie.points for lie in lies if lie.points in wanted}
                entry = reversed_points + more, signals, next(order), _Trail(leg, trail), now_taken
                heappush(pending, entry)
    return None
