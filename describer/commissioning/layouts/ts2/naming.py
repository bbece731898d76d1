"""Names the signals, points and track circuits."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import count
from typing import Final

from describer.commissioning.layouts.network import Port
from describer.commissioning.layouts.ts2.graph import Graph
from describer.commissioning.layouts.ts2.notes import Notes
from describer.commissioning.layouts.ts2.simulation import Item
from describer.commissioning.layouts.ts2.ways import Way, lies
from stepping_tables.names import input_name

_LONGEST_SIGNAL_NAME: Final = 24
_SHORT_NAME: Final = re.compile(r"[A-Za-z0-9]{1,5}")


@dataclass
class Names:
    """What each thing is called in the area."""

    signals: dict[Port, str]
    points: dict[str, str]  # by node
    tracks: dict[Port, str]  # by each part of a circuit


def name_all(
    graph: Graph, items: dict[str, Item], ways: list[Way], circuits: list[list[Port]], notes: Notes
) -> Names:
    signals = _signal_names(graph, notes)
    in_order = sorted(circuits, key=lambda parts: _first_in_reading(graph, parts))
    numbered = zip(in_order, unused_names("T", signals.values()), strict=False)
    tracks = {part: name for parts, name in numbered for part in parts}
    return Names(signals, _points_names(graph, items, ways, notes), tracks)


def unused_names(prefix: str, taken: Iterable[str], first: int = 1) -> Iterator[str]:
    """Yields such as T1, T2 and T3, less any that is taken."""
    used = set(taken)
    return (name for number in count(first) if (name := f"{prefix}{number}") not in used)


def _first_in_reading(graph: Graph, ports: list[Port]) -> tuple[float, float]:
    return min(graph.at(port)[::-1] for port in ports)


def _signal_names(graph: Graph, notes: Notes) -> dict[Port, str]:
    ports = sorted(graph.signals, key=lambda port: _first_in_reading(graph, [port]))
    names = {port: _spelt(graph.signals[port].name) for port in ports}
    taken = set(names.values())
    spare: dict[str, Iterator[str]] = {"": unused_names("S", taken)}
    for port, name in names.items():
        if name and name != graph.signals[port].name.upper():
            notes.add("Changed the name of {}, so that it can be drawn", "signal", name)
        if name not in spare:
            spare[name] = unused_names(f"{name}-", (), first=2)
            continue
        names[port] = next(each for each in spare[name] if each not in taken)
        what = "Renamed {} with the name of another" if name else "Named {} that had no name"
        notes.add(what, "signal", names[port])
    return names


def _spelt(name: str) -> str:
    """Keeps to the characters that mean nothing else in a drawing or a table."""
    words = re.findall(r"[^\W_]+(?:[,._/-][^\W_]+)*", name.upper())
    return input_name("-".join(words)[:_LONGEST_SIGNAL_NAME]) if words else ""


def _points_names(
    graph: Graph, items: dict[str, Item], ways: list[Way], notes: Notes
) -> dict[str, str]:
    """Points keep their own name if it is short and no others have it."""
    sets = _sets_of_points(graph, items, ways, notes)
    own = [_own_name([items[node].name for node in nodes]) for nodes in sets]
    uses = Counter(own)
    spare = unused_names("P", own)
    names: dict[str, str] = {}
    for nodes, name in zip(sets, own, strict=True):
        if not name or uses[name] > 1:
            name = next(spare)
            notes.add(
                "Made up a name for {} with none that is short and unique", "set of points", name
            )
        names |= dict.fromkeys(nodes, name)
    return names


def _own_name(names: list[str]) -> str:
    """A pair such as 21A and 21B is 21."""
    stems = {re.sub(r"(?<=\d)[A-Z]$", "", name.upper()) for name in names}
    name = stems.pop() if names[1:] and len(stems) == 1 else names[0]
    return input_name(name) if _SHORT_NAME.fullmatch(name) else ""


def _sets_of_points(
    graph: Graph, items: dict[str, Item], ways: list[Way], notes: Notes
) -> list[list[str]]:
    """The points in reading order, with those that move together as one."""
    nodes = [key for key, node in graph.nodes.items() if node.kind == "points"]
    nodes.sort(key=lambda node: _first_in_reading(graph, [Port(node, "toe")]))
    opposed = set()  # those that a move needs to lie differently from their pair
    for way in ways:
        needs = {leg.node: leg.name for leg in lies(graph, way)}
        opposed |= {n for n, lie in needs.items() if needs.get(items[n].paired_with, lie) != lie}
    sets = {node: [node] for node in nodes}
    for node in nodes:
        pair = items[node].paired_with
        if node in opposed:
            notes.add("Parted {} from a pair, as a move needs", "set of points", items[node].title)
        elif pair != node and sets.get(node) == [node] and sets.get(pair) == [pair]:
            sets[node] += sets.pop(pair)
    return list(sets.values())
