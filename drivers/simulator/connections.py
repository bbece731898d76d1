"""Works out, from a drawing, where trains can start and which route can follow which."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from drivers.simulator.drawn_routes import DrawnRoutes
from drivers.simulator.model import Connections, Route, Start, Step, TimingPoint
from stepping_tables.plan.moves import Move, Turning, WayBack
from stepping_tables.plan.signalling import Signalling
from stepping_tables.plan.stands import Stand
from stepping_tables.reporting_points import ReportingPoint


def connections_of(
    signalling: Signalling, drawn: DrawnRoutes, routes: Mapping[str, Route]
) -> Connections:
    """Joins up the drawn routes. `routes` has them as railway.toml has changed them."""
    return _Joiner(signalling, drawn, routes).connections()


def both_way_berths(signalling: Signalling) -> Iterator[tuple[str, ...]]:
    """The berths at the two ends of each stretch where a train can turn back."""
    for stand in signalling.stands.by_signal.values():
        other = signalling.stands.other_end(stand)
        if other and stand.berths < other.berths:
            yield stand.berths + other.berths


def timing_of(
    drawn: DrawnRoutes, reporting: Sequence[ReportingPoint]
) -> dict[str, tuple[TimingPoint, ...]]:
    """The places at which each route's trains are reported, in the order that they come."""
    moves_from, moves_to = defaultdict(set), defaultdict(set)
    for name, move in drawn.moves.items():
        for berth in move.start.berths if move.start else ():
            moves_from[berth].add(name)
        for berth in move.end.berths if move.end else [move.target]:
            moves_to[berth].add(name)
    timing = defaultdict(list)
    for point in sorted(reporting, key=lambda point: point.offset_seconds):
        leaving, reaching = moves_from[point.source], moves_to[point.target]
        if point.step_type in "FC":
            names = leaving if point.step_type == "F" else leaving & reaching
        elif point.step_type in "TI":
            names = reaching if point.step_type == "T" else set()
        else:
            # A step that goes past a berth is timed by its last move, or a departure by its first.
            names = leaving & reaching or (leaving if point.event == "depart" else reaching)
        timed = TimingPoint(point.event, point.location, point.offset_seconds, point.platform)
        for name in names:
            timing[name].append(timed)
    return {name: tuple(dict.fromkeys(timing[name])) for name in drawn.moves if name in timing}


class _Joiner:
    """Finds the steps that a train can take once it has made a move."""

    def __init__(
        self, signalling: Signalling, drawn: DrawnRoutes, routes: Mapping[str, Route]
    ) -> None:
        self._signalling = signalling
        self._drawn = drawn
        self._routes_from: defaultdict[str, list[Route]] = defaultdict(list)
        for name, move in drawn.moves.items():
            self._routes_from[move.signal].append(routes[name])

    def connections(self) -> Connections:
        moves = self._drawn.moves
        ways_in = {move: self._drawn.way_in(move) for move in self._signalling.ways_in.values()}
        contested = self._contested_berths()
        starts = {
            Start(move.target, route, is_queued=move.target not in contested): self._after(move)
            for move, route in ways_in.items()
        }
        for stand in self._signalling.stands.by_signal.values():
            if stand.track:
                starts[self._placed(stand)] = tuple(map(Step, self._routes_from[stand.signal]))
        stands = self._signalling.stands.by_signal.values()
        dead_ends = [name for name, move in moves.items() if move.ends_at == "buffer"]
        dead_ends += [self._placed(s).way_in.name for s in stands if s.starts_at == "buffer"]
        return Connections(
            starts=starts,
            after={name: self._after(move) for name, move in moves.items()},
            exits=frozenset(name for name, move in moves.items() if move.ends_at == "edge"),
            dead_ends=frozenset(dead_ends),
        )

    def _contested_berths(self) -> set[str]:
        """Those where a description would be in the way, if it came before its train."""
        signalling = self._signalling
        berths = {move.target for move in signalling.moves}
        for move in signalling.moves:
            if rivals := self._drawn.rival_berths(move):
                berths.update((move.source, *rivals))
        for move in signalling.ways_in.values():
            if move.way_back or (move.end and signalling.turnings(move.end)):
                berths.add(move.target)
        return berths

    def _placed(self, stand: Stand) -> Start:
        way_in = Route(
            name=f"at {stand.signal}",
            signal="",
            tracks=(stand.track,),
            berths=stand.filling_order,
            is_reported=False,
            place=self._drawn.place(stand),
        )
        return Start(stand.filling_order[-1], way_in, is_queued=False, is_placed=True)

    def _after(self, move: Move) -> tuple[Step, ...]:
        ahead = move.end.signal if move.end and move.ends_at == "signal" else ""
        back = self._turning_back(move, move.way_back) if move.way_back else ()
        return (*map(Step, self._routes_from[ahead]), *back)

    def _turning_back(self, move: Move, way: WayBack) -> Iterator[Step]:
        """The routes from the signal that a train turns back to, each with the way there."""
        signalling = self._signalling
        points = tuple((lie.points, lie.lie) for lie in way.lies)
        back_over = way.tracks[1:]
        for route in self._routes_from[way.stand.signal]:
            onward = self._drawn.moves[route.name]
            is_in_berth = move.target in way.stand.berths
            if is_in_berth or signalling.can_turn(Turning(move.target, way.named_lies), onward):
                # The points behind are kept as they are, for they say which siding it has left.
                back = replace(
                    route,
                    lead_in=back_over + route.lead_in,
                    points=points + route.points,
                    locks=(*way.tracks, *route.locks),
                )
                yield Step(back, reverses=True)
