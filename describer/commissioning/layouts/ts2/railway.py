"""Writes railway.toml: the length and speed of each track circuit, and of a typical train."""

from collections import defaultdict
from collections.abc import Iterable
from statistics import median_low
from typing import Final, NamedTuple

from describer.commissioning.layouts.network import Port
from describer.commissioning.layouts.ts2.graph import Graph
from describer.commissioning.layouts.ts2.naming import Names
from describer.commissioning.layouts.ts2.simulation import Simulation
from describer.commissioning.layouts.ts2.ways import Way
from stepping_tables.names import in_number_order

_METRES_PER_SECOND_IN_MPH: Final = 0.44704
_TRACK_METRES: Final = 1, 50_000
_TRAIN_METRES: Final = 10, 1000
_MPH: Final = 1, 250


class _Passage(NamedTuple):
    """A run over one track circuit."""

    metres: float = 0
    seconds: float = 0


def railway_text(graph: Graph, simulation: Simulation, ways: list[Way], names: Names) -> str:
    """A circuit with points has the length and the time of the middling way over it."""
    taken = defaultdict(list)
    for way in ways:
        ports = (*way.ports, *map(graph.far_end, way.ports))
        for track, passage in _passages(graph, names, ports).items():
            taken[track].append(passage)
    whole = _passages(graph, names, graph.segment_at)
    lines = ["[tracks]"]
    for track in sorted(set(names.tracks.values()), key=in_number_order):
        metres, seconds = median_low(taken[track] or [whole.get(track, _Passage())])
        speed = metres / seconds if seconds else simulation.metres_per_second
        lines.append(f"{track} = {{ metres = {_within(metres, _TRACK_METRES)}, {_mph(speed)} }}")
    return "\n".join([*lines, *_typical_train(simulation), ""])


def _passages(graph: Graph, names: Names, ports: Iterable[Port]) -> dict[str, _Passage]:
    """Adds up, for each circuit, the half of a segment that is at each port."""
    passages: dict[str, _Passage] = defaultdict(_Passage)
    for port in ports:
        track, segment = names.tracks[port], graph.segment_at[port]
        metres, seconds = passages[track]
        passages[track] = _Passage(metres + segment.metres / 2, seconds + segment.seconds / 2)
    return passages


def _typical_train(simulation: Simulation) -> list[str]:
    types = {code: each for code, each in simulation.train_types.items() if all(each)}
    booked = [types[each.train_type] for each in simulation.services if each.train_type in types]
    if not types:
        return []
    metres, speed = median_low(booked or types.values())
    return ["", "[trains]", f"metres = {_within(metres, _TRAIN_METRES)}", _mph(speed)]


def _mph(metres_per_second: float) -> str:
    return f"mph = {_within(metres_per_second / _METRES_PER_SECOND_IN_MPH, _MPH)}"


def _within(value: float, limits: tuple[int, int]) -> int:
    return round(min(max(value, limits[0]), limits[1]))
