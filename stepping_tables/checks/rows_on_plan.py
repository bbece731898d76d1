"""Lays a table's rows on a drawing, to see which moves each one makes.

There are many right ways to write a table, so a row is given the benefit of every doubt: what is
not drawn cannot contradict it.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Final, NamedTuple

from stepping_tables.checks.berth_ways import BerthWays, Lies, Search
from stepping_tables.checks.ways import is_possible, ways_to_hold
from stepping_tables.diagrams.model import Heading
from stepping_tables.plan.moves import Move
from stepping_tables.plan.signalling import Signalling
from stepping_tables.plan.stands import Stand
from stepping_tables.steps.conditions import Test, tests_in
from stepping_tables.steps.rows import Action, Row, tests_of

_MAX_FIRINGS: Final = 64  # of one row


class Firing(NamedTuple):
    """One way in which a row can fire, as far as the drawing has the inputs that it tests."""

    occupied: frozenset[str]  # the tracks of its trigger
    cleared: frozenset[str]
    lies: Lies  # those that it tests, and those that its routes need
    signals: frozenset[str]  # that are off, that go on, or whose routes are set
    is_signal_off: bool


class RowsOnPlan:
    """A table beside its drawing."""

    def __init__(self, signalling: Signalling, rows: Sequence[Row]) -> None:
        self.signalling = signalling
        self._drawn = set(signalling.drawing.diagram.inputs())
        self.rows_from: defaultdict[str, list[Row]] = defaultdict(list)
        for row in rows:
            self.rows_from[row.source].append(row)
        self.filled = {row.local_target for row in rows if row.local_target}
        stops = {name for name, at in signalling.stands.by_signal.items() if self._is_stop(at)}
        self.ways = BerthWays(signalling, stops, self.filled | set(self.rows_from))
        self._route_moves = {route: move for move in signalling.moves for route in move.routes}
        # Signal -> the moves that end at it.
        self._arriving: defaultdict[str, list[Move]] = defaultdict(list)
        for move in (*signalling.moves, *signalling.ways_in.values()):
            if move.end:
                self._arriving[move.end.signal].append(move)
        self._moves_from: defaultdict[str, list[Move]] = defaultdict(list)
        for stand in signalling.stands.by_signal.values():
            for berth in dict.fromkeys([*stand.berths, *self.turning_berths(stand)]):
                self._moves_from[berth] += signalling.moves_from(stand)
        self._firings: dict[Row, list[Firing]] = {}

    def firings(self, row: Row) -> list[Firing]:
        if row not in self._firings:
            pairs = ((t, g) for t in ways_to_hold(row.trigger) for g in ways_to_hold(row.guard))
            ways = (self._firing(trigger, guard) for trigger, guard in pairs if is_possible(guard))
            self._firings[row] = list(islice(ways, _MAX_FIRINGS))
        return self._firings[row]

    def turning_berths(self, stand: Stand) -> list[str]:
        """The other berths whose trains can turn back, and leave by a signal."""
        other = self.signalling.stands.other_end(stand)
        turnings = self.signalling.turnings(stand)
        return [*(other.berths if other else ()), *(turning.berth for turning in turnings)]

    def moves_from(self, berth: str) -> list[Move]:
        """The moves that a train could make next with its description in a berth."""
        return self._moves_from.get(berth, [])

    def moves_stepped(self, row: Row) -> list[Move]:
        """The moves that a row makes in the plainest way, to their own berths. It is quick."""
        moves = (move for move in self.moves_from(row.source) if move.target == row.target)
        return [move for move in moves if self.way_taken(row, move)]

    def way_taken(self, row: Row, move: Move, *, is_later: bool = False) -> set[Heading]:
        """The rails along which a row takes a move's description; empty if it does not make it.

        With `is_later`, the row starts further back and skips the berth at the move's signal.
        """
        if row.action is Action.TRANSMIT:
            return set()
        lies = frozenset((lie.points, lie.lie) for lie in move.lies)
        way_back = set() if row.target == move.target else self._way_back(row, move)
        for firing in self.firings(row):
            way = way_back or self._way_on(row, move, lies | firing.lies)
            if way and (is_later or self._fires_on(firing, move, way)):
                return way
        return set()

    def _way_on(self, row: Row, move: Move, lies: Lies) -> set[Heading]:
        if len(lies) > len(dict(lies)):  # some points would have to lie both ways
            return set()
        if row.target == move.target:
            return set(move.path)
        if row.target not in self.ways.extents:
            # A clear out or a blind berth takes it off the line. A copy to there is only a display.
            return set(move.path) if row.moves else set()
        return self.ways.way(Search(move.path[:1], lies), row.target)

    def _way_back(self, row: Row, move: Move) -> set[Heading]:
        """The way to a berth that a train can reach only by reversing, as in a run-round.

        The points may be moved while it reverses, so they say nothing of such a way.
        """
        ways = self.ways
        if row.target not in ways.extents or ways.are_together(row.source, row.target):
            return set()
        if ways.leads_to(Search(move.path[:1]), row.target):
            return set()
        starts = [at.reversed() for at in move.path if ways.can_reverse(at)]
        starts += [] if ways.is_stop(move.path[-1]) else move.path[-1:]
        way = ways.way(Search(tuple(starts), may_reverse=True), row.target)
        return way and way | set(move.path)

    def _fires_on(self, firing: Firing, move: Move, way: set[Heading]) -> bool:
        assert move.start
        behind = self.ways.tracks(move.start.rear)
        tracks = self.ways.tracks(way) | self.ways.tracks(move.path)
        is_own = self.has_own_signal(firing, way, [move.start])
        return is_own and is_triggered(firing, tracks, behind)

    def has_own_signal(self, firing: Firing, way: Iterable[Heading], at: Iterable[Stand]) -> bool:
        """False if all the signals that a row tests are for other trains.

        A route may have been set from a signal further back, so those count as its own too.
        """
        if not firing.signals or firing.signals & {stand.signal for stand in at}:
            return True
        posts = self.signalling.rails.posts
        passed = [*way, *(heading.reversed() for stand in at for heading in stand.rear)]
        passed += (h for stand in at for move in self._arriving[stand.signal] for h in move.path)
        return any(posts[heading].name in firing.signals for heading in passed if heading in posts)

    def _firing(self, trigger: frozenset[Test], guard: frozenset[Test]) -> Firing:
        def named(tests: frozenset[Test], kind: str, state: str) -> frozenset[str]:
            names = {test.name for test in tests if (test.kind, test.state) == (kind, state)}
            is_known = all((kind, name) in self._drawn for name in names)
            return frozenset(names if is_known else ())

        tests = trigger | guard
        lies = {(test.name, test.state) for test in tests if test.kind == "points"}
        routes = named(tests, "route", "set")
        for move in filter(None, map(self._route_moves.get, routes)):
            lies |= {(lie.points, lie.lie) for lie in move.lies}
        off = named(tests, "signal", "off")
        entries = {self.signalling.drawing.diagram.routes[route].signal for route in routes}
        occupied = named(trigger, "track", "occupied")
        is_by_occupation = any(test.state == "occupied" for test in trigger)
        return Firing(
            occupied=occupied,
            cleared=frozenset() if is_by_occupation else named(trigger, "track", "clear"),
            lies=frozenset(lies),
            signals=off | entries | named(trigger, "signal", "on"),
            is_signal_off=bool(off),
        )

    def _is_stop(self, stand: Stand) -> bool:
        """True if the table cannot mean to step a description past a signal without its berth.

        It can if the berth has no steps, or has them only for some trains, as a shunt signal does.
        """
        steps = list(self._steps_from(stand))
        return any(map(_is_for_every_train, steps)) or bool(
            steps and self.filled.isdisjoint(stand.berths)
        )

    def _steps_from(self, stand: Stand) -> Iterator[Row]:
        rows = (row for berth in stand.berths for row in self.rows_from.get(berth, ()))
        return (row for row in rows if row.action is Action.STEP and row.trigger)


def is_triggered(firing: Firing, ahead: set[str], behind: set[str]) -> bool:
    """True if a train that leaves the tracks `behind` for those `ahead` could trigger a row."""
    if firing.occupied:
        return not firing.occupied.isdisjoint(ahead | behind if firing.is_signal_off else ahead)
    return not firing.cleared or not firing.cleared.isdisjoint(ahead | behind)


def follows_a_train(row: Row) -> bool:
    """True if a row is triggered by a train's movement, and not just by the signaller."""
    return any(test.kind == "track" or test.state == "on" for test in tests_in(row.trigger))


def _is_for_every_train(row: Row) -> bool:
    """True if a row has only the track and the points to go by, or is for a main route."""
    others = [test for test in tests_of(row) if test.kind not in ("track", "points")]
    return not others or any(test.kind == "route" and test.name.endswith("(M)") for test in others)
