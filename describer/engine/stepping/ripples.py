"""Rule 7: after every change, lets queues move up and ripples run until all is still."""

from heapq import heappop, heappush

from describer.engine.berths import Berths
from describer.engine.context import EngineContext
from describer.engine.links.outbound import OutboundLinks
from describer.engine.stepping.conditions import ConditionEvaluator
from describer.engine.stepping.moves import Moves
from describer.messages.records import Occupant
from stepping_tables.names import key_of
from stepping_tables.steps.rows import Action, Row


class Ripples:
    def __init__(
        self,
        ledger: EngineContext,
        judge: ConditionEvaluator,
        placing: Berths,
        moves: Moves,
        transmitting: OutboundLinks,
    ) -> None:
        self._transmitting = transmitting
        self._ledger = ledger
        self._area = ledger.area
        self._state = ledger.state
        self._judge = judge
        self._placing = placing
        self._moves = moves
        # For one run: the berths that each description has rippled through, by where it is now,
        # the copies made, and the berths where a circle was stopped.
        self._paths: dict[tuple[str, int], set[str]] = {}
        self._copied: set[tuple[int, int]] = set()
        self._stopped: set[tuple[str, int]] = set()

    def run(self) -> None:
        pending: list[tuple[int, str]] = []
        while True:
            for row in self._stirred_rows():
                heappush(pending, (row.line, row.source))
            if not pending:
                break
            self._try(heappop(pending)[1])
        self._paths.clear()
        self._copied.clear()
        self._stopped.clear()

    def _stirred_rows(self) -> list[Row]:
        berths, inputs = self._ledger.stirred_berths, self._ledger.stirred_inputs
        keys = list(inputs)
        inputs.clear()
        while berths:
            berth = next(iter(berths))
            del berths[berth]
            self._placing.tend(berth)
            keys.append(key_of("berth", berth))
        return [row for key in keys for row in self._area.ripples_watching.get(key, ())]

    def _try(self, berth: str) -> None:
        occupant = self._state.berths.get(berth)
        if occupant is None or berth in self._state.held:
            return
        ready = [row for row in self._area.ripples_from[berth] if self._is_ready(row)]
        movers = [row for row in ready if row.moves]
        for row in ready:
            if row.action is Action.TRANSMIT:
                self._transmitting.by_row(row, occupant)
            elif row.action is Action.COPY and not (movers and movers[0].target == row.target):
                self._copy(row, occupant)
        if movers:
            self._move(movers, occupant)

    def _is_ready(self, row: Row) -> bool:
        if row.action is Action.TRANSMIT:
            if self._transmitting.has_offered(row.link, self._state.berths[row.source].train):
                return False
        elif row.target in self._state.berths:
            return False
        return self._judge.holds(row.guard)

    def _copy(self, row: Row, occupant: Occupant) -> None:
        if (row.line, occupant.train) in self._copied:
            self._stop_circle(row, occupant)
        else:
            self._copied.add((row.line, occupant.train))
            self._placing.copy(row, occupant)

    def _move(self, rows: list[Row], occupant: Occupant) -> None:
        row = rows[0]
        path = self._paths.get((row.source, occupant.train), set())
        if row.target in path:
            self._stop_circle(row, occupant)
            return
        self._moves.warn_of_rivals(rows, occupant.description)
        self._paths.pop((row.source, occupant.train), None)
        if row.action is Action.CLEAR_OUT:
            self._placing.cancel(row.source, "clear-out", row.line)
        else:
            path.add(row.source)
            self._paths[row.target, occupant.train] = path
            self._placing.step(row.source, row.target, occupant, "ripple", row.line)

    def _stop_circle(self, row: Row, occupant: Occupant) -> None:
        if (row.source, occupant.train) not in self._stopped:
            self._stopped.add((row.source, occupant.train))
            self._moves.warn_of_conflict(
                row.source,
                occupant.description,
                f"{occupant.description} was kept in {row.source}: "
                f"line {row.line} of the table would send it round in a circle",
            )
