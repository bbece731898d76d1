"""Finds the signalled moves that would leave a train's description behind."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cached_property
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
        rows = [row for rows in plan.rows_from.values() for row in rows]
        stepped = {row: plan.moves_stepped(row) for row in rows}
        self._stepped = {(move, row.source) for row in rows for move in stepped[row]}
        self._unusual = [row for row in rows if not stepped[row]]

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
        nearer = {*stand.berths[: stand.berths.index(berth)], *self._plan.turning_berths(stand)}
        handed_to = [berth]
        for each in handed_to:
            targets = (row.target for row in self._plan.rows_from.get(each, ()) if row.moves)
            handed_to += nearer.intersection(targets).difference(handed_to)
        return self._is_made(move, handed_to)

    def _is_made_without_berth(self, stand: Stand, move: Move) -> bool:
        """For a signal whose berth nothing steps into: the table may keep its trains elsewhere."""
        if self._is_made(move, [*stand.berths, *self._plan.turning_berths(stand)]):
            return True
        return any(
            row.action is Action.CLEAR_OUT or self._plan.way_taken(row, move, is_later=True)
            for row in self._passing[stand.signal]
        )

    def _is_made(self, move: Move, berths: list[str]) -> bool:
        """The rails are searched only for a move that no row makes in the plainest way."""
        if any((move, berth) in self._stepped for berth in berths):
            return True
        rows = (row for berth in berths for row in self._plan.rows_from.get(berth, ()))
        return any(self._plan.way_taken(row, move) for row in rows)

    @cached_property
    def _passing(self) -> defaultdict[str, set[Row]]:
        """Signal -> the rows that take a description past it, and not into its berth."""
        posts = self._plan.signalling.rails.posts
        passing = defaultdict(set)
        for row in self._unusual:
            for move in self._plan.moves_from(row.source):
                for at in (self._plan.way_taken(row, move) & posts.keys()) - {move.path[0]}:
                    passing[posts[at].name].add(row)
        return passing
