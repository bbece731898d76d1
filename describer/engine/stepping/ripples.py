"""Rule 7: after every change, lets queues move up and ripples run until all is still."""

from heapq import heappop, heappush

from describer.engine.berth_upkeep import BerthUpkeep
from describer.engine.berths import Berths
from describer.engine.context import EngineContext
from describer.engine.links.outbound import OutboundLinks
from describer.engine.stepping.conditions import ConditionEvaluator
from describer.engine.stepping.moves import Moves
from describer.messages.records import Occupant
from stepping_tables.findings import line_name
from stepping_tables.names import key_of
from stepping_tables.steps.rows import Action, Row


class Ripples:
    """Runs the rows that have no trigger, which fire whenever they can.

    Only rows that name a changed berth or input are looked at, the earliest in the table first.
    """

    def __init__(
        self,
        context: EngineContext,
        conditions: ConditionEvaluator,
        berths: Berths,
        upkeep: BerthUpkeep,
        moves: Moves,
        outbound: OutboundLinks,
    ) -> None:
        self._context = context
        self._area = context.area
        self._conditions = conditions
        self._berths = berths
        self._upkeep = upkeep
        self._moves = moves
        self._outbound = outbound
        # These last for one run, and stop a description from going round for ever.
        self._paths: dict[tuple[str, int], set[str]] = {}  # berth and train -> the berths it left
        self._copied: set[tuple[int, int]] = set()  # line and train
        self._stopped: set[tuple[str, int]] = set()  # berth and train, once warned of

    def run(self) -> None:
        """Follows up every changed berth and input, and whatever that changes in turn."""
        pending: list[tuple[int, str]] = []
        while True:
            for row in self._follow_up_changes():
                heappush(pending, (row.line, row.source))
            if not pending:
                break
            _, berth = heappop(pending)
            self._ripple_from(berth)
        self._paths.clear()
        self._copied.clear()
        self._stopped.clear()

    def _follow_up_changes(self) -> list[Row]:
        """Lets each changed berth do what its role asks, and gives the rows to look at again."""
        berths, inputs = self._context.changed_berths, self._context.changed_inputs
        keys = list(inputs)
        inputs.clear()
        while berths:
            berth = next(iter(berths))
            del berths[berth]
            self._upkeep.after_change(berth)
            keys.append(key_of("berth", berth))
        return [row for key in keys for row in self._area.ripples_watching.get(key, ())]

    def _ripple_from(self, berth: str) -> None:
        """Fires a berth's ripples that are ready: copies and transmissions, and then one move."""
        occupant = self._berths.movable(berth)
        if occupant is None:
            return
        ready = [row for row in self._area.ripples_from[berth] if self._is_ready(row, occupant)]
        movers = [row for row in ready if row.moves]
        destination = movers[0].target if movers else None
        for row in ready:
            if row.action is Action.TRANSMIT:
                self._outbound.send_by_row(row, occupant)
            elif row.action is Action.COPY and row.target != destination:
                self._copy(row, occupant)
        if movers:
            self._move(movers, occupant)

    def _is_ready(self, row: Row, occupant: Occupant) -> bool:
        if row.action is Action.TRANSMIT:
            has_room = not self._outbound.has_offered(row.link, occupant.train)
        else:
            has_room = row.target not in self._context.state.berths
        return has_room and self._conditions.holds(row.guard)

    def _copy(self, row: Row, occupant: Occupant) -> None:
        if (row.line, occupant.train) in self._copied:
            self._stop_circle(row, occupant)
        else:
            self._copied.add((row.line, occupant.train))
            self._berths.copy(row, occupant)

    def _move(self, rows: list[Row], occupant: Occupant) -> None:
        """Takes the first of these rows, unless it leads back to where the train has just been."""
        row = rows[0]
        path = self._paths.get((row.source, occupant.train), set())
        if row.target in path:
            self._stop_circle(row, occupant)
            return
        self._moves.warn_of_rivals(rows, occupant.description)
        self._paths.pop((row.source, occupant.train), None)
        if row.action is Action.CLEAR_OUT:
            self._berths.cancel(row.source, "clear-out", row.line)
        else:
            path.add(row.source)
            self._paths[row.target, occupant.train] = path
            self._berths.step(row.source, row.target, occupant, "ripple", row.line)

    def _stop_circle(self, row: Row, occupant: Occupant) -> None:
        if (row.source, occupant.train) not in self._stopped:
            self._stopped.add((row.source, occupant.train))
            self._moves.warn_of_conflict(
                row.source,
                occupant.description,
                f"{occupant.description} was kept in {row.source}: "
                f"line {line_name(row.line)} of the table would send it round in a circle",
            )
