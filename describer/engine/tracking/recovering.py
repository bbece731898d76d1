"""Moves a description to where its train is, with all that the steps it missed would have done."""

from collections.abc import Sequence

from msgspec.structs import replace

from describer.engine.berth_upkeep import BerthUpkeep
from describer.engine.berths import Berths, fields_of, replaced_text
from describer.engine.context import EngineContext
from describer.engine.links.outbound import OutboundLinks
from describer.messages import records as r
from describer.messages.records import Leg, Occupant
from stepping_tables.names import MARKER
from stepping_tables.steps.rows import Action


class Recovering:
    """Makes the moves whose cause is `recovered`. It decides nothing: it is given the path."""

    def __init__(
        self, context: EngineContext, berths: Berths, upkeep: BerthUpkeep, outbound: OutboundLinks
    ) -> None:
        self._context = context
        self._state = context.state
        self._berths = berths
        self._upkeep = upkeep
        self._outbound = outbound

    def move_on(
        self, occupant: Occupant, source: str, path: Sequence[Leg], marker: int | None = None
    ) -> None:
        """Steps a description along a path, in place of the marker that has gone before it.

        It makes a step into each berth that is free. One that holds another train is passed
        through, as a `via` of the next step.
        """
        if marker is not None:
            self._outbound.hand_over(marker, occupant)
            self.remove_marker(marker)
        self._bring_to_front(occupant.train)
        if place := self._state.place_of(occupant.train):
            source = place.berth
        start, behind, had_marker = source, source, False
        via: list[Leg] = []
        for leg in path:
            is_last = leg is path[-1]
            if not leg.berth:
                self._leave_area(occupant, start, via)
            elif is_last or self._is_free(leg.berth):
                self._step(occupant, start, leg, via, is_past=leg.seen and marker is None)
                start, via = leg.berth, []
            else:
                via.append(leg)
            if not had_marker:  # a marker fires these rows for itself
                self._fire_side_rows(occupant, behind, leg.berth, is_last=is_last)
            behind, had_marker = leg.berth, leg.seen
        self._upkeep.after_change(source)

    def take_back(self, occupant: Occupant, berth: str, to: str) -> None:
        """Returns a description to a berth that its train has not left, ahead of any queue."""
        context = self._context
        if self._berths.would_queue(to, occupant.train):
            self._berths.queue(to, occupant, berth, taken_back=True)
            position, fields = len(self._state.approaching(to)), fields_of(occupant)
            context.write(r.Reordered(context.now, context.area_id, to, position, 1, **fields))
        elif to in self._state.berths:
            self._berths.cancel(berth, "set-aside")
        else:
            fields = fields_of(occupant)
            context.write(
                r.Stepped(
                    context.now, context.area_id, berth, to, "recovered", taken_back=True, **fields
                )
            )
            self._berths.mark_changed(berth)
            self._berths.mark_changed(to)

    def set_aside(self, berth: str) -> None:
        """Takes a description out of the next train's way. Its doubt keeps it."""
        self._berths.cancel(berth, "set-aside")
        self._upkeep.after_change(berth)

    def remove_marker(self, number: int) -> None:
        """Takes a marker away, with its copies."""
        for place, occupant in reversed(list(self._state.showings_of(number))):
            if occupant.description == MARKER:
                self._berths.remove(place.berth, place.position, "recovered")
                self._upkeep.after_change(place.berth)

    def _is_free(self, berth: str) -> bool:
        return not self._state.approaching(berth)

    def _bring_to_front(self, train: int) -> None:
        """Makes a queued train the first at its entry. Any in doubt ahead of it are set aside."""
        context = self._context
        while (place := self._state.place_of(train)) and place.position > 1:
            if self._state.berths[place.berth].train in self._state.doubts:
                self.set_aside(place.berth)
                continue
            fields = fields_of(self._state.approaching(place.berth)[place.position - 1])
            context.write(
                r.Reordered(context.now, context.area_id, place.berth, place.position, 1, **fields)
            )

    def _step(
        self, occupant: Occupant, source: str, leg: Leg, via: list[Leg], *, is_past: bool
    ) -> None:
        """Makes one step. `is_past` is for a train that left the area some time ago."""
        context, berths = self._context, self._berths
        is_unshown = self._state.place_of(occupant.train) is None
        if berths.would_queue(leg.berth, occupant.train):
            berths.queue(leg.berth, occupant, source, refilled=is_unshown)
            return
        displaced = self._state.berths.get(leg.berth)
        # An exit goes on showing a train that has left since.
        is_outside = is_past and bool(displaced) and berths.definition(leg.berth).shows_departed
        context.write(
            r.Stepped(
                context.now,
                context.area_id,
                source,
                leg.berth,
                "recovered",
                replaced=None if is_outside else replaced_text(displaced),
                refilled=is_unshown,
                outside=is_outside,
                estimated=leg.time,
                via=tuple(via),
                **fields_of(occupant),
            )
        )
        berths.mark_changed(source)
        berths.mark_changed(leg.berth)
        if displaced and not is_outside:
            berths.report_overwritten(leg.berth, displaced, occupant)

    def _leave_area(self, occupant: Occupant, source: str, via: list[Leg]) -> None:
        """Clears a train out. If its last berth is busy, it is only stepped through that."""
        context, fields = self._context, fields_of(occupant)
        if not via and self._state.place_of(occupant.train):
            self._berths.cancel(source, "clear-out")
        elif via:
            *before, last = via
            step = r.Stepped(
                context.now, context.area_id, source, last.berth, "recovered", **fields
            )
            is_unshown = self._state.place_of(occupant.train) is None
            context.write(
                replace(
                    step, refilled=is_unshown, outside=True, estimated=last.time, via=tuple(before)
                )
            )
            self._berths.mark_changed(source)
            self._berths.clear_not_described(occupant, "the train has gone")

    def _fire_side_rows(
        self, occupant: Occupant, source: str, target: str, *, is_last: bool
    ) -> None:
        """Makes the transmissions of one missed step, and its copies if they are still current."""
        plan = self._context.area.plan
        for row in plan.rows_with(source, target):
            if row.trigger is None:
                continue  # an early transmission, or a copy, that the train is now beyond
            if row.action is Action.TRANSMIT:
                self._outbound.send_by_row(row, occupant)
            elif is_last and not self._berths.obstacle(row.target, occupant.train):
                self._berths.copy(row, occupant)
        triggers = {
            way.row.trigger for way in plan.ways_from.get(source, ()) if way.target == target
        }
        for place, shown in list(self._state.showings_of(occupant.train)):
            ways = plan.ways_from.get(place.berth, ()) if shown.copy and place.position == 1 else ()
            if any(not way.target and way.row.trigger in triggers for way in ways):
                self._berths.cancel(place.berth, "clear-out")
