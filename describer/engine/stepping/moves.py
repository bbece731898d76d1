"""Carries out the rows that fired together: rules 1 (scans), 4 (choice), 6 and 9 (hold).

Every move reads the berths as they stood before any was made. The records are ordered so that a
train leaves a berth before the next one enters it.
"""

from collections import defaultdict
from typing import NamedTuple

from describer.engine.alarms import Alarms
from describer.engine.berths import Berths
from describer.engine.context import EngineContext
from describer.engine.links.outbound import OutboundLinks
from describer.engine.stepping.triggers import Firing
from describer.messages.alarms import AlarmKind
from describer.messages.records import Occupant
from stepping_tables.names import MARKER
from stepping_tables.steps.rows import Action, Row

_STEP = Action.STEP  # an enum is slow to look in


class _Move(NamedTuple):
    row: Row
    graced: bool
    occupant: Occupant | None  # None: a train with no description

    @property
    def train(self) -> int | None:
        return self.occupant.train if self.occupant else None

    @property
    def description(self) -> str:
        return self.occupant.description if self.occupant else MARKER


class Moves:
    def __init__(
        self, ledger: EngineContext, placing: Berths, alarms: Alarms, transmitting: OutboundLinks
    ) -> None:
        self._transmitting = transmitting
        self._ledger = ledger
        self._placing = placing
        self._alarms = alarms
        self._state = ledger.state

    def make(self, firings: list[Firing]) -> None:
        state, row = self._state, firings[0].row
        # The usual case: one step, which has no rival and cannot be held up.
        is_alone = len(firings) == 1 and row.action is _STEP and not (state.held or state.queues)
        if is_alone and (occupant := state.berths.get(row.source)):
            self._placing.step(row.source, row.target, occupant, "table", row.line)
        else:
            self._make_together(firings)

    def _make_together(self, firings: list[Firing]) -> None:
        rivals: defaultdict[str, list[_Move]] = defaultdict(list)
        copies: list[tuple[Row, Occupant]] = []
        for firing in firings:
            row, graced, sees_train = firing.row, firing.graced, firing.sees_train
            occupant = self._state.berths.get(row.source)
            if row.source in self._state.held:
                continue
            if occupant and not row.moves:
                copies.append((row, occupant))
            elif occupant or (sees_train and row.action is Action.STEP):
                rivals[row.source].append(_Move(row, graced, occupant))
        moves = self._one_into_each_berth([self._choose(each) for each in rivals.values()])
        self._carry_out(moves)
        entered = {move.row.target: move for move in moves}
        for row, occupant in copies:
            self._copy(row, occupant, entered.get(row.target))

    def warn_of_rivals(self, rows: list[Row], description: str) -> None:
        """`rows` would all move one description, and the first is taken."""
        taken = rows[0]
        # Rows that agree on where it goes are not in conflict.
        if others := [str(row.line) for row in rows if row.target != taken.target]:
            self.warn_of_conflict(
                taken.source,
                description,
                f"{description} in {taken.source} could go more than one way: "
                f"line {taken.line} of the table was taken, and not line {', '.join(others)}",
            )

    def warn_of_conflict(self, berth: str, description: str, message: str) -> None:
        self._alarms.raise_alarm(AlarmKind.TABLE_CONFLICT, berth, berth, message, description)

    def _choose(self, rivals: list[_Move]) -> _Move:
        if len(rivals) > 1:
            rivals = [move for move in rivals if not move.graced] or rivals
            self.warn_of_rivals([move.row for move in rivals], rivals[0].description)
        return rivals[0]

    def _one_into_each_berth(self, moves: list[_Move]) -> list[_Move]:
        """Trains that move in one scan never overwrite each other, so the weaker claim stays."""
        if len(moves) > 1:
            moves.sort(key=lambda move: (move.graced, move.occupant is None, move.row.line))
        winners: dict[str, _Move] = {}
        allowed = []
        for move in moves:
            target = move.row.target
            if target and self._is_obstructed(move.row, move.train, move.description):
                continue
            takes_many = not target or self._placing.berth(target).role == "entry"
            if takes_many or (winner := winners.setdefault(target, move)) is move:
                allowed.append(move)
            elif move.occupant:
                self._warn_of_taken_berth(move.row, move.description, winner)
        return sorted(allowed, key=lambda move: move.row.line)

    def _warn_of_taken_berth(self, row: Row, description: str, winner: _Move) -> None:
        self.warn_of_conflict(
            row.source,
            description,
            f"{description} did not go from {row.source} to {row.target}: {winner.description} "
            f"entered it at the same moment (lines {row.line} and {winner.row.line} of the table)",
        )

    def _is_obstructed(self, row: Row, train: int | None, description: str) -> bool:
        if (obstacle := self._placing.obstacle(row.target, train)) is None:
            return False
        message = f"{description} could not go from {row.source} to {row.target}: {obstacle}"
        subject = f"{row.target} {description}"
        self._alarms.raise_alarm(AlarmKind.STEP_BLOCKED, subject, row.target, message, description)
        return True

    def _carry_out(self, moves: list[_Move]) -> None:
        waiting = {move.row.source: move for move in moves}
        refilled: set[str] = set()
        for move in moves:
            chain: dict[str, _Move] = {}
            berth = move.row.source
            while berth in waiting and berth not in chain:
                chain[berth] = waiting[berth]
                berth = chain[berth].row.target
            for source, link in reversed(chain.items()):
                del waiting[source]
                # Only in a circle of trains is the berth ahead still to be left.
                circle = link.row.target in waiting
                queues = self._placing.would_queue(link.row.target, link.train)
                self._move(link, refilled=source in refilled, target_is_leaving=circle)
                if circle and not queues:
                    refilled.add(link.row.target)

    def _move(self, move: _Move, *, refilled: bool, target_is_leaving: bool) -> None:
        row = move.row
        if row.action is Action.CLEAR_OUT:
            self._placing.cancel(row.source, "clear-out", row.line)
            return
        occupant = move.occupant or self._ledger.new_train(MARKER)
        self._placing.step(
            row.source,
            row.target,
            occupant,
            "table",
            row.line,
            refilled=refilled,
            target_is_leaving=target_is_leaving,
        )
        if move.occupant is None:
            self._placing.raise_not_described(row.target, occupant)

    def _copy(self, row: Row, occupant: Occupant, arrival: _Move | None) -> None:
        if row.action is Action.TRANSMIT:
            self._transmitting.by_row(row, occupant)
        elif arrival and self._placing.berth(row.target).role != "entry":
            if arrival.train != occupant.train:
                self._warn_of_taken_berth(row, occupant.description, arrival)
        elif not self._is_obstructed(row, occupant.train, occupant.description):
            self._placing.copy(row, occupant)
