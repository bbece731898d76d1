"""Finds the path of a route that a drawing lists with its end."""

from collections.abc import Callable
from heapq import heappop, heappush
from itertools import count
from typing import Final

from stepping_tables.diagrams.legend import ListedRoute
from stepping_tables.diagrams.model import Heading
from stepping_tables.plan.rails import Path, Rails, agree

MAX_SIGNALS_PASSED: Final = 12
_MAX_VISITS: Final = 20_000  # to signals and facing points, before the search gives up


def path_of(route: ListedRoute, rails: Rails, is_its_end: Callable[[Path], bool]) -> Path | None:
    """The path to a route's end that takes all of its `via`, or None if there is none.

    Of several, it is the one with the fewest other facing points reverse, and then the fewest
    signals on the way.
    """
    post = rails.diagram.signals[route.signal]
    wanted = dict(route.via)
    order = count()
    start = (Heading(post.joint, post.facing),)
    # Points reversed, signals passed, a tie-breaker, the path, and which of `via` it has taken.
    pending: list[tuple[int, int, int, Path, frozenset[str]]] = [
        (0, 0, next(order), start, frozenset())
    ]
    seen: set[tuple[Heading, frozenset[str]]] = set()
    while pending and len(seen) < _MAX_VISITS:
        reversed_points, signals, _, path, taken = heappop(pending)
        at = path[-1]
        if (at, taken) in seen:
            continue
        if len(path) > 1:
            seen.add((at, taken))
            is_an_end = at in rails.posts or not rails.onward(at)
            if is_an_end and len(taken) == len(wanted) and is_its_end(path):
                if agree(rails.lies(path), ()):
                    return path
                continue
            signals += at in rails.posts
        for run, lies in rails.runs_from(at) if signals <= MAX_SIGNALS_PASSED else ():
            if all(wanted.get(lie.points, lie.lie) == lie.lie for lie in lies):
                others = [lie for lie in lies if lie.points not in wanted]
                more = sum(lie.facing and lie.lie == "reverse" for lie in others)
                now_taken = taken | {lie.points for lie in lies if lie.points in wanted}
                heappush(
                    pending, (reversed_points + more, signals, next(order), path + run, now_taken)
                )
    return None
