"""Decides which end of an item meets which, mending the links that a file has wrong."""

from collections import defaultdict
from itertools import product
from math import dist
from typing import Final

from describer.commissioning.layouts.network import Port
from describer.commissioning.layouts.ts2.notes import Notes
from describer.commissioning.layouts.ts2.simulation import Item, Point

# As in ts2's editor, ends that are this near are joined.
_TOUCHING: Final = 1.0

# Each link is here twice, once from each end. The `node` of a port is an item's id.
Links = dict[Port, Port]


def find_links(items: dict[str, Item], notes: Notes) -> Links:
    """Takes the links that both items give, then ends that touch, then links that one gives."""
    links: Links = {}
    ports = [Port(item.id, name) for item in items.values() for name in item.ends]
    _join_named(items, ports, links, mutual=True)
    sure = len(links)
    _join_touching(items, ports, links)
    _join_named(items, ports, links, mutual=False)
    for port in list(links)[sure::2]:
        notes.add("Mended {} that the file had wrong", "link", items[port.node].title)
    return links


def _at(items: dict[str, Item], port: Port) -> Point:
    return items[port.node].ends[port.name].at


def _join(links: Links, one: Port, other: Port) -> None:
    if one not in links and other not in links:
        links[one], links[other] = other, one


def _join_named(items: dict[str, Item], ports: list[Port], links: Links, *, mutual: bool) -> None:
    """Two items may meet at more than one end, so the nearest ends are joined first."""
    pairs = []
    for port in ports:
        own = items[port.node].ends[port.name]
        if own.neighbour in items and own.neighbour != port.node:
            pairs += [
                (dist(own.at, end.at), port, Port(own.neighbour, name))
                for name, end in items[own.neighbour].ends.items()
                if end.neighbour == port.node or not mutual
            ]
    for _, one, other in sorted(pairs):
        _join(links, one, other)


def _join_touching(items: dict[str, Item], ports: list[Port], links: Links) -> None:
    waiting: dict[tuple[int, int], list[Port]] = defaultdict(list)
    for port in (port for port in ports if port not in links):
        x, y = at = _at(items, port)
        column, row = round(x), round(y)
        for square in product(range(column - 1, column + 2), range(row - 1, row + 2)):
            for other in waiting[square][-2:]:
                if other.node != port.node and dist(at, _at(items, other)) <= _TOUCHING:
                    _join(links, port, other)
        waiting[column, row].append(port)
