"""Makes up services for a railway that has no timetable, which between them take every route."""

from collections import Counter
from collections.abc import Iterator
from itertools import cycle, product
from typing import Final

from drivers.simulator.model import (
    DAY_MINUTES,
    Connections,
    Layout,
    Leg,
    LiftLeg,
    ReverseLeg,
    RunLeg,
    Start,
    Step,
    StopLeg,
    TrainService,
)
from drivers.simulator.searching import cheapest_path

# What a journey is charged, so that it is as much like a real one as it can be.
_NEW_ROUTE: Final = 0.1
_USED_ROUTE: Final = 1
_TURNING_BACK: Final = 40  # where it could have gone on
_AT_A_BUFFER_STOP: Final = 100  # to start or to end there, and not at an edge
_ANYWHERE: Final = 200
# A journey goes out of its way for more routes until it has this many.
_LONG_ENOUGH: Final = 20

_STOP_SECONDS: Final = 30
_TURNING_SECONDS: Final = 45
_SETTING_SECONDS: Final = 30  # to set a route and release it, beyond the time to run over it
_HEADROOM: Final = 2  # the busiest track is booked for about half of the time
_LEAST_MINUTES_APART: Final = 4
_STEMS: Final = ["".join(pair) for pair in product("214563789", "ABCDFGHJKLMNPRSTUVWY")]

_Node = Start | Step


def made_up_services(layout: Layout) -> tuple[TrainService, ...]:
    """Each journey is made once in a cycle, which is long enough for the railway to carry them."""
    journeys = [
        (start, tuple(_legs(layout, steps))) for start, steps in _Tours(layout.connections).all()
    ]
    minutes = _cycle_minutes(layout, journeys)
    # Those from each entry are spread through the cycle.
    totals = Counter(start for start, _ in journeys)
    seen: Counter[Start] = Counter()

    def share_of_cycle(journey: tuple[Start, tuple[Leg, ...]]) -> float:
        seen[start := journey[0]] += 1
        return (seen[start] - 0.5) / totals[start]

    in_order = zip(sorted(journeys, key=share_of_cycle), cycle(_STEMS))
    return tuple(
        TrainService(
            description=stem,
            start=start,
            legs=legs,
            stock=layout.stock,
            is_dispatched=True,
            every_minutes=minutes,
            first_minute=number * minutes // len(journeys),
        )
        for number, ((start, legs), stem) in enumerate(in_order)
    )


class _Tours:
    """Finds journeys until every route has been taken."""

    def __init__(self, connections: Connections) -> None:
        self._connections = connections
        self._routes = set(connections.after)  # those that no journey has yet

    def all(self) -> Iterator[tuple[Start, list[Step]]]:
        starts: list[tuple[float, _Node]] = [
            (self._cost_to_start(start), start) for start in self._connections.starts
        ]
        while path := cheapest_path(starts, self._onward, self._if_new):
            start, *rest = path
            assert isinstance(start, Start)
            steps: list[Step] = []
            self._add(rest, steps)
            while len(steps) < _LONG_ENOUGH and (more := self._to_more(steps[-1])):
                self._add(more[1:], steps)
            self._add(self._to_end(steps[-1])[1:], steps)
            yield start, steps

    def _to_end(self, last: _Node) -> list[_Node]:
        return cheapest_path([(0, last)], self._onward, self._cost_to_end) or []

    def _to_more(self, last: _Node) -> list[_Node] | None:
        """The way on to a route that has not been taken, turning only at a buffer stop."""

        def onward(node: _Node) -> Iterator[tuple[float, _Node]]:
            return ((cost, step) for cost, step in self._onward(node) if cost < _TURNING_BACK)

        return cheapest_path([(0, last)], onward, self._if_new)

    def _add(self, nodes: list[_Node], steps: list[Step]) -> None:
        for step in nodes:
            assert isinstance(step, Step)
            steps.append(step)
            self._routes.discard(step.route.name)

    def _onward(self, node: _Node) -> Iterator[tuple[float, _Node]]:
        is_dead_end = all(step.reverses for step in self._connections.steps_after(node))
        for step in self._connections.steps_after(node):
            cost = _NEW_ROUTE if step.route.name in self._routes else _USED_ROUTE
            yield cost + _TURNING_BACK * (step.reverses and not is_dead_end), step

    def _if_new(self, node: _Node) -> float | None:
        return 0 if isinstance(node, Step) and node.route.name in self._routes else None

    def _cost_to_start(self, start: Start) -> float:
        if not start.is_placed:
            return 0
        return _AT_A_BUFFER_STOP if start.way_in.name in self._connections.dead_ends else _ANYWHERE

    def _cost_to_end(self, node: _Node) -> float:
        assert isinstance(node, Step)
        if node.route.name in self._connections.exits:
            return 0
        return _AT_A_BUFFER_STOP if node.route.name in self._connections.dead_ends else _ANYWHERE


def _arrives(layout: Layout, route: str) -> bool:
    return any(point.event == "arrive" for point in layout.timing.get(route, ()))


def _legs(layout: Layout, steps: list[Step]) -> Iterator[Leg]:
    exits = layout.connections.exits
    for route, reverses in steps:
        if reverses:
            yield from (StopLeg(_TURNING_SECONDS), ReverseLeg(None))
        yield RunLeg((route,))
        if _arrives(layout, route.name) and route.name not in exits:
            yield StopLeg(_STOP_SECONDS)
    if steps[-1].route.name not in exits:
        yield from (StopLeg(_STOP_SECONDS), LiftLeg())


def _cycle_minutes(layout: Layout, journeys: list[tuple[Start, tuple[Leg, ...]]]) -> int:
    """Long enough for the busiest track to carry every journey. It divides a day."""
    booked: Counter[str] = Counter()  # seconds
    for start, legs in journeys:
        route = start.way_in
        for leg in (RunLeg((route,)), *legs):
            if isinstance(leg, RunLeg):
                [route] = leg.choices
                seconds = layout.seconds_over(route) + _SETTING_SECONDS
                booked.update(dict.fromkeys(route.needs, round(seconds)))
            elif isinstance(leg, StopLeg):
                booked[route.tracks[-1]] += round(leg.seconds)
    least = max(_HEADROOM * max(booked.values(), default=0) / 60, _LEAST_MINUTES_APART)
    cycles = (minutes for minutes in range(1, DAY_MINUTES) if DAY_MINUTES % minutes == 0)
    return next((minutes for minutes in cycles if minutes >= least), DAY_MINUTES)
