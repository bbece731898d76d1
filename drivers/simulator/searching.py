"""Finds the cheapest path through a graph that is given as a function."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from heapq import heapify, heappop, heappush
from itertools import count
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)


def cheapest_path(
    starts: Iterable[tuple[float, Node]],
    onward: Callable[[Node], Iterable[tuple[float, Node]]],
    cost_to_end: Callable[[Node], float | None],
) -> list[Node] | None:
    """The path that costs least, counting what it costs to start and to end where it does.

    `cost_to_end` gives None where a path may not end. The result is None if there is no path.
    """
    order = count()
    # A cost, a tie-breaker, a node, the node before it, and whether the path ends there.
    pending: list[tuple[float, int, Node, Node | None, bool]] = [
        (cost, next(order), node, None, False) for cost, node in starts
    ]
    heapify(pending)
    before: dict[Node, Node | None] = {}
    while pending:
        cost, _, node, previous, is_end = heappop(pending)
        if is_end:
            return list(_back_from(node, before))[::-1]
        if node in before:
            continue
        before[node] = previous
        if (last := cost_to_end(node)) is not None:
            heappush(pending, (cost + last, next(order), node, previous, True))
        for more, ahead in onward(node):
            if ahead not in before:
                heappush(pending, (cost + more, next(order), ahead, node, False))
    return None


def _back_from(last: Node, before: dict[Node, Node | None]) -> Iterator[Node]:
    node: Node | None = last
    while node is not None:
        yield node
        node = before[node]
