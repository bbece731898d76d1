"""Carries out the signaller's answer to a doubt: recover, undo that, or dismiss it."""

from msgspec.structs import replace

from describer.engine.berths import Berths
from describer.engine.context import EngineContext
from describer.engine.refusal import RefusalError, require_berth
from describer.engine.tracking.doubts import Doubts
from describer.engine.tracking.nearby import NearbyTrains
from describer.engine.tracking.recovering import Recovering
from describer.messages import commands as c
from describer.messages.records import Doubted, Leg, Occupant
from stepping_tables.names import MARKER


class RecoverCommands:
    """Each method raises RefusalError, and changes nothing, if it cannot do what is asked."""

    def __init__(
        self, context: EngineContext, berths: Berths, doubts: Doubts, recovering: Recovering
    ) -> None:
        self._context = context
        self._state = context.state
        self._berths = berths
        self._doubts = doubts
        self._recovering = recovering
        self._nearby = NearbyTrains(context)

    def obey(self, command: c.DoubtCommand) -> None:
        if isinstance(command, c.UndoRecovery):
            recoveries = list(self._context.memory.recoveries.values())
            self._undo(_chosen(recoveries[::-1], command, "has lately been recovered"))
            return
        doubt = _chosen(list(self._state.doubts.values()), command, "is in doubt")
        if isinstance(command, c.Dismiss):
            self._doubts.end(doubt, "dismissed", by_hand=True)
        else:
            self._recover(doubt if command.to is None else self._leading_to(doubt, command.to))

    def recover_by_interposing(self, berth: str, description: str) -> bool:
        """Recovers a description in doubt that is interposed where its train may be, if it is."""
        there = self._state.berths.get(berth)
        if (there and there.description != MARKER) or self._berths.is_entry(berth):
            return False
        for doubt in self._state.doubts.values():
            may_be_here = berth in doubt.berths[1:] or not self._state.place_of(doubt.train)
            if doubt.description == description and doubt.has_gone and may_be_here:
                self._recover(self._leading_to(doubt, berth))
                return True
        return False

    def _leading_to(self, doubt: Doubted, berth: str) -> Doubted:
        """The doubt, with its path ending where the signaller says that the train is."""
        require_berth(self._context.area, berth)
        berths = [leg.berth for leg in doubt.path]
        if berth == doubt.berth and self._state.place_of(doubt.train):
            raise RefusalError(f"{doubt.description} is in {berth} already: dismiss the doubt")
        path = (
            doubt.path[: berths.index(berth) + 1] if berth in berths else self._way_to(doubt, berth)
        )
        there = self._state.berths.get(berth)
        marker = there.train if there and there.description == MARKER and not there.copy else None
        return replace(doubt, path=path, marker=marker, never_came=False, since=self._context.now)

    def _way_to(self, doubt: Doubted, berth: str) -> tuple[Leg, ...]:
        """The fewest steps from a doubt's berth to another, or one step if the plan has none."""
        paths: dict[str, tuple[str, ...]] = {doubt.berth: ()}
        pending = [doubt.berth]
        for reached in pending:
            for way in self._context.area.plan.ways_from.get(reached, ()):
                if way.target and way.target not in paths:
                    paths[way.target] = (*paths[reached], way.target)
                    pending.append(way.target)
        return tuple(Leg(each, self._context.now) for each in paths.get(berth) or (berth,))

    def _recover(self, doubt: Doubted) -> None:
        description = doubt.description
        if not doubt.path:
            raise RefusalError(f"nothing shows where {description} is: say which berth")
        end = doubt.path[-1].berth
        there = self._state.berths.get(end)
        has_left = not end or self._berths.definition(end).shows_departed
        if end and not self._context.area.has_berth(end):
            raise RefusalError(f"{end} is no longer a berth: say where {description} is")
        if not (has_left or doubt.marker or self._nearby.is_followed(doubt)):
            raise RefusalError(
                f"another train has passed since: say which berth {description} is in"
            )
        has_room = has_left or self._berths.is_entry(end)
        if there and not (has_room or there.copy or there.train == doubt.marker):
            raise RefusalError(f"{end} now holds {there.description}")
        for berth in (doubt.berth, end):
            if not self._berths.may_leave(berth):
                raise RefusalError(f"{berth} is held: release it first")
        self._doubts.write(doubt)
        self._doubts.end(doubt, "recovered", by_hand=True)
        if doubt.never_came and self._state.place_of(doubt.train):
            self._recovering.take_back(doubt.occupant, doubt.berth, end)
        else:
            self._recovering.move_on(doubt.occupant, doubt.berth, doubt.path, doubt.marker)

    def _undo(self, doubt: Doubted) -> None:
        """Puts a description back in doubt, and its marker back too, unless it has stepped on."""
        place, end = self._state.place_of(doubt.train), doubt.path[-1].berth
        if doubt.train in self._state.doubts:
            raise RefusalError(f"{doubt.description} is in doubt already")
        same_place = self._context.area.plan.same_place.get(end, (end,))
        if place is None or place.position > 1 or place.berth not in same_place:
            raise RefusalError(
                f"too late to undo: {doubt.description} has left {end or 'the area'}"
            )
        if not self._context.area.has_berth(doubt.berth):
            raise RefusalError(f"{doubt.berth} is no longer a berth")
        occupant = self._state.berths[place.berth]
        if occupant != doubt.occupant:
            raise RefusalError(f"too late to undo: {doubt.description} has been changed")
        self._recovering.take_back(occupant, place.berth, doubt.berth)
        if doubt.marker is not None and not self._state.place_of(doubt.marker):
            self._berths.show(place.berth, Occupant(MARKER, doubt.marker), "undo")
        self._doubts.write(replace(doubt, declined=True))


def _chosen(doubts: list[Doubted], command: c.DoubtCommand, state: str) -> Doubted:
    """The one doubt that a command means. A train's number tells apart two with one description."""
    found = [
        doubt
        for doubt in doubts
        if doubt.description.upper() == command.description and command.train in (None, doubt.train)
    ]
    if not found:
        raise RefusalError(f"no {command.description} {state}")
    if len(found) > 1 and not isinstance(command, c.UndoRecovery):
        numbers = " and ".join(f"train {doubt.train} from {doubt.berth}" for doubt in found)
        raise RefusalError(f"more than one {command.description} {state}: {numbers}")
    return found[0]
