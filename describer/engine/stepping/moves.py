"""Carries out the rows that fired together: rules 1 (scans), 4 (choice) and 6 (not described)."""

from collections import defaultdict

from describer.engine.alarms import Alarms
from describer.engine.berths import Berths
from describer.engine.context import EngineContext
from describer.engine.links.outbound import OutboundLinks
from describer.engine.stepping.triggers import Firing
from describer.messages.alarms import AlarmKind
from describer.messages.records import Occupant
from stepping_tables.findings import line_name
from stepping_tables.names import MARKER
from stepping_tables.steps.rows import Action, Row


class Moves:
    """Decides which of a scan's firings take effect, and makes them in a safe order.

    Each firing has the train that its berth held before any move was made. The records are ordered
    so that a train leaves a berth before the next one enters it.
    """

    def __init__(
        self, context: EngineContext, berths: Berths, alarms: Alarms, outbound: OutboundLinks
    ) -> None:
        self._context = context
        self._berths = berths
        self._alarms = alarms
        self._outbound = outbound

    def make(self, firings: list[Firing]) -> None:
        """Makes the steps and clear-outs, and then the copies and transmissions."""
        moves: list[Firing] = []
        copies: list[tuple[Row, Occupant]] = []
        for firing in firings:
            row, occupant = firing.row, firing.occupant
            if not self._berths.may_leave(row.source):
                continue
            if occupant and not row.moves:
                copies.append((row, occupant))
            elif occupant or firing.undescribed:
                moves.append(firing)
        if len(moves) > 1:
            moves = self._one_from_each_berth(moves)
        moves = self._one_into_each_berth(moves)
        if len(moves) > 1:
            moves = self._front_first(moves)
        for move in moves:
            self._move(move)
        for row, occupant in copies:
            self._copy(row, occupant, moves)

    def warn_of_rivals(self, rows: list[Row], description: str) -> None:
        """Warns that several rows would move one description, if they disagree on where to."""
        taken = rows[0]
        if others := [line_name(row.line) for row in rows if row.target != taken.target]:
            self.warn_of_conflict(
                taken.source,
                description,
                f"{description} in {taken.source} could go more than one way: "
                f"line {line_name(taken.line)} of the table was taken, "
                f"and not line {', '.join(others)}",
            )

    def warn_of_conflict(self, berth: str, description: str, message: str) -> None:
        self._alarms.raise_alarm(AlarmKind.TABLE_CONFLICT, berth, berth, message, description)

    def _one_from_each_berth(self, moves: list[Firing]) -> list[Firing]:
        """Chooses each description's move: one that needs no grace, and then the earliest row.

        They are given in order of their claims to a berth, the strongest first.
        """
        by_source: defaultdict[str, list[Firing]] = defaultdict(list)
        for move in moves:
            by_source[move.row.source].append(move)
        chosen = []
        for every in by_source.values():
            rivals = [move for move in every if not move.graced] or every
            self.warn_of_rivals([move.row for move in rivals], rivals[0].description)
            chosen.append(rivals[0])
        return sorted(chosen, key=lambda move: (move.graced, move.undescribed, move.row.line))

    def _one_into_each_berth(self, moves: list[Firing]) -> list[Firing]:
        """Drops the moves that are blocked, or whose berth an earlier one in the list has taken.

        So trains that move in one scan never overwrite each other.
        """
        taken: dict[str, Firing] = {}
        allowed = []
        for move in moves:
            row = move.row
            if self._is_blocked(row, move.occupant):
                continue
            if row.target not in taken or not self._takes_only_one(row.target):
                taken[row.target] = move
                allowed.append(move)
            elif move.occupant:
                self._warn_of_taken_berth(row, move.description, taken[row.target])
        return allowed

    def _takes_only_one(self, target: str) -> bool:
        """False of an entry, where trains queue, and of the empty target of a clear-out."""
        return bool(target) and not self._berths.is_entry(target)

    def _warn_of_taken_berth(self, row: Row, description: str, winner: Firing) -> None:
        self.warn_of_conflict(
            row.source,
            description,
            f"{description} did not go from {row.source} to {row.target}: {winner.description} "
            f"entered it at the same moment "
            f"(lines {line_name(row.line)} and {line_name(winner.row.line)} of the table)",
        )

    def _is_blocked(self, row: Row, occupant: Occupant | None) -> bool:
        """True, with a warning, if the row's `to` berth cannot take the train."""
        obstacle = self._berths.obstacle(row.target, occupant.train if occupant else None)
        if obstacle is None:
            return False
        description = occupant.description if occupant else MARKER
        message = f"{description} could not go from {row.source} to {row.target}: {obstacle}"
        subject = f"{row.target} {description}"
        self._alarms.raise_alarm(AlarmKind.STEP_BLOCKED, subject, row.target, message, description)
        return True

    def _front_first(self, moves: list[Firing]) -> list[Firing]:
        """Orders moves by their rows, but with each after that of the train in front of it.

        In a circle of trains, as when two change places, one has to go first. It enters a berth
        that is still to be left, and the move that then leaves that berth must not empty it.
        """
        waiting = {move.row.source: move for move in sorted(moves, key=lambda move: move.row.line)}
        ordered: list[Firing] = []
        for berth in list(waiting):
            # This train and those in front of it, as far as one with nothing in its way.
            chain: dict[str, Firing] = {}
            ahead = berth
            while ahead in waiting:
                chain[ahead] = front = waiting.pop(ahead)
                ahead = front.row.target
            if ahead in chain:
                front.target_is_leaving = True
                chain[ahead].refilled = not self._berths.would_queue(ahead, front.train)
            ordered += reversed(chain.values())
        return ordered

    def _move(self, move: Firing) -> None:
        """Makes one step or clear-out. A train with no description is given the marker."""
        row = move.row
        if not row.target:
            self._berths.cancel(row.source, "clear-out", row.line)
            return
        occupant = move.occupant or self._context.new_train(MARKER)
        self._berths.step(
            row.source,
            row.target,
            occupant,
            "table",
            row.line,
            refilled=move.refilled,
            target_is_leaving=move.target_is_leaving,
        )
        if move.undescribed and move.stands_for is None:
            self._berths.raise_not_described(row.target, occupant)

    def _copy(self, row: Row, occupant: Occupant, moves: list[Firing]) -> None:
        """Makes a copy or a transmission. A copy gives way to a train that has just stepped in."""
        if row.action is Action.TRANSMIT:
            self._outbound.send_by_row(row, occupant)
            return
        arrival = next((move for move in moves if move.row.target == row.target), None)
        if arrival and self._takes_only_one(row.target):
            if arrival.train != occupant.train:
                self._warn_of_taken_berth(row, occupant.description, arrival)
        elif not self._is_blocked(row, occupant):
            self._berths.copy(row, occupant)
