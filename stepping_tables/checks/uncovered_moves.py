"""Finds the signalled moves that would leave a train's description behind."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

from stepping_tables.checks.rows_on_plan import RowsOnPlan
from stepping_tables.plan.moves import Move
from stepping_tables.plan.stands import Stand
from stepping_tables.steps.rows import Action, Row


class Uncovered(NamedTuple):
    """A move, and a berth from which no row makes it."""

    move: Move
    berth: str


def uncovered_moves(plan: RowsOnPlan, entries: Collection[str] = ()) -> list[Uncovered]:
    """The moves that no row covers. `entries` are berths that trains are put into from outside."""
    coverage = _Coverage(plan, plan.filled | set(entries))
    return [each for move in plan.signalling.moves for each in coverage.gaps_in(move)]


class _Coverage:
    def __init__(self, plan: RowsOnPlan, filled: set[str]) -> None:
        self._plan = plan
        self._filled = filled
        # Signal -> the rows that step a description past it, and not into its berth.
        self._passing: defaultdict[str, dict[Row, None]] = defaultdict(dict)
        self._made: set[tuple[Move, str]] = set()  # each with the berth that a row makes it from
        posts = plan.signalling.rails.posts
        for berth, rows in plan.rows_from.items():
            for move in plan.moves_from(berth):
                for row in rows:
                    way = plan.way_taken(row, move)
                    if way:
                        self._made.add((move, berth))
                    if row.target != move.target:
                        for at in way & posts.keys() - {move.path[0]}:
                            self._passing[posts[at].name][row] = None

    def gaps_in(self, move: Move) -> Iterator[Uncovered]:
        stand = move.start
        assert stand
        if move.target in stand.berths:
            return
        if filled := [berth for berth in stand.berths if berth in self._filled]:
            gaps = (berth for berth in filled if not self._is_made_from(berth, stand, move))
            yield from (Uncovered(move, berth) for berth in gaps)
        elif not self._is_made_without_berth(stand, move):
            yield Uncovered(move, move.source)

    def _is_made_from(self, berth: str, stand: Stand, move: Move) -> bool:
        """True if a row makes the move from a berth, or from one that its train is handed on to."""
        nearer = {*stand.berths[: stand.berths.index(berth)], *self._other_end(stand)}
        handed_to = [berth]
        for each in handed_to:
            targets = (row.target for row in self._plan.rows_from.get(each, ()) if row.moves)
            handed_to += nearer.intersection(targets).difference(handed_to)
        return any((move, each) in self._made for each in handed_to)

    def _is_made_without_berth(self, stand: Stand, move: Move) -> bool:
        """For a signal whose berth nothing steps into: the table may keep its trains elsewhere."""
        if any((move, berth) in self._made for berth in (*stand.berths, *self._other_end(stand))):
            return True
        return any(
            row.action is Action.CLEAR_OUT or self._plan.way_taken(row, move, is_later=True)
            for row in self._passing[stand.signal]
        )

    def _other_end(self, stand: Stand) -> tuple[str, ...]:
        other = self._plan.signalling.stands.other_end(stand)
        return other.berths if other else ()
